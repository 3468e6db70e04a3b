"""What a result shows a person: sentences and tables, for a terminal, a notebook or a report."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import singledispatch
from importlib import import_module
from typing import NamedTuple, Self

from motifctl.model.space import Space
from motifctl.runtime.result import Result, Stop

UNTOUCHED = "No file was written."
WHY_PARTIAL = {
    Stop.LIMIT: "The list is cut short at the limit; there may be more.",
    Stop.SIZE: "The list is cut short, as the whole is too long to show.",
    Stop.CUTOFF: "Partial: with a cutoff, the cycle method may miss motifs.",
    Stop.UNPROVEN: "Partial: something is left unproven.",
    Stop.TIME: "Partial: time ran out.",
    Stop.MEMORY: "Partial: memory ran out.",
    Stop.INTERRUPT: "Partial: interrupted.",
}
_UPDATING = {
    "asynchronous": "Updating is asynchronous: one node at a time, in any order.",
    "synchronous": "Updating is synchronous: all nodes at once.",
}


@dataclass(frozen=True)
class Table:
    """Rows of plain text under column heads.

    A table that is too wide is split, and each piece repeats the first `keys` columns. By default
    these are as many as it takes to tell the rows apart. The columns at the positions `states`
    say what a node does, as in 0, 1 or osc.
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    keys: int | None = None
    states: range = range(0)

    @staticmethod
    def of_columns(columns: Mapping[str, Sequence[str]]) -> "Table":
        """Return the table of those columns that are not all empty."""
        kept = {head: cells for head, cells in columns.items() if any(cells)}
        return Table(list(kept), list(zip(*kept.values(), strict=True)))


class Verbatim(str):
    """Text that is meant to be copied, such as an equation, and so is never wrapped."""


class Bar(NamedTuple):
    """A `share` of runs under some `kind` of hold, with its 95% `interval` and its `baseline`."""

    share: float
    interval: tuple[float, float]
    baseline: float | None
    kind: str


class Illustrated(str):
    """The text of a cell, with what a report can show besides.

    It lights up the nodes and edges of a `hold`, and the `motifs` that this locks. It draws a
    `bar`, and unfolds all the `names` that the text abridges, which are `folded_at` that many.
    """

    hold: Space | None = None
    motifs: Sequence[Space] = ()
    bar: Bar | None = None
    names: Sequence[str] = ()
    folded_at: int = 20

    def __new__(cls, text: str, **drawn: object) -> Self:
        """Return `text` with some of the attributes set."""
        cell = super().__new__(cls, text)
        vars(cell).update(drawn)
        return cell


Block = str | Table


@singledispatch
def describe(result: Result) -> Iterator[Block]:
    """Yield the body of a result's page.

    A result from `motifctl.LAYER.JOB` is registered in `motifctl.views.tables.JOB`.
    For one from `control`, JOB is the last name of its module.
    """
    yield from ()


def body(result: Result) -> Iterator[Block]:
    """Return `describe(result)`, once the module that registers it is loaded."""
    path = type(result).__module__.split(".")
    if path[0] == "motifctl" and path[1] != "views" and type(result) is not Result:
        name = path[-1] if path[1] == "control" else path[2]
        import_module(f"motifctl.views.tables.{name}")
    return describe(result)


def page(result: Result) -> Iterator[Block]:
    """Yield all that a person should read about a result: its body, notes and status."""
    yield from body(result)
    yield from remarks(result)
    if result.stopped is not None:
        is_empty = UNTOUCHED in result.notes and not any(body(result))
        yield WHY_PARTIAL[result.stopped] if is_empty else status(result.stopped)


def remarks(result: Result) -> list[str]:
    """Return what stands below the body of a page: how nodes are updated, and the notes."""
    update = None if UNTOUCHED in result.notes else result.update
    return [*([_UPDATING[update]] if update else ()), *result.notes]


def status(stopped: Stop) -> str:
    """Say why a page is partial, and what that means for what it shows."""
    is_sudden = stopped in (Stop.TIME, Stop.MEMORY, Stop.INTERRUPT)
    return WHY_PARTIAL[stopped] + " What is shown is true, but there may be more." * is_sudden


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Return a number with its noun.

    >>> counted(1, "motif"), counted(1024, "motif")
    ('1 motif', '1,024 motifs')
    """
    if count.bit_length() > 100:
        exponent = int(math.log10(count))
        return f"about {count / 10**exponent:.2f} x 10^{exponent} {plural or noun + 's'}"
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def percent(fraction: float) -> str:
    """Write a share. It reads 0% or 100% only if it is exactly that.

    >>> percent(0.6213), percent(1), percent(0.99999), percent(0.00003)
    ('62.1%', '100%', '99.999%', '0.003%')
    """
    if fraction in (0, 1):
        return f"{fraction:.0%}"
    digits = 1
    while round(100 * fraction, digits) in (0, 100):
        digits += 1
    return f"{fraction:.{digits}%}"
