"""The paper's test of interventions by simulation (Table S1), for any model and target."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cache
from typing import Any, Literal, Unpack, cast

from motifctl.control.blocking import blocking_states
from motifctl.control.control_sets import control_sets
from motifctl.control.question import Question
from motifctl.formats.analysis import analysis
from motifctl.model.conditions import overridden
from motifctl.model.network import Network
from motifctl.model.options import MOTIF_IF_POSSIBLE, ValidationOptions
from motifctl.model.space import Duration, Space
from motifctl.model.target import Target, TargetLike
from motifctl.runtime.budget import Budget, OutOfBudget, Stoppable
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.result import OPTIONAL, ListResult, Stop, gravest
from motifctl.simulation.experiment import Activities, ActivitiesLike, read_activities
from motifctl.simulation.hill import Ode
from motifctl.verification.simulation import (
    Simulation,
    check_effort,
    design,
    hold_notes,
    measure,
    simulated_target,
    start_text,
)


class Kind(StrEnum):
    """Why a hold is tested. A blocking state should lower the target's share; all else raise it."""

    GIVEN = "given"
    CONTROL = "control"
    BLOCK = "block"
    SINGLE = "single"


class Success(StrEnum):
    """The verdicts of the paper's tables."""

    YES = "yes"
    PARTIAL = "partial"
    NO = "no"


@dataclass(frozen=True, kw_only=True)
class Intervention:
    """The share of runs that end in the target if a hold is `permanent`, and if `transient`.

    A transient hold is a temporary one: it is held, and then released. The `instant` figures are
    there only if that duration was asked for. A change is relative to the baseline, and None if
    that is zero. `successful` judges the permanent hold, and `long_term` the transient one.
    """

    hold: Activities
    kind: Kind
    permanent: float
    transient: float
    permanent_interval: tuple[float, float]
    transient_interval: tuple[float, float]
    permanent_change: float | None
    transient_change: float | None
    permanent_undecided: int
    transient_undecided: int
    successful: Success
    long_term: Success
    instant: float | None = field(default=None, metadata=OPTIONAL)
    instant_interval: tuple[float, float] | None = field(default=None, metadata=OPTIONAL)
    instant_change: float | None = field(default=None, metadata=OPTIONAL)
    instant_undecided: int | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Validation(ListResult[Intervention], items="rows"):
    """The `baseline` share of the target without a hold, and a row for each intervention.

    Every figure rests on `runs` runs. A partial result has fewer rows, never rougher ones.
    `method` found the holds, and if it is exact, they are proven for the hold's `duration`.
    The other fields are as in a `Simulation`.
    """

    baseline: float | None = None
    rows: list[Intervention] = field(default_factory=list)
    baseline_interval: tuple[float, float] = (0.0, 1.0)
    baseline_undecided: int = 0
    runs: int = 0
    target: Space = field(default_factory=dict)
    conditions: str | None = field(default=None, metadata=OPTIONAL)
    target_text: str = field(default="", compare=False, metadata={"json": None})
    oscillating: tuple[str, ...] = field(default=(), metadata={"json": None})
    start: str | None = field(default=None, metadata=OPTIONAL)
    method: Literal["motif", "exact"] = "motif"
    duration: Duration = "permanent"
    min_robustness: float | None = field(default=None, metadata=OPTIONAL)
    steps: int | None = field(default=None, metadata=OPTIONAL)
    until: float | None = field(default=None, metadata=OPTIONAL)


