"""A first look at a network."""

from dataclasses import dataclass

from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.runtime.result import Result


@dataclass(frozen=True, kw_only=True)
class Info(Result):
    """A network's nodes, the number of its edges, and its inputs, constants and phenotypes."""

    name: str
    nodes: list[str]
    edges: int
    inputs: list[str]
    constants: Space
    phenotypes: dict[str, Space]


def network_info(network: Network) -> Info:
    """Return what a network consists of. An edge is a regulator that a rule names."""
    return Info(
        name=network.name,
        nodes=list(network.nodes),
        edges=len(network.edges),
        inputs=list(network.inputs),
        constants=network.constants,
        phenotypes=dict(sorted(network.phenotypes.items())),
    )
