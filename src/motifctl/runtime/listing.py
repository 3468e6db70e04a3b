"""Collecting a list that may be cut short, or be too long to keep."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Generic, TypeVar, overload

from motifctl.runtime.budget import Stoppable
from motifctl.runtime.result import Stop

T = TypeVar("T")

_MOST_CELLS_KEPT = 5_000_000
_CELLS_PER_ITEM = 12


@dataclass
class Collected(Generic[T]):
    """The items kept, how many were found, and why the list ends early if it does."""

    items: list[T] = field(default_factory=list)
    count: int = 0
    stopped: Stop | None = None


def collect(
    found: Iterable[T],
    order: Callable[[T], Any],
    *,
    limit: int | None,
    spill: Callable[[T], None] | None = None,
    width: int = 0,
    at_least: int = 0,
    weight: Callable[[T], int] = lambda _: 1,
) -> Collected[T]:
    """Take up to `limit` items, or what comes before the budget ends, and sort them.

    If `spill` is given and the items, of `width` nodes each, would fill some 100 MB, they are all
    passed to it instead, unsorted. If `at_least` that many are known to come, none is kept first.
    An item may have the `weight` of several.
    """
    kept, load = Collected[T](), 0
    room = _MOST_CELLS_KEPT // (width + _CELLS_PER_ITEM)
    if spill is not None and min(at_least, limit or at_least) > room:
        room = 0
    with Stoppable() as work:
        for item in found:
            if kept.count == limit:
                kept.stopped = Stop.LIMIT
                break
            kept.count += 1
            kept.items.append(item)
            if spill is not None and (load := load + weight(item)) > room:
                for one in kept.items:
                    spill(one)
                kept.items.clear()
    kept.stopped = work.stopped or kept.stopped
    # Sorting a very long list would overrun a time limit that has just ended it.
    if kept.stopped is None or kept.count <= room // 10:
        kept.items.sort(key=order)
    return kept


def product(factors: Sequence[Iterator[T]]) -> Iterator[list[T]]:
    """Yield each choice of one item per factor, the last factor changing fastest.

    Unlike `itertools.product`, this draws items only as they are needed. The yielded list is
    reused, and the items of the first factor are not kept.
    """
    seen: list[list[T]] = []
    for factor in factors:
        seen.append(list(islice(factor, 1)))
        if not seen[-1]:
            return
    choice = [items[0] for items in seen]
    places = [0] * len(factors)
    while True:
        yield choice
        for index in reversed(range(len(factors))):
            items = seen[index]
            if places[index] + 1 == len(items):
                items += islice(factors[index], 1)
                if index == 0 and len(items) > 1:
                    choice[0] = items.pop()
                    break
            places[index] = (places[index] + 1) % len(items)
            choice[index] = items[places[index]]
            if places[index]:
                break
        else:
            return


class LazyList(Sequence[T]):
    """A read-only list whose items are made when they are asked for."""

    def __init__(self, length: int, item: Callable[[int], T]) -> None:
        self._indices = range(length)
        self._item = item

    def __len__(self) -> int:
        return len(self._indices)

    def __iter__(self) -> Iterator[T]:
        return map(self._item, self._indices)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    def __getitem__(self, index: int | slice) -> T | list[T]:
        if isinstance(index, slice):
            return list(map(self._item, self._indices[index]))
        return self._item(self._indices[index])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self))

    def __reduce__(self) -> tuple[type, tuple[list[T]]]:
        return list, (list(self),)
