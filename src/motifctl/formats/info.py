"""A first look at a network: what was read from its file."""

from dataclasses import dataclass, field

from motifctl.formats.analysis import analysis
from motifctl.formats.parsing.idle import idle_regulators
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.runtime.result import OPTIONAL, Result


@dataclass(frozen=True, kw_only=True)
class Info(Result):
    """A network's nodes, the number of its edges, and its inputs, constants and phenotypes.

    `phenotypes` are those that consist of node states; the others are in `formula_phenotypes`.
    `idle` holds each (regulator, node) where the rule names a regulator that has no effect.
    `perturbations` and `starts` are the mutants and start states saved in a GINsim archive.
    `drugs` has what each drug holds.
    The rules of the nodes `unknown` are not fully known, and have so many `completions`.
    """

    name: str
    nodes: list[str]
    edges: int
    inputs: list[str]
    constants: Space
    phenotypes: dict[str, Space]
    formula_phenotypes: dict[str, str] = field(default_factory=dict)
    idle: list[tuple[str, str]] = field(default_factory=list)
    perturbations: dict[str, Space] = field(default_factory=dict)
    starts: dict[str, Space] = field(default_factory=dict)
    drugs: dict[str, Space] | None = field(default=None, metadata=OPTIONAL)
    unknown: list[str] = field(default_factory=list)
    completions: int = 1


@analysis
def network_info(network: Network) -> Info:
    """Return what a network consists of. An edge is a regulator that a rule names.

    >>> network_info({"c": "(a & b) | (a & !b)"}).idle
    [('b', 'c')]
    """
    edges = network.edges
    regulated = dict.fromkeys(node for _, node in edges)
    return Info(
        name=network.name,
        nodes=list(network.nodes),
        edges=len(edges),
        inputs=list(network.inputs),
        constants=network.constants,
        phenotypes=dict(sorted(network.phenotypes.items())),
        formula_phenotypes={
            name: str(one) for name, one in sorted(network.formula_phenotypes.items())
        },
        idle=[(one, node) for node in regulated for one in idle_regulators(network.rules[node])],
        perturbations=dict(network.perturbations),
        starts=dict(network.starts),
        drugs={name: network.named_hold(name) for name in network.drugs} or None,
        unknown=list(network.unknown),
        completions=network.completions,
    )
