"""Tables of experiments and their observed results, in our own layout or in boolmore's."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from motifctl.formats.files import FilePath, blaming
from motifctl.formats.parsing.draft import listed
from motifctl.formats.table import Record, Table, headed_table, table_text
from motifctl.model.space import format_space, quote
from motifctl.model.syntax import shown
from motifctl.runtime.errors import InputError

# A file, a list of dicts with the keys of a file's columns, or a data frame.
ExperimentsLike: TypeAlias = FilePath | Iterable[Mapping[str, Any]] | Any

# What can come out, from "in every attractor" to "in none".
FREQUENCIES = "always", "sometimes", "never"
ACTIVITIES = "ON", "Some", "OFF"

_OURS = (
    {"expected": "expected", "name": "name|experiment, id"},
    {"set": "set", "mutant": "mutant|mutation", "hold": "hold", "start": "start", "how": "how"},
)
_BOOLMORE = (
    {"node": "observed node", "outcome": "categorization|value"},
    {"id": "id", "source": "source", "perturbation": "perturbation|intervention", "_": "score"},
)
_PERTURBATIONS = {"ko": 0, "ca": 1}


class Observation(NamedTuple):
    """One row of a table, as text. Under `set`, `mutant` and `hold`, `target` was looked for.

    `expected` has those of the three `outcomes` that agree with what was seen.
    """

    name: str
    line: int
    set: str
    mutant: str
    hold: str
    start: str
    target: str
    expected: tuple[str, ...]
    outcomes: tuple[str, str, str]


def read_experiments(source: ExperimentsLike) -> tuple[list[Observation], list[str]]:
    """Return the rows of a table, and notes on it. No name is checked against a model yet."""
    is_list = isinstance(source, list | tuple | Iterator)
    text, path = (_as_text(source), None) if is_list else table_text(source)
    with blaming(path):
        is_boolmore = Table(text, _BOOLMORE[0], commented=True).header is not None
        table = headed_table(text, path, *(_BOOLMORE if is_boolmore else _OURS))
        if is_boolmore and "perturbation" not in table.places:
            raise InputError("a table with an observed node needs the column Perturbation")
        if not (rows := table.each(_boolmore if is_boolmore else _ours)):
            raise InputError("there are no experiments")
    unread = listed(table.remarks.values())
    return rows, [f"These columns of the experiments are not read: {unread}."] if unread else []


def _ours(row: Record) -> Observation:
    conditions = row["set"], row["mutant"], row["hold"], row["start"], row["expected"]
    expected = _outcomes(row["how"] or "always", FREQUENCIES)
    return Observation(row["name"], row.row.line, *conditions, expected, FREQUENCIES)


def _boolmore(row: Record) -> Observation:
    hold = []
    for item in filter(str.strip, row["perturbation"].split(",")):
        found = re.fullmatch(r"(.*\S)\s+(KO|CA)", item.strip(), re.IGNORECASE)
        if not found:
            raise InputError(f"cannot read {shown(item.strip())}: write 'A KO' or 'A CA'")
        hold.append(f"{quote(found[1])}={_PERTURBATIONS[found[2].lower()]}")
    conditions = row["source"], "", ",".join(hold), "", row["node"]
    expected = _outcomes(row["outcome"], ACTIVITIES)
    name = row["id"] or f"line {row.row.line}"
    return Observation(name, row.row.line, *conditions, expected, ACTIVITIES)


def _outcomes(text: str, outcomes: tuple[str, str, str]) -> tuple[str, ...]:
    words = {word.strip().lower() for word in text.split("/")}
    expected = tuple(one for one in outcomes if one.lower() in words)
    if len(expected) != len(words) or expected == outcomes:
        choice = f"{', '.join(outcomes)}, or two of these with / between them"
        raise InputError(f"an outcome is {choice}, not {shown(text)}")
    return expected


def _as_text(source: Any) -> str:
    """Write rows as a file would hold them, so that the first is on line 2."""
    rows = list(source)
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("give the experiments as a file, a data frame or a list of dicts")

    def cell(value: object) -> object:
        if isinstance(value, Mapping):
            return format_space({quote(name): on for name, on in value.items()})
        return value

    text, heads = io.StringIO(), list(dict.fromkeys(key for row in rows for key in row))
    cells = ([cell(row.get(head)) for head in heads] for row in rows)
    csv.writer(text, lineterminator="\n").writerows([heads, *cells])
    return text.getvalue()
