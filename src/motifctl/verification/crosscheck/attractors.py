"""The solver's attractors against the state graph, the diagram and the oscillation conditions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from motifctl.attractor_search.attractors import attractors
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.space import Space, lies_within
from motifctl.reference.oscillations import oscillating_components
from motifctl.reference.state_graph import SMALL, StateGraph, States
from motifctl.reference.substitution import reduce_network
from motifctl.reference.succession import CycleMethod
from motifctl.runtime.budget import Budget
from motifctl.verification.crosscheck.diagrams import (
    CycleDiagram,
    EngineDiagram,
    Key,
    key,
    space_of,
)
from motifctl.verification.crosscheck.referee import (
    CYCLES,
    SOLVER,
    STATE_GRAPH,
    Comparison,
    Gap,
    Referee,
)

_MOST_ATTRACTORS = 2**SMALL


@dataclass
class ProvenAttractors:
    """The attractors that the solver has proven. If there is no `gap`, none is missing."""

    proven: Sequence[Attractor] = ()
    gap: Gap | None = None


class LocatedAttractor(NamedTuple):
    """An attractor with its stage: one that contains it, and none of whose motifs does."""

    attractor: Attractor
    stage: Key


def solver_attractors(referee: Referee, fraction: float) -> ProvenAttractors:
    """Return the solver's attractors, or those that it finds in `fraction` of the time left."""

    def find(budget: Budget) -> ProvenAttractors:
        found = attractors(referee.network, limit=_MOST_ATTRACTORS, budget=budget)
        proven = [one for one in found.attractors or () if one.proven]
        return ProvenAttractors(proven, Gap.of("the attractor search", found.stopped))

    solver = referee.attempt(SOLVER, referee.budget.share(fraction), find)
    return ProvenAttractors(gap=solver) if isinstance(solver, Gap) else solver


def compare_with_state_graph(
    referee: Referee, solver: ProvenAttractors, diagram: EngineDiagram, fraction: float
) -> None:
    """Check the attractors against the state graph.

    If the whole network is too large for one, each leaf with few free nodes gets its own.
    """
    with referee.check("attractors", (SOLVER, STATE_GRAPH), "attractor") as comparison:
        comparison.lack(solver.gap)

        def compare(budget: Budget) -> None:
            within = partial(_compare_within, referee.network, solver, comparison, budget)
            if not within({}):
                nodes, leaves = len(referee.network.nodes), diagram.leaves
                done = sum(nodes - len(leaf) <= SMALL and within(leaf) for leaf in leaves)
                scope = f", so only inside {done:,} of {len(leaves):,} leaves" if done else ""
                comparison.lack(Gap(f"over {SMALL} nodes are free{scope}"))

        comparison.lack(referee.attempt(STATE_GRAPH, referee.budget.share(fraction), compare))


def _compare_within(
    network: Network, solver: ProvenAttractors, comparison: Comparison, budget: Budget, space: Space
) -> bool:
    """Compare the attractors inside a trap space, and return whether it was small enough."""
    fixed, free = reduce_network(network, space, budget)
    if len(free.nodes) > SMALL:
        return False
    graph = StateGraph(free, budget)
    unmatched = set(graph.attractors())
    for claimed in solver.proven:
        budget.check()
        if not lies_within(claimed.state, space):
            continue
        comparison.compared += 1
        actual = graph.attractor_at(claimed.state)
        if actual is None or not lies_within(claimed.state, fixed):
            fault = "the solver's state of this attractor is in no attractor"
        elif actual not in unmatched:
            fault = "the solver lists this attractor more than once"
        else:
            unmatched.remove(actual)
            fault = _misdescription(claimed, actual, fixed, graph)
        if fault:
            comparison.differ(claimed.fixed, {}, fault)
    for missed in unmatched if solver.gap is None else ():
        budget.check()
        case = dict(sorted((fixed | missed.fixed).items()))
        comparison.differ(case, {}, "the solver misses this attractor")
    return True


