"""The one reader of rows, for every file that a spreadsheet may have saved.

A *row* is a line, or several lines if a cell in quotes runs on. Commas, semicolons or tabs part
its cells, except inside quotes; inside round brackets only tabs do. The *header* is the first row
that names all required columns, and the rows above it are *titles*. Blank rows, comments and
repeats of the header are left out. A column that the reader does not ask for holds *remarks*.
"""

import os
import re
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple, TypeAlias, TypeVar

from motifctl.formats.files import FilePath, blaming, on_line, read_text
from motifctl.formats.parsing.numbers import decimal_mark
from motifctl.formats.parsing.spreadsheet import PADDING
from motifctl.runtime.errors import InputError

T = TypeVar("T")
# Each column's key, with a pattern of its headings in lower case and the singular, as "node|gene".
# Several patterns are joined by ", ", and the first is the surest.
Columns: TypeAlias = Mapping[str, str]

DELIMITERS = ",;\t"

_VOTERS = 20  # rows that are asked for the delimiter: enough to outvote a few odd names
_QUOTED = r'"(?:[^"]|"")*+"|“[^“”]*+”'
_QUOTED_CELL = rf"(?<![^,;|\t\n]) *+(?:{_QUOTED})(?= *+(?:[,;|:\t\n]|\Z))"
# What a spreadsheet shows for a failed formula, in any language: #N/A, #DIV/0!, #¡REF!, Err:502.
_ERROR = r"#[¡¿]?[A-ZÀ-ÞЀ-Я][A-ZÀ-ÞЀ-Я/0]++[!?]|#\w/\w|#NV|#GETTING_DATA|Err:\d{3}"
_COMMENT_ROW = rf'[\s,;"“]*+(?!(?:{_ERROR})"? *+[,;\t]\W*+\w)#'
# A comment after some cells. In `B#1`, `clone #2` and `id,#,name` there is none.
_COMMENT = rf'(?<![^\s,;"])(?!{_ERROR}|#+[,;\t]|(?<=\w )#\d++ *+(?![^,;\t]))#|# '
_PASTED_ROW = rf"[\s,;]*+({_QUOTED})[\s,;]*+(?:#.*)?"  # a whole row in one cell


class Row(NamedTuple):
    """The number of a row's first line, its text up to a comment, its cells and their offsets."""

    line: int
    text: str
    cells: list[str]
    starts: list[int]

    @property
    def width(self) -> int:
        """How many cells there are, without the empty ones at the end."""
        return max((count for count, cell in enumerate(self.cells, 1) if cell), default=0)


class Record(dict[str, str]):
    """A row's cells by the keys of their columns. `remarks` pairs the others with their headings.

    An empty or absent cell is "" if its column is optional, and otherwise raises `InputError`.
    """

    row: Row
    remarks: list[tuple[str, str]]

    def __missing__(self, key: str) -> str:
        raise InputError(f"this row has no {key}")


