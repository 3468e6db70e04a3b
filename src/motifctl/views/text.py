"""Pages as plain text."""

import re
import textwrap
from collections.abc import Iterator
from itertools import zip_longest

from motifctl.runtime.result import Result
from motifctl.views.page import Table, Verbatim, page

_NUMBER = re.compile(r"[-+]?[\d,.]*%?|.|osc")  # or a node's state
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_GAP = "  "
_NARROWEST = 16
_PIPE_WIDTH = 120

Column = tuple[str, ...]  # its head, then its cells


def text_lines(result: Result, width: int | None = None) -> Iterator[str]:
    """Yield a result's lines, fitted to `width` columns, or to 120 if there is no terminal."""
    width = width or _PIPE_WIDTH
    previous_was_table = None
    for block in page(result):
        is_table = isinstance(block, Table)
        if previous_was_table is not None and (is_table or previous_was_table):
            yield ""
        previous_was_table = is_table
        lines = _table_lines(block, width) if isinstance(block, Table) else _paragraph(block, width)
        # A name from a model file must not steer the terminal.
        yield from (_CONTROL.sub("\ufffd", line) for line in lines)


def to_text(result: Result, width: int | None = None) -> str:
    """Return a result as the command line prints it, in `width` columns (120 by default)."""
    return "\n".join(text_lines(result, width))


def _paragraph(text: str, width: int) -> list[str]:
    """Break lines between sentences where that is enough, so that a phrase can be searched for."""
    if isinstance(text, Verbatim) or "\n" in text:
        return text.split("\n")
    lines: list[str] = []
    for sentence in re.split(r"(?<=[.;]) ", text):
        if lines and len(lines[-1]) + 1 + len(sentence) <= width:
            lines[-1] += f" {sentence}"
        else:
            lines += _wrap(sentence, width)
    return lines


def _wrap(text: str, width: int) -> list[str]:
    if len(text) <= width or "\n" in text:
        return text.split("\n")
    # A "not" at the end of a line is easily overlooked, so it stays with the next word.
    glued = re.sub(r"\bnot ", "not\N{NO-BREAK SPACE}", text)
    lines = textwrap.wrap(glued, width, break_long_words=False, break_on_hyphens=False)
    return [line.replace("not\N{NO-BREAK SPACE}", "not ") for line in lines]


def _table_lines(table: Table, width: int) -> Iterator[str]:
    columns = list(zip(table.columns, *table.rows, strict=True))
    for number, panel in enumerate(_panels(columns, width, table.keys)):
        if number:
            yield ""
        yield from _panel_lines(panel, width)


def _panels(columns: list[Column], width: int, keys: int | None) -> list[list[Column]]:
    """Split a table that cannot fit. Each panel repeats the columns that tell the rows apart."""
    least = [_least_width(column, width) for column in columns]
    for key in range(keys or 0):  # names that are wrapped too often make a table very long
        least[key] = max(least[key], min(max(map(len, columns[key])), width // 4))
    if _span(least) <= width:
        return [columns]
    keys = keys or next((n for n in range(1, len(columns)) if _are_keys(columns[:n])), 0)
    if not keys or _span([*least[:keys], max(least[keys:])]) > width:
        return [columns]
    panels = [list(range(keys))]
    for index in range(keys, len(columns)):
        if _span([least[one] for one in (*panels[-1], index)]) > width:
            panels.append(list(range(keys)))
        panels[-1].append(index)
    return [[columns[index] for index in panel] for panel in panels]


def _are_keys(columns: list[Column]) -> bool:
    return len(set(zip(*columns, strict=True))) == len(columns[0])


def _span(widths: list[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _least_width(column: Column, width: int) -> int:
    """Return how narrow a column may get. Its words stay inside it, unless they are very long."""
    words = (word for cell in column for word in re.split(r"(?<!\bnot) |\n", cell))
    word = max(map(len, words), default=0)
    return min(max(map(len, column)), max(_NARROWEST, min(word, width // 2)))


def _fitted_widths(columns: list[Column], width: int) -> list[int]:
    """Return the columns' widths, with the widest narrowed as far as `width` needs."""
    widths = [max(map(len, column)) for column in columns]
    if _span(widths) <= width:
        return widths
    least = [_least_width(column, width) for column in columns]
    for cap in range(max(width, _NARROWEST), _NARROWEST - 1, -1):
        widths = [max(low, min(one, cap)) for low, one in zip(least, widths, strict=True)]
        if _span(widths) <= width:
            break
    return widths


def _panel_lines(columns: list[Column], width: int) -> Iterator[str]:
    widths = _fitted_widths(columns, width)
    numeric = [all(map(_NUMBER.fullmatch, column[1:])) for column in columns]
    rows = list(zip(*columns, strict=True))
    for row in [*rows[:1], ["-" * min(one, 100) for one in widths], *rows[1:]]:
        cells = [_wrap(cell, one) for cell, one in zip(row, widths, strict=True)]
        for line in zip_longest(*cells, fillvalue=""):
            yield _GAP.join(
                cell.rjust(one) if right else cell.ljust(one)
                for cell, one, right in zip(line, widths, numeric, strict=True)
            ).rstrip()
