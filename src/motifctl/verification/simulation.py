"""How often runs of a network end in a target."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from motifctl.attractor_search.targets import resolve_target
from motifctl.model.network import Network
from motifctl.model.space import Space, SpaceLike
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.result import Result
from motifctl.simulation.experiment import (
    Activities,
    ActivitiesLike,
    Experiment,
    Tally,
    read_activities,
)
from motifctl.simulation.hill import Ode
from motifctl.simulation.sampling import Sampler, effective_runs, sample, wilson_interval

# The paper's settings.
RUNS = 100_000
STEPS = 50_000
ODE_RUNS = 25_000

_MOST = 10**15


@dataclass(frozen=True, kw_only=True)
class Simulation(Result):
    """The `fraction` of `runs` whose last state is in the target, with its 95% `interval`.

    An `undecided` run might still have entered or left the target after the horizon. It counts
    by its last state like any other: `undecided_hits` of the `hits` are undecided. If the budget
    allowed no run, `fraction` is None. The horizon is `steps`, or for the ODE the time `until`.
    The interval rests on `effective_runs`, which is below `runs` if runs share drawn parameters.
    """

    fraction: float | None = None
    interval: tuple[float, float] = (0.0, 1.0)
    runs: int = 0
    hits: int = 0
    undecided: int = 0
    undecided_hits: int = 0
    effective_runs: float = field(default=0.0, metadata={"json": None})
    target: Space = field(default_factory=dict)
    hold: Activities = field(default_factory=dict)
    release: bool = False
    steps: int | None = field(default=None, metadata={"optional": True})
    until: float | None = field(default=None, metadata={"optional": True})
    seed: int = 0


def simulate(
    network: Network,
    target: SpaceLike,
    *,
    hold: ActivitiesLike | None = None,
    release: bool = False,
    start: ActivitiesLike | None = None,
    runs: int | None = None,
    steps: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    ode: Ode | None = None,
    budget: Budget | None = None,
) -> Simulation:
    """Return how often a run from a random start ends in `target`.

    A run is `steps` general asynchronous updates under `hold`; with `release`, as many follow
    without it. The defaults are the paper's: 100,000 runs of 50,000 steps. With `ode`, 25,000
    runs follow the continuous model instead, holds and starts may lie between 0 and 1, and a
    node is on above 0.5.

    Nodes start as `hold` says, else as `start` says, else at their rule's value if that is
    constant, else at random. The result depends on `seed`, but not on `workers`.

    >>> import motifctl
    >>> simulate(motifctl.load("tlgl"), "apoptosis", hold="S1P=0", runs=1000).fraction
    1.0
    """
    budget = budget or Budget()
    check_effort(runs=runs, steps=steps, workers=workers, ode=ode)
    try:
        experiment = design(network, hold, release, start, seed, ode, budget)
        space = resolve_target(network, target, budget)
    except OutOfBudget as error:
        return Simulation(stopped=error.stop)
    return measure(experiment, space, runs, steps, workers, ode, budget)


def check_effort(
    *, runs: int | None, steps: int | None, workers: int | None, ode: Ode | None
) -> None:
    """Raise `InputError` if an option that all simulations share is out of range."""
    for name, value in {"runs": runs, "steps": steps, "workers": workers}.items():
        if value is not None and not (hasattr(value, "__index__") and value <= _MOST):
            raise InputError(f"{name} must be a whole number up to 10^15, not {value!r}")
    require_at_least(1, runs=runs, workers=workers)
    require_at_least(0, steps=steps)
    if ode is not None and steps is not None:
        raise InputError("the ODE has no steps: give it an end time (until) instead")


def design(
    network: Network,
    hold: ActivitiesLike | None,
    release: bool,
    start: ActivitiesLike | None,
    seed: int,
    ode: Ode | None,
    budget: Budget,
) -> Experiment:
    """Return the checked experiment. Like a target, `start` may name a phenotype or attractor."""
    held = read_activities(network, hold or {}, partial=ode is not None)
    if release and hold is None:
        raise InputError("there is nothing to release without a hold")
    if isinstance(start, str) and start.strip() and "=" not in start:
        start = resolve_target(network, start, budget)
    begun = read_activities(network, start or {}, partial=ode is not None)
    return Experiment(network, held, release, begun, seed)


def measure(
    experiment: Experiment,
    target: Mapping[str, int],
    runs: int | None,
    steps: int | None,
    workers: int | None,
    ode: Ode | None,
    budget: Budget,
) -> Simulation:
    """Return the outcome of a checked experiment."""
    wanted = runs or (RUNS if ode is None else ODE_RUNS)
    horizon = STEPS if steps is None else steps

    def prepare() -> Sampler:
        if ode is None:
            from motifctl.simulation.asynchronous import AsynchronousFates

            return AsynchronousFates(experiment, target, horizon, budget)
        from motifctl.simulation.continuous import ContinuousFates

        return ContinuousFates(experiment, target, ode, wanted, budget)

    done, sums, stopped = sample(prepare, wanted, workers, budget, str(experiment))
    draws = [] if sums is None else [Tally(*row) for row in sums.tolist() if row[0]]
    total = Tally(*map(sum, zip(*draws, strict=True)))
    fraction, interval, worth = None, (0.0, 1.0), 0.0
    if done:
        fraction, worth = total.hits / done, effective_runs([draw[:2] for draw in draws])
        interval = wilson_interval(fraction, worth)
    return Simulation(
        fraction=fraction,
        interval=interval,
        **total._asdict(),
        effective_runs=worth,
        target=dict(target),
        hold=experiment.hold,
        release=experiment.release,
        steps=horizon if ode is None else None,
        until=None if ode is None else ode.until,
        seed=experiment.seed,
        stopped=stopped,
    )
