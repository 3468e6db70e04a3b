"""Collecting a list that may be cut short, or be too long to keep."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Generic, TypeVar, overload

from motifctl.runtime.budget import OutOfBudget
from motifctl.runtime.result import Stop

T = TypeVar("T")

_MOST_CELLS_KEPT = 5_000_000
_CELLS_PER_ITEM = 12


@dataclass
class Listing(Generic[T]):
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
) -> Listing[T]:
    """Take up to `limit` items, or what comes before the budget ends, and sort them.

    Once items of `width` nodes fill some 100 MB, they all go to `spill` instead, unsorted;
    from the first on, if there are known to be `at_least` so many.
    """
    listing = Listing[T]()
    room = _MOST_CELLS_KEPT // (width + _CELLS_PER_ITEM)
    if spill is not None and min(at_least, limit or at_least) > room:
        room = 0
    try:
        for item in found:
            if listing.count == limit:
                listing.stopped = Stop.LIMIT
                break
            listing.count += 1
            listing.items.append(item)
            if spill is not None and listing.count > room:
                for kept in listing.items:
                    spill(kept)
                listing.items.clear()
    except OutOfBudget as error:
        listing.stopped = error.stop
    if listing.stopped is None or listing.count <= room // 10:
        listing.items.sort(key=order)
    return listing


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
