"""The proposer of the control search: which hold is worth verifying next?

Holds are proposed level by level. A *level* is a weight and a size, where the weight is a whole
number that orders holds by cost and then by size. Each counterexample refutes many other holds
too, and the supersets of a hold that works are not proposed. A larger hold can fail where a
smaller one works, so nothing else is inferred.

Small holds of equal weights come from `branching.py`, and the others from `by_weight.py`.

`propose` and `learn` are apart, so any number of holds may be under way, and their outcomes may
come back in any order. Only the step to the next level waits for all of them.
"""

import heapq
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from math import gcd, inf
from operator import methodcaller
from typing import TYPE_CHECKING, NamedTuple

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import Conditions, Lemma
from motifctl.circuit.literals import NOTHING_HELD, Atoms, Held, opposite
from motifctl.control.search.branching import Branching, Chosen, Part
from motifctl.control.verify.outcomes import Counterexample, Outcome, Proof
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget

if TYPE_CHECKING:
    from motifctl.control.search.by_weight import ByWeight
    from motifctl.solvers.asp import Facts

_WEIGHT_BITS = 24  # clingo's weights are 32-bit integers


class Weighted(NamedTuple):
    """A single hold as the proposer sees it: the atoms that it holds, and its positive weight."""

    atoms: Atoms
    weight: int


class Level(NamedTuple):
    """The holds of one `size`, whose `weight` is so many of the proposer's own units."""

    weight: int
    size: int


Proposals = Iterator[Chosen | None]
"""Holds, and None wherever nothing can follow before the holds under way have been learned."""


