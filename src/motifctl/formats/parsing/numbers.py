"""Numbers as spreadsheets show them, with a decimal point or comma and with grouped thousands."""

import math
import re
from collections.abc import Iterable

from motifctl.model.syntax import shown
from motifctl.runtime.errors import InputError

NUMBER = r"[-+]?(\d++\.?\d*+|\.\d++)([eE][-+]?\d++)?"


def number(written: str, mark: str | None = None, usual: str = ".") -> float | None:
    """Return the finite number in a cell, or None if it holds none.

    `mark` is the decimal mark that the file's other numbers show, and `usual` the one to expect.
    A number like `1,250` that these do not settle raises `InputError`.

    >>> number("-2,5"), number("1,250", mark="."), number("n/a")
    (-2.5, 1250.0, None)
    """
    text = re.sub(r"(?<=\d)[ '](?=\d{3}\b)", "", written).replace("\N{MINUS SIGN}", "-")
    last = max(".,", key=text.rfind)
    if _is_grouped(text, last):
        if text.count(last) > 1 or (mark and last != mark and last != usual):
            text = text.replace(last, "")
        elif last != (mark or usual):
            plain, decimal = text.replace(last, ""), text.rstrip("0").rstrip(last)
            decimal += "0" * (decimal == text)
            raise InputError(f"{text} is ambiguous: write {plain} or {decimal}")
    elif _is_grouped(whole := text.rpartition(last)[0], other := ".,".replace(last, "")):
        text = whole.replace(other, "") + text[len(whole) :]
    found = re.fullmatch(NUMBER, text.replace(",", "."))
    return value if found and math.isfinite(value := float(found[0])) else None


def cost(written: str, mark: str | None, usual: str) -> float:
    """Return the cost in a cell, or raise `InputError`. The marks are those of `number`."""
    value = number(written.partition(" #")[0].strip("$€£ "), mark, usual)
    if value is None or value < 0:
        raise InputError(f"a cost is a finite number of at least 0, not {shown(written)}")
    return value


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return a file's decimal mark, or None if its numbers do not show one.

    `2,5` shows it. `1,250` does not, because that comma might group thousands.
    """
    marks = {
        found[1]
        for cell in cells
        if (found := re.fullmatch(r"(?:\d*+[.,])*?\d*+([.,])\d++", cell[:40]))
        if not _is_grouped(cell, found[1])
    }
    return marks.pop() if len(marks) == 1 else None


def _is_grouped(text: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"-?[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+", text))
