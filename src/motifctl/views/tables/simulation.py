"""The page of a simulation."""

from collections.abc import Iterator, Mapping

from motifctl.model.space import format_space
from motifctl.model.stochastic import FILE
from motifctl.verification.simulation import Ending, Simulation
from motifctl.verification.validation import Validation
from motifctl.views.page import Block, Table, counted, describe, percent
from motifctl.views.tables.scores import score_cell, the_score
from motifctl.views.tables.spaces import target_words

_WAYS_SHOWN = 20
_ENDINGS = {
    "permanent": "",
    "temporary": ", then as long again after release",
    "instant": " for an instant",
}


def estimate(fraction: float, interval: tuple[float, float]) -> str:
    """Write a share with its interval."""
    return f"{percent(fraction)} (95% interval {percent(interval[0])} to {percent(interval[1])})"


def which_rates(source: str) -> str:
    """Say where the rates are from."""
    return {FILE: "the model's own rates", "given": "the given rates"}.get(
        source, f"the rates in {source}"
    )


def horizon(steps: int | None, until: float | None, rates: str | None, update: str | None) -> str:
    """Say how long a run is."""
    if rates:
        return f"to t={until:g} with {which_rates(rates)}"
    return (
        f"ODE to t={until:g}"
        if steps is None
        else counted(steps, f"{update or 'asynchronous'} step")
    )


def run_settings(result: Simulation | Validation) -> str:
    """Say how many runs there are, where they start and how long they last."""
    length = horizon(result.steps, result.until, result.rates, result.update)
    return f"{counted(result.runs, 'run')} from {result.start or 'random states'}, {length}"


def fate(result: Simulation | Validation, undecided: int) -> str:
    """Say what the counted runs do. They "end in" the target only if none of them is undecided."""
    target = target_words(result.target, result.conditions, result.target_text)
    if result.oscillating:
        return f"are seen to meet {target}"
    return f"are in {target} at their last step" if undecided else f"end in {target}"


def how_oscillation_is_seen(result: Simulation | Validation) -> str:
    """Say by which observation a run counts for a target with oscillating nodes."""
    last = "half" if result.steps is None else counted((result.steps + 1) // 2, "step")
    return (
        "A run counts if each osc node flips there and back, and any other condition holds"
        f" throughout, in its last {last}."
        " A run cannot prove that an oscillation lasts: check can."
    )


@describe.register
def _simulation(result: Simulation) -> Iterator[Block]:
    if not result.runs:
        yield "No run was finished."
        return
    if result.fraction is not None:
        share = estimate(result.fraction, result.interval)
        yield f"{share} of runs {fate(result, result.undecided_hits)}."
    if result.score_text:
        mean = score_cell(result.score)
        yield f"Over the runs' last states, {the_score(result.score_text)} has the mean {mean}."
    yield conditions_of_runs(result)
    if result.fraction is not None:
        yield from _doubts(result)
    if result.levels and result.distribution:
        yield from _distribution(result, result.levels, result.distribution)
    if result.unsettled:
        yield (
            f"In {counted(result.unsettled, 'run')}, one of these nodes may still change. It may"
            " oscillate (see fates), or the runs may be too short."
        )


def conditions_of_runs(result: Simulation, hold: Mapping[str, float] | None = None) -> str:
    """Say how the runs were made, and what was held in them."""
    hold = hold or result.hold  # in a variant, only a part of the hold may act
    held = f", holding {format_space(hold)}{_ENDINGS[result.duration]}"
    return f"{run_settings(result)}{held if hold else ''}."


def _distribution(
    result: Simulation, levels: dict[str, float], distribution: list[Ending]
) -> Iterator[Block]:
    yield Table(["Node", "Ends on"], [[node, percent(share)] for node, share in levels.items()])
    if len(levels) > 1:
        yield f"Together, they end in {counted(len(distribution), 'way')}:"
    rows = [
        [
            percent(one.fraction),
            " to ".join(map(percent, one.interval)),
            *map(str, one.nodes.values()),
        ]
        for one in distribution[:_WAYS_SHOWN]
    ]
    yield Table(["Runs", "95% interval", *levels], rows, keys=1, states=range(2, 2 + len(levels)))
    if rest := distribution[_WAYS_SHOWN:]:
        share = percent(sum(one.fraction for one in rest))
        yield f"Not shown: {counted(len(rest), 'rarer way')}, with {share} of runs (see --json)."


def _doubts(result: Simulation) -> Iterator[Block]:
    if result.oscillating:
        yield how_oscillation_is_seen(result)
        if open_misses := result.undecided - result.undecided_hits:
            yield f"Undecided among the other runs, as they may yet meet it: {open_misses:,}."
    elif result.steps is None and not result.rates:
        yield _continuous_doubts(result)
    elif not result.undecided:
        yield "No run was undecided: none can still enter or leave the target."
    else:
        yield (
            f"Undecided: {counted(result.undecided, 'run')} may still enter or leave the target,"
            f" with {result.undecided_hits:,} counted as in it. So"
            f" {percent((result.hits - result.undecided_hits) / result.runs)} of runs are proven"
            " to stay there. The target's nodes may oscillate (see attractors), or the"
            f" runs may be too short ({'--until' if result.rates else '--steps'})."
        )


def _continuous_doubts(result: Simulation) -> str:
    if not result.undecided:
        return (
            "No run was undecided: the deciding nodes were at rest, which is no proof of staying."
        )
    return (
        f"Undecided: {counted(result.undecided, 'run')} in which the target's nodes still moved,"
        f" with {result.undecided_hits:,} counted as in the target. These nodes may oscillate,"
        " or the runs may be too short (--until)."
    )