def _misdescription(claimed: Attractor, actual: States, fixed: Space, graph: StateGraph) -> str:
    if claimed.fixed != fixed | actual.fixed:
        return "the solver has the wrong fixed nodes for this attractor"
    if set(claimed.oscillating) != set(graph.nodes) - actual.fixed.keys():
        return "the solver has the wrong oscillating nodes for this attractor"
    if claimed.motif_avoidant != graph.is_motif_avoidant(actual):
        return "the solver is wrong about whether this attractor avoids the motifs"
    return ""


def compare_with_diagram(
    referee: Referee, solver: ProvenAttractors, cycles: EngineDiagram
) -> list[LocatedAttractor]:
    """Check the attractors against the cycle method's diagram, and return where each lies."""
    located = []
    with referee.check("attractors", (SOLVER, CYCLES), "attractor") as comparison:
        comparison.lack(solver.gap, cycles.gap)
        for attractor in solver.proven:
            stage = _stage_of(attractor, cycles, referee.budget)
            if stage is None:
                continue
            located.append(LocatedAttractor(attractor, stage))
            comparison.compared += 1
            if not lies_within(attractor.fixed, cycles.space(stage)):
                fault = "this attractor lies outside its stage of the diagram"
                comparison.differ(attractor.fixed, space_of(stage), fault)
            elif attractor.motif_avoidant != bool(cycles.edges[stage]):
                fault = "solver and cycles differ on whether this attractor avoids the motifs"
                comparison.differ(attractor.fixed, space_of(stage), fault)
        occupied = {one.stage for one in located}
        for stage in cycles.expanded - occupied if solver.gap is None else ():
            if not cycles.edges[stage]:
                fault = "the solver has no attractor in this leaf"
                comparison.differ(cycles.space(stage), {}, fault)
    return located


def check_oscillations(
    referee: Referee,
    solver: ProvenAttractors,
    cycles: CycleDiagram,
    located: Sequence[LocatedAttractor],
    fraction: float,
) -> None:
    """Check that the paper's conditions for oscillating components flag each unusual attractor.

    An attractor is unusual if it avoids the motifs, shares its leaf with another, or keeps a
    node still that its leaf leaves free.
    """
    sharing = Counter(one.stage for one in located)
    with referee.check("oscillations", (SOLVER, CYCLES), "unusual attractor") as comparison:
        comparison.lack(solver.gap, cycles.gap)

        def check(method: CycleMethod, budget: Budget) -> None:
            method.budget = budget
            for attractor, stage in located:
                budget.check()
                has_stabilized = attractor.fixed != cycles.space(stage)
                if has_stabilized or sharing[stage] > 1 or cycles.edges[stage]:
                    if not _is_flagged(attractor, space_of(stage), method):
                        fault = "no oscillating component accounts for this unusual attractor"
                        comparison.differ(attractor.fixed, space_of(stage), fault)
                    comparison.compared += 1

        if cycles.method is not None:
            budget = referee.budget.share(fraction)
            comparison.lack(referee.attempt(CYCLES, budget, partial(check, cycles.method)))


def _stage_of(attractor: Attractor, diagram: EngineDiagram, budget: Budget) -> Key | None:
    """Follow motifs that contain the attractor to the last stage. None if that is unexplored."""
    stage, states = key({}), attractor.fixed.items()
    while stage in diagram.edges:
        budget.check()
        deeper = (child for motif, child in diagram.edges[stage] if states >= motif)
        child = next(deeper, None)
        if child is None:
            break
        stage = child
    return stage if stage in diagram.expanded else None


def _is_flagged(attractor: Attractor, stage: Space, method: CycleMethod) -> bool:
    """Whether marked components reach each stabilized node, and each motif that is avoided."""
    space = method.network.term(stage)
    marked = 0
    for component in oscillating_components(method, space):
        marked |= component.reach if component.marked else 0
    stabilized = method.network.term(attractor.fixed) & ~space
    return marked != 0 and not any(part & ~marked for part in [stabilized, *method.motifs(space)])
