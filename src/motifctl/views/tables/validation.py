"""The page of a validation, after the paper's Table S1."""

from collections.abc import Iterator

from motifctl.model.space import format_space
from motifctl.verification.validation import Intervention, Kind, Validation
from motifctl.views.page import Block, Table, counted, describe, percent
from motifctl.views.tables.simulation import (
    estimate,
    fate,
    how_oscillation_is_seen,
    run_settings,
)

_KINDS = {
    Kind.GIVEN: "given: your hold, judged as a way to force the target",
    Kind.CONTROL: "control: a motif control set, which should force the target",
    Kind.BLOCK: "block: a candidate for keeping runs from the target",
    Kind.SINGLE: "single: one state of a larger control set, on its own",
}
_EXACT_KINDS = _KINDS | {
    Kind.CONTROL: "control: proven to force the target in the Boolean model, if the hold is {}",
    Kind.BLOCK: "block: proven to leave no attractor that meets it, if the hold is {}",
}


@describe.register
def _validation(result: Validation) -> Iterator[Block]:
    if result.baseline is None:
        yield "No run was finished."
        return
    share = estimate(result.baseline, result.baseline_interval)
    yield f"Without a hold, {share} of runs {fate(result, result.baseline_undecided)}."
    yield f"Each figure: {run_settings(result)}."
    if result.oscillating:
        yield how_oscillation_is_seen(result)
    if result.baseline_undecided:
        yield f"Undecided without a hold: {counted(result.baseline_undecided, 'run')}."
    if not result.rows:
        if result.complete:
            yield (
                f"The {result.method} method finds no control set and no blocking state"
                " with these options."
            )
        return
    rows = [_cells(row) for row in result.rows]
    undecided = any(any(_undecided(row)) for row in result.rows)
    heads = [head for head in rows[0] if undecided or head != "Undecided"]
    yield Table(heads, [[row[head] for head in heads] for row in rows])
    instant = " Instant: the same if the nodes are set and let go at once." * ("Instant" in heads)
    yield (
        "Permanent and Transient: the share of runs in the target while held, and after release,"
        f" with the relative change.{instant}"
    )
    yield (
        "Successful judges the permanent hold, and Long-term the released one."
        " Yes means all runs (for block: none), or a large change; it is no proof."
    )
    meanings = _EXACT_KINDS if result.method == "exact" else _KINDS
    kinds = {row.kind for row in result.rows}
    yield "; ".join(meanings[kind].format(result.duration) for kind in Kind if kind in kinds) + "."
    if result.min_robustness is not None:
        share = percent(result.min_robustness)
        yield f"Each proof covers {share} or more of the inputs' settings; runs start in all."
    if undecided:
        yield "Undecided: for each share, the runs that may still enter or leave the target."


def _cells(row: Intervention) -> dict[str, str]:
    return {
        "Kind": row.kind,
        "Hold": format_space(row.hold) or "(nothing)",
        "Successful": row.successful,
        "Long-term": row.long_term,
        "Permanent": _share(row.permanent, row.permanent_change),
        "Transient": _share(row.transient, row.transient_change),
        **({} if row.instant is None else {"Instant": _share(row.instant, row.instant_change)}),
        "Undecided": " / ".join(f"{count:,}" for count in _undecided(row)),
    }


def _undecided(row: Intervention) -> list[int]:
    counts = row.permanent_undecided, row.transient_undecided, row.instant_undecided
    return [count for count in counts if count is not None]


def _share(fraction: float, change: float | None) -> str:
    """Write a share, with its change from the baseline if there is one."""
    share = percent(fraction).rjust(len("99.9%"))
    if change is None:
        return share
    return f"{share} ({change:+,.0%})" if round(change, 2) else f"{share} (0%)"
