"""The regulatory or the expanded network, or as much of it as a picture can show."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from motifctl.formats.parsing.logic import signs
from motifctl.model.network import Network
from motifctl.model.rule import Rule
from motifctl.runtime.budget import Budget
from motifctl.views.drawing.legend import Legend

NodeState: TypeAlias = tuple[str, int]
Conjunction: TypeAlias = tuple[NodeState, ...]

# Beyond these, a picture is a thicket and its layout takes seconds.
MOST_NODES = 100
MOST_EDGES = 200
MOST_EXPANDED_EDGES = 150
# Wider rules can have thousands of prime implicants.
WIDEST_RULE = 10


class Regulation(NamedTuple):
    """An edge. `sign` is 1, -1, 0 for both, or None if the rule does not depend on it."""

    regulator: str
    node: str
    sign: int | None


@dataclass(frozen=True)
class Wiring:
    """Some nodes with every edge among them, and how many nodes are `omitted`."""

    nodes: list[str]
    regulations: list[Regulation]
    omitted: int


@dataclass(frozen=True)
class ExpandedWiring:
    """Both states of some nodes, with every prime implicant that lies among them.

    `terms` pairs each implicant with the state that it causes. `fixed` counts the nodes that
    the constants fix, `omitted` the free ones left out. Rules of `too_wide` nodes have no terms.
    """

    nodes: list[str]
    terms: list[tuple[Conjunction, NodeState]]
    fixed: int
    omitted: int
    too_wide: list[str]


def notable_nodes(
    network: Network, legend: Legend, first: Iterable[Iterable[str]] = ()
) -> list[str]:
    """Return the nodes that a reduced picture should keep, the most important first."""
    defining = [target.nodes for target in network.phenotype_targets.values()]
    groups = [*defining, *first, *(one.states for one in legend.circuits())]
    return [node for group in groups for node in group]


def wiring(network: Network, wanted: Iterable[str], *, whole: bool) -> Wiring:
    """Return the signed network; unless `whole`, a readable piece around the `wanted` nodes."""
    edges = network.edges
    kept = set(network.nodes)
    if not whole and (len(kept) > MOST_NODES or len(edges) > MOST_EDGES):
        links = Counter(frozenset(edge) for edge in edges)
        kept = _core(network.nodes, links, wanted, MOST_NODES * 4 // 5, MOST_EDGES * 3 // 4)
    effects = {node: signs(network.rules[node]) for node in kept}
    regulations = [
        Regulation(regulator, node, effects[node].get(regulator))
        for regulator, node in edges
        if regulator in kept and node in kept
    ]
    return Wiring(sorted(kept), regulations, len(network.nodes) - len(kept))


def expanded_wiring(
    network: Network, wanted: Iterable[str], *, whole: bool, budget: Budget
) -> ExpandedWiring:
    """Return the expanded network (Text S2 A.1) of the nodes that the constants leave free."""
    from motifctl.reference.reduction import PrimeNetwork
    from motifctl.reference.substitution import reduce_network

    _, free = reduce_network(network, {}, budget)
    wide = {node for node, rule in free.rules.items() if len(rule.regulators) > WIDEST_RULE}
    narrow = replace(free, rules={**free.rules, **{node: Rule.identity(node) for node in wide}})
    primes = PrimeNetwork(narrow, budget)
    terms = sorted(
        (tuple(primes.states(term).items()), effect)
        for state, causes in primes.reduced(0).items()
        for effect in primes.states(state).items()
        if effect[0] not in wide
        for term in causes
    )
    nodes = primes.free.nodes
    kept = set(nodes)
    if not whole:
        links = Counter[frozenset[str]]()
        for term, effect in terms:
            links[_nodes_of(term, effect)] += len(term) + (len(term) > 1)
        if 2 * len(nodes) > MOST_NODES or links.total() > MOST_EXPANDED_EDGES:
            kept = _core(nodes, links, wanted, MOST_NODES // 2, MOST_EXPANDED_EDGES)
    return ExpandedWiring(
        nodes=sorted(kept),
        terms=[(term, effect) for term, effect in terms if _nodes_of(term, effect) <= kept],
        fixed=len(network.nodes) - len(nodes),
        omitted=len(nodes) - len(kept),
        too_wide=sorted(wide & kept),
    )


def _nodes_of(term: Conjunction, effect: NodeState) -> frozenset[str]:
    return frozenset(node for node, _ in (*term, effect))


def _core(
    nodes: Sequence[str],
    links: Mapping[frozenset[str], int],
    wanted: Iterable[str],
    most_nodes: int,
    most_edges: int,
) -> set[str]:
    """Choose the `wanted` nodes in their order, then the neighbours best tied to those chosen.

    `links` gives the edges that are drawn once all of some nodes are.
    """
    touching: dict[str, list[frozenset[str]]] = {node: [] for node in nodes}
    for link in links:
        for node in link:
            touching[node].append(link)
    chosen: set[str] = set()
    ties = Counter[str]()
    waiting = [node for node in dict.fromkeys(wanted) if node in touching][::-1]
    untried, room = set(nodes), most_edges
    for _ in range(min(len(nodes), 4 * most_nodes)):
        # Two ties make a path between chosen nodes. More would only favour tangles.
        node = (
            waiting.pop()
            if waiting
            else min(untried, key=lambda one: (-min(ties[one], 2), -len(touching[one]), one))
        )
        untried.remove(node)
        cost = sum(links[link] for link in touching[node] if link - chosen == {node})
        if cost <= room:
            room -= cost
            chosen.add(node)
            ties.update({other for link in touching[node] for other in link})
        if len(chosen) == most_nodes or room == 0:
            break
    return chosen
