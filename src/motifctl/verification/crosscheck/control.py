"""Motif control with each leaf as the target: do the engines agree, and do their sets work?"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from motifctl.control.control_sets import control_sets
from motifctl.model.network import Network
from motifctl.model.space import Space, lies_within
from motifctl.motifs.engines import EngineName
from motifctl.reference.commitment import Commitment
from motifctl.reference.control import MotifControl
from motifctl.reference.state_graph import SMALL, StateGraph
from motifctl.reference.substitution import reduce_network
from motifctl.reference.terms import Term
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.result import Stop
from motifctl.verification.crosscheck.attractors import ProvenAttractors
from motifctl.verification.crosscheck.diagrams import CycleDiagram, Key, key, space_of
from motifctl.verification.crosscheck.referee import (
    CYCLES,
    SIMULATION,
    STATE_GRAPH,
    Gap,
    Referee,
)
from motifctl.verification.simulation import simulate

_RUNS = 100
_ENGINES = "engines"
_BORROWED = Gap("step 2 of cycles relies on the solver's attractors at some large stages")


@dataclass
class Controls:
    """One engine's control sets by target. For a `finished` target, none is missing."""

    route: str
    sets: dict[Key, list[Key]] = field(default_factory=dict)
    finished: set[Key] = field(default_factory=set)
    gaps: list[Gap | None] = field(default_factory=list)

    def add(self, target: Space, sets: Sequence[Space], stop: Stop | None) -> None:
        """Record the answer for one target."""
        self.sets[key(target)] = [key(one) for one in sets]
        if stop is None:
            self.finished.add(key(target))
        self.gaps.append(Gap.of(self.route, stop))


def solver_controls(
    referee: Referee, engine: EngineName, leaves: Sequence[Space], budget: Budget
) -> Controls:
    """Return a solver's control sets for each leaf."""
    controls = Controls(engine)

    def find(budget: Budget) -> None:
        for leaf in leaves:
            budget.check()
            found = control_sets(referee.network, leaf, engine=engine, budget=budget)
            controls.add(leaf, found.sets, found.stopped)

    controls.gaps.append(referee.attempt(engine, budget, find))
    return controls


def cycle_controls(
    referee: Referee,
    cycles: CycleDiagram,
    solver: ProvenAttractors,
    leaves: Sequence[Space],
    budget: Budget,
) -> Controls:
    """Return the cycle method's control sets for each leaf, with a step 2 of its own.

    Step 2 ends a sequence at the first stage in which every attractor meets the target.
    """
    controls, method = Controls(CYCLES), cycles.method
    if method is None or (cycles.gap is not None and cycles.gap.stop is not Stop.CUTOFF):
        controls.gaps.append(cycles.gap)
        return controls
    primes = method.network

    def commits(judge: Commitment, leaf: Term, space: Term) -> bool:
        verdict = space == leaf if method.has_cutoff else judge.commits(space, leaf)
        if verdict is not None:
            return verdict
        if solver.gap is not None:
            raise OutOfBudget(Stop.UNPROVEN)
        controls.gaps.append(_BORROWED)
        stage = primes.states(space)
        inside = (one for one in solver.proven if lies_within(one.fixed, stage))
        return not any(one.motif_avoidant for one in inside)

    def find(budget: Budget) -> None:
        method.budget = budget
        control, judge = MotifControl(method), Commitment(method, cycles.steps)
        for leaf in leaves:
            budget.check()
            target = primes.term(leaf)
            sets, stop = control.sets(target, partial(commits, judge, target))
            controls.add(leaf, [primes.states(one) for one in sets], stop)

    controls.gaps.append(referee.attempt(CYCLES, budget, find))
    return controls


def compare_controls(referee: Referee, first: Controls, second: Controls, gap: Gap | None) -> None:
    """Check that two engines have the same control sets. `gap` is why leaves may be missing."""
    with referee.check("control sets", (first.route, second.route), "target") as comparison:
        comparison.lack(gap, *first.gaps, *second.gaps)
        for target in first.sets:
            pairs = [
                (one, other)
                for one, other in ((first, second), (second, first))
                if target in other.finished and (target in one.finished or one.sets.get(target))
            ]
            comparison.compared += bool(pairs)
            for one, other in pairs:
                for extra in _extra_sets(target, one, other, referee.budget):
                    fault = f"{one.route} finds this control set and {other.route} does not"
                    comparison.differ(space_of(extra), space_of(target), fault)


def _extra_sets(target: Key, one: Controls, other: Controls, budget: Budget) -> Iterator[Key]:
    known = set(other.sets[target])
    for hold in one.sets[target]:
        budget.check()
        if hold in known:
            continue
        # The sets of a partial answer need not be minimal.
        if target in one.finished or not any(map(hold.issuperset, known)):
            yield hold


def try_controls(referee: Referee, answers: Sequence[Controls], gap: Gap | None) -> None:
    """Check that every engine's sets work: in the state graph if small, and by simulation."""
    cases = dict.fromkeys(
        (target, hold) for one in answers for target, sets in one.sets.items() for hold in sets
    )
    unlisted = [] if any(not any(one.gaps) for one in answers) else answers[0].gaps
    tests: list[tuple[str, float, Callable[[Network, Space, Space, Budget], bool | Gap]]] = [
        (STATE_GRAPH, 1 / 2, _works_in_state_graph),
        (SIMULATION, 1, _works_in_simulation),
    ]
    for route, fraction, test in tests:
        with referee.check("control sets", (_ENGINES, route), "control set") as comparison:
            comparison.lack(gap, *(one for one in unlisted if one and not one.crashed))
            budget = referee.budget.share(fraction)
            for target, hold in cases:
                work = partial(test, referee.network, space_of(target), space_of(hold))
                works = referee.attempt(route, budget, work)
                if isinstance(works, Gap):
                    comparison.lack(works)
                    if works.stop or works.crashed:
                        break
                    continue
                comparison.compared += 1
                if not works:
                    fault = f"by the {route}, this control set can miss its target"
                    comparison.differ(space_of(hold), space_of(target), fault)


def _works_in_state_graph(
    network: Network, target: Space, hold: Space, budget: Budget
) -> bool | Gap:
    fixed, free = reduce_network(network, hold, budget)
    if any(fixed.get(node, value) != value for node, value in target.items()):
        return False
    rest = {node: value for node, value in target.items() if node not in fixed}
    upstream = free.upstream(rest)
    if len(upstream.nodes) > SMALL:
        return Gap(f"some sets leave over {SMALL} nodes free")
    return all(one.meets(rest) for one in StateGraph(upstream, budget).attractors())


def _works_in_simulation(
    network: Network, target: Space, hold: Space, budget: Budget
) -> bool | Gap:
    """Only a run that can never reach the target refutes a set. One that is slow says nothing."""
    found = simulate(network, target, hold=hold, runs=_RUNS, workers=1, budget=budget)
    if found.runs - found.hits > found.undecided - found.undecided_hits:
        return False
    if found.stopped is not None:
        raise OutOfBudget(found.stopped)
    return found.undecided < found.runs or Gap("some sets leave every run undecided")
