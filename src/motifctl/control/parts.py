"""Turning a hold that fails by oscillation into a lesson for all holds.

A trap space against the target refutes every hold that leaves it alone. An oscillating
counterexample says much less by itself. But if no attractor in the trap space around some state
meets the target, path lemmas show that, and they hold for many holds. That state then becomes
the origin of a *part* of the proposer: see `encodings/control/holds.lp`.
"""

from collections.abc import Collection, Sequence
from typing import Protocol

from motifctl.attractor_search.behaviours import AttractorFinder, Evidence, Pattern
from motifctl.circuit.lemma import Lemma
from motifctl.circuit.literals import Atoms, literal_of
from motifctl.circuit.reduction import enclosing_trap
from motifctl.control.escapes import overwritten
from motifctl.control.search import Part

_ROUNDS = 3
_PATIENCE = 8


class Obstacle(Protocol):
    """A reason, shown by path lemmas, for which an attractor does not count as the target."""

    @property
    def lemmas(self) -> Sequence[Lemma]:
        """The lemmas so far. No state in the cube of one is in an attractor that counts."""

    def rules_out(self, held: Collection[int], within: Collection[int]) -> Lemma | None:
        """Return the reason why no attractor in a held trap space counts, if walks show that."""


class Leaving:
    """The obstacle that an attractor has a state outside the space `target`."""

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


class Parts:
    """Chooses the parts of one search."""

    def __init__(self, finder: AttractorFinder) -> None:
        self._finder = finder
        self._origins: list[Atoms] = []
        self._unexplained = 0

    def against(self, held: Collection[int], evidence: Evidence, obstacle: Obstacle) -> Part | None:
        """Return a part that refutes a hold, with its lemmas, if the counterexample oscillates.

        Each part slows every later proposal. So a new one is made only after some counterexamples
        that the old ones do not explain, and the whole state space is tried as its origin first.
        """
        if not evidence.lemma.blockers:
            return None
        for origin in self._origins:
            if part := self.around(origin, held, obstacle):
                return part
        self._unexplained += 1
        if self._unexplained < _PATIENCE * (1 + 2 * len(self._origins)):
            return None
        part = None if () in self._origins else self.around((), held, obstacle)
        part = part or self.around(state_in(self._finder, held, evidence), held, obstacle)
        if part is not None:
            self._origins.append(part.origin)
            self._unexplained = 0
        return part

    def around(self, origin: Atoms, held: Collection[int], obstacle: Obstacle) -> Part | None:
        """Return the part of an origin, if under a hold no attractor around it counts."""
        within = enclosing_trap(self._finder.circuit, overwritten(origin, held), held)
        if obstacle.rules_out(held, within) is None:
            return None
        return Part(origin, obstacle.lemmas, self._finder.lemmas.retained)


def state_in(finder: AttractorFinder, held: Collection[int], evidence: Evidence) -> Atoms:
    """Return a state in the trap space of some evidence, and likely in one of its attractors."""
    zeros = [literal_of(node, 0) for node in range(finder.circuit.size)]
    finder.walker.place(overwritten(zeros, [*evidence.lemma.cube, *evidence.state, *held]), held)
    finder.walker.walk(lambda: None, _ROUNDS)
    return finder.walker.state
