"""Networks as networkx graphs, and back."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from motifctl.formats.loading import from_rules
from motifctl.formats.parsing.expression import format_rule, quoted
from motifctl.formats.parsing.logic import signs
from motifctl.model.network import Levels, Network
from motifctl.runtime.errors import InputError

if TYPE_CHECKING:
    import networkx

_SIGNS = {
    **dict.fromkeys(["1", "1.0", "+", "+1", "positive"], 1),
    **dict.fromkeys(["-1", "-1.0", "-", "negative"], -1),
}


def to_networkx(network: Network) -> "networkx.DiGraph":
    """Return the regulatory graph. Each node has its `rule` as text, and each edge a `sign`.

    A sign is 1 or -1, or 0 for a regulator that acts both ways or has no effect. The graph's
    own attributes hold the name, and any phenotypes and levels.

    >>> to_networkx(from_rules({"a": "b & !c"})).edges["c", "a"]
    {'sign': -1}
    """
    import networkx

    graph = networkx.DiGraph(name=network.name)
    if network.phenotypes:
        graph.graph["phenotypes"] = {name: dict(one) for name, one in network.phenotypes.items()}
    if network.levels:
        graph.graph["levels"] = dict(network.levels)
    effects = {node: signs(rule) for node, rule in network.rules.items()}
    for node, rule in network.rules.items():
        graph.add_node(node, rule=format_rule(rule))
    for regulator, node in network.edges:
        graph.add_edge(regulator, node, sign=effects[node].get(regulator, 0))
    return graph


def from_networkx(
    graph: "networkx.DiGraph", *, logic: Literal["and", "or", "veto"] | None = None
) -> Network:
    """Return the network of a directed graph whose nodes have a `rule`, as `from_rules` takes it.

    A node with no rule and no regulators is an input. Signs alone do not make a rule, so for
    other nodes `logic` must say how to combine the `sign` (1 or -1) of their edges:

    - "and": on if every activator is on and every inhibitor is off;
    - "or": on if some activator is on or some inhibitor is off;
    - "veto": on if no inhibitor is on and, if it has activators, one of them is.
    """
    if logic not in (None, "and", "or", "veto"):
        raise InputError(f"logic is 'and', 'or' or 'veto', not {logic!r}")
    if not graph.is_directed():
        raise InputError("the graph must be directed")
    rules = {
        str(node): _from_signs(graph, node, logic) if rule is None else rule
        for node, rule in graph.nodes(data="rule")
    }
    if len(rules) < len(graph):
        raise InputError("two nodes of the graph have the same name when written as text")
    network = from_rules(rules, name=graph.name or "network")
    levels = {
        name: Levels(tuple(map(network.node, nodes)), is_input)
        for name, (nodes, is_input) in graph.graph.get("levels", {}).items()
    }
    return replace(network, levels=levels).with_phenotypes(graph.graph.get("phenotypes", {}))


def _from_signs(graph: "networkx.DiGraph", node: Hashable, logic: str | None) -> str:
    edges = list(graph.in_edges(node, data=True))
    if not edges:
        return quoted(str(node))
    if logic is None:
        raise InputError(
            f"{node} has regulators but no rule: give it one, or pass logic='and', 'or' or 'veto'"
        )
    signed = [(_sign(*edge), quoted(str(edge[0]))) for edge in edges]
    activators = [name for sign, name in signed if sign > 0]
    inhibitors = [f"!{name}" for sign, name in signed if sign < 0]
    if logic == "veto" and activators:
        activators = [f"({' | '.join(activators)})"]
    return (" | " if logic == "or" else " & ").join(activators + inhibitors)


def _sign(source: Hashable, target: Hashable, attributes: Mapping[str, Any]) -> int:
    sign = _SIGNS.get(str(attributes.get("sign")).lower())
    if sign is None:
        raise InputError(f"the edge from {source} to {target} needs a sign of 1 or -1")
    return sign
