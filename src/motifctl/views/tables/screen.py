"""The page of a screen: the holds that matter most come first."""

from collections.abc import Iterator, Sequence

from motifctl.campaigns.screen import Screen, ScreenRow
from motifctl.campaigns.tasks import VERDICTS, Status
from motifctl.model.space import format_space
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.campaign import tally, whereabouts
from motifctl.views.tables.simulation import horizon, percent

_MOST_SHOWN = 1000
_MOST_SHOWN_IF_STORED = 30


@describe.register
def _screen(result: Screen) -> Iterator[Block]:
    rows = sorted(result.rows, key=_rank)
    if not rows:
        yield "There is no hold to try." if result.complete else "No hold was finished."
        return
    forcing = sum(row.permanent is True for row in rows)
    lasting = sum(row.permanent is True and row.transient is True for row in rows)
    yield (
        f"Of {counted(len(rows), 'hold')}, {forcing:,} proven to force"
        f" {format_space(result.target)} while held, and {lasting:,} also after release."
    )
    if result.baseline is not None:
        runs = counted(max(row.runs for row in rows), "run")
        yield (
            f"Without a hold, {percent(result.baseline)} of runs end there."
            f" Each figure: {runs}, {horizon(result.steps, None)}."
        )
    most = _MOST_SHOWN if result.output is None else _MOST_SHOWN_IF_STORED
    yield _table(rows[:most])
    if len(rows) > most:
        advice = "; for all, give -o FILE.csv or --json" if result.output is None else ""
        yield f"The table leaves out {counted(len(rows) - most, 'row')}{advice}."
    if any(row.status is not Status.OK for row in rows):
        yield f"Holds: {tally(row.status for row in rows)}."
    if any(row.status is Status.TIMEOUT for row in rows):
        yield "For more time on each, raise --task-timeout."
    yield from whereabouts(result.output, len(rows), result.resumed)


def _rank(row: ScreenRow) -> tuple[bool, bool, float]:
    return not row.permanent, not row.transient, -(row.fraction or 0)


def _table(rows: Sequence[ScreenRow]) -> Table:
    return Table.of_columns(
        {
            "Hold": [format_space(row.hold) for row in rows],
            "Permanent": [VERDICTS[row.permanent] for row in rows],
            "Transient": [VERDICTS[row.transient] for row in rows],
            "Simulated": ["" if row.fraction is None else percent(row.fraction) for row in rows],
            "95% interval": [
                " to ".join(map(percent, row.interval)) if row.runs else "" for row in rows
            ],
            "Undecided runs": [f"{row.undecided:,}" if row.undecided else "" for row in rows],
            "Status": ["" if row.status is Status.OK else row.status for row in rows],
            "Message": [row.message for row in rows],
        }
    )
