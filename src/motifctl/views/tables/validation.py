"""The page of a validation, after the paper's Table S1."""

from collections.abc import Iterator

from motifctl.model.space import format_hold, format_space
from motifctl.verification.validation import Intervention, Kind, Validation
from motifctl.views.page import Bar, Block, Illustrated, Table, counted, describe, percent
from motifctl.views.tables.control_sets import OVERLOOKED
from motifctl.views.tables.simulation import (
    estimate,
    fate,
    how_oscillation_is_seen,
    run_settings,
)
from motifctl.views.tables.spaces import hold_cell, names

_KINDS = {
    Kind.GIVEN: "given: your hold, judged as a way to force the target",
    Kind.CONTROL: "control: a motif control set, which should force the target",
    Kind.BLOCK: "block: a candidate for keeping runs from the target",
    Kind.SINGLE: "single: one state of a larger control set, on its own",
}
_EXACT_KINDS = {
    Kind.CONTROL: "control: proven to force the target in the Boolean model, if the hold is {}",
    Kind.BLOCK: "block: proven to leave no attractor that meets it, if the hold is {}",
}


@describe.register
def _validation(result: Validation) -> Iterator[Block]:
    if result.baseline is None:
        yield "No run was finished."
        return
    share = estimate(result.baseline, result.baseline_interval)
    given = format_space(result._baselines["permanent"].hold) if result._baselines else ""
    unaided = f"under {given} alone" if given else "without a hold"
    ending = fate(result, result.baseline_undecided)
    yield f"{unaided[0].upper()}{unaided[1:]}, {share} of runs {ending}."
    yield f"Each figure: {run_settings(result)}."
    if result.oscillating:
        yield how_oscillation_is_seen(result)
    if result.baseline_undecided:
        yield f"Undecided {unaided}: {counted(result.baseline_undecided, 'run')}."
    if result.baseline_oscillates:
        yield f"Oscillating in some attractor {unaided}: {names(result.baseline_oscillates)}."
    if not result.rows:
        if result.complete:
            yield (
                f"The {result.method} method finds no control set and no blocking state"
                " with these options."
            )
        return
    rows = [_cells(row, result) for row in result.rows]
    table = Table.of_columns({head: [row[head] for row in rows] for head in rows[0]})
    yield table
    if given:
        yield f"Each hold comes on top of {given}, which lasts as long, also in the baseline."
    instant = " Instant: the same if the nodes are set and let go at once."
    instant *= "Instant" in table.columns
    yield (
        "Permanent and Transient: the share of runs in the target while held, and after release,"
        f" with the relative change.{instant}"
    )
    yield (
        "Successful judges the permanent hold, and Long-term the released one."
        " Yes means all runs (for block: none), or a large change; it is no proof."
    )
    methods = {Kind.CONTROL: result.method, Kind.BLOCK: result._blocking_method}
    meanings = _KINDS | {kind: _EXACT_KINDS[kind] for kind in methods if methods[kind] == "exact"}
    kinds = {row.kind for row in result.rows}
    yield "; ".join(meanings[kind].format(result.duration) for kind in Kind if kind in kinds) + "."
    if result.semantics in OVERLOOKED:
        yield f"Each proof is by the {result.semantics} semantics. {OVERLOOKED[result.semantics]}"
    if result.min_robustness is not None:
        share = percent(result.min_robustness)
        yield f"Each proof covers {share} or more of the inputs' settings; runs start in all."
    if "Undecided" in table.columns:
        yield "Undecided: for each share, the runs that may still enter or leave the target."
    if "Oscillates" in table.columns:
        yield (
            "Oscillates: the node does so in some attractor while held, so a run can be in the"
            " target at its last step without staying there."
        )


def _cells(row: Intervention, result: Validation) -> dict[str, str]:
    tests = ["permanent", "transient", *(["instant"] if row.instant is not None else [])]
    undecided = [getattr(row, f"{test}_undecided") for test in tests]
    return {
        "Kind": row.kind,
        "Hold": hold_cell(row.hold, text=format_hold(row.hold, row.treatment)),
        "Successful": row.successful,
        "Long-term": row.long_term,
        **{test.capitalize(): _share(row, test, result) for test in tests},
        "Undecided": " / ".join(f"{count:,}" for count in undecided) if any(undecided) else "",
        "Oscillates": ", ".join(row.oscillates or ()),
    }


def _share(row: Intervention, test: str, result: Validation) -> str:
    """Write a share, with its change from the baseline if there is one."""
    share, change, interval = (getattr(row, test + end) for end in ("", "_change", "_interval"))
    text = percent(share).rjust(len("99.9%"))
    if change is not None:
        text += f" ({change:+,.0%})" if round(change, 2) else " (0%)"
    baseline = result._baselines[test].fraction if result._baselines else None
    return Illustrated(text, bar=Bar(share, interval, baseline, row.kind))
