"""The page of a validation, after the paper's Table S1."""

from collections.abc import Iterator

from motifctl.model.space import format_space
from motifctl.studies.validation import Intervention, Kind, Validation
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.simulation import estimate, horizon, percent

_COLUMNS = "Kind", "Hold", "Successful", "Long-term", "Permanent", "Change", "Transient", "Change"
_KINDS = {
    Kind.GIVEN: "given: your hold, judged as a way to force the target",
    Kind.CONTROL: "control: a motif control set, which should force the target",
    Kind.BLOCK: "block: a blocking state, which may obstruct it",
    Kind.SINGLE: "single: one state of a larger control set, on its own",
}


@describe.register
def _validation(result: Validation) -> Iterator[Block]:
    if result.baseline is None:
        yield "No run was finished."
        return
    yield (
        f"Without a hold, {estimate(result.baseline, result.baseline_interval)} of runs end in"
        f" {format_space(result.target)}."
    )
    yield f"Each figure: {counted(result.runs, 'run')}, {horizon(result.steps, result.until)}."
    if result.baseline_undecided:
        yield f"Undecided without a hold: {counted(result.baseline_undecided, 'run')}."
    if not result.rows:
        if result.complete:
            yield "The target has no control set and no blocking state."
        return
    undecided = any(row.permanent_undecided or row.transient_undecided for row in result.rows)
    shown = len(_COLUMNS) + undecided
    yield Table((*_COLUMNS, "Undecided")[:shown], [_cells(row)[:shown] for row in result.rows])
    kinds = {row.kind for row in result.rows}
    yield "; ".join(meaning for kind, meaning in _KINDS.items() if kind in kinds) + "."
    if undecided:
        yield "Undecided: the runs that might still change sides, permanent / transient."


def _cells(row: Intervention) -> list[str]:
    return [
        row.kind,
        format_space(row.hold) or "(nothing)",
        row.successful,
        row.long_term,
        percent(row.permanent),
        _change(row.permanent_change),
        percent(row.transient),
        _change(row.transient_change),
        f"{row.permanent_undecided:,} / {row.transient_undecided:,}",
    ]


def _change(change: float | None) -> str:
    return "-" if change is None else f"{change:+,.0%}" if round(change, 2) else "0%"
