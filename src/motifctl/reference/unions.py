"""From cycles to stable motifs: the pruning and the unions of Text S3 A.4."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from motifctl.reference.expanded import is_composite
from motifctl.reference.terms import Term, complement, contains_any, states_of
from motifctl.runtime.budget import Budget


class Union(NamedTuple):
    """One cycle of the expanded network, or a strongly connected union of several."""

    # A union *claims* the node states that must hold for it to sustain itself.
    size: int  # how many states it claims; first, so that small unions sort first
    claimed: Term  # its node states and the inputs of its composite nodes
    states: Term  # its node states
    composites: int  # its composite nodes, one bit each

    def joined(self, other: "Union") -> "Union":
        """Return the union of both."""
        claimed = self.claimed | other.claimed
        return Union(
            claimed.bit_count(),
            claimed,
            self.states | other.states,
            self.composites | other.composites,
        )

    @property
    def vertices(self) -> int:
        """How many vertices of the expanded network it has."""
        return self.states.bit_count() + self.composites.bit_count()


class CyclePool:
    """Consistent cycles, of which those that can be part of a stable motif are kept."""

    def __init__(self, cycles: Iterable[Sequence[Term]], budget: Budget) -> None:
        self._budget = budget
        self._bits: dict[Term, int] = {}
        unions = map(self._as_union, cycles)
        self.kept = [one for one in unions if not one.claimed & complement(one.claimed)]
        self._terms = {bit: composite for composite, bit in self._bits.items()}
        while self._drop_unsupported():
            pass
        self._through: defaultdict[int, list[Union]] = defaultdict(list)
        for cycle in self.kept:
            budget.check()
            for bit in states_of(cycle.composites):
                self._through[bit].append(cycle)

    def closed_unions(self, max_union: int | None = None) -> Iterator[Term]:
        """Yield the stable motifs: the minimal unions that contain every state that they claim.

        Unions grow, smallest first, by cycles that bring a missing input of a composite node.
        `max_union` is the most vertices that a union of several cycles may have.
        """
        found: list[Term] = []
        queue = self.kept.copy()
        heapify(queue)
        # How a union can be completed depends on its states alone, unless vertices are counted.
        seen = set()
        while queue:
            self._budget.check()
            union = heappop(queue)
            if contains_any(union.claimed, found):
                continue
            if union.claimed == union.states:
                found.append(union.states)
                yield union.states
                continue
            for cycle in self._partners(union):
                larger = union.joined(cycle)
                key = larger if max_union else (larger.claimed, larger.states)
                if key not in seen and (max_union is None or larger.vertices <= max_union):
                    seen.add(key)
                    heappush(queue, larger)

    def _as_union(self, cycle: Sequence[Term]) -> Union:
        claimed = states = composites = 0
        for vertex in cycle:
            claimed |= vertex
            if is_composite(vertex):
                composites |= self._bits.setdefault(vertex, 1 << len(self._bits))
            else:
                states |= vertex
        return Union(claimed.bit_count(), claimed, states, composites)

    def _drop_unsupported(self) -> bool:
        """Drop the cycles of each composite node whose cycles do not hold all of its inputs."""
        lacking = self._terms.copy()
        for cycle in self.kept:
            self._budget.check()
            for bit in states_of(cycle.composites):
                lacking[bit] &= ~cycle.states
        doomed = sum(bit for bit, inputs in lacking.items() if inputs)
        before = len(self.kept)
        self.kept = [cycle for cycle in self.kept if not cycle.composites & doomed]
        return len(self.kept) < before

    def _partners(self, union: Union) -> list[Union]:
        """Return the cycles by which a union can grow.

        Every missing input of a composite node must come from some cycle, so it is enough to
        branch on one of them. This takes the input that the fewest cycles bring.
        """
        opposite = complement(union.claimed)
        choices = []
        for bit in states_of(union.composites):
            if missing := self._terms[bit] & ~union.states:
                self._budget.check()
                fitting = [cycle for cycle in self._through[bit] if not cycle.claimed & opposite]
                for state in states_of(missing):
                    choices.append([cycle for cycle in fitting if cycle.states & state])
                    if not choices[-1]:
                        return []
        return min(choices, key=len)
