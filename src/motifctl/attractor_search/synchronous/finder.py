"""Is there a cycle in which some nodes behave in a given way? The synchronous `AttractorFinder`.

Percolation and trap spaces do not depend on the updating, so they come first, as ever. For the
rest, SAT gives a path, and a run from its first state shows how it ends. If that is not as sought,
either the paths were too short, or a lemma rules out all paths that end alike. When no path is
left, there is no such cycle. No bound on the period is needed.
"""

from collections import deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from motifctl.attractor_search.behaviours import AttractorFinder
from motifctl.attractor_search.escapes import StartStates
from motifctl.attractor_search.patterns import Evidence, Pattern
from motifctl.attractor_search.trap_finder import OpenSettings
from motifctl.circuit.lemma import TrapLemma
from motifctl.circuit.literals import Atoms, Held, Nodes, Subspace, literals_of, node_of, opposite
from motifctl.circuit.reduction import Reduction
from motifctl.circuit.run_lemmas import Reason
from motifctl.circuit.runs import Run, Stepper, Values, values_of
from motifctl.runtime import tuning
from motifctl.runtime.budget import Stoppable
from motifctl.runtime.workspace import Unproven
from motifctl.solvers.unrolling import Paths, Unrolling


class Judged(NamedTuple):
    """Whether a `run` ends as sought. `reason()` says why it does, or why not."""

    run: Run
    is_sought: bool
    reason: Callable[[], Reason]


class Sought(NamedTuple):
    """Some runs, which `judge` tells from the others by the cycle of some `nodes`."""

    judge: Callable[[Run], Judged]
    nodes: Nodes


