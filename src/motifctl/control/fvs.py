"""Feedback vertex set control, with which the paper compares its own method.

Hold a set of nodes that meets every cycle at the values of a fixed point, and the rest of the
network follows (Fiedler, Mochizuki, Kurosawa and Saito 2013).
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial

from motifctl.control.interventions import Catalogue
from motifctl.model.extended import with_readout
from motifctl.model.graph import strong_components
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.model.target import Target
from motifctl.motifs.trap_spaces import find_traps
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Stop
from motifctl.solvers.hitting_sets import HittingSets

Graph = Mapping[int, list[int]]
_Choice = tuple[str, int, tuple[str, ...]]  # a node, its weight, and the nodes held with it


def fvs_sets(
    target: Target, catalogue: Catalogue, most: int | None, budget: Budget
) -> tuple[list[Space], Stop | None]:
    """Return for each fixed point that meets the target its states on a lightest vertex set.

    With `most`, return only that many, the lightest. The fixed points are gone through until
    no later one can give a lighter set.
    """
    if target.oscillating:
        raise InputError(
            "feedback vertex set control leads to a fixed point, in which no node oscillates. "
            "Use the motif or exact method"
        )
    network, found = catalogue.network, list[Space]()
    extended, goal = with_readout(network, target)
    lightest = cache(partial(_lightest_hold, catalogue, budget))
    is_fixed_point, is_enough, weights = False, False, Counter[int]()
    with Stoppable() as work:
        for point in find_traps(extended, "fixed", goal.space, budget):
            is_fixed_point = True
            if (choice := lightest(_choices(catalogue, point))) is None:
                continue
            weight, nodes = choice
            found.append({node: point[node] for node in nodes})
            weights[weight] += 1
            if most and nodes and weights[weight] == most:
                bound = lightest(_choices(catalogue, None))
                if is_enough := bound is not None and weight == bound[0]:
                    break
        if not is_fixed_point:
            raise InputError(_why_no_fixed_point(extended, goal, str(target), budget))
    sets = sorted(found, key=catalogue.order)
    is_cut = is_enough or (most is not None and len(sets) > most)
    return sets[:most], work.stopped or (Stop.LIMIT if is_cut else None)


def _choices(catalogue: Catalogue, point: Space | None) -> tuple[_Choice, ...]:
    """Return what may be held at the values of a fixed point.

    Without one, give each node the best of both its values. No fixed point has a lighter set.
    """
    best: dict[str, _Choice] = {}
    for node, value in catalogue.states:
        if point is None or point[node] == value:
            weight, held = catalogue.weight((node, value)), catalogue.network.implied(node, value)
            _, other_weight, others = best.get(node, (node, weight, ()))
            best[node] = node, min(weight, other_weight), tuple(sorted({*held, *others}))
    return tuple(best.values())


def _lightest_hold(
    catalogue: Catalogue, budget: Budget, choices: Sequence[_Choice]
) -> tuple[int, list[str]] | None:
    """Return the weight and the nodes of a lightest choice that meets every cycle, or None.

    A cycle becomes a clause only once a proposal has missed it.
    """
    network, index = catalogue.network, catalogue.network.index
    graph = {index[v]: [index[r] for r in rule.regulators] for v, rule in network.rules.items()}
    held_by: dict[int, list[int]] = {vertex: [] for vertex in graph}
    for item, (_, _, nodes) in enumerate(choices):
        for node in nodes:
            held_by[index[node]].append(item)
    weights = {item: weight for item, (_, weight, _) in enumerate(choices)}
    proposals = HittingSets(weights, catalogue.max_size, budget)
    while (chosen := proposals.cheapest()) is not None:
        budget.report(f"feedback vertex sets of {len(chosen)} nodes")
        cut = {index[node] for item in chosen for node in choices[item][2]}
        rest = {vertex: others for vertex, others in graph.items() if vertex not in cut}
        cycles = {frozenset(cycle): None for cycle in _short_cycles(rest, budget)}
        if not cycles:
            return sum(weights[item] for item in chosen), [choices[item][0] for item in chosen]
        for cycle in cycles:
            proposals.require(sorted({item for vertex in cycle for item in held_by[vertex]}))
    return None


def _short_cycles(graph: Graph, budget: Budget) -> Iterator[list[int]]:
    """Yield shortest cycles that together pass through every vertex that lies on one."""
    for members in strong_components(graph):
        inside, covered = set(members), set[int]()
        for start in members:
            if start in covered:
                continue
            budget.check()
            came_from: dict[int, int] = {}
            frontier = [start]
            for vertex in frontier:
                fresh = [v for v in graph[vertex] if v in inside and v not in came_from]
                came_from.update(dict.fromkeys(fresh, vertex))
                frontier += fresh
                if start in came_from:
                    cycle = [start]
                    while came_from[cycle[-1]] != start:
                        cycle.append(came_from[cycle[-1]])
                    covered.update(cycle)
                    yield cycle
                    break


def _why_no_fixed_point(network: Network, target: Target, text: str, budget: Budget) -> str:
    trap = next(find_traps(network, "minimal", target.space, budget), None)
    if trap is None:
        reason = "no trap space does either"
    else:
        free = [node for node in network.nodes if node not in trap]
        shown = ", ".join(free[:8]) + (" and others" if len(free) > 8 else "")
        reason = f"where it holds, the network oscillates (in {shown})"
    lack = f"none has {text}" if text else "the target is not one"
    return (
        f"feedback vertex set control needs a fixed point, and {lack}: "
        f"{reason}. Use the motif or exact method"
    )
