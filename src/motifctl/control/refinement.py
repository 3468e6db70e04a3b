"""Generalizing an oscillating counterexample into a constraint on all later holds.

A trap space against the target refutes every hold that leaves it alone. An oscillating
counterexample says much less by itself. But if no attractor in the trap space around some state
meets the target, path lemmas show that, and they hold for many holds. That state then becomes
the origin of a *refinement* of the proposer: see `encodings/control/holds.lp`.
"""

from collections.abc import Collection, Sequence
from typing import Protocol

from motifctl.attractor_search.behaviours import AttractorFinder, Evidence, Pattern
from motifctl.circuit.lemma import Lemma
from motifctl.circuit.literals import Atoms, literal_of
from motifctl.circuit.reduction import enclosing_trap
from motifctl.control.escapes import overwritten
from motifctl.control.search import Refinement

_ROUNDS = 3
_PATIENCE = 8


class FailureReason(Protocol):
    """A reason, shown by path lemmas, for which an attractor does not count as the target."""

    @property
    def lemmas(self) -> Sequence[Lemma]:
        """The lemmas so far. No state in the cube of one is in an attractor that counts."""

    def rules_out(self, held: Collection[int], within: Collection[int]) -> Lemma | None:
        """Return the reason why no attractor in a held trap space counts, if walks show that."""


class LeavesTarget:
    """The reason that an attractor has a state outside the space `target`."""

    def __init__(self, finder: AttractorFinder, target: Atoms) -> None:
        self._finder = finder
        self._target = target

    @property
    def lemmas(self) -> Sequence[Lemma]:
        """The lemmas whose paths leave the target."""
        return self._finder.lemmas.about(Pattern(self._target))

    def rules_out(self, held: Collection[int], within: Collection[int]) -> Lemma | None:
        """Return the reason why all attractors in a trap space leave the target, or None."""
        return self._finder.always_leaves(self._target, held, within) if self._target else None


class Refinements:
    """Chooses the refinements of one search."""

    def __init__(self, finder: AttractorFinder) -> None:
        self._finder = finder
        self._origins: list[Atoms] = []
        self._unexplained = 0

    def against(
        self, held: Collection[int], evidence: Evidence, reason: FailureReason
    ) -> Refinement | None:
        """Return a refinement that refutes a hold, if the counterexample oscillates.

        Each refinement slows every later proposal. So a new one is made only after some
        counterexamples that the old ones do not explain, and the whole state space is tried as its
        origin first.
        """
        if not evidence.lemma.blockers:
            return None
        for origin in self._origins:
            if refinement := self.around(origin, held, reason):
                return refinement
        self._unexplained += 1
        if self._unexplained < _PATIENCE * (1 + 2 * len(self._origins)):
            return None
        refinement = None if () in self._origins else self.around((), held, reason)
        refinement = refinement or self.around(state_in(self._finder, held, evidence), held, reason)
        if refinement is not None:
            self._origins.append(refinement.origin)
            self._unexplained = 0
        return refinement

    def around(
        self, origin: Atoms, held: Collection[int], reason: FailureReason
    ) -> Refinement | None:
        """Return the refinement of an origin, if under a hold no attractor around it counts."""
        within = enclosing_trap(self._finder.circuit, overwritten(origin, held), held)
        if reason.rules_out(held, within) is None:
            return None
        return Refinement(origin, reason.lemmas, self._finder.lemmas.retained)


def state_in(finder: AttractorFinder, held: Collection[int], evidence: Evidence) -> Atoms:
    """Return a state in the trap space of some evidence, and likely in one of its attractors."""
    zeros = [literal_of(node, 0) for node in range(finder.circuit.size)]
    finder.walker.place(overwritten(zeros, [*evidence.lemma.cube, *evidence.state, *held]), held)
    finder.walker.walk(lambda: None, _ROUNDS)
    return finder.walker.state
