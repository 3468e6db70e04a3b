"""Starts and durations under synchronous updating.

A start has many runs, and each has one end. A temporary hold may be released in any state of the
held cycle, and unlike under asynchronous updating, each of them may lead elsewhere.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from math import lcm

from motifctl.attractor_search.escapes import Escape, StartStates, overwritten
from motifctl.attractor_search.patterns import Pattern
from motifctl.attractor_search.problem import Problem
from motifctl.attractor_search.synchronous.cycles import start_states
from motifctl.attractor_search.synchronous.finder import CycleFinder, Judged, Sought
from motifctl.attractor_search.trap_finder import OpenSettings
from motifctl.circuit.lemma import PathLemma
from motifctl.circuit.literals import NOTHING_HELD, Held, Subspace, node_of, opposite, value_of
from motifctl.circuit.reduction import Reduction, enclosing_trap
from motifctl.circuit.run_lemmas import Reason
from motifctl.circuit.runs import Run, atoms_of, values_of
from motifctl.control.verify.outcomes import Counterexample
from motifctl.model.graph import connected_parts
from motifctl.model.space import Duration, Space
from motifctl.model.target import Start
from motifctl.runtime import tuning
from motifctl.runtime.workspace import Unproven


class SynchronousTest:
    """Looks for a run from the `start` that ends in a cycle which fits one of some patterns."""

    def __init__(
        self,
        problem: Problem,
        finder: CycleFinder,
        patterns: Sequence[Pattern],
        start: Start | None,
    ) -> None:
        self._problem, self._finder, self._patterns, self._start = problem, finder, patterns, start
        self._unwanted = finder.fitting(patterns)
        self._around = problem.starts(start or Start({})).space
        self._off = frozenset(problem.switches_off)

    def counterexample(
        self, held: Held, duration: Duration, among: OpenSettings | None
    ) -> Counterexample | None:
        """Return why a hold fails in an open setting, or None if it is proven to work in all."""
        finder, circuit = self._finder, self._problem.circuit
        if self._start is None and duration == "permanent":
            evidence = finder.find_any(self._patterns, held, (), among)
            return evidence and Counterexample(evidence.lemma, evidence)
        lasting = NOTHING_HELD if duration == "instant" else held
        within = enclosing_trap(circuit, overwritten(self._around, held), lasting)
        sought, at_last = self._unwanted, lasting
        if duration == "temporary":
            settled = finder.percolation(within).atoms
            within, at_last = enclosing_trap(circuit, overwritten(settled, self._off)), NOTHING_HELD
            sought = Sought(self._after_release, range(circuit.size))
        with suppress(Unproven):
            if finder.find_any(self._patterns, at_last, within, among) is None:
                return None
        starts = start_states(
            self._problem, self._start or Start({}), held, finder.workspace.budget
        )
        for before, first in starts:
            if is_settled := self._start is None and duration == "temporary":
                first = StartStates(tuple(settled))
            if judged := finder.search(sought, first, lasting, among, self._problem.gaps):
                return _shown_by(judged, before, held, duration, among, is_settled)
        return None

    def goes_wrong(self, state: Space) -> bool:
        """Whether a state ends in an unwanted cycle when nothing is held."""
        judge, nodes = self._unwanted
        values = bytes(map(value_of, self._problem.state(state)))
        return judge(self._finder.stepper.run(values, nodes=nodes)).is_sought

    def _releases(self, run: Run) -> Iterator[Judged]:
        stepper, (judge, nodes) = self._finder.stepper, self._unwanted
        for state in islice(stepper.states(run.last, run.held), self._times_of_release(run)):
            yield judge(stepper.run(values_of(self._off, state), nodes=nodes))

    def _times_of_release(self, run: Run) -> int:
        """Return after how many steps of a held cycle a release has the same outcome again.

        A part of the network that the release does not touch keeps its cycle, whatever the time.
        """
        circuit, held = self._problem.circuit, run.held
        if run.period <= tuning.SHORT_RUN or not self._off.isdisjoint(map(opposite, held)):
            return run.period
        staying = list(filter(run.stays, atoms_of(run.last)))
        after = Reduction.substitution(circuit, enclosing_trap(circuit, staying))
        free = after.free(range(len(circuit.operands)))
        parts = connected_parts(free, lambda signal: after.free(after.regulators(signal)))
        nodes = set(map(node_of, held))
        touched = {signal for part in parts if not nodes.isdisjoint(part) for signal in part}
        return lcm(
            *(
                cycle.period
                for cycle in run.cycles
                if any(cycle.moving[node] for node in touched.intersection(cycle.nodes))
            )
        )

    def _after_release(self, run: Run) -> Judged:
        """Judge a held run: it is sought if its release, at some time, leads to an unwanted end."""

        def reason(releases: dict[int, Judged]) -> Reason:
            cubes: dict[int, Subspace] = {
                time: one.reason().lemma().cube - self._off for time, one in releases.items()
            }
            return Reason(self._problem.circuit, run, at=cubes)

        for time, judged in enumerate(self._releases(run)):
            if judged.is_sought:
                return Judged(run, True, partial(reason, {time: judged}))
        return Judged(run, False, lambda: reason(dict(enumerate(self._releases(run)))))


def _shown_by(
    judged: Judged,
    starts: StartStates,
    held: Held,
    duration: Duration,
    among: OpenSettings | None,
    is_settled: bool,
) -> Counterexample:
    """Return a run as a counterexample. If any state is a start, it `is_settled` from the first."""
    run = judged.run
    found = judged.reason().lemma(from_cycle=is_settled)
    first = atoms_of(run.last if is_settled else run.first)
    before = starts.around(tuple(atom for atom in first if atom not in held))
    cube = found.cube
    if starts.joint and among is not None:  # with other inputs, this start may not be one
        cube = cube.union(atom for atom in before if node_of(atom) in among.inputs)
    lemma = PathLemma(cube, found.needed, frozenset() if duration == "instant" else found.blockers)
    escape = Escape(before, first, lemma)
    return Counterexample(lemma if is_settled else escape.conditions(), None, escape, duration)
