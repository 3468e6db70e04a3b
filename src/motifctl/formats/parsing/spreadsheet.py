"""Reading CSV as a spreadsheet saves it, and writing cells that it will not run as formulas."""

import csv
import re
from collections.abc import Iterator

from motifctl.runtime.errors import InputError

_RISKY = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


def filled_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line with its number, except blank rows, comments and Excel's `sep=`."""
    for number, line in enumerate(text.split("\n"), 1):
        if not re.match(r'[\s,;"]*+(#|$)|"?sep=.?"?[\s,;]*$', line):
            yield number, line


def split_cells(line: str, delimiter: str, number: int) -> list[str]:
    """Return the cells of the line with this `number`, without their padding."""
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [""])
    except csv.Error as error:
        raise InputError(f"cannot read this row: {error}", line=number) from None
    return [cell.strip() for cell in cells]


def text_cell(text: str) -> str:
    """Return `text` as a cell that a spreadsheet takes for text.

    >>> text_cell("STAT3"), text_cell("=SUM(A1)")
    ('STAT3', "'=SUM(A1)")
    """
    return f"'{text}" if text.startswith(_RISKY) or text.lstrip().startswith(_RISKY) else text


def cell_text(cell: str) -> str:
    """Return the text that `text_cell` made `cell` from.

    >>> cell_text(text_cell("'quoted")), cell_text(text_cell("-x"))
    ("'quoted", '-x')
    """
    return cell.removeprefix("'")