class Proposer:
    """The search among some `singles` in one circuit, on top of the atoms that are `given`.

    Motif control gives its target as `sustained`, so that clingo can keep to holds that sustain
    themselves. `implies` is as in `holds.lp`. No hold is proposed that
    weighs more than `most_weight`, which may be lowered at any time. `unproven` counts the holds
    that could not be decided. Their supersets are passed over, so what is found is still minimal.
    """

    def __init__(
        self,
        circuit: Circuit,
        singles: Sequence[Weighted],
        budget: Budget,
        *,
        given: Held = NOTHING_HELD,
        max_size: int | None = None,
        sustained: Atoms | None = None,
        implies: Sequence[tuple[int, int]] = (),
    ) -> None:
        self.unproven = self.checked = 0
        self.most_weight: float = inf
        self.has_heavier = False  # whether the search has ended at that weight
        self._atoms = [one.atoms for one in singles]
        self._weights = [one.weight for one in singles]
        self.branching = Branching(self._atoms, given, budget)
        self._proposals = self.levels(lambda level: self.within(level, [self.branching.whole]))
        self._singles = singles
        self._budget = budget
        self._given = given
        self._max_size = max_size
        self._implies = implies
        self._circuit = circuit
        self._sustained = sustained
        unit = gcd(*(one.weight for one in singles)) or 1
        heaviest = max((one.weight for one in singles), default=0) // unit
        self._unit = unit << max(0, heaviest.bit_length() - _WEIGHT_BITS)
        self._by_size = len({one.weight for one in singles}) == 1 and not implies
        self._least_weight: float = 0  # of all holds whose outcome is still to come
        self._is_over = not singles
        # What clingo is still to be told. Nothing is kept if it will never be asked.
        is_unasked = max_size is not None and self.is_branched(Level(max_size, max_size))
        self._lessons: deque[Callable[[ByWeight], None]] = deque(maxlen=0 if is_unasked else None)
        self._under_way: dict[Chosen, bool] = {}  # and whether that is among the lessons
        self._working: list[tuple[int, Chosen, Proof]] = []

    def held(self, chosen: Chosen) -> Held:
        """Return the atoms of a hold, with those that are given."""
        return Held(self._given.union(*map(self._atoms.__getitem__, chosen)))

    def weight(self, chosen: Chosen) -> int:
        """Return the weight of a hold."""
        return sum(map(self._weights.__getitem__, chosen))

    def propose(self) -> Chosen | None:
        """Return the next hold to verify, or None if there is none before more has been learned.

        The search has ended if it returns None while no hold is under way.
        """
        for chosen, is_told in self._under_way.items():
            if not is_told:
                self._under_way[chosen] = True
                self._lessons.append(methodcaller("exclude_exactly", chosen))
        if (proposal := next(self._proposals, None)) is not None:
            self._under_way[proposal] = False
            self.report(proposal)
        return proposal

    def report(self, chosen: Chosen) -> None:
        """Tell the budget which hold is verified next."""
        if self.checked < 1000 or not self.checked % 10:  # wording it takes a while
            self._budget.report(f"holds of {len(chosen)} nodes, {self.checked:,} checked")

    def learn(self, chosen: Chosen, outcome: Outcome) -> None:
        """Take the outcome of a hold, whoever has proposed it."""
        self._under_way.pop(chosen, None)
        self.checked += 1
        if isinstance(outcome, Counterexample):
            self.refute(chosen, outcome.lemma)
            return
        if isinstance(outcome, Proof):
            heapq.heappush(self._working, (self.weight(chosen), chosen, outcome))
        else:
            self.unproven += 1
        self.exclude(chosen)

    def refute(self, chosen: Chosen, lemma: Lemma | Conditions | None) -> None:
        """Never propose a hold again, nor any other to which its counterexample's lemma applies."""
        if lemma is None:
            self._lessons.append(methodcaller("exclude_exactly", chosen))
        else:
            avoided = (*lemma.blockers, *map(opposite, lemma.cube))
            self.branching.refute(chosen, lemma.needed, avoided)
            self._lessons.append(methodcaller("refute", lemma.needed, avoided))

    def exclude(self, chosen: Chosen) -> None:
        """Never propose a hold again, nor its supersets."""
        self._is_over |= not chosen
        self.branching.exclude(chosen)
        self._lessons.append(methodcaller("exclude", chosen))

    def found(self) -> Iterator[tuple[Chosen, Proof]]:
        """Yield the holds that work and have not been yielded yet, lightest first.

        The solver sees rounded weights, so a hold waits here until no lighter one can follow.
        """
        while self._working and self._working[0][0] <= self._least_weight:
            yield heapq.heappop(self._working)[1:]

    def search(self, verify: Callable[[Held], Outcome]) -> Iterator[tuple[Chosen, Proof]]:
        """Verify one proposal after another, and yield each subset-minimal hold that works."""
        while (chosen := self.propose()) is not None:
            self.learn(chosen, verify(self.held(chosen)))
            yield from self.found()
        yield from self.found()

    def levels(self, search: Callable[[Level], Proposals]) -> Proposals:
        """Yield what `search` yields for one level after another, from the empty hold on."""
        level = Level(0, 0)
        while True:
            self.branching.is_cut = not self.is_branched(level)
            yield from search(level)
            self._is_over |= not self.branching.is_cut
            while self._under_way:
                yield None
            if self._is_over or self._max_size == (level.size if self._by_size else 0):
                break
            level = Level(level.weight + 1, level.size + 1)
            if not self.is_branched(level):
                if (least := self._taught().least_cost()) is None:
                    break
                level = Level(*least)
            self._least_weight = level.weight * self._unit
            if self._least_weight > self.most_weight:
                self.has_heavier = True
                break
        self._least_weight = inf

    def within(
        self, level: Level, parts: list[Part], is_late: Callable[[], bool] = lambda: False
    ) -> Iterator[Chosen]:
        """Yield the holds of one level in some parts, which it takes from the end of the list.

        Once it `is_late`, put back what is left of the last, and end. A level that is not branched
        has one part, the whole, and is never late.
        """
        if not self.is_branched(level):
            parts.clear()
            for chosen in self._taught().holds(level):
                yield chosen
                self._taught()
            return
        while parts and not is_late():
            left = []
            for one in self.branching.holds(level.size, parts.pop(), lambda _: is_late()):
                if isinstance(one, Part):
                    left.append(one)
                else:
                    yield one
            parts += reversed(left)

    def is_branched(self, level: Level) -> bool:
        """Whether the holds of a level are found by branching, so that it can be split.

        The empty hold always is, so that many questions never start a solver.
        """
        most = tuning.MOST_BRANCHED if self._sustained is None else tuning.MOST_BRANCHED_MOTIFS
        return level.size <= (most if self._by_size else 0)

    def _taught(self) -> "ByWeight":
        """Return clingo's search, once it has been told all that has been learned."""
        while self._lessons:
            self._lessons.popleft()(self._clingo)
        return self._clingo

    @cached_property
    def _clingo(self) -> "ByWeight":
        from motifctl.control.search.by_weight import ByWeight  # clingo is slow to import

        numbered = list(enumerate(self._singles))
        facts: Facts = {
            "weight": [(index, one.weight // self._unit) for index, one in numbered],
            "sets": [(index, atom) for index, one in numbered for atom in one.atoms],
            "given": self._given,
            "implies": self._implies,
            "most": [] if self._max_size is None else [min(self._max_size, len(numbered))],
        }
        return ByWeight(self._circuit, facts, self._sustained, self._budget)
