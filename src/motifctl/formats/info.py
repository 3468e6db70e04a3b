"""A first look at a network: what was read from its file."""

from motifctl.formats.analysis import analysis
from motifctl.formats.parsing.idle import idle_regulators
from motifctl.model.info import Info
from motifctl.model.network import Network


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