@analysis
def validate(
    network: Network,
    target: TargetLike,
    *,
    hold: ActivitiesLike | None = None,
    method: Literal["motif", "exact"] = MOTIF_IF_POSSIBLE,
    runs: int | None = None,
    steps: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    ode: Ode | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
    **options: Unpack[ValidationOptions],
) -> Validation:
    """Simulate a target's control sets, its blocking states, and each state of the larger sets.

    Each hold is simulated as permanent and as temporary, and if `duration` is "instant" in that
    way too. A `hold` of your own is tested first. `limit` bounds the number of rows.

    `method` and the options that choose the sets are as in `control_sets`. Runs follow `start` and
    `duration` with either method, and the exact one finds the sets that are proven for them.
    The other options are those of `simulate`.

    >>> import motifctl
    >>> row = validate(motifctl.load("switch"), "mature", runs=1000).rows[0]
    >>> row.hold, row.permanent, row.transient
    ({'Mature': 1}, 1.0, 1.0)
    """
    budget = budget or Budget()
    check_effort(runs=runs, steps=steps, workers=workers, ode=ode)
    require_at_least(0, limit=limit)
    if method not in ("motif", "exact"):
        raise InputError(f"validate takes the method motif or exact, not {method!r}")
    start, duration = options.get("start"), options.get("duration", "permanent")
    # Runs have a start and a duration whatever finds the holds, so these two pick no method.
    search: dict[str, Any] = {**options, "start": None, "duration": "permanent"}
    method = cast(Any, Question.of(network, target, search, method=method).method)
    search = {**(options if method == "exact" else search), "method": method, "limit": limit}
    with Stoppable() as reading:
        given = design(network, hold or {}, False, duration, cast(Any, start), seed, ode, budget)
        meaning = simulated_target(network, target, ode, budget)
    if reading.stopped:
        return Validation(stopped=reading.stopped)

    @cache
    def measured(held: tuple[tuple[str, float], ...], lasts: Duration) -> Simulation:
        experiment = replace(given, hold=dict(held), duration=lasts)
        return measure(experiment, meaning, runs, steps, workers, ode, budget)

    def outcome(held: Activities, lasts: Duration) -> Simulation:
        found = measured(tuple(held.items()), lasts if held else "permanent")
        if found.stopped:
            raise OutOfBudget(found.stopped)
        return found

    baseline = measured((), "permanent")
    rows: list[Intervention] = []
    with Stoppable() as work:
        outcome({}, "permanent")  # no row is made without a whole baseline
        for kind, held in _candidates(network, meaning, given.hold, search, budget):
            if limit and len(rows) == limit:
                raise OutOfBudget(Stop.LIMIT)
            rows.append(_test(kind, held, outcome, with_instant=duration == "instant"))
    return Validation(
        baseline=baseline.fraction,
        rows=rows,
        baseline_interval=baseline.interval,
        baseline_undecided=baseline.undecided,
        runs=baseline.runs,
        target=baseline.target,
        conditions=baseline.conditions,
        target_text=baseline.target_text,
        oscillating=baseline.oscillating,
        start=start_text(cast(Any, start)),
        method=method,
        duration=duration,
        min_robustness=options.get("min_robustness"),
        steps=baseline.steps,
        until=baseline.until,
        stopped=work.stopped,
        notes=(
            *meaning.notes,
            *overridden(network, given.start),
            *hold_notes(network, *(row.hold for row in rows)),
        ),
    )


def _candidates(
    network: Network, target: Target, given: Activities, search: Mapping[str, Any], budget: Budget
) -> Iterator[tuple[Kind, Activities]]:
    """Yield the holds to test. If a search was cut short, end by raising `OutOfBudget`."""
    if given:
        yield Kind.GIVEN, given
    # Each search leaves time to simulate what it has found.
    control = control_sets(network, target, **search, budget=budget.share(0.5))
    for one in control.sets:
        yield Kind.CONTROL, read_activities(network, one, partial=False)
    if control.stopped is Stop.LIMIT:
        raise OutOfBudget(Stop.LIMIT)
    unbounded = {**search, "max_size": None, "costs": None, "limit": None}
    options = search if search["method"] == "exact" else unbounded
    blocking = blocking_states(network, target, **options, budget=budget.share(0.5))
    for one in blocking:
        yield Kind.BLOCK, read_activities(network, one, partial=False)
    larger = [one for one in control.sets if len(one) > 1]
    for key, value in sorted({state for one in larger for state in one.items()}):
        yield Kind.SINGLE, read_activities(network, {key: value}, partial=False)
    if stop := gravest([control.stopped, blocking.stopped]):
        raise OutOfBudget(stop)


def _test(
    kind: Kind,
    hold: Activities,
    outcome: Callable[[Activities, Duration], Simulation],
    *,
    with_instant: bool,
) -> Intervention:
    baseline = outcome({}, "permanent")
    made = {"permanent": outcome(hold, "permanent"), "transient": outcome(hold, "temporary")}
    if with_instant:
        made["instant"] = outcome(hold, "instant")
    figures: dict[str, Any] = {}
    for name, one in made.items():
        figures[name], figures[f"{name}_change"] = _share(one), _change(one, baseline)
        figures[f"{name}_interval"], figures[f"{name}_undecided"] = one.interval, one.undecided
    return Intervention(
        hold=hold,
        kind=kind,
        successful=judge(kind, made["permanent"], baseline),
        long_term=judge(kind, made["transient"], baseline),
        **figures,
    )


def judge(kind: Kind, held: Simulation, baseline: Simulation) -> Success:
    """Return the verdict on a hold. The paper states no rule; this one fits most of its rows.

    Blocking succeeds if no run reaches the target or its share falls by 20%, and in part from
    10%. Forcing succeeds if every run does, the share doubles or the misses halve, and in part
    from a rise of 20%. A change within the 95% intervals is none.
    """
    after, before = _share(held), _share(baseline)
    if kind is Kind.BLOCK:
        whole, clear = after == 0, held.interval[1] < baseline.interval[0]
        large, some = after <= 0.8 * before, after <= 0.9 * before
    else:
        whole, clear = after == 1, held.interval[0] > baseline.interval[1]
        large, some = after >= min(2 * before, (1 + before) / 2), after >= 1.2 * before
    if whole or (clear and large):
        return Success.YES
    return Success.PARTIAL if clear and some else Success.NO


def _share(simulation: Simulation) -> float:
    return simulation.hits / simulation.runs


def _change(held: Simulation, baseline: Simulation) -> float | None:
    return _share(held) / _share(baseline) - 1 if baseline.hits else None
