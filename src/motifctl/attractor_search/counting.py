"""Counting attractors without listing them.

Two methods take turns, as either may be the only one that finishes. The fold over the blocks sums
over branches and multiplies over independent parts; its cost grows with the number of different
reduced networks. Decision diagrams (`representatives.py`) treat all input settings at once; their
cost grows with the feedback in the network.
"""

from functools import cached_property

from motifctl.attractor_search.blocks import feedback_parts, first_block, inputs_of
from motifctl.attractor_search.candidates import Candidates
from motifctl.attractor_search.representatives import Representatives
from motifctl.attractor_search.traversal import EXACTLY_ONE, Bounds, branches
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.reduction import Reduction
from motifctl.motifs.counting import count_traps
from motifctl.runtime import tuning
from motifctl.runtime.budget import Stoppable, Turn
from motifctl.runtime.recursion import Recursive, evaluate
from motifctl.runtime.result import Stop
from motifctl.runtime.workspace import Workspace


def count_attractors(space: Reduction, workspace: Workspace) -> tuple[Bounds, Stop | None]:
    """Return bounds on the attractors in a percolated space, and why they differ if they do."""
    total, stopped = EXACTLY_ONE, None
    for part in sorted(feedback_parts(space), key=lambda part: part.size):
        count = _Count(part, workspace)
        with Stoppable() as work:
            count.run()
        total, stopped = total.times(count.bounds), work.stopped or stopped
    return total, None if total.least == total.most else stopped or Stop.UNPROVEN


def has_only_fixed_points(part: Circuit, workspace: Workspace) -> bool:
    """Whether a circuit is seen at once to have no complex attractor, in any of its trap spaces.

    The test takes a SAT call, so it is made only where it can save very many branches.
    """
    if not _has_many_branches(part, workspace):
        return False
    return Candidates(part, [], workspace.budget).are_none()


def _has_many_branches(part: Circuit, workspace: Workspace) -> bool:
    inputs = len(inputs_of(part))
    if inputs:
        return inputs >= tuning.MANY_INPUTS
    block = first_block(part, workspace)
    return block is not None and not block.own_traps.at_most(tuning.MANY_TRAPS)


class _Count:
    """The attractors of one connected part. Their number always lies within `bounds`."""

    def __init__(self, part: Circuit, workspace: Workspace) -> None:
        self.bounds = Bounds(1 << len(inputs_of(part)), None)
        self._folded = 1  # the most settings of any reduced network that the fold has finished
        self._part = part
        self._workspace = workspace
        self._known: dict[object, Bounds] = workspace.doubts("counts of attractors")

    def run(self) -> None:
        """Give the methods ever longer turns, until the count is exact or the fold has ended."""
        budget, settings = self._workspace.budget, self.bounds.least
        work = 2 * tuning.FIRST_TURN
        ended: list[object] = []
        while self._by_blocks not in ended:
            for method in self._by_blocks, self._by_trap_spaces, self._by_representatives:
                # The fold is on course if it has got through a fair part of the settings.
                is_on_course = self._folded * tuning.FAIR_PART >= settings
                likelier = self._by_blocks if is_on_course else self._by_representatives
                factor = tuning.FAVOURED if is_on_course else tuning.FAVOURED**2
                is_late = work >= tuning.TURN_FOR_BOUNDS or self._by_blocks in ended
                if method in ended or (method == self._by_trap_spaces and not is_late):
                    continue
                with (
                    Turn(budget, work * (factor if method == likelier else 1)) as turn,
                    Stoppable(),
                ):
                    method()
                if self.bounds.least == self.bounds.most:
                    return
                budget.check()
                if not turn.is_over:  # more work would not help it
                    ended.append(method)
            work *= 2

    def _narrow(self, least: int, most: int | None) -> None:
        limits = [one for one in (most, self.bounds.most) if one is not None]
        self.bounds = Bounds(max(least, self.bounds.least), min(limits, default=None))

    def _by_trap_spaces(self) -> None:
        """Each minimal trap space holds an attractor."""
        self._narrow(count_traps(self._part, "minimal", [], self._workspace.budget), None)

    @cached_property
    def _representatives(self) -> Representatives:
        return Representatives(self._part, self._workspace.budget)

    def _by_representatives(self) -> None:
        found = self._representatives
        try:
            found.find()
        finally:
            self._narrow(*found.bounds)

    def _by_blocks(self) -> None:
        sums: list[Bounds] = []
        try:
            self._narrow(*evaluate(self._fold(self._part, sums)))
        finally:
            self._narrow(sum(bounds.least for bounds in sums), None)

    def _fold(self, part: Circuit, sums: list[Bounds]) -> Recursive[Bounds]:
        """Return the bounds for a part. Meanwhile `sums` has what each unfinished call has added.

        Those calls have counted different attractors, so together they give a lower bound.
        """
        total: Bounds | None = self._known.get(part.key)
        if total is not None:
            return total
        budget = self._workspace.budget
        budget.report(f"{len(self._known):,} reduced networks counted")
        budget.spend(100 + 20 * len(part.operands))
        if has_only_fixed_points(part, self._workspace):
            count = count_traps(part, "fixed", [], budget)
            total = Bounds(count, count)
        else:
            sums.append(Bounds(0, 0))
            for branch in branches(part, self._workspace):
                bounds = branch.bounds
                for below in branch.rest:
                    bounds = bounds.times((yield self._fold(below, sums)))
                sums[-1] = sums[-1].plus(bounds)
            total = sums.pop()
        self._known[part.key] = total
        self._folded = max(self._folded, 1 << len(inputs_of(part)))
        return total
