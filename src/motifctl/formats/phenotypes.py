"""Phenotype files: one named target to a line, as in `apoptosis: Apoptosis=1`.

A spreadsheet's rows are read too. The name is then in the first cell and the conditions in the
others, unless a header says which columns hold them.
"""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from motifctl.formats.files import on_line
from motifctl.formats.parsing.draft import PADDING
from motifctl.model.conditions import Phenotypes, parse_target
from motifctl.model.network import Network
from motifctl.model.space import QUOTED, Space, format_space, unquote
from motifctl.model.syntax import shown
from motifctl.model.target import Target
from motifctl.runtime.errors import InputError

SUFFIX = ".phenotypes"

_DELIMITERS = ",;\t"
_NAME_HEAD = r"(phenotype|fate|name|label)s?|(phenotype|fate)[ _]name"
_TARGET_HEAD = r"(node[ _])?(state|target|condition|formula|space|definition)s?"
_UNCOMMENTED = re.compile(rf"(?:{QUOTED}|[^#])*+")
# A line, or several if a cell in quotes runs on. That cell must end as a cell does.
_ROW = re.compile(rf"(?:(?<![^,;\t\n]) *+{QUOTED}(?= *+(?:[,;:\t\n]|\Z))|[^\n#])*+[^\n]*+\n?")


class _Columns(NamedTuple):
    """Where a header puts the name and the target, how many columns it has, and what parts them."""

    name: int
    target: int
    width: int
    delimiter: str


def read(text: str, network: Network) -> dict[str, Space | Target]:
    """Return the phenotypes in `text`, checked against `network`, for `with_phenotypes`.

    One that consists of node states is returned as a space. Each may name those above it.
    """
    found: dict[str, Target] = {}
    lines: dict[str, int] = {}
    titles: dict[int, str] = {}
    columns = None
    for number, row in _rows(text):
        with on_line(number):
            try:
                name, target = _phenotype(row, columns, network, found)
            except InputError:
                if found or not _is_title(_unquoted(row), network):
                    raise
                titles[number], columns = row, _columns(row) or columns
                continue
            if found.setdefault(name, target) != target:
                raise InputError(f"{name} is defined twice, on lines {lines[name]} and {number}")
        lines.setdefault(name, number)
    if not found and re.search(r"(?m)^[ \t]*+\w", text):
        raise InputError("there are no phenotypes; write each as 'name: A=1, B=0'")
    for number, title in titles.items():
        _refuse_if_formula(title, number, network, found)
    return {name: one.space if one.is_space else one for name, one in found.items()}


def write(phenotypes: Mapping[str, Space | Target]) -> Iterator[str]:
    """Yield the lines of a phenotype file."""
    for name, phenotype in phenotypes.items():
        text = str(phenotype) if isinstance(phenotype, Target) else format_space(phenotype)
        if not can_hold(name) or ":" in name or not text:
            raise InputError(f"a phenotype file cannot hold the phenotype {shown(name)}")
        yield f"{name}: {text}"


def can_hold(name: str) -> bool:
    """Whether a name reads back from a phenotype file as it is written."""
    return bool(name) and name == name.strip() and not re.search(r'[,;=#"“”\t\n]', name)


def _rows(text: str) -> Iterator[tuple[int, str]]:
    """Yield each row that says something, on one line, with the number of its first line."""
    number = 1
    for row in _ROW.findall(re.sub("[“”]", '"', text)):
        # One quoted cell may hold whole phenotypes, each on a line of its own.
        is_list = re.match(r' *"[^"=\n]*:[^"=\n]*=[^"\n]*\n', row)
        for offset, line in enumerate(row.split("\n") if is_list else [row.replace("\n", " ")]):
            if _unquoted(line):
                yield number + offset, line
        number += row.count("\n")


def _unquoted(row: str) -> str:
    """Return a row without its comment, with all quotation marks taken for padding."""
    return row.replace('"', " ").partition("#")[0].strip(PADDING)


def _uncommented(text: str) -> str:
    return str(_UNCOMMENTED.findall(text)[0]).rstrip(PADDING)


def _tight(text: str) -> str:
    """Drop the blanks around each `=`, where a tab does not part two cells."""
    return re.sub(r"(?<!\s)\s*+=\s*+", "=", text)


def _split(text: str, delimiters: str = _DELIMITERS) -> list[str]:
    """Split a text at each of the delimiters that is not inside double quotes."""
    return re.findall(f"((?:{QUOTED}|[^{delimiters}])*+)[{delimiters}]", text + delimiters[0])