class Table:
    """The `titles`, `header` and `rows` of a text. With no header, all are `rows`.

    `places` lists for each key the positions of the columns that may be meant, the likeliest
    first. `delimiters` are those that a header may have, and with `commented` a comment may be
    the header. In a `verbatim` table, brackets and `#` are text like any other.
    """

    def __init__(
        self,
        text: str,
        required: Columns | None = None,
        optional: Columns | None = None,
        *,
        delimiters: str = DELIMITERS,
        commented: bool = False,
        verbatim: bool = False,
    ) -> None:
        self.path: FilePath | None = None
        self.header: Row | None = None
        self.places: dict[str, list[int]] = {}
        self.remarks: dict[int, str] = {}
        self.delimiter = " "
        self._required, self._optional, self._verbatim = required or {}, optional or {}, verbatim
        lines = every = list(_lines(text, verbatim=verbatim))
        if "#" in text and not verbatim:
            is_comment = re.compile(_COMMENT_ROW).match
            lines = [one for one in every if not is_comment(one[1])]
        self._find_header(lines, delimiters)
        if commented and not self.header:
            first = lines[0][0] if lines else 0
            above = [(at, one.replace("#", " ", 1)) for at, one in every if at < first]
            self._find_header(above[::-1], delimiters)
        if self.delimiter == " ":
            votes = [own for _, line in lines[: -_VOTERS - 1 : -1] if (own := _delimiter(line))]
            self.delimiter = max(votes, key=votes.count, default=",")
        header = self.header or Row(0, "", [], [])
        read = {at for places in self.places.values() for at in places}
        self.remarks = {at: head for at, head in enumerate(header.cells) if head and at not in read}
        self.titles = self._filled(one for one in lines if one[0] < header.line)
        self._below = [one for one in lines if one[0] > header.line]

    @cached_property
    def rows(self) -> list[Row]:
        """The rows below the header. A spreadsheet's error value in one raises `InputError`."""
        end = 1 + max(map(max, self.places.values()), default=0)
        heads = self.header.cells[:end] if self.header else None
        rows = [row for row in self._filled(self._below) if row.cells[:end] != heads]
        for row in rows if not self._verbatim else ():
            for at, cell in enumerate(row.cells) if "#" in row.text or "Err:" in row.text else ():
                if at not in self.remarks and re.fullmatch(f"{_ERROR}|###+", cell):
                    raise InputError(f"{cell} is a spreadsheet's error value", line=row.line)
        return rows

    def marks(self, columns: slice = slice(None)) -> tuple[str | None, str]:
        """Return the decimal mark that some columns show, and the usual one, for `number`.

        It is usual to have a comma if semicolons part the cells, and else a point.
        """
        cells = (cell for row in self.rows for cell in row.cells[columns])
        return decimal_mark(cells), "," if self.delimiter == ";" else "."

    def each(self, read: Callable[[Record], T]) -> list[T]:
        """Return what `read` makes of each row. Its errors get the file and the line.

        A title that `read` accepts is refused, as it is a row that would otherwise be lost.
        """
        found = []
        with blaming(self.path):
            for title in self.titles:
                with suppress(InputError):
                    found.append(read(self._record(title)))
                if found:
                    cause = "this row stands above the header: move it down, or start it with #"
                    raise InputError(cause, line=title.line)
            for row in self.rows:
                with on_line(row.line):
                    found.append(read(self._record(row)))
        return found

    def _record(self, row: Row) -> Record:
        if self.header and row.width > self.header.width:
            cause = "a cell has no column, as this row is wider than the header"
            raise InputError(f"{cause}; put a cell with a comma in quotes")
        cells, record = dict(enumerate(row.cells)), Record(dict.fromkeys(self._optional, ""))
        record.update((key, cells[at]) for key, (at, *_) in self.places.items() if cells.get(at))
        record.row = row
        record.remarks = [(head, cells.get(at, "")) for at, head in self.remarks.items()]
        return record

    def _find_header(self, lines: list[tuple[int, str]], delimiters: str) -> None:
        columns = {**self._required, **self._optional}
        if not self._required:
            return
        # One column's headings rule out nearly every row, before it has to be split.
        words = re.compile(next(iter(self._required.values())).replace(", ", "|"))
        for number, line in lines:
            if not words.search(line.lower().replace("_", " ")):
                continue
            for delimiter in filter(line.__contains__, delimiters):
                header = self._row(number, line, delimiter)
                places = {key: _places(header.cells, one) for key, one in columns.items()}
                if all(map(places.get, self._required)) and delimiter in _masked(header.text):
                    self.header, self.delimiter = header, delimiter
                    self.places = {key: found for key, found in places.items() if found}
                    return

    def _filled(self, lines: Iterable[tuple[int, str]]) -> list[Row]:
        return [row for one in lines if any((row := self._row(*one, self.delimiter)).cells)]

    def _row(self, number: int, line: str, delimiter: str) -> Row:
        if self._verbatim:
            return split(line, delimiter, number, brackets=False)
        row = split(line.rstrip(PADDING.replace(delimiter, "")), delimiter, number)
        for comment in re.finditer(_COMMENT, _masked(line)) if "#" in line else ():
            is_remark = bisect(row.starts, comment.start()) - 1 in self.remarks
            if not (is_remark and self.header and row.width <= self.header.width):
                return self._row(number, line[: comment.start()], delimiter)
        if len(row.cells) == 1 and (own := _delimiter(row.text)):  # rows may differ
            return split(row.text, own, number)
        return row


def table_text(source: Any) -> tuple[str, FilePath | None]:
    """Return the text of a table in a file or in a data frame, and the file's path."""
    if isinstance(source, str | os.PathLike):
        return read_text(source), source
    if not hasattr(source, "to_csv"):
        raise InputError(f"a table is a file or a data frame, not {type(source).__name__}")
    return source.to_csv(index=source.index.name is not None, lineterminator="\n"), None


