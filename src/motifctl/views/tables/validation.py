"""The page of a validation, after the paper's Table S1."""

from collections.abc import Iterator

from motifctl.model.space import format_space
from motifctl.verification.validation import Intervention, Kind, Validation
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.simulation import estimate, horizon, percent

_COLUMNS = "Kind", "Hold", "Successful", "Long-term", "Permanent", "Transient"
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
    yield (
        "Permanent and Transient: the runs that end in the target while held and after release,"
        " with the relative change. Successful judges the first, and Long-term the second."
    )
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
        _share(row.permanent, row.permanent_change),
        _share(row.transient, row.transient_change),
        f"{row.permanent_undecided:,} / {row.transient_undecided:,}",
    ]


def _share(fraction: float, change: float | None) -> str:
    """Write a share, with its change from the baseline if there is one."""
    share = percent(fraction).rjust(len("99.9%"))
    if change is None:
        return share
    return f"{share} ({change:+,.0%})" if round(change, 2) else f"{share} (0%)"
