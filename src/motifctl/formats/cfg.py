"""MaBoSS .cfg files, which give the parameters of a .bnd model their values."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from motifctl.formats.files import FilePath, blaming, read_text
from motifctl.formats.parsing.limits import Allowance
from motifctl.formats.parsing.maboss import Expression, locating, without_comments
from motifctl.formats.parsing.rates import Evaluator, Parameters
from motifctl.model.rule import TRUE
from motifctl.model.syntax import ExpressionError

_PARAMETER = re.compile(r"(?<![^\s;])(\$\w++)\s*+=(?!=)([^;]*+)")
_START_STATE = re.compile(r"(?:(?<!\w)(\w++)|\[([\w\s,]++)\])\s*+\.\s*+istate\b")


@dataclass
class Settings:
    """The values of parameters, and the nodes that are given a start state."""

    values: dict[str, float] = field(default_factory=dict)
    started: list[str] = field(default_factory=list)


def read(paths: Sequence[FilePath]) -> Settings:
    """Read some .cfg files in order. As in MaBoSS, a later value replaces an earlier one."""
    settings = Settings()
    for path in paths:
        with blaming(path):
            text = without_comments(read_text(path))
            with locating(text):
                for setting in _PARAMETER.finditer(text):
                    settings.values[setting[1]] = _number(setting, settings.values)
        for names in _START_STATE.findall(text):
            settings.started += re.findall(r"\w+", " ".join(names))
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


def _number(setting: re.Match[str], values: dict[str, float]) -> float:
    terms = Expression(setting[2], setting.start(2)).terms()
    for term in terms:
        if term.text.startswith("@"):
            raise ExpressionError(f"{term.text} has no value here", term.offset)
    parameters = Parameters(set(), values, Allowance(len(setting[2])))
    (number, when), *_ = Evaluator(parameters).cases(terms).items()
    if when != TRUE or not isinstance(number, float):
        raise ExpressionError(f"{setting[1]} is not set to a number", setting.start())
    return number
