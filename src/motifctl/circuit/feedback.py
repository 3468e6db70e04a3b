"""Feedback vertex sets: few nodes that meet every cycle, or every negative cycle."""

from collections.abc import Callable

from motifctl.circuit.circuit import Circuit
from motifctl.model.graph import reachable, strong_components
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget

SignedGraph = dict[int, set[int]]


def signed_graph(circuit: Circuit) -> SignedGraph:
    """Return for each node the atoms that favour it: r=1 if r activates it, r=0 if r inhibits."""
    operands, first_gate = circuit.operands, 2 * circuit.size

    def below(literal: int) -> list[int]:
        if literal < first_gate:
            return []
        return [operand ^ (~literal & 1) for operand in operands[literal >> 1]]

    return {
        node: {literal for literal in reachable(operands[node], below) if literal < first_gate}
        for node in range(circuit.size)
    }


def feedback_nodes(graph: SignedGraph, budget: Budget, *, negative: bool = False) -> list[int]:
    """Return nodes that meet every cycle, or every `negative` one, those on most paths first.

    The choice is greedy, so the set is small but not always the smallest.
    """
    regulators = {node: {atom >> 1 for atom in atoms} for node, atoms in graph.items()}

    def cyclic_components(nodes: list[int]) -> list[list[int]]:
        budget.check()
        return [
            members
            for members in strong_components({node: regulators[node] for node in nodes})
            if (len(members) > 1 or members[0] in regulators[members[0]])
            and (not negative or _has_negative_cycle(graph, members))
        ]

    def loops(node: int) -> bool:
        return 2 * node in graph[node] if negative else node in regulators[node]

    chosen: list[int] = []
    pending = cyclic_components(list(graph))
    while pending:
        members = pending.pop()
        cut = _best_cut(members, regulators, loops)
        chosen += cut
        pending += cyclic_components(sorted(set(members).difference(cut)))
    # A later choice may have made an earlier one needless.
    if len(chosen) > tuning.FEW_FEEDBACK_NODES and len(graph) <= tuning.MOST_NODES_TO_TRIM:
        for node in chosen[-2::-1]:
            if not loops(node) and not cyclic_components(
                [v for v in graph if v == node or v not in chosen]
            ):
                chosen.remove(node)
    return chosen


def _best_cut(
    members: list[int], regulators: dict[int, set[int]], loops: Callable[[int], bool]
) -> list[int]:
    """Return the members with a self-loop, or else those with most edges in and out."""
    inside = set(members)
    targets = dict.fromkeys(members, 0)
    for node in members:
        for regulator in regulators[node] & inside:
            targets[regulator] += 1
    ranked = sorted(members, key=lambda v: (-targets[v] * len(regulators[v] & inside), v))
    return list(filter(loops, ranked)) or ranked[: 1 + len(members) // 100]


def _has_negative_cycle(graph: SignedGraph, members: list[int]) -> bool:
    """Whether, in a strongly connected set, some atom favours its own opposite by some path."""
    inside = set(members)

    def favouring(atom: int) -> list[int]:
        return [other ^ (~atom & 1) for other in graph[atom >> 1] if other >> 1 in inside]

    return len(reachable([2 * members[0] + 1], favouring)) > len(members)
