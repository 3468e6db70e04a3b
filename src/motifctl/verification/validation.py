"""The paper's test of interventions by simulation (Table S1), for any model and target."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cache
from typing import Any, Literal, Unpack, cast

from motifctl.control.blocking import Blocking, blocking_states
from motifctl.control.control_sets import ControlSets, control_sets
from motifctl.control.question import Question
from motifctl.formats.analysis import analysis
from motifctl.model.network import Network
from motifctl.model.options import MOTIF_IF_POSSIBLE, HoldOptions, Semantics, ValidationOptions
from motifctl.model.space import Duration, Space, quoted
from motifctl.model.target import Target, TargetLike
from motifctl.readouts.fates import fates
from motifctl.runtime.budget import Budget, OutOfBudget, Stoppable
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, ListResult, Stop, gravest
from motifctl.simulation.experiment import Activities, ActivitiesLike, Experiment, read_activities
from motifctl.simulation.hill import Ode
from motifctl.simulation.rates import RatesLike
from motifctl.verification.simulation import (
    Simulation,
    design,
    hold_notes,
    measure,
    simulated_target,
    start_text,
    with_rates,
)

_SECONDS_TO_EXPLAIN = 10  # for finding the oscillations behind undecided runs, a mere remark
_AS_IN_THE_BASELINE = (
    "runs",
    "target",
    "conditions",
    "target_text",
    "oscillating",
    "steps",
    "until",
    "rates",
)

Tested = ActivitiesLike | list[str]  # a hold, or the names of some drugs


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

    If runs are counted that may not stay, `oscillates` has the target's nodes that were proven to
    oscillate in some attractor under the permanent hold. `treatment` names a set's drugs.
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
    oscillates: list[str] | None = field(default=None, metadata=OPTIONAL)
    treatment: list[str] | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Validation(ListResult[Intervention], items="rows"):
    """The `baseline` share of the target without a hold, and a row for each intervention.

    Every figure rests on `runs` runs. A partial result has fewer rows, never rougher ones.
    `method` found the holds, and if it is exact, they are proven for the hold's `duration` and
    by the `semantics`. The other fields are as in a `Simulation` or an `Intervention`.
    """

    baseline: float | None = None
    rows: list[Intervention] = field(default_factory=list)
    baseline_interval: tuple[float, float] = (0.0, 1.0)
    baseline_undecided: int = 0
    baseline_oscillates: list[str] | None = field(default=None, metadata=OPTIONAL)
    runs: int = 0
    target: Space = field(default_factory=dict)
    conditions: str | None = field(default=None, metadata=OPTIONAL)
    target_text: str = field(default="", compare=False, metadata=NOT_IN_JSON)
    oscillating: tuple[str, ...] = field(default=(), metadata=NOT_IN_JSON)
    start: str | None = field(default=None, metadata=OPTIONAL)
    method: Literal["motif", "exact"] = "motif"
    duration: Duration = "permanent"
    semantics: Semantics = "asynchronous"
    min_robustness: float | None = field(default=None, metadata=OPTIONAL)
    steps: int | None = field(default=None, metadata=OPTIONAL)
    until: float | None = field(default=None, metadata=OPTIONAL)
    rates: str | None = field(default=None, metadata=OPTIONAL)
    # A baseline depends on the duration only if it has a treatment that is given in any case.
    _baselines: dict[str, Simulation] = field(
        default_factory=dict, repr=False, metadata=NOT_IN_JSON
    )
    _blocking_method: str = field(default="motif", repr=False, metadata=NOT_IN_JSON)


@analysis
def validate(
    network: Network,
    target: TargetLike,
    *,
    hold: ActivitiesLike | None = None,
    method: Literal["motif", "exact"] = MOTIF_IF_POSSIBLE,
    runs: int | None = None,
    steps: int | None = None,
    rates: RatesLike | None = None,
    until: float | None = None,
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
    plain = Experiment(network, seed=seed, ode=ode, runs=runs, steps=steps, workers=workers)
    plain = with_rates(plain, rates, until)
    require_at_least(0, limit=limit)
    if method not in ("motif", "exact"):
        raise InputError(f"validate takes the method motif or exact, not {method!r}")
    # Runs have a start and a duration whatever finds the holds, so these two pick no method.
    search: dict[str, Any] = {**options, "start": None, "duration": "permanent"}
    method = cast(Any, Question.of(network, target, search, method=method).method)
    search = {**(options if method == "exact" else search), "method": method, "limit": limit}
    with Stoppable() as reading:
        given = design(plain, hold or {}, False, options.get("duration"), None, budget).hold
        meaning = simulated_target(network, target, ode, budget)
    if reading.stopped:
        return Validation(stopped=reading.stopped)
    holds = _candidates(network, meaning, given, search, budget)
    found = simulate_holds(plain, meaning, holds, options, budget, limit)
    return replace(found, method=method, _blocking_method=method)


def simulate_holds(
    plain: Experiment,
    target: Target,
    holds: Iterable[tuple[Kind, Tested]],
    options: Mapping[str, Any],
    budget: Budget,
    limit: int | None = None,
) -> Validation:
    """Simulate the baseline, and then each of `holds` for as long as the budget lasts.

    `options` are the `ControlOptions` that the holds were found with. Runs follow their start and
    duration, and all runs have their `hold`, those of the baseline too.
    """
    network, ode = plain.network, plain.ode
    start, duration = options.get("start"), options.get("duration", "permanent")
    with Stoppable() as reading:
        base = design(plain, options.get("hold") or {}, False, duration, start, budget)
    if reading.stopped:
        return Validation(stopped=reading.stopped)
    durations = {"permanent": "permanent", "transient": "temporary"}
    durations |= {"instant": "instant"} if duration == "instant" else {}

    @cache
    def measured(held: tuple[tuple[str, float], ...], lasts: Duration) -> Simulation:
        return measure(replace(base, hold=dict(held), duration=lasts), target, budget)

    def outcomes(hold: Activities) -> dict[str, Simulation]:
        held, found = tuple(sorted((base.hold | hold).items())), {}
        for name, lasts in durations.items():
            found[name] = measured(held, lasts if held else "permanent")
            if stopped := found[name].stopped:
                raise OutOfBudget(stopped)
        return found

    baseline = measured(tuple(base.hold.items()), "permanent")
    baselines = {"permanent": baseline}
    tried: list[tuple[Kind, Activities, dict[str, Simulation], list[str] | None]] = []
    with Stoppable() as work:
        baselines = outcomes({})  # no row is made without a whole baseline
        for kind, given in holds:
            if limit and len(tried) == limit:
                raise OutOfBudget(Stop.LIMIT)
            typed = ",".join(map(quoted, given)) if isinstance(given, list) else given
            hold = read_activities(network, typed, partial=ode is not None)
            tried.append((kind, hold, outcomes(hold), given if isinstance(given, list) else None))
    explaining = budget.share(0.5, seconds=_SECONDS_TO_EXPLAIN)

    def oscillates(held: Simulation) -> list[str] | None:
        if ode or not target.is_about_states or not held.undecided_hits:
            return None
        found = fates(
            network, target.nodes, start=start, hold=cast(Space, held.hold), budget=explaining
        )
        return [x for x in found.nodes if any(fate.nodes[x] == "osc" for fate in found)] or None

    return Validation(
        baseline=baseline.fraction,
        baseline_interval=baseline.interval,
        baseline_undecided=baseline.undecided,
        baseline_oscillates=oscillates(baseline),
        rows=[
            replace(
                _row(kind, hold, made, baselines, oscillates(made["permanent"])), treatment=drugs
            )
            for kind, hold, made, drugs in tried
        ],
        **{name: getattr(baseline, name) for name in _AS_IN_THE_BASELINE},
        start=start_text(start),
        duration=duration,
        semantics=options.get("semantics", "asynchronous"),
        min_robustness=options.get("min_robustness"),
        _baselines=baselines,
        stopped=work.stopped,
        notes=(
            *target.notes,
            *base.notes,
            *hold_notes(network, base.hold, *(hold for _, hold, *_ in tried)),
        ),
    )


def motif_blocking_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options that apply to the candidates of blocking, which are single states."""
    return {name: options[name] for name in options if name in HoldOptions.__annotations__}


