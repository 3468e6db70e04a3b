"""Small holds that break every counterexample so far, found by branching.

A counterexample to a hold also refutes each larger hold, unless that has one of a few single
holds: the counterexample's *breakers*. So the search takes the counterexample with the fewest, and
adds each of them in turn. The last single hold must be a breaker of all counterexamples that are
left. This is the bounded search tree for hitting sets (Murakami and Uno 2014). On published models
it is about a hundred times as fast as a solver, which learns little from a bound on the size.

Sets of single holds are the bits of one integer.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import chain, filterfalse
from operator import and_, or_
from typing import NamedTuple, TypeAlias

from motifctl.circuit.literals import Atoms, Held, opposite
from motifctl.model.truth_tables import bits, members
from motifctl.runtime.budget import Budget

Chosen: TypeAlias = tuple[int, ...]
"""A hold, as the sorted positions of its single holds."""


class Part(NamedTuple):
    """The holds that have all single holds of `chosen`, and otherwise only those of `allowed`."""

    chosen: int
    allowed: int


@dataclass(slots=True)
class _Node:
    """A hold in the tree. What concerns it is looked up by its `subsets`."""

    chosen: int
    subsets: list[int]
    barred: int  # the single holds that cannot be added
    breakers: list[int]  # of each counterexample that refutes it, among the first `seen`
    seen: int


class Branching:
    """The search among `singles`, each given by its atoms, on top of the atoms that are `given`.

    `is_cut` is set when some branch ends for no other reason than the size.
    """

    def __init__(self, singles: Sequence[Atoms], given: Held, budget: Budget) -> None:
        self.is_cut = False
        self._singles = singles
        self._given = given
        self._budget = budget
        self._having = defaultdict[int, int](int)  # for each atom, the single holds that have it
        for index, atoms in enumerate(singles):
            for atom in atoms:
                self._having[atom] |= 1 << index
        self._against = [self._with(map(opposite, atoms)) for atoms in singles]
        self.whole = Part(0, (1 << len(singles)) - 1 & ~self._with(map(opposite, given)))
        # Each counterexample is the single holds that it needs, and its breakers.
        self._counterexamples: list[tuple[int, int]] = []
        # For each single hold: the breakers of those that need it, by what else they need.
        self._needing = [dict[int, list[int]]() for _ in singles]
        self._root = _Node(0, [0], ~self.whole.allowed, [], 0)
        self._last_straws: dict[int, int] = {}  # what would complete an excluded hold
        self._excluded: list[Chosen] = []  # those that are not among the last straws yet
        self._size: int | None = None  # of the last search

    def refute(self, chosen: Chosen, needed: Iterable[int], avoided: Iterable[int]) -> None:
        """Rule out holds that have the atoms of `needed` and none of `avoided`, as `chosen` has.

        Of several single holds that have a needed atom, only the one in `chosen` counts.
        """
        hold, breakers = bits(chosen), self._with(avoided)
        having = [self._having[atom] & hold for atom in needed if atom not in self._given]
        assert all(having), "a counterexample applies to the hold that it was found for"
        needs = reduce(or_, [one & -one for one in having], 0)
        self._counterexamples.append((needs, breakers))
        for index in chosen:
            if needs >> index & 1:
                self._needing[index].setdefault(needs ^ 1 << index, []).append(breakers)

    def exclude(self, chosen: Chosen) -> None:
        """Rule out a hold and its supersets, from the next size on."""
        self._excluded.append(chosen)

    def holds(
        self, size: int, part: Part, is_left: Callable[[int], bool]
    ) -> Iterator[Chosen | Part]:
        """Yield the open holds of one size in a part, each once. What is learned meanwhile counts.

        Where `is_left(single holds still to add)`, yield that part in place of its holds.
        """
        if size != self._size:
            self._size = size
            self._note_last_straws()
        if (node := self._node(members(part.chosen))) is not None:
            yield from self._below(node, part.allowed, size - part.chosen.bit_count(), is_left)

    def split(self, size: int, part: Part) -> list[Part]:
        """Return smaller parts that together have the open holds of one size in a part."""
        room = size - part.chosen.bit_count()
        found = self.holds(size, part, lambda left: left < max(room, 1))
        return [one for one in found if isinstance(one, Part)]

    def _below(
        self, node: _Node, allowed: int, room: int, is_left: Callable[[int], bool]
    ) -> Iterator[Chosen | Part]:
        if not room:
            self.is_cut = True
            if not node.breakers:
                yield Part(node.chosen, 0) if is_left(0) else tuple(members(node.chosen))
            return
        self._budget.check()
        allowed &= ~node.barred
        options = self._options(node, allowed, room)
        rest = list(members(node.chosen)) if options and room == 1 else []
        while options:
            if is_left(room):
                self.is_cut = True
                yield Part(node.chosen, allowed)
                return
            bit = options & -options
            options ^= bit
            allowed ^= bit
            if room == 1:  # most holds are such leaves, and they do without a node
                self.is_cut = True
                if next(self._refuting(node, bit), None) is None:
                    hold = tuple(sorted([*rest, bit.bit_length() - 1]))
                    yield Part(node.chosen | bit, 0) if is_left(0) else hold
            elif room > 2:
                child = self._child(node, bit, node.breakers)
                yield from self._below(child, allowed, room - 1, is_left)
            elif last := self._last_options(node, bit, allowed):
                yield from self._below(self._child(node, bit, ()), last, 1, is_left)
            if node.seen < len(self._counterexamples):
                self._catch_up(node)
                options &= self._options(node, allowed, room) if room == 1 else -1

    def _options(self, node: _Node, allowed: int, room: int) -> int:
        """Return single holds of which every open hold below a node has one."""
        if room == 1:
            self.is_cut |= all(map(allowed.__and__, node.breakers))
            return reduce(and_, node.breakers, allowed)
        node.breakers = sorted({one & allowed for one in node.breakers}, key=int.bit_count)
        if not node.breakers or not node.breakers[0]:
            return 0 if node.breakers else allowed
        used = 0
        for one in node.breakers:  # each of some disjoint sets of breakers takes a place
            if not one & used:
                used |= one
                if (room := room - 1) < 0:
                    self.is_cut = True
                    return 0
        return node.breakers[0]

    def _last_options(self, node: _Node, bit: int, allowed: int) -> int:
        """Return the single holds that break all of a node's counterexamples which `bit` leaves.

        Mostly there is none, which spares a node of the last level.
        """
        self.is_cut = True
        for one in node.breakers:
            if not one & bit and not (allowed := allowed & one):
                break
        return allowed

    def _note_last_straws(self) -> None:
        """Index the holds excluded since the last size. Most are found last, and never need it."""
        straws = self._last_straws
        while self._excluded:
            hold = bits(last := self._excluded.pop())
            for index in last:
                straws[hold ^ 1 << index] = straws.get(hold ^ 1 << index, 0) | 1 << index
        self._root.barred |= straws.get(0, 0)

    def _node(self, chosen: Iterable[int]) -> _Node | None:
        """Return the node of a hold, or None if the hold is excluded or contradicts itself."""
        self._catch_up(self._root)
        node = replace(self._root, breakers=self._root.breakers[:])
        for index in chosen:
            if node.barred >> index & 1:
                return None
            node = self._child(node, 1 << index, node.breakers)
        return node

    def _child(self, node: _Node, bit: int, inherited: Iterable[int]) -> _Node:
        larger = [subset | bit for subset in node.subsets]
        straws = filter(None, map(self._last_straws.get, larger))
        barred = reduce(or_, straws, node.barred | bit | self._against[bit.bit_length() - 1])
        breakers = [*filterfalse(bit.__and__, inherited), *self._refuting(node, bit)]
        return _Node(node.chosen | bit, node.subsets + larger, barred, breakers, node.seen)

    def _refuting(self, node: _Node, bit: int) -> Iterator[int]:
        """Yield the breakers of the counterexamples that apply once a single hold is added."""
        if not (needing := self._needing[bit.bit_length() - 1]):
            return iter(())
        found = chain.from_iterable(filter(None, map(needing.get, node.subsets)))
        return filterfalse((node.chosen | bit).__and__, found)

    def _catch_up(self, node: _Node) -> None:
        chosen, missing, new = node.chosen, ~node.chosen, self._counterexamples[node.seen :]
        node.breakers += [one for needs, one in new if not (needs & missing or one & chosen)]
        node.seen += len(new)

    def _with(self, atoms: Iterable[int]) -> int:
        """Return the single holds that have one of some atoms."""
        return reduce(or_, filter(None, map(self._having.get, atoms)), 0)
