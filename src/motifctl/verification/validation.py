"""The paper's test of interventions by simulation (Table S1), for any model and target."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum

from motifctl.attractor_search.targets import resolve_target
from motifctl.control.blocking import blocking_states
from motifctl.control.control_sets import control_sets
from motifctl.model.network import Network
from motifctl.model.space import Space, SpaceLike
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import require_at_least
from motifctl.runtime.result import Result, Stop, gravest
from motifctl.simulation.experiment import Activities, ActivitiesLike, read_activities
from motifctl.simulation.hill import Ode
from motifctl.verification.simulation import Simulation, check_effort, design, measure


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

    A change is relative to the baseline, and None if that is zero. `successful` judges the
    permanent hold, and `long_term` the transient one.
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


@dataclass(frozen=True, kw_only=True)
class Validation(Result):
    """The `baseline` share of the target without a hold, and a row for each intervention.

    Every figure rests on `runs` runs. A partial result has fewer rows, never rougher ones.
    """

    baseline: float | None = None
    rows: list[Intervention] = field(default_factory=list)
    baseline_interval: tuple[float, float] = (0.0, 1.0)
    baseline_undecided: int = 0
    runs: int = 0
    target: Space = field(default_factory=dict)
    steps: int | None = field(default=None, metadata={"optional": True})
    until: float | None = field(default=None, metadata={"optional": True})


def validate(
    network: Network,
    target: SpaceLike,
    *,
    hold: ActivitiesLike | None = None,
    start: ActivitiesLike | None = None,
    runs: int | None = None,
    steps: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    ode: Ode | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
) -> Validation:
    """Simulate a target's motif control sets, its blocking states, and each state of larger sets.

    Each is held for good, and held and then released. A `hold` of your own is tested first.
    The options are those of `simulate`; `limit` bounds the number of rows.

    >>> import motifctl
    >>> row = validate(motifctl.load("switch"), "mature", runs=1000).rows[0]
    >>> row.hold, row.permanent, row.transient
    ({'Mature': 1}, 1.0, 1.0)
    """
    budget = budget or Budget()
    check_effort(runs=runs, steps=steps, workers=workers, ode=ode)
    require_at_least(0, limit=limit)
    try:
        plain = design(network, hold, False, start, seed, ode, budget)
        space = resolve_target(network, target, budget)
    except OutOfBudget as error:
        return Validation(stopped=error.stop)
    known: dict[object, Simulation] = {}

    def outcome(held: Activities, release: bool) -> Simulation:
        key = tuple(held.items()), release and bool(held)
        if key not in known:
            experiment = replace(plain, hold=held, release=key[1])
            known[key] = measure(experiment, space, runs, steps, workers, ode, budget)
        return known[key]

    baseline = outcome({}, False)
    rows: list[Intervention] = []
    stopped = baseline.stopped
    if stopped is None:
        try:
            for kind, held in _candidates(network, space, plain.hold, limit or None, budget):
                if limit and len(rows) == limit:
                    raise OutOfBudget(Stop.LIMIT)
                rows.append(_test(kind, held, baseline, outcome))
        except OutOfBudget as error:
            stopped = error.stop
    return Validation(
        baseline=baseline.fraction,
        rows=rows,
        baseline_interval=baseline.interval,
        baseline_undecided=baseline.undecided,
        runs=baseline.runs,
        target=space,
        steps=baseline.steps,
        until=baseline.until,
        stopped=stopped,
    )


def _candidates(
    network: Network, target: Space, given: Activities, limit: int | None, budget: Budget
) -> Iterator[tuple[Kind, Activities]]:
    """Yield the holds to test. If a search was cut short, end by raising `OutOfBudget`."""
    if given:
        yield Kind.GIVEN, given
    # Each search leaves time to simulate what it has found.
    control = control_sets(network, target, limit=limit, budget=budget.share(0.5))
    sets = [read_activities(network, one, partial=False) for one in control.sets]
    yield from ((Kind.CONTROL, one) for one in sets)
    if control.stopped is Stop.LIMIT:
        raise OutOfBudget(Stop.LIMIT)
    blocking = blocking_states(network, target, budget=budget.share(0.5))
    for state in blocking.states:
        yield Kind.BLOCK, read_activities(network, state, partial=False)
    for node, value in sorted({state for one in sets if len(one) > 1 for state in one.items()}):
        yield Kind.SINGLE, read_activities(network, {node: value}, partial=False)
    if stop := gravest([control.stopped, blocking.stopped]):
        raise OutOfBudget(stop)


def _test(
    kind: Kind,
    hold: Activities,
    baseline: Simulation,
    outcome: Callable[[Activities, bool], Simulation],
) -> Intervention:
    permanent, transient = outcome(hold, False), outcome(hold, True)
    if stop := gravest([permanent.stopped, transient.stopped]):
        raise OutOfBudget(stop)
    return Intervention(
        hold=hold,
        kind=kind,
        permanent=_share(permanent),
        transient=_share(transient),
        permanent_interval=permanent.interval,
        transient_interval=transient.interval,
        permanent_change=_change(permanent, baseline),
        transient_change=_change(transient, baseline),
        permanent_undecided=permanent.undecided,
        transient_undecided=transient.undecided,
        successful=judge(kind, permanent, baseline),
        long_term=judge(kind, transient, baseline),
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
