"""Pages as plain text."""

import re
import textwrap
from collections.abc import Iterator
from itertools import zip_longest

from motifctl.result import Result
from motifctl.views.page import Table, page

_NUMBER = re.compile(r"[-+]?[\d,.]*%?")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_GAP = "  "
_NARROWEST = 24


def text_lines(result: Result, width: int | None = None) -> Iterator[str]:
    """Yield a result's lines. Without a `width` nothing is wrapped, which suits a pipe."""
    previous_was_table = None
    for block in page(result):
        is_table = isinstance(block, Table)
        if previous_was_table is not None and (is_table or previous_was_table):
            yield ""
        previous_was_table = is_table
        lines = _table_lines(block, width) if isinstance(block, Table) else _wrap(block, width)
        # A name from a model file must not steer the terminal.
        yield from (_CONTROL.sub("\ufffd", line) for line in lines)


def to_text(result: Result, width: int | None = None) -> str:
    """Return a result as the command line prints it."""
    return "\n".join(text_lines(result, width))


def _wrap(text: str, width: int | None) -> list[str]:
    if width is None or len(text) <= width or "\n" in text:
        return text.split("\n")
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)


def _table_lines(table: Table, width: int | None) -> Iterator[str]:
    rows = list(table.rows)
    columns = list(zip(table.columns, *rows, strict=True))
    widths = [max(map(len, column)) for column in columns]
    numeric = [all(map(_NUMBER.fullmatch, column[1:])) for column in columns]
    if width is not None:
        room = width - len(_GAP) * (len(widths) - 1)
        cap = min(max(widths), room)
        while cap > _NARROWEST and sum(min(one, cap) for one in widths) > room:
            cap -= 1
        widths = [min(one, max(cap, _NARROWEST)) for one in widths]

    for row in [table.columns, ["-" * min(one, 100) for one in widths], *rows]:
        cells = [_wrap(cell, one) for cell, one in zip(row, widths, strict=True)]
        for line in zip_longest(*cells, fillvalue=""):
            yield _GAP.join(
                cell.rjust(one) if right else cell.ljust(one)
                for cell, one, right in zip(line, widths, numeric, strict=True)
            ).rstrip()
