"""Exact control: every subset-minimal hold that works, whatever the criterion for working is."""

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from motifctl.attractor_search.behaviours import AttractorFinder
from motifctl.attractor_search.targets import Start
from motifctl.control.constraints import Constraints, NodeState
from motifctl.control.criterion import Criterion
from motifctl.control.problem import Problem
from motifctl.control.refinement import LeavesTarget, Refinements, state_in
from motifctl.control.search import Check, ControlSearch, Intervention, Refinement, Refutation
from motifctl.control.semantics import by_fixed_points, by_trap_spaces
from motifctl.control.verifier import Counterexample, Verifier
from motifctl.model.space import Space
from motifctl.model.target import Target
from motifctl.runtime.question import Question

if TYPE_CHECKING:
    from motifctl.solvers.settings import Settings


class ExactControl:
    """The control search for one target, with the check that a criterion asks for.

    With a least robustness, `conditions` has for each set so far its robustness and its `when`.
    """

    def __init__(
        self,
        target: Target,
        start: Start,
        limits: Constraints,
        criterion: Criterion,
        question: Question,
    ) -> None:
        self.conditions: list[tuple[float, list[Space] | None]] = []
        self._criterion = criterion
        network, keys = limits.network, {key for key, _ in limits.states}
        # A node that the target does not depend on can still rule fixed points out.
        whole = criterion.semantics == "fixed-points"
        self._problem = problem = Problem.of(network, target, question.budget, keys, whole=whole)
        self._interventions = interventions(problem, limits)
        holdable = {atom for one in self._interventions.values() for atom in one.atoms}
        self._finder = AttractorFinder(problem.circuit, sorted(holdable), question)
        self._verifier = Verifier.of(problem, self._finder, block=criterion.block)
        from_start = criterion.start is not None or criterion.duration == "instant"
        self._starts = problem.starts(start) if from_start else None
        must_stay = criterion.duration == "permanent" and not criterion.block
        forced = problem.target.always if must_stay else ()
        self._refinements, self._leaving = (
            Refinements(self._finder),
            LeavesTarget(self._finder, forced),
        )
        self.search = ControlSearch(
            problem.circuit,
            list(self._interventions.values()),
            question.budget,
            max_size=limits.max_size,
            target=forced,
            encodings=[criterion.semantics],
        )

    def sets(self) -> Iterator[Space]:
        """Yield the control sets, cheapest and then smallest first."""
        states, share = list(self._interventions), self._criterion.share
        check: Check = self._by_attractors
        working: dict[frozenset[int], Settings] = {}
        if self._criterion.semantics != "asynchronous":
            check = self._by_weaker_semantics
        elif share is not None:
            check = self._by_robustness(share, working)
        for chosen in self.search.holds(check):
            if share is not None:
                settings = working.pop(self.search.atoms(chosen))
                when = settings.when(self._finder.question.budget)
                self.conditions.append((float(settings.share), when))
            yield dict(sorted(states[index] for index in chosen))

    def _by_attractors(self, held: frozenset[int]) -> Refutation | None:
        for duration in self._criterion.durations:
            found = self._verifier.counterexample(held, duration, self._starts)
            if found is not None:
                reason = self._leaving if duration == "permanent" else self._verifier.released
                part = found.evidence and self._refinements.against(held, found.evidence, reason)
                return Refutation.by(found.lemma, part)
        return None

    def _by_weaker_semantics(self, held: frozenset[int]) -> Refutation | None:
        by_traps = self._criterion.semantics == "trap-spaces"
        test = by_trap_spaces if by_traps else by_fixed_points
        found = test(self._finder, self._problem.target, held, block=self._criterion.block)
        if found is None:
            return None
        if by_traps and found.evidence is not None and found.lemma.blockers:
            return Refutation.by(
                found.lemma, Refinement(state_in(self._finder, held, found.evidence))
            )
        return Refutation.by(found.lemma)

    def _by_robustness(self, share: Fraction, working: "dict[frozenset[int], Settings]") -> Check:
        from motifctl.control.robustness import Robustness

        robustness = Robustness(self._problem, self._finder, block=self._criterion.block)

        def check(held: frozenset[int]) -> Refutation | None:
            found = robustness.at_least(held, share)
            if not isinstance(found, Counterexample):
                working[held] = found
                return None
            return Refutation.by(found.lemma, self._refinements.around((), held, self._leaving))

        return check


def interventions(problem: Problem, limits: Constraints) -> dict[NodeState, Intervention]:
    """Return the states that may be held and that bear on a problem's circuit."""
    implied = problem.network.implied
    atoms = {state: problem.atoms(implied(*state)) for state in limits.states}
    return {
        state: Intervention(some, limits.weight(state)) for state, some in atoms.items() if some
    }
