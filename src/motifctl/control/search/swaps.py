"""Guessing further holds that work, from the families that the known ones form.

Nodes along a chain stand in for each other. So once two holds that differ in one single hold both
work, the same swap is worth trying on others. That spares the solver most of its searches.
"""

from collections import defaultdict
from collections.abc import Iterator

from motifctl.control.search.branching import Branching, Chosen, Part
from motifctl.model.truth_tables import bits, members


class Swaps:
    """The swaps that have been seen among the holds that work. Sets of single holds are bits."""

    def __init__(self) -> None:
        self._ends = defaultdict[Chosen, int](int)  # what completes a hold to one that works
        self._tried = defaultdict[Chosen, int](int)
        self._stand_ins = defaultdict[int, int](int)
        self._untried: list[tuple[Chosen, int]] = []

    def note(self, chosen: Chosen) -> None:
        """Take a hold that works."""
        for place, end in enumerate(chosen):
            rest = chosen[:place] + chosen[place + 1 :]
            self._stand_ins[end] |= self._ends[rest]
            for other in members(self._ends[rest]):
                self._stand_ins[other] |= 1 << end
            self._ends[rest] |= 1 << end
            self._untried.append((rest, end))

    def guesses(self, branching: Branching, size: int, part: Part) -> Iterator[Chosen]:
        """Yield open holds of one size in a part, next to those that have been noted.

        A swap that does not lead to a hold that works is given up, until it is seen again.
        """
        while self._untried:
            rest, end = self._untried.pop()
            others = self._stand_ins[end] & part.allowed & ~self._ends[rest] & ~self._tried[rest]
            if others and len(rest) == size - 1 and part.has(bits(rest)):
                self._tried[rest] |= others
                yield from branching.endings(rest, others)
                self._stand_ins[end] &= ~others | self._ends[rest]
