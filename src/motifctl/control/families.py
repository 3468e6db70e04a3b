"""Families: many control sets, written as a few products of choices.

Nodes along a chain stand in for each other, so sets come as "one of these, and one of those".
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations
from typing import TypeVar

from motifctl.model.truth_tables import members
from motifctl.runtime.garbage import rare_collections

T = TypeVar("T")

_Family = tuple[int, ...]  # its choices, sorted; each is the bits of its alternatives


@rare_collections()
def families(
    sets: Sequence[Iterable[T]], kinds: Sequence[Hashable]
) -> list[tuple[int, list[list[T]]]]:
    """Return families of which each set is in exactly one, and which hold nothing else.

    A family is a list of choices: take one item from each. Only sets of the same kind share one.
    Each comes with the position of its first set, and they are in that order.

    The merging is greedy, so there are few families, but not always the fewest.

    >>> families(["ac", "bc", "ad", "bd", "ef"], [0] * 5)
    [(0, [['a', 'b'], ['c', 'd']]), (4, [['e'], ['f']])]
    """
    items: list[T] = sorted({item for one in sets for item in one})  # type: ignore[type-var]
    bit = {item: 1 << place for place, item in enumerate(items)}
    by_kind = defaultdict[Hashable, dict[_Family, int]](dict)
    for position, (one, kind) in enumerate(zip(sets, kinds, strict=True)):
        by_kind[kind][tuple(sorted(map(bit.__getitem__, one)))] = position
    found = [
        (first, family) for some in by_kind.values() for family, first in _merged(some).items()
    ]
    return [
        (first, sorted([items[place] for place in members(choice)] for choice in family))
        for first, family in sorted(found)
    ]


def _merged(firsts: dict[_Family, int]) -> dict[_Family, int]:
    """Merge families that differ in one choice only, the most at a time first, until none do."""
    while True:
        alike = defaultdict[_Family, list[_Family]](list)
        for family in filter(None, firsts):
            for rest in combinations(family, len(family) - 1):
                alike[rest].append(family)
        merged = {}
        for rest, group in sorted(alike.items(), key=lambda one: -len(one[1])):
            if len(group) < 2:
                break
            if all(map(firsts.__contains__, group)):
                choice = sum(map(sum, group)) - len(group) * sum(rest)
                merged[tuple(sorted([*rest, choice]))] = min(map(firsts.pop, group))
        if not merged:
            return firsts
        firsts |= merged
