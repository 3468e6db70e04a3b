"""Step 2 of stable motif control: shortening the sequences.

A sequence can stop at the first stage in which every attractor meets the target. The network has
then *committed* to it.
"""

from collections import deque

from motifctl.attractor_search.behaviours import AttractorFinder, Pattern
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import Lemma
from motifctl.circuit.reduction import Reduction
from motifctl.control.verifier import Misses
from motifctl.runtime.question import Question, Unproven

_REMEMBERED = 30


class Commitment:
    """Judges the stages of one circuit's diagram by the attractors inside them.

    `unproven` counts the questions that got the safe answer for want of a proof.
    """

    def __init__(self, circuit: Circuit, target: Pattern, question: Question) -> None:
        self.target = target
        self.unproven = 0
        self._finder = AttractorFinder(circuit, (), question)
        self._misses = Misses(self._finder, self.target.negation())
        self._recent: deque[Lemma] = deque(maxlen=_REMEMBERED)

    def trap_against(self, stage: Reduction) -> Lemma | None:
        """Return a trap space that rules the target out and does not contradict the stage."""
        for trap in self._recent:
            if not stage.contradicts(trap.cube):
                return trap
        for pattern in self._misses.patterns:
            if found := self._finder.traps.find(pattern.clauses(), (), stage.atoms):
                self._recent.appendleft(found)
                return found
        return None

    def commits(self, stage: Reduction) -> bool:
        """Whether every attractor in a stage is proven to meet the target."""
        if all(pattern.impossible_in(stage) for pattern in self._misses.patterns):
            return True
        if self.target.impossible_in(stage) or self.trap_against(stage) is not None:
            return False
        try:
            return self._misses.find((), stage.atoms) is None
        except Unproven:
            self.unproven += 1
            return False

    def allows(self, stage: Reduction) -> bool:
        """Whether some attractor in a stage is proven to meet the target."""
        if self.target.impossible_in(stage):
            return False
        if stage.fixes(self.target.always) and not self.target.not_always:
            return True
        try:
            return self._finder.find(self.target, (), stage.atoms) is not None
        except Unproven:
            self.unproven += 1
            return False
