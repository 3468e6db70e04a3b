"""Turning a hold that fails by oscillation into a lesson for all holds.

A trap space against the target refutes every hold that leaves it alone. An oscillating
counterexample says much less by itself. But if no attractor in the trap space around some state
meets the target, path lemmas show that, and they hold for many holds. That state then becomes
the origin of a *part* of the proposer: see `encodings/control/holds.lp`.
"""

from collections.abc import Collection

from motifctl.attractor_search.behaviours import AttractorFinder, Evidence, Pattern
from motifctl.circuit.literals import Atoms, literal_of
from motifctl.circuit.reduction import enclosing_trap
from motifctl.control.escapes import overwritten
from motifctl.control.search import Part

_ROUNDS = 3


class Parts:
    """Chooses the parts of a search for holds under which all attractors stay in `target`."""

    def __init__(self, finder: AttractorFinder, target: Atoms) -> None:
        self._finder = finder
        self._target = target
        self._origins: list[Atoms] = [()]  # the first is the whole state space

    def against(self, held: Collection[int], evidence: Evidence) -> Part | None:
        """Return a part that refutes a hold, with its lemmas. An old one is preferred."""
        if not self._target or not evidence.lemma.blockers:
            return None
        for origin in self._origins:
            if part := self.around(origin, held):
                return part
        origin = state_in(self._finder, held, evidence)
        if part := self.around(origin, held):
            self._origins.append(origin)
        return part

    def around(self, origin: Atoms, held: Collection[int]) -> Part | None:
        """Return the part of an origin, if no attractor around it meets the target under a hold."""
        finder = self._finder
        within = enclosing_trap(finder.circuit, overwritten(origin, held), held)
        if not self._target or finder.always_leaves(self._target, held, within) is None:
            return None
        return Part(origin, finder.lemmas.about(Pattern(self._target)), finder.lemmas.retained)


def state_in(finder: AttractorFinder, held: Collection[int], evidence: Evidence) -> Atoms:
    """Return a state in the trap space of some evidence, and likely in one of its attractors."""
    zeros = [literal_of(node, 0) for node in range(finder.circuit.size)]
    finder.walker.place(overwritten(zeros, [*evidence.lemma.cube, *evidence.state, *held]), held)
    finder.walker.walk(lambda: None, _ROUNDS)
    return finder.walker.state
