"""The paper's tables beside the computed ones."""

from collections import Counter
from collections.abc import Iterator, Sequence

from motifctl.model.space import format_space
from motifctl.verification.paper import TABLES
from motifctl.verification.reproduction import (
    Agreement,
    ComparedRow,
    ComparedSet,
    Percentage,
    Reproduction,
)
from motifctl.views.page import Block, Table, counted, describe

Compared = ComparedSet | Percentage


@describe.register
def _reproduction(result: Reproduction) -> Iterator[Block]:
    if result.agree is None:
        yield "Nothing could be compared."
        return
    everything: list[Compared] = []
    for name, table in TABLES.items():
        sets = [one for one in result.sets if one.table == name]
        rows = [row for row in result.rows if row.table == name]
        compared: list[Compared] = [*sets, *(one for row in rows for one in _figures(row))]
        if not compared:
            continue
        reasons = list(dict.fromkeys(one.reason for one in compared if one.reason))
        runs = f" Percentages of {counted(rows[0].runs, 'run')}." if rows else ""
        yield f"Table {name}: {table.title}.{runs}"
        yield _sets(sets, reasons) if sets else _rows(rows, reasons)
        yield from (f"[{number}] {reason}" for number, reason in enumerate(reasons, 1))
        if reasons:
            yield ""
        everything += compared
    count = Counter(one.agreement for one in everything)
    yield (
        f"Of {counted(len(everything), 'printed or computed value')}, {count[Agreement.AGREES]:,}"
        f" agree, {count[Agreement.KNOWN]:,} differ for a known reason, and"
        f" {count[Agreement.DIFFERS] or 'none'} without one."
    )


def _sets(sets: Sequence[ComparedSet], reasons: list[str]) -> Table:
    return Table(
        ("Kind", "Target", "Hold", "Paper", "Here", "Result"),
        [
            (
                one.kind,
                one.target,
                format_space(one.hold),
                "yes" if one.printed else "no",
                "yes" if one.computed else "no",
                _verdict([one], reasons),
            )
            for one in sets
        ],
    )


def _rows(rows: Sequence[ComparedRow], reasons: list[str]) -> Table:
    return Table(
        ("Kind", "Target", "Hold", "Permanent", "Paper", "Transient", "Paper", "Result"),
        [
            (
                row.kind,
                row.target,
                format_space(row.hold) + (f" (n={row.hill:g})" if row.hill else ""),
                *_pair(row.permanent),
                *_pair(row.transient),
                _verdict(_figures(row), reasons),
            )
            for row in rows
        ],
    )


def _figures(row: ComparedRow) -> list[Percentage]:
    return [one for one in (row.permanent, row.transient) if one]


def _pair(figure: Percentage | None) -> tuple[str, str]:
    return (f"{figure.computed:.1f}", f"{figure.printed:.1f}") if figure else ("", "")


def _verdict(compared: Sequence[Compared], reasons: list[str]) -> str:
    if any(one.agreement is Agreement.DIFFERS for one in compared):
        return "DIFFERS"
    notes = sorted({reasons.index(one.reason) + 1 for one in compared if one.reason})
    return f"known {notes}" if notes else "agrees"
