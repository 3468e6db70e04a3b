"""Small holds that break every counterexample so far, found by branching.

A counterexample to a hold also refutes each larger hold, unless that has one of a few single
holds: the counterexample's *breakers*. So the search takes the counterexample with the fewest, and
adds each of them in turn. The last single hold must be a breaker of all counterexamples that are
left. This is the bounded search tree for hitting sets (Murakami and Uno 2014). On published models
it is about a hundred times as fast as a solver, which learns little from a bound on the size.

Sets of single holds, and sets of atoms, are the bits of one integer.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_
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

    def has(self, hold: int) -> bool:
        """Whether a hold belongs to this part."""
        return hold & ~self.allowed == self.chosen


@dataclass(slots=True)
class _Node:
    """A hold in the tree: that of its `parent`, and the single hold `last`."""

    parent: "_Node | None"
    last: int
    chosen: int
    atoms: Atoms
    breakers: list[int]  # of each counterexample that refutes it, among the first `seen`
    seen: int
    subsets: Sequence[int] = ()  # of `chosen`; this and the next are filled in only if it branches
    barred: int = 0  # the single holds that cannot be added


class _Needing:
    """Counterexamples as a tree of the atoms that they need, so that a hold visits only its own."""

    __slots__ = ("breakers", "more")

    def __init__(self) -> None:
        self.breakers: list[int] = []  # of each counterexample that needs no further atom
        self.more: dict[int, _Needing] = {}

    def add(self, needed: Iterable[int], breakers: int) -> None:
        """Take a counterexample that needs some further atoms."""
        tree = self
        for atom in needed:
            tree = tree.more.get(atom) or tree.more.setdefault(atom, _Needing())
        tree.breakers.append(breakers)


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
        # Each counterexample is the atoms that it needs to be held, and its breakers.
        self._counterexamples: list[tuple[int, int]] = []
        self._needing = _Needing()  # has each counterexample below each atom that it needs
        self._root = _Node(None, 0, 0, (), [], 0)
        self._last_straws: dict[int, int] = {}  # what would complete an excluded hold

    def refute(self, needed: Iterable[int], avoided: Iterable[int]) -> None:
        """Rule out each hold that has all the atoms of `needed` and none of `avoided`."""
        needed = set(needed) - self._given
        self._counterexamples.append((bits(needed), self._with(avoided)))
        for atom in needed:
            self._needing.add([atom, *sorted(needed - {atom})], self._counterexamples[-1][1])

    def exclude(self, chosen: Chosen) -> None:
        """Rule out a hold and its supersets."""
        hold = bits(chosen)
        for index in chosen:
            rest = hold ^ 1 << index
            self._last_straws[rest] = self._last_straws.get(rest, 0) | 1 << index

    def endings(self, chosen: Chosen, among: int) -> Iterator[Chosen]:
        """Yield the open holds that have one more single hold than `chosen`, from `among`."""
        if (node := self._node(chosen)) is not None:
            found = self._below(node, among, 1, lambda *_: False)
            yield from (one for one in found if not isinstance(one, Part))

    def holds(
        self, size: int, part: Part, is_left: Callable[[int, int], bool]
    ) -> Iterator[Chosen | Part]:
        """Yield the open holds of one size in a part, each once. What is learned meanwhile counts.

        Where `is_left(branches, single holds still to add)`, yield that part in their place.
        """
        if (node := self._node(members(part.chosen))) is not None:
            yield from self._below(node, part.allowed, size - part.chosen.bit_count(), is_left)

    def split(self, size: int, part: Part) -> list[Part]:
        """Return smaller parts that together have the open holds of one size in a part."""
        room = size - part.chosen.bit_count()
        found = self.holds(size, part, lambda _, left: left < max(room, 1))
        return [one for one in found if isinstance(one, Part)]

    def _below(
        self, node: _Node, allowed: int, room: int, is_left: Callable[[int, int], bool]
    ) -> Iterator[Chosen | Part]:
        if not room:
            self.is_cut = True
            if not node.breakers:
                yield Part(node.chosen, 0) if is_left(0, 0) else tuple(members(node.chosen))
            return
        self._budget.check()
        allowed &= ~self._barred(node)
        options = self._options(node, allowed, room)
        if options and is_left(options.bit_count(), room):
            self.is_cut = True
            yield Part(node.chosen, allowed)
            return
        while options:
            bit = options & -options
            options ^= bit
            allowed ^= bit
            if room != 2 or self._may_end(node, bit, allowed):
                yield from self._below(self._child(node, bit), allowed, room - 1, is_left)
            if node.seen < len(self._counterexamples):
                self._catch_up(node)
                options &= self._options(node, allowed, room) if room == 1 else -1

    def _options(self, node: _Node, allowed: int, room: int) -> int:
        """Return single holds of which every open hold below a node has one."""
        node.breakers = sorted({one & allowed for one in node.breakers}, key=int.bit_count)
        if not node.breakers or not node.breakers[0]:
            return 0 if node.breakers else allowed
        if room == 1:
            self.is_cut = True
            return reduce(int.__and__, node.breakers)
        used = 0
        for one in node.breakers:  # each of some disjoint sets of breakers takes a place
            if not one & used:
                used |= one
                if (room := room - 1) < 0:
                    self.is_cut = True
                    return 0
        return node.breakers[0]

    def _may_end(self, node: _Node, bit: int, allowed: int) -> bool:
        """Whether one more single hold may be enough. This spares most nodes of the last level."""
        for one in node.breakers:
            if not one & bit and not (allowed := allowed & one):
                self.is_cut = True
                return False
        return True

    def _node(self, chosen: Iterable[int]) -> _Node | None:
        """Return the node of a hold, or None if the hold is excluded or contradicts itself."""
        self._catch_up(self._root)
        node = replace(self._root, breakers=self._root.breakers[:])
        for index in chosen:
            if self._barred(node) >> index & 1:
                return None
            node = self._child(node, 1 << index)
        return node

    def _child(self, node: _Node, bit: int) -> _Node:
        index = bit.bit_length() - 1
        chosen, atoms = node.chosen | bit, (*node.atoms, *self._singles[index])
        breakers = [one for one in node.breakers if not one & bit]
        trees = list(filter(None, map(self._needing.more.get, self._singles[index])))
        for tree in trees:
            if tree.breakers:
                breakers += [one for one in tree.breakers if not one & chosen]
            trees += filter(None, map(tree.more.get, atoms))
        return _Node(node, index, chosen, atoms, breakers, node.seen)

    def _barred(self, node: _Node) -> int:
        """Return what cannot be added to a node, once that is known of its parent."""
        if (parent := node.parent) is None:
            node.subsets, node.barred = [0], self._last_straws.get(0, 0) | ~self.whole.allowed
        else:
            bit = 1 << node.last
            larger = [subset | bit for subset in parent.subsets]
            straws = filter(None, map(self._last_straws.get, larger))
            node.subsets = [*parent.subsets, *larger]
            node.barred = reduce(or_, straws, parent.barred | bit | self._against[node.last])
        return node.barred

    def _catch_up(self, node: _Node) -> None:
        chosen, missing, new = node.chosen, ~bits(node.atoms), self._counterexamples[node.seen :]
        node.breakers += [one for needs, one in new if not (one & chosen or needs & missing)]
        node.seen += len(new)

    def _with(self, atoms: Iterable[int]) -> int:
        """Return the single holds that have one of some atoms."""
        return reduce(or_, filter(None, map(self._having.get, atoms)), 0)
