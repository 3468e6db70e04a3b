"""Generalizing an oscillating counterexample into a constraint on all later holds.

A trap space against the target refutes every hold that leaves it alone. An oscillating
counterexample says much less by itself. But if no attractor in the trap space around some state
meets the target, path lemmas show that, and they hold for many holds. That state then becomes
the origin of a *refinement* of the proposer: see `encodings/control/holds.lp`.
"""

from collections.abc import Sequence
from typing import Protocol

from motifctl.attractor_search.behaviours import AttractorFinder, Evidence, Pattern
from motifctl.attractor_search.escapes import overwritten
from motifctl.circuit.lemma import CoreLemma, Lemma
from motifctl.circuit.literals import Atoms, Held, Subspace, literal_of
from motifctl.circuit.reduction import enclosing_trap
from motifctl.control.verify.outcomes import Counterexample, Outcome, Refinement
from motifctl.control.verify.verifier import Verifier
from motifctl.runtime import tuning


class FailureReason(Protocol):
    """A reason, shown by path lemmas, for which an attractor does not count as the target."""

    @property
    def lemmas(self) -> Sequence[Lemma]:
        """The lemmas so far. No state in the cube of one is in an attractor that counts."""

    def rules_out(self, held: Held, within: Subspace) -> CoreLemma | None:
        """Return the reason why no attractor in a held trap space counts, if walks show that."""


class _LeavesTarget:
    """The reason that an attractor has a state outside the space `target`."""

    def __init__(self, finder: AttractorFinder, target: Atoms) -> None:
        self._finder = finder
        self._target = target

    @property
    def lemmas(self) -> Sequence[Lemma]:
        """The lemmas whose paths leave the target."""
        return self._finder.lemmas.about(Pattern(self._target))

    def rules_out(self, held: Held, within: Subspace) -> CoreLemma | None:
        """Return the reason why all attractors in a trap space leave the target, or None."""
        return self._finder.always_leaves(self._target, held, within) if self._target else None


class Refinements:
    """A verifier whose counterexamples also bring the refinements of one search.

    `forced` are the atoms that every attractor must keep while a hold that works is held.
    """

    def __init__(self, verifier: Verifier) -> None:
        criterion = verifier.criterion
        must_stay = criterion.duration == "permanent" and not criterion.block
        self.forced = verifier.problem.target.always if must_stay else ()
        self._verifier = verifier
        self._finder = verifier.finder
        self._leaving = _LeavesTarget(self._finder, self.forced)
        self._origins: list[Atoms] = []
        self._unexplained = 0

    def verify(self, held: Held) -> Outcome:
        """Return the verifier's outcome, with a refinement if one is due."""
        verifier, found = self._verifier, self._verifier.verify(held)
        if not isinstance(found, Counterexample):
            return found
        semantics = verifier.criterion.semantics
        if found.settings is not None:  # no single state is sure to lie in a setting that must work
            is_useful = semantics == "asynchronous" and verifier.criterion.start is None
            return found._replace(
                refinement=self._around((), held, self._leaving) if is_useful else None
            )
        if (
            found.evidence is None
            or not found.evidence.lemma.blockers
            or semantics == "fixed-points"
        ):
            return found
        if semantics == "trap-spaces":
            return found._replace(refinement=Refinement(self._state_in(held, found.evidence)))
        reason = self._leaving if found.duration == "permanent" else verifier.released
        return found._replace(refinement=self._against(held, found.evidence, reason))

    def _against(self, held: Held, evidence: Evidence, reason: FailureReason) -> Refinement | None:
        """Return a refinement that refutes a hold whose counterexample oscillates, or None.

        Each refinement slows every later proposal. So a new one is made only after some
        counterexamples that the old ones do not explain, and the whole state space is tried as its
        origin first.
        """
        for origin in self._origins:
            if refinement := self._around(origin, held, reason):
                return refinement
        self._unexplained += 1
        if self._unexplained < tuning.FAILURES_PER_REFINEMENT * (1 + 2 * len(self._origins)):
            return None
        refinement = None if () in self._origins else self._around((), held, reason)
        refinement = refinement or self._around(self._state_in(held, evidence), held, reason)
        if refinement is not None:
            self._origins.append(refinement.origin)
            self._unexplained = 0
        return refinement

    def _around(self, origin: Atoms, held: Held, reason: FailureReason) -> Refinement | None:
        """Return the refinement of an origin, if under a hold no attractor around it counts."""
        within = enclosing_trap(self._finder.circuit, overwritten(origin, held), held)
        if reason.rules_out(held, within) is None:
            return None
        return Refinement(origin, reason.lemmas, self._finder.lemmas.retained)

    def _state_in(self, held: Held, evidence: Evidence) -> Atoms:
        """Return a state in the trap space of some evidence, likely in one of its attractors."""
        walker, nodes = self._finder.walker, range(self._finder.circuit.size)
        zeros = [literal_of(node, 0) for node in nodes]
        walker.place(overwritten(zeros, [*evidence.goal.cube, *held]), held)
        walker.walk(lambda: None, tuning.QUICK_ROUNDS)
        return walker.state
