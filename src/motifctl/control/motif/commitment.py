"""Step 2 of stable motif control: shortening the sequences.

A sequence can stop at the first stage in which every attractor meets the target. The network has
then *committed* to it.
"""

from collections import deque

from motifctl.attractor_search.patterns import Pattern
from motifctl.attractor_search.problem import Problem
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import TrapLemma
from motifctl.circuit.literals import NOTHING_HELD
from motifctl.circuit.reduction import Reduction
from motifctl.control.verify.verifier import Verifier
from motifctl.runtime import tuning
from motifctl.runtime.workspace import Unproven, Workspace


class Commitment:
    """Judges the stages of one circuit's diagram by the attractors inside them.

    `unproven` counts the questions that got the safe answer for want of a proof.
    """

    def __init__(self, circuit: Circuit, target: Pattern, workspace: Workspace) -> None:
        self.target = target
        self.unproven = 0
        verifier = Verifier(Problem(circuit, target), (), workspace)
        self._finder, self._unwanted, self._misses = (
            verifier.finder,
            verifier.unwanted,
            target.negation(),
        )
        self._recent: deque[TrapLemma] = deque(maxlen=tuning.RECENT_COUNTEREXAMPLES)

    def trap_against(self, stage: Reduction) -> TrapLemma | None:
        """Return a trap space that rules the target out and does not contradict the stage."""
        for trap in self._recent:
            if not stage.contradicts(trap.cube):
                return trap
        for pattern in self._misses:
            if found := self._finder.traps.find(pattern.clauses(), NOTHING_HELD, stage.atoms):
                self._recent.appendleft(found)
                return found
        return None

    def commits(self, stage: Reduction) -> bool:
        """Whether every attractor in a stage is proven to meet the target."""
        if all(pattern.impossible_in(stage) for pattern in self._misses):
            return True
        if self.target.impossible_in(stage) or self.trap_against(stage) is not None:
            return False
        try:
            return self._unwanted.find(NOTHING_HELD, stage.atoms) is None
        except Unproven:
            self.unproven += 1
            return False

    def allows(self, stage: Reduction) -> bool:
        """Whether some attractor in a stage is proven to meet the target."""
        if self.target.impossible_in(stage):
            return False
        if stage.fixes(self.target.always) and self.target == Pattern(self.target.always):
            return True
        try:
            return self._finder.find(self.target, NOTHING_HELD, stage.atoms) is not None
        except Unproven:
            self.unproven += 1
            return False

    def may_allow(self, stage: Reduction, atom: int) -> bool:
        """Whether some attractor in a stage may meet the target, with one more atom fixed."""
        pattern = self.target._replace(always=(*self.target.always, atom))
        try:
            return self._finder.find(pattern, NOTHING_HELD, stage.atoms) is not None
        except Unproven:
            return True
