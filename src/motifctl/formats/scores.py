"""Reading a score: a sum like `0.5*A - B`, or a table of nodes and weights.

DrugLogics' file `modeloutputs` is such a table, with a comment for its header.
"""

import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from numbers import Real
from typing import Any, TypeAlias

from motifctl.formats.files import blaming
from motifctl.formats.parsing.numbers import number
from motifctl.formats.table import Record, Table, table_text
from motifctl.model.network import Network
from motifctl.model.score import Score
from motifctl.model.space import QUOTED, quote
from motifctl.model.syntax import shown
from motifctl.runtime.errors import InputError

# A sum as text, a dict from nodes to weights, or a file or a data frame of nodes and weights.
ScoreLike: TypeAlias = str | os.PathLike[str] | Mapping[str, float] | Any

_COLUMNS = {"node": "(node|name|gene|output|read-?out)s?( name)?", "weight": "weight|coefficient"}
_NUMBER = r"(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d{1,3})?"
_BEFORE_NAME = re.compile(rf"\s*+([-+\N{{MINUS SIGN}}]?)\s*+(?:({_NUMBER})\s*+\*\s*+)?")
_AFTER_NAME = re.compile(rf"\s*+(?:\*\s*+({_NUMBER})\s*+)?(?=[-+\N{{MINUS SIGN}}]|\Z)")
_HEAVIEST = 1e100  # far beyond any use, and no sum of such weights overflows
_EXAMPLE = "a score is a sum like '0.5*A - B', or a table of nodes and weights"


def read_score(network: Network, given: ScoreLike) -> Score:
    """Return the score that is given in any form, or raise `InputError`.

    >>> from motifctl import from_rules
    >>> score = read_score(from_rules({"NF-kB": "A"}), "0.5*A-NF-kB")
    >>> {node: float(weight) for node, weight in score.weights.items()}
    {'A': 0.5, 'NF-kB': -1.0}
    """
    if isinstance(given, Score):
        return given
    if isinstance(given, Mapping):
        return _score(network, given.items())
    if not isinstance(given, str) or (os.path.isfile(given) and not network.knows(given)):
        return _score(network, _rows(network, given))
    return _score(network, _terms(network, given.strip()))


def _score(network: Network, terms: Iterable[tuple[str, object]]) -> Score:
    weights, text = dict[str, Fraction](), ""
    for name, weight in terms:
        if not isinstance(weight, Real) or not math.fabs(weight) <= _HEAVIEST:
            raise InputError(f"the weight of {name} must be a finite number, not {weight!r}")
        size = abs(float(weight))
        for node in network.ladder(name):
            weights[node] = weights.get(node, 0) + Fraction(repr(float(weight)))
        text += f" {'-' if float(weight) < 0 else '+'} {f'{size:.15g}*' * (size != 1)}"
        text += name if re.fullmatch(QUOTED, name) else quote(name)
    if not weights:
        raise InputError(f"the score is empty: {_EXAMPLE}")
    return Score(weights, re.sub(r"^ (\+|(-)) ", r"\2", text))


def _terms(network: Network, text: str) -> Iterator[tuple[str, float]]:
    """Yield each name with its weight. As a name may hold signs, the longest known one is taken."""
    start = 0
    while start < len(text):
        before = _BEFORE_NAME.match(text, start)
        assert before is not None
        start = before.end()
        ends = [found for found in _AFTER_NAME.finditer(text, start) if found.start() > start]
        after = next((one for one in ends[::-1] if network.knows(text[start : one.start()])), None)
        if after is None:
            raise _unreadable(network, text, text[start : ends[0].start()] if ends else "")
        sign = -1 if before[1] not in ("", "+") else 1
        yield text[start : after.start()], sign * float(before[2] or 1) * float(after[1] or 1)
        start = after.end()


def _unreadable(network: Network, text: str, name: str) -> InputError:
    if re.search(r"[/\\]\D|\.(csv|tsv|txt)$", text):
        return InputError("no such file", path=text)
    if re.fullmatch(rf"{QUOTED}|[^\W\d][\w.]*", name):
        network.node(name)  # raises, and suggests a name
    return InputError(f"cannot read the score {shown(text)}: {_EXAMPLE}")


def _rows(network: Network, source: Any) -> list[tuple[str, float]]:
    """Return the names and weights in a table. Without a header, those are its two columns."""
    text, path = table_text(source)
    lines: dict[tuple[str, ...], int] = {}

    def read(record: Record) -> tuple[str, float]:
        if not table.header and record.row.width != 2:
            raise InputError("a row is 'node,weight', unless a header names these two columns")
        name, written = (record["node"], record["weight"]) if table.header else record.row.cells[:2]
        weight = number(written, *marks)
        if weight is None:
            raise InputError(f"a weight is a finite number, not {shown(written)}")
        if (first := lines.setdefault(network.ladder(name), record.row.line)) != record.row.line:
            raise InputError(f"{name} has a weight already, on line {first}")
        return name, weight

    with blaming(path):
        table = Table(text, _COLUMNS, commented=True, verbatim=path is None)
        marks = table.marks()
        if not (rows := table.each(read)):
            raise InputError("there are no weights; a row is 'node,weight'")
    return rows
