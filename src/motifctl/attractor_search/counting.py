"""Counting attractors without listing them: sums over blocks, products over parts."""

from collections.abc import Generator
from itertools import islice
from typing import NamedTuple

from motifctl.attractor_search.blocks import (
    Block,
    feedback_parts,
    first_block,
    is_input,
    own_attractors,
)
from motifctl.attractor_search.candidates import Candidates
from motifctl.attractor_search.complex_attractors import Oscillations
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.reduction import Reduction
from motifctl.runtime.budget import OutOfBudget
from motifctl.runtime.question import Question
from motifctl.runtime.result import Stop

_MANY_INPUTS = 8
_MANY_TRAPS = 500


class Bounds(NamedTuple):
    """A count is at least `least`, and at most `most` unless that is None."""

    least: int
    most: int | None

    def plus(self, other: "Bounds") -> "Bounds":
        """Return the bounds on a sum."""
        most = None if self.most is None or other.most is None else self.most + other.most
        return Bounds(self.least + other.least, most)

    def times(self, other: "Bounds") -> "Bounds":
        """Return the bounds on a product."""
        most = None if self.most is None or other.most is None else self.most * other.most
        return Bounds(self.least * other.least, most)


def own_bounds(found: Oscillations, *, leaf: bool) -> Bounds:
    """Return the bounds on the attractors that a search found. A leaf has one for sure."""
    most = len(found.proven) + len(found.doubtful) if found.exhaustive else None
    return Bounds(max(len(found.proven), int(leaf)), most)


def rests_in_fixed_points(circuit: Circuit, block: Block | None, question: Question) -> bool:
    """Whether a circuit has too many branches to walk, but is seen to have only fixed points."""
    if block is None:
        return False
    inputs = sum(is_input(circuit, node) for node in range(circuit.size))
    if inputs < _MANY_INPUTS and block.own_traps.at_most(_MANY_TRAPS):
        return False
    return not list(islice(Candidates(circuit, [], question.budget), 1))


# A step yields the circuits whose counts it needs, which keeps Python's stack shallow.
_Step = Generator[Circuit, Bounds, Bounds]


class AttractorCounter:
    """Bounds the number of attractors, exactly unless the budget ends; `stopped` says how."""

    def __init__(self, question: Question) -> None:
        self.stopped: Stop | None = None
        self._question = question
        self._known: dict[object, Bounds] = {}

    def count(self, reduction: Reduction) -> Bounds:
        """Return the bounds for a percolated space."""
        steps = [self._product(reduction)]
        answer: Bounds | None = None
        while True:
            try:
                circuit = next(steps[-1]) if answer is None else steps[-1].send(answer)
            except StopIteration as end:
                steps.pop()
                answer = Bounds(*end.value)
                if not steps:
                    return answer
            else:
                answer = self._known.get(circuit.key)
                if answer is None:
                    steps.append(self._sum(circuit))

    def _product(self, reduction: Reduction) -> _Step:
        total = Bounds(1, 1)
        for part in feedback_parts(reduction):
            total = total.times((yield part))
        return total

    def _sum(self, circuit: Circuit) -> _Step:
        question = self._question
        total = Bounds(0, 0)
        try:
            question.budget.report(f"{len(self._known):,} reduced networks counted")
            block = first_block(circuit, question)
            if rests_in_fixed_points(circuit, block, question):
                from motifctl.motifs.counting import count_traps

                count = count_traps(circuit, "fixed", [], question.budget)
                total = Bounds(count, count)
            else:
                start = Reduction.nothing_fixed(circuit)
                for trap in block.traps() if block else ():
                    total = total.plus((yield from self._product(start.fix(trap))))
                    question.budget.check()
                own = own_attractors(circuit, block, question)
                total = total.plus(own_bounds(own, leaf=block is None))
        except OutOfBudget as error:
            self.stopped = error.stop
            total = Bounds(max(1, total.least), None)
        self._known[circuit.key] = total
        return total
