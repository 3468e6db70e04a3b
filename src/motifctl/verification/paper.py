"""What the paper prints in its tables, and where that is known to differ from what is computed."""

import csv
import tomllib
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from motifctl.runtime.resources import MODELS

_FOLDER = MODELS / "paper"


class PaperTable(NamedTuple):
    """A table's model, its subject, and the runs behind each percentage (0: it lists sets)."""

    model: str
    title: str
    runs: int = 0
    continuous: bool = False
    random_parameters: bool = False


TABLES = {
    "1": PaperTable("tlgl", "intervention targets in T-LGL"),
    "2": PaperTable("th", "intervention targets in the helper T cell network"),
    "S1": PaperTable("tlgl", "T-LGL, asynchronous", 100_000),
    "S2": PaperTable("th", "helper T cells, asynchronous", 100_000),
    "S3": PaperTable("tlgl", "T-LGL, ODE", 25_000, True),
    "S4": PaperTable("th", "helper T cells, ODE", 25_000, True),
    "S5": PaperTable("tlgl", "T-LGL, ODE with other Hill coefficients", 25_000, True),
    "S6": PaperTable(
        "tlgl", "T-LGL, ODE with random thresholds and time scales", 40_000, True, True
    ),
    "S7": PaperTable("tlgl", "T-LGL, ODE with partial holds", 25_000, True),
}


class PrintedRow(NamedTuple):
    """A row of a table. `percentages` has its `permanent` and `transient` columns, if any."""

    table: str
    kind: str
    target: str
    hold: str
    hill: float | None
    percentages: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class KnownSets:
    """Holds that only one side lists."""

    table: str
    kind: str
    target: str
    only_computed: list[str] = field(default_factory=list)
    only_printed: list[str] = field(default_factory=list)
    reason: str


@dataclass(frozen=True, kw_only=True)
class KnownFigure:
    """A reason why some percentages differ, with its test: a figure `instead`, or a `rerun`."""

    table: str
    target: str | None = None
    hold: str | None = None
    column: str | None = None
    instead: float | None = None
    rerun: dict[str, Any] = field(default_factory=dict)
    reason: str

    def covers(self, row: PrintedRow, column: str) -> bool:
        """Whether this speaks of one of the percentages of a row."""
        own = self.table, self.target, self.hold, self.column
        asked = row.table, row.target, row.hold, column
        return all(key in (None, other) for key, other in zip(own, asked, strict=True))


class Differences(NamedTuple):
    """The known differences, and the nodes that a rerun with `scramble` starts at random."""

    sets: list[KnownSets]
    figures: list[KnownFigure]
    scrambled: frozenset[str]


def printed_rows(table: str) -> list[PrintedRow]:
    """Return the rows of a table in their printed order. A baseline comes first."""
    with (_FOLDER / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return [
            PrintedRow(
                table,
                row["kind"],
                row["target"],
                row["hold"],
                float(row["hill"]) if "hill" in row else None,
                {name: float(row[name]) for name in ("permanent", "transient") if row.get(name)},
            )
            for row in csv.DictReader(file)
        ]


@cache
def known_differences() -> Differences:
    """Return the differences that have an explanation."""
    data = tomllib.loads((_FOLDER / "differences.toml").read_text(encoding="utf-8"))
    return Differences(
        [KnownSets(**entry) for entry in data["set"]],
        [KnownFigure(**entry) for entry in data["figure"]],
        frozenset(data["scramble"]["nodes"]),
    )
