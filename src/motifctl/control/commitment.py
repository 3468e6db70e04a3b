"""Step 2 of stable motif control: has a diagram node settled the network's fate?"""

from collections import deque
from collections.abc import Sequence
from functools import cached_property

from motifctl.attractor_search.witnesses import Fates
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.reduction import Reduction
from motifctl.control.witnesses import TrapFinder, Witness
from motifctl.runtime.question import Question, Unproven


class Commitment:
    """Judges percolated trap spaces of one circuit by their attractors.

    `unproven` counts the questions that got the safe answer for want of a proof.
    """

    def __init__(self, circuit: Circuit, target: Sequence[int], question: Question) -> None:
        self.target = target
        self.unproven = 0
        self._circuit = circuit
        self._fates = Fates(question)
        self._recent: deque[Witness] = deque(maxlen=30)

    @cached_property
    def _traps(self) -> TrapFinder:
        return TrapFinder(self._circuit, self.target, self._fates.question.budget, holds=False)

    def witness(self, space: Reduction, held: Sequence[int] = ()) -> Witness | None:
        """Return a trap space that contradicts the target, but neither `space` nor `held`."""
        for witness in self._recent:
            if not any(atom ^ 1 in witness.atoms for atom in held) and not space.contradicts(
                witness.atoms
            ):
                return witness
        found = self._traps.against([*space.atoms, *held])
        if found is not None:
            self._recent.appendleft(found)
        return found

    def commits(self, space: Reduction) -> bool:
        """Whether every attractor in `space` is proven to meet the target."""
        if space.fixes(self.target):
            return True
        if space.contradicts(self.target) or self.witness(space) is not None:
            return False
        try:
            return next(self._fates.escapes(space, self.target), None) is None
        except Unproven:
            self.unproven += 1
            return False

    def allows(self, space: Reduction) -> bool:
        """Whether some attractor in `space` is proven to meet the target."""
        if space.contradicts(self.target):
            return False
        if space.fixes(self.target) or self._traps.can_fix(space.atoms):
            return True
        try:
            return self._fates.can_meet(space, self.target)
        except Unproven:
            self.unproven += 1
            return False
