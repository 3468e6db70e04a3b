"""What every answer says about itself: whether it is whole, and if not, why."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, TypeVar

from motifctl.runtime.errors import InputError

if TYPE_CHECKING:
    import pandas

T = TypeVar("T")

OPTIONAL: Any = {"optional": True}  # marks a field that is in the JSON only if it is not None
NOT_IN_JSON: Any = {"json": None}

Update = Literal["asynchronous", "synchronous"]


class Stop(StrEnum):
    """Why an answer is partial, from the mildest reason to the gravest."""

    LIMIT = "limit"  # the caller asked for no more
    SIZE = "size"  # the whole answer is too long to list
    CUTOFF = "cutoff"  # the cycle method ran with a cutoff
    UNPROVEN = "unproven"  # a proof was out of reach
    TIME = "time"
    MEMORY = "memory"
    INTERRUPT = "interrupt"


def gravest(stops: Iterable[Stop | None]) -> Stop | None:
    """Return the reason that an answer gives if it is partial for several, or None for none.

    >>> gravest([Stop.LIMIT, None, Stop.TIME])
    <Stop.TIME: 'time'>
    """
    return max(filter(None, stops), key=list(Stop).index, default=None)


@dataclass(frozen=True, kw_only=True)
class Result:
    """The base of all answers. What a partial answer holds is still true.

    An answer that rests on a way of updating the nodes names it in `update`.
    """

    stopped: Stop | None = None
    notes: tuple[str, ...] = ()
    update: Update | None = field(default=None, metadata=OPTIONAL)

    @property
    def complete(self) -> bool:
        """Whether nothing was cut short or left unproven."""
        return self.stopped is None

    @property
    def failed(self) -> bool:
        """Whether this is the answer of a check, and the check has failed."""
        return False

    def to_frame(self) -> "pandas.DataFrame":
        """Return this answer's table for pandas: one row per result, one column per node.

        A node's column holds whole numbers, and is missing where the row does not fix the node.
        Raises `InputError` if the answer is no table, and `ImportError` without pandas.
        """
        frame: pandas.DataFrame = _view("frames").to_frame(self)
        return frame

    def _repr_html_(self) -> str:
        """What a Jupyter notebook shows."""
        return notebook_html(self)


class ListResult(Result, Generic[T]):
    """An answer that is a list: it has a length, and can be iterated and indexed.

    It is true even when it is empty, so that `if result:` never mistakes a proven "there is
    none" for a failure. A subclass names the field that holds the list, as in
    `class Motifs(ListResult[Space], items="motifs")`. Of several fields, the first that is not
    None counts.
    """

    _item_fields: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls, items: str | tuple[str, ...] = (), **options: Any) -> None:
        super().__init_subclass__(**options)
        if items:
            cls._item_fields = (items,) if isinstance(items, str) else items

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        return len(self._items())

    def __iter__(self) -> Iterator[T]:
        return iter(self._items())

    def __getitem__(self, position: int) -> T:
        return self._items()[position]

    def _items(self) -> Sequence[T]:
        for name in self._item_fields:
            items: Sequence[T] | None = getattr(self, name)
            if items is not None:
                return items
        raise InputError("these results were only counted, so there is no list of them")


def notebook_html(subject: object) -> str:
    """Return the HTML that a notebook shows for a result or a network."""
    return str(_view("notebook").to_html(subject))


def _view(name: str) -> Any:
    """Return a module of `motifctl.views`.

    Users ask a result to show itself, but the views stand above it. So they are looked up by
    name at that moment, and no layer imports one above itself.
    """
    return import_module(f"motifctl.views.{name}")
