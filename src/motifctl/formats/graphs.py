"""Networks and succession diagrams as networkx graphs, and networks from such graphs."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from motifctl.formats.analysis import require_known_rules
from motifctl.formats.foreign import is_a
from motifctl.formats.loading import ModelLike, as_network, from_rules
from motifctl.formats.parsing.expression import format_rule
from motifctl.formats.parsing.logic import signs
from motifctl.formats.parsing.signed import Logic, check_logic, sign_of, signed_rule
from motifctl.model.network import Levels, Network
from motifctl.model.rule import Rule, RuleBuilder
from motifctl.runtime.errors import InputError

if TYPE_CHECKING:
    import networkx


@runtime_checkable
class DiagramLike(Protocol):
    """What a graph needs of a `Diagram`, which is defined in a layer above this one."""

    @property
    def nodes(self) -> Sequence[Any]: ...
    @property
    def edges(self) -> Sequence[Any]: ...
    @property
    def parts(self) -> "Sequence[DiagramLike] | None": ...
    @property
    def complete(self) -> bool: ...


def to_networkx(network: ModelLike | DiagramLike) -> "networkx.DiGraph":
    """Return the regulatory graph of a model, or the graph of a succession diagram.

    For a model, each node has its `rule` as text, and each edge a `sign`: 1 or -1, or 0 for a
    regulator that acts both ways or has no effect. The graph's own attributes hold the name, and
    any phenotypes and levels.

    A diagram gives a `MultiDiGraph`, because several motifs can lead to the same stage. Its
    vertices are the stages' ids, with `fixed`, `leaf`, `expanded` and `phenotypes`, and each edge
    has its `motif`. The graph's own attributes say whether it is `complete`, and hold the graphs
    of the diagram's `parts` if it has any.

    >>> to_networkx({"a": "b & !c"}).edges["c", "a"]
    {'sign': -1}
    """
    if isinstance(network, DiagramLike):
        return _diagram_graph(network)
    require_known_rules(network := as_network(network))
    return _regulatory_graph(network)


def _regulatory_graph(network: Network) -> "networkx.DiGraph":
    import networkx

    graph = networkx.DiGraph(name=network.name)
    if network.phenotype_targets:
        graph.graph["phenotypes"] = {
            name: dict(one.space) if one.is_space else str(one)
            for name, one in network.phenotype_targets.items()
        }
    if network.levels:
        graph.graph["levels"] = dict(network.levels)
    effects = {node: signs(rule) for node, rule in network.rules.items()}
    for node, rule in network.rules.items():
        graph.add_node(node, rule=format_rule(rule))
    for regulator, node in network.edges:
        graph.add_edge(regulator, node, sign=effects[node].get(regulator, 0))
    return graph


def _diagram_graph(diagram: DiagramLike) -> "networkx.MultiDiGraph":
    import networkx

    graph = networkx.MultiDiGraph(complete=diagram.complete)
    if diagram.parts is not None:
        graph.graph["parts"] = list(map(_diagram_graph, diagram.parts))
    for stage in map(asdict, diagram.nodes):
        graph.add_node(stage.pop("id"), **stage)
    for edge in diagram.edges:
        graph.add_edge(edge.source, edge.target, motif=dict(edge.motif))
    return graph


def from_networkx(graph: "networkx.DiGraph", *, logic: Logic | None = None) -> Network:
    """Return the network of a directed graph whose nodes have a `rule`, as `from_rules` takes it.

    A node with no rule and no regulators is an input. Signs alone do not make a rule, so for
    other nodes `logic` must say how to combine the `sign` (1 or -1) of their edges:

    - "and": on if every activator is on and every inhibitor is off;
    - "or": on if some activator is on or some inhibitor is off;
    - "veto": on if no inhibitor is on and, if it has activators, one of them is.
    """
    check_logic(logic)
    if not is_a(graph, "networkx", "DiGraph"):
        raise InputError("the graph must be a directed graph of networkx")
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


def _from_signs(graph: "networkx.DiGraph", node: Hashable, logic: Logic | None) -> Rule:
    edges = list(graph.in_edges(node, data=True))
    if not edges:
        return Rule.identity(str(node))
    if logic is None:
        raise InputError(
            f"{node} has regulators but no rule: give it one, or pass logic='and', 'or' or 'veto'"
        )
    build = RuleBuilder()
    return signed_rule(build, [(build.regulator(str(one[0])), _sign(*one)) for one in edges], logic)


def _sign(source: Hashable, target: Hashable, attributes: Mapping[str, Any]) -> int:
    sign = sign_of(attributes.get("sign"))
    if sign is None:
        raise InputError(f"the edge from {source} to {target} needs a sign of 1 or -1")
    return sign