def _cells(text: str, delimiters: str = _DELIMITERS) -> list[str]:
    return [unquote(cell.strip()) for cell in _split(text, delimiters)]


def _is_title(line: str, network: Network) -> bool:
    if line.lower() == "sep=":
        return True
    cells = re.split(r"[:,;\t]", line)
    if re.search(r"=|:\s*!", line):
        return False
    return not any(cell.strip() in network.rules for cell in cells[1:])


def _refuse_if_formula(title: str, line: int, network: Network, found: Phenotypes) -> None:
    """Refuse a line that was taken for a title, but is a formula over the phenotypes below it."""
    if re.search(r"[!|]|\bnot\b", title):
        try:
            name, _ = _phenotype(title, None, network, found)
        except InputError:
            return
        raise InputError(f"{name} must stand below the phenotypes that it names", line=line)


def _columns(row: str) -> _Columns | None:
    """Return the columns that a row names, or None if it is no header."""
    delimiter = max(_DELIMITERS, key=row.count)
    cells = _cells(_uncommented(row), delimiter)
    names, targets = (
        [at for at, cell in enumerate(cells) if re.fullmatch(head, cell, re.IGNORECASE)]
        for head in (_NAME_HEAD, _TARGET_HEAD)
    )
    if not names or len(targets) != 1:
        return None
    return _Columns(names[0], targets[0], len(cells), delimiter)


def _phenotype(
    row: str, columns: _Columns | None, network: Network, found: Phenotypes
) -> tuple[str, Target]:
    """Read a row. A semicolon parts cells or, if that makes no sense, belongs to a node's name."""
    try:
        return _first_reading(row, columns, network, found)
    except InputError:
        quoted = _with_names_quoted(row, network)
        if quoted == row:
            raise
    return _first_reading(quoted, columns, network, found)


def _with_names_quoted(row: str, network: Network) -> str:
    """Put double quotes around each node's name in a row that a semicolon would otherwise split."""
    names = [name for name in (*network.rules, *network.aliases) if ";" in name and name in row]
    if not names:
        return row
    choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    return re.sub(
        rf"{QUOTED}|(?<!\w)(?P<name>{choices})(?!\w)",
        lambda found: '"' + found[0].replace('"', '""') + '"' if found["name"] else found[0],
        row,
    )


def _first_reading(
    row: str, columns: _Columns | None, network: Network, found: Phenotypes
) -> tuple[str, Target]:
    """Return the first reading of a row that makes sense, or raise the likeliest one's error."""
    errors = []
    for written, cells in _readings(row, columns, network):
        name = " ".join(written.replace('"', " ").lstrip(PADDING).split())
        pieces = [piece for cell in cells for piece in _split(cell)]
        text = ",".join(pieces).strip(PADDING)
        if name and "=" not in name and text and not network.knows(text):
            try:
                return name, parse_target(network, text, found)
            except InputError as error:
                errors.append(error)
    unreadable = f"cannot read {shown(_unquoted(row))}: write a phenotype as 'name: A=1, B=0'"
    raise errors[0] if errors else InputError(unreadable)


def _readings(
    row: str, columns: _Columns | None, network: Network
) -> Iterator[tuple[str, list[str]]]:
    """Yield the ways to split a row into a name and conditions, the likeliest first."""
    line = _tight(_uncommented(row))
    cells = _cells(line, columns.delimiter) if columns else []
    if columns and len(cells) > max(columns.name, columns.target):
        # Conditions may spill over into other columns. Any other text there is a remark.
        spilled = [
            cell
            for at, cell in enumerate(cells)
            if at > columns.name and at != columns.target
            if at >= columns.width or _is_condition(cell, network)
        ]
        yield cells[columns.name], [cells[columns.target], *spilled]
    filled = [cell for cell in _cells(line) if cell]
    whole = _uncommented(filled[0]) if len(filled) == 1 else line  # a row may be in one cell
    for text in (whole.lstrip(PADDING), _tight(_unquoted(row))):
        name, colon, rest = text.partition(":")
        if colon and not re.search(r"[,;\t]\W*(attractor|oscillation)\s*$", name, re.IGNORECASE):
            yield name, [rest]
        first, *others = _cells(text)
        if ":" not in first or text.startswith('"'):
            yield first, others


def _is_condition(cell: str, network: Network) -> bool:
    if re.fullmatch(r"[^\s=]++=(0|1|osc|\*)", cell):  # even if its node is misspelled
        return True
    try:
        parse_target(network, re.sub(r"[;\t]", ",", cell), {})
    except InputError:
        return False
    return True
