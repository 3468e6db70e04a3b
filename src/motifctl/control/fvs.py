"""Feedback vertex set control, with which the paper compares its own method.

Hold a set of nodes that meets every cycle at the values of a fixed point, and the rest of the
network follows (Fiedler, Mochizuki, Kurosawa and Saito 2013).
"""

from collections.abc import Iterator, Mapping

from motifctl.circuit.circuit import Circuit
from motifctl.control.constraints import Constraints
from motifctl.model.graph import strong_components
from motifctl.model.network import Network
from motifctl.model.space import Space, format_space
from motifctl.motifs.trap_spaces import find_traps
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError
from motifctl.solvers.hitting_sets import LightestSets

Graph = Mapping[int, list[int]]


def fvs_holds(
    network: Network, target: Space, limits: Constraints, budget: Budget
) -> Iterator[Space]:
    """Yield for each fixed point that meets the target its states on a lightest vertex set."""
    names, index = Circuit(network.nodes, []), network.index
    graph = {index[v]: [index[r] for r in rule.regulators] for v, rule in network.rules.items()}
    atom_weights = limits.weights(names)
    known: dict[object, list[int] | None] = {}
    is_fixed_point = False
    for point in find_traps(network, "fixed", target, budget):
        is_fixed_point = True
        atoms = names.atoms(point)
        weights = {atom >> 1: atom_weights[atom] for atom in atoms if atom in atom_weights}
        key = tuple(weights.items())
        if key not in known:
            known[key] = lightest_fvs(graph, weights, limits.max_size, budget)
        if (nodes := known[key]) is not None:
            yield names.space(atoms[node] for node in nodes)
    if not is_fixed_point:
        raise InputError(_why_no_fixed_point(network, target, budget))


def lightest_fvs(
    graph: Graph, weights: Mapping[int, int], most: int | None, budget: Budget
) -> list[int] | None:
    """Return a lightest set of weighted vertices that meets every cycle, or None.

    Cycles become clauses only once a proposal has missed them.
    """
    proposals = LightestSets(weights, most, budget)
    while (chosen := proposals.lightest()) is not None:
        budget.report(f"feedback vertex sets of {len(chosen)} nodes")
        cut = set(chosen)
        rest = {vertex: others for vertex, others in graph.items() if vertex not in cut}
        cycles = {frozenset(cycle): None for cycle in _short_cycles(rest, budget)}
        if not cycles:
            return chosen
        for cycle in cycles:
            proposals.require(sorted(cycle))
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


def _why_no_fixed_point(network: Network, target: Space, budget: Budget) -> str:
    trap = next(find_traps(network, "minimal", target, budget), None)
    if trap is None:
        reason = "no trap space does either"
    else:
        free = [node for node in network.nodes if node not in trap]
        shown = ", ".join(free[:8]) + (" and others" if len(free) > 8 else "")
        reason = f"where it holds, the network oscillates (in {shown})"
    lack = f"none has {format_space(target)}" if target else "the target is not one"
    return (
        f"feedback vertex set control needs a fixed point, and {lack}: "
        f"{reason}. Use the motif or exact method"
    )