def tested_sets(found: ControlSets | Blocking) -> list[Tested]:
    """Return the holds of a search, by the names of their drugs if it has some."""
    return [*(found.treatments or found)]


def single_states(sets: ControlSets) -> list[Tested]:
    """Return each state or drug of the sets that have several, as a hold of its own."""
    if sets.treatments:
        names = {name for drugs in sets.treatments if len(drugs) > 1 for name in drugs}
        return [[name] for name in sorted(names)]
    states = {state for hold in sets if len(hold) > 1 for state in hold.items()}
    return [{key: value} for key, value in sorted(states)]


def _candidates(
    network: Network, target: Target, given: Activities, search: Mapping[str, Any], budget: Budget
) -> Iterator[tuple[Kind, Tested]]:
    """Yield the holds to test. If a search was cut short, end by raising `OutOfBudget`."""
    if given:
        yield Kind.GIVEN, given
    # Each search leaves time to simulate what it has found.
    control = control_sets(network, target, **search, budget=budget.share(0.5))
    yield from ((Kind.CONTROL, one) for one in tested_sets(control))
    if control.stopped is Stop.LIMIT:
        raise OutOfBudget(Stop.LIMIT)
    options = search if search["method"] == "exact" else motif_blocking_options(search)
    blocking = blocking_states(network, target, **options, budget=budget.share(0.5))
    yield from ((Kind.BLOCK, one) for one in tested_sets(blocking))
    yield from ((Kind.SINGLE, one) for one in single_states(control))
    if stop := gravest([control.stopped, blocking.stopped]):
        raise OutOfBudget(stop)


def _row(
    kind: Kind,
    hold: Activities,
    made: Mapping[str, Simulation],
    baselines: Mapping[str, Simulation],
    oscillates: list[str] | None,
) -> Intervention:
    figures: dict[str, Any] = {}
    for name, one in made.items():
        figures[name], figures[f"{name}_change"] = _share(one), _change(one, baselines[name])
        figures[f"{name}_interval"], figures[f"{name}_undecided"] = one.interval, one.undecided
    return Intervention(
        hold=hold,
        kind=kind,
        successful=judge(kind, made["permanent"], baselines["permanent"]),
        long_term=judge(kind, made["transient"], baselines["transient"]),
        oscillates=oscillates,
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