class CycleFinder(AttractorFinder):
    """Finds fixed points and cycles by pattern. See `AttractorFinder`."""

    @cached_property
    def stepper(self) -> Stepper:
        """What makes the runs."""
        return Stepper(self.circuit, self.workspace.budget)

    def fitting(self, patterns: Sequence[Pattern]) -> Sought:
        """Return the runs whose cycle fits one of some patterns."""

        def judge(run: Run) -> Judged:
            for pattern in patterns:
                if _fits(run, pattern):
                    return Judged(run, True, partial(self._reason, run, [pattern]))
            others = [next(filter(partial(_fits, run), one.negation())) for one in patterns]
            return Judged(run, False, partial(self._reason, run, others))

        return Sought(judge, self.nodes_of(patterns))

    def search(
        self,
        sought: Sought,
        first: StartStates,
        held: Held,
        among: OpenSettings | None,
        gaps: Sequence[Atoms] = (),
        cycle: Pattern | None = None,
    ) -> Judged | None:
        """Return a run that is sought, or None if it is proven that there is none.

        It begins in a state of `first`, which has the `held` atoms, and in none of the `gaps`.
        If only runs that begin on a `cycle` are sought, that pattern narrows the search.
        Raises `Unproven` if the search takes more than its share of the time.
        """
        unrolling, budget = self._unrolling, self.workspace.proof_budget()
        with Stoppable(), unrolling.paths(first.space, held) as paths:
            unrolling.solver.budget = budget
            paths.given += self._open(among)
            paths.begin(first.ways(), gaps)
            if cycle is not None:
                self._narrow(paths, cycle)
            while True:
                if (begin := paths.find()) is None:
                    return None
                judged = sought.judge(run := self.stepper.run(begin, held, sought.nodes))
                if judged.is_sought:
                    return judged
                if run.tail <= unrolling.depth:
                    reason = judged.reason()
                    paths.never_ending_in(reason.cubes())
                    if run.period > tuning.MOST_CUBES:
                        paths.never_beginning_in(reason.lemma().cube)
                elif not unrolling.deepen(unrolling.depth + 1):
                    paths.never_beginning_in(judged.reason().lemma().cube)
        self.workspace.budget.check()
        raise Unproven

    def _oscillating(
        self,
        pattern: Pattern,
        held: Held,
        space: Reduction,
        upstream: bytes,
        among: OpenSettings | None,
    ) -> Evidence | None:
        sought, first = self.fitting([pattern]), tuple(space.atoms)
        guesses = self._guesses(pattern, first, held) if among is None or not among.closed else ()
        tried = (sought.judge(self.stepper.run(one, held, sought.nodes)) for one in guesses)
        judged = next((one for one in tried if one.is_sought), None)
        judged = judged or self.search(sought, StartStates(first), held, among, cycle=pattern)
        if judged is None:
            return None
        self._recent.appendleft(judged.run.last)
        lemma = judged.reason().lemma(from_cycle=True)
        return Evidence(TrapLemma(lemma.cube, lemma.needed, lemma.blockers))

    def _by_steadiness(
        self, pattern: Pattern, held: Held, within: Subspace, among: OpenSettings | None
    ) -> Evidence | None:
        return self._oscillating(pattern, held, self.percolation([*held, *within]), b"", among)

    def _guesses(self, pattern: Pattern, space: Subspace, held: Held) -> Iterator[Values]:
        """Yield states that may lead to a fitting cycle. A run costs far less than a SAT call."""
        for state in self._recent:
            yield values_of(space, state)
        steps = 2 * self._unrolling.depth + tuning.STEPS_TO_SETTLE
        found = self.stepper.promising(space, held, steps, pattern.always, pattern.not_always)
        if found is not None:
            yield found

    def _narrow(self, paths: Paths, pattern: Pattern) -> None:
        """Keep to the paths that may lie on a fitting cycle, and end where it leaves a space."""
        paths.always, spaces = pattern.always, pattern.not_always
        if pattern.steady:
            paths.stay()
        elif len(spaces) > 1 and len(spaces[-1]) == 1 and spaces[-2] == (opposite(*spaces[-1]),):
            paths.moving = [node_of(*spaces[-1])]
        elif spaces:
            paths.outside = spaces[-1]
        elif pattern.steady is False:
            paths.moving = range(self.circuit.size)

    def _reason(self, run: Run, patterns: Sequence[Pattern]) -> Reason:
        """Return why a run fits all of some patterns."""
        always = [atom for pattern in patterns for atom in pattern.always]
        sometimes: list[int] = []
        for pattern in patterns:
            for space in pattern.not_always:
                leaving = [opposite(atom) for atom in space if not run.stays(atom)]
                chosen = max(leaving, key=run.stays)
                (always if run.stays(chosen) else sometimes).append(chosen)
            if pattern.steady:
                always += filter(run.stays, range(2 * self.circuit.size))
            elif pattern.steady is False:
                moving = next(cycle.moving for cycle in run.cycles if cycle.period > 1)
                sometimes += literals_of(moving.index(1))
        return Reason(self.circuit, run, always, sometimes)

    def _open(self, among: OpenSettings | None) -> Iterator[int]:
        """Yield the assumption that keeps the solver to the open settings, if some are closed."""
        if among is None or not among.closed:
            return
        unrolling = self._unrolling
        if among not in self._settings:
            self._settings[among] = next(unrolling.variables), 0
            among.on_exit.append(self._forget)
        selector, told = self._settings[among]
        for cube in among.closed[told:]:  # the first step closes the gaps of multi-valued inputs
            unrolling.solver.add([-selector, *(-unrolling.steps[1][atom] for atom in cube)])
        self._settings[among] = selector, len(among.closed)
        yield selector

    def _forget(self, among: Hashable) -> None:
        self._unrolling.solver.add([-self._settings.pop(among)[0]])

    @cached_property
    def _settings(self) -> dict[Hashable, tuple[int, int]]:
        """For each `OpenSettings`: its selector, and how many closed subspaces the solver has."""
        return {}

    @cached_property
    def _unrolling(self) -> Unrolling:
        return Unrolling(self.circuit, self._holdable, self.workspace.budget, tuning.FIRST_DEPTH)

    @cached_property
    def _recent(self) -> deque[Values]:
        """States of the cycles that were found last."""
        return deque(maxlen=tuning.RECENT_CYCLES)


def _fits(run: Run, pattern: Pattern) -> bool:
    return (
        all(map(run.stays, pattern.always))
        and not any(all(map(run.stays, space)) for space in pattern.not_always)
        and pattern.steady in (None, run.period == 1)
    )