def read_table(source: Any, required: Columns, optional: Columns | None = None) -> Table:
    """Return the table in a file or a data frame. It must have a header, which may be a comment.

    A reader of weights is `dict(table.each(lambda row: (row["node"], number(row["weight"]))))`.
    """
    return headed_table(*table_text(source), required, optional)


def headed_table(
    text: str, path: FilePath | None, required: Columns, optional: Columns | None = None
) -> Table:
    """As `read_table`, for what `table_text` has returned. A data frame has no comments."""
    with blaming(path):
        table = Table(text, required, optional, commented=True, verbatim=path is None)
        table.path = path
        if table.rows and not table.header:
            names = ", and any of ".join(", ".join(keys) for keys in (required, optional) if keys)
            raise InputError(f"the first row names the columns: {names}", line=table.rows[0].line)
        for key, places in table.places.items():
            if table.header and len(places) > 1:
                raise InputError(f"two columns hold {key}", line=table.header.line)
    return table


def split(text: str, delimiter: str, line: int = 0, *, brackets: bool = True) -> Row:
    """Return the row in `text`, with its cells freed of quotes and blanks.

    >>> split('PI(3,4)P2, "1,5",', ",").cells
    ['PI(3,4)P2', '1,5', '']
    """
    is_plain = '"' not in text and "“" not in text and "(" not in text[: text.rfind(delimiter)]
    cells, starts, start = [], [], 0
    for piece in (text if is_plain else _masked(text, brackets=brackets)).split(delimiter):
        written = text[start : start + len(piece)].lstrip()
        cell, inset = written.rstrip(), len(piece) - len(written)
        if not is_plain and re.fullmatch(_QUOTED, cell):
            cell, inset = cell[1:-1].replace('""', '"').strip(), inset + 1
        cells.append(cell)
        starts.append(start + inset)
        start += len(piece) + 1
    return Row(line, text, cells, starts)


def _lines(text: str, *, verbatim: bool) -> Iterator[tuple[int, str]]:
    """Yield the text of each row that is not blank, with the number of its first line."""
    has_quotes, number = '"' in text or "“" in text, 1
    letter = "." if verbatim else r"(?!(?<!\S)#\D)."  # in a comment, quotes open no cell
    pattern = rf"(?:{_QUOTED_CELL}|{letter})*+.*+\n?"
    for row in re.findall(pattern, text) if has_quotes else text.split("\n"):
        line = row.removesuffix("\n")
        if has_quotes and not verbatim and (pasted := re.fullmatch(_PASTED_ROW, line)):
            line = " " + pasted[1][1:-1].replace('""', '"')
        if line.strip(PADDING + '"').lower() not in ("", "sep=", "sep=|"):
            yield number, line
        number += 1 + line.count("\n")


def _masked(text: str, *, brackets: bool = True) -> str:
    """Return `text` with quotation marks over what is quoted, and over delimiters in brackets."""
    depth, end = 0, text.rfind(")") if brackets else 0

    def hide(mark: re.Match[str]) -> str:
        nonlocal depth
        depth = max(0, depth + (mark[0] == "(") - (mark[0] == ")"))
        is_hidden = len(mark[0]) > 1 or (depth and mark.start() < end)
        return '"' * len(mark[0]) if is_hidden else mark[0]

    return re.sub(rf"(?<!\w)(?:{_QUOTED})|[(),;]", hide, text)


def _delimiter(line: str) -> str:
    """Return the likeliest delimiter of a row, or "" if it has none.

    Names may hold semicolons and numbers commas, so those come last. A tab beside one is padding.
    """
    if ";" not in line and "\t" not in line:
        return "," * ("," in line)
    bare = re.split(r"\s#", _masked(line))[0].strip(PADDING)
    bare = re.sub(r"(?<!\s)\s*+([,;])\s*+", r"\1", bare)
    found = re.search(r"\t|(?<!\d),|,(?!\d)", bare) or re.search(";", bare) or re.search(",", bare)
    return found[0] if found else ""


def _places(heads: list[str], patterns: str) -> list[int]:
    """Return the positions of the headings that fit, the surest first. Units do not count."""
    plain = [re.sub(r"#.*|\s?\(.*\)$", "", head.lower().replace("_", " ")) for head in heads]
    pairs = product(patterns.split(", "), enumerate(plain))
    return [*{at: None for pattern, (at, head) in pairs if re.fullmatch(f"({pattern})s?", head)}]
