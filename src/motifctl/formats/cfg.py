"""MaBoSS .cfg files, which give a .bnd model the values of its parameters and its start states."""

import math
import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from motifctl.formats.files import FilePath, blaming, read_text
from motifctl.formats.parsing.limits import Allowance
from motifctl.formats.parsing.maboss import Expression, locating, without_comments
from motifctl.formats.parsing.rates import Evaluator, Parameters
from motifctl.model.rule import TRUE
from motifctl.model.stochastic import StartGroup
from motifctl.model.syntax import ExpressionError

_SETTING = re.compile(
    r"(?<![^\s;])(?:(?P<name>\$\w++|(?i:max_time|discrete_time))"
    r"|(?P<nodes>\$?\w++|\[[\w\s,]++\])\s*+\.\s*+(?P<field>\w++))\s*+=(?!=)(?P<value>[^;]*+)"
)
_START = re.compile(r"([^\[\]]++)\[([^\[\]]++)\]\s*+(?:,|\Z)")  # as in `0.5 [0, 1],`
_OUTPUT_FIELDS = ("is_internal", "refstate", "in_graph")  # these only choose what MaBoSS prints


@dataclass
class Settings:
    """What .cfg files say. `ignored` has the nodes and fields of settings that may matter."""

    values: dict[str, float] = field(default_factory=dict)
    starts: list[StartGroup] = field(default_factory=list)
    max_time: float | None = None
    is_discrete: bool = False
    ignored: list[tuple[str, str]] = field(default_factory=list)


def read(paths: Sequence[FilePath]) -> Settings:
    """Read some .cfg files in order. A later value replaces an earlier one."""
    settings = Settings()
    for path in paths:
        with blaming(path):
            text = without_comments(read_text(path))
            with locating(text):
                for setting in _SETTING.finditer(text):
                    _apply(setting, settings)
    return settings


def own_files(model: str) -> list[str]:
    """Return the .cfg files that have a model's name, the preferred one first."""
    return list(filter(os.path.isfile, [f"{os.path.splitext(model)[0]}.cfg", f"{model}.cfg"]))


def unread_files(model: str, read: Sequence[FilePath]) -> list[Path]:
    """Return the .cfg files in a model's folder, except those that were `read`."""
    done = set(map(os.path.realpath, read))
    with suppress(OSError):
        found = [one for one in Path(model).parent.iterdir() if one.suffix.lower() == ".cfg"]
        return sorted(one for one in found if os.path.realpath(one) not in done)
    return []


def _apply(setting: re.Match[str], settings: Settings) -> None:
    name, kind = setting["name"], (setting["field"] or "").lower()
    nodes = re.findall(r"[$\w]+", setting["nodes"] or "")

    def number(start: int, text: str) -> float:
        value = _number(Expression(text, start), settings.values)
        if value is None:
            what = name or f"the istate of {nodes[0]}"
            raise ExpressionError(f"{what} is not set to a number", setting.start())
        return value

    if name and name.startswith("$"):
        settings.values[name] = number(setting.start("value"), setting["value"])
    elif name and name.lower() == "discrete_time":
        settings.is_discrete = number(setting.start("value"), setting["value"]) != 0
    elif name:
        settings.max_time = number(setting.start("value"), setting["value"])
    elif kind == "istate":
        settings.starts.append(_start_group(setting, nodes, number))
    elif kind not in _OUTPUT_FIELDS:
        settings.ignored += [(node, setting["field"]) for node in nodes]


def _start_group(
    setting: re.Match[str], nodes: list[str], number: Callable[[int, str], float]
) -> StartGroup:
    """Read `[A].istate = 3 [0], 1 [1]`, or `A.istate = 1`, where a value below 0 means either."""
    at, end = setting.span("value")
    if not setting["nodes"].startswith("["):
        value = number(at, setting["value"])
        values = [0, 1] if value < 0 else [int(value > 0)]
        return tuple((1 / len(values), {nodes[0]: one}) for one in values)
    states = []
    while start := _START.match(setting.string, at, end):
        values = [int(number(start.start(2), one) != 0) for one in start[2].split(",")]
        weight = number(start.start(1), start[1])
        if len(values) != len(nodes) or not 0 <= weight < math.inf:
            break
        states += [(weight, dict(zip(nodes, values, strict=True)))] if weight else []
        at = start.end()
    if at < end or not states:
        cause = (
            "an istate lists weights, not all 0, each with a value for every node: '1 [0], 3 [1]'"
        )
        raise ExpressionError(cause, at)
    total = sum(weight for weight, _ in states)
    return tuple((weight / total, state) for weight, state in states)


def _number(expression: Expression, values: dict[str, float]) -> float | None:
    """Return the value of an expression, or None if it names a node or an unknown parameter."""
    terms = expression.terms()
    for term in terms:
        if term.text.startswith("@"):
            raise ExpressionError(f"{term.text} has no value here", term.offset)
    parameters = Parameters(set(), values, Allowance(len(expression.text)))
    (number, when), *_ = Evaluator(parameters).cases(terms).items()
    return number if when == TRUE and isinstance(number, float) else None
