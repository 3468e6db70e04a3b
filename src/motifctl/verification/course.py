"""The mean level of chosen nodes over time, with and without a hold."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral

from motifctl.formats.analysis import analysis
from motifctl.model.network import Network, read_nodes
from motifctl.model.space import Duration
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError, require_type
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, Result, Update
from motifctl.simulation.experiment import (
    COURSE_UNIT,
    Activities,
    ActivitiesLike,
    Experiment,
)
from motifctl.simulation.hill import Ode
from motifctl.simulation.rates import RatesLike
from motifctl.simulation.sampling import Sample, Sampler, Sums, sample
from motifctl.verification.simulation import (
    design,
    hold_notes,
    start_text,
    with_rates,
)

RUNS = 1000
POINTS = 101
UPDATES_PER_NODE = 30

_MOST_UNNAMED = 20
_MOST_VALUES = 10**7


@dataclass(frozen=True, kw_only=True)
class Course:
    """Each node's mean level over some `runs` under `hold`: one for each time."""

    hold: Activities
    runs: int
    levels: dict[str, list[float]]
    is_instant: bool = field(default=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True, kw_only=True)
class TimeCourse(Result):
    """The `courses` at `times`: first without the hold, then with it, if there is one.

    Times count update steps, unless the model is `continuous` or has `rates`. `released` is the
    time at which a temporary hold ends.
    """

    times: Sequence[float] = field(default_factory=list)
    courses: list[Course] = field(default_factory=list)
    released: float | None = None
    continuous: bool = False
    duration: Duration = "permanent"
    start: str | None = field(default=None, metadata=OPTIONAL)
    rates: str | None = field(default=None, metadata=OPTIONAL)


@analysis
def time_course(
    network: Network,
    nodes: Iterable[str] | str | None = None,
    *,
    hold: ActivitiesLike | None = None,
    release: bool = False,
    duration: Duration | None = None,
    start: ActivitiesLike | None = None,
    runs: int | None = None,
    steps: int | None = None,
    rates: RatesLike | None = None,
    until: float | None = None,
    points: int = POINTS,
    seed: int = 0,
    workers: int | None = None,
    ode: Ode | None = None,
    update: Update = "asynchronous",
    budget: Budget | None = None,
) -> TimeCourse:
    """Return the mean level of `nodes` at `points` evenly spaced times, and again after a release.

    The options are those of `simulate`, but the defaults are 1,000 runs of 30 steps per node.
    Under synchronous updating they have 30 steps in all.
    With `rates`, they last until the file's `max_time`, or else 30.
    One run gives a single trajectory. Without `nodes`, all are followed in a small network, and
    those of its phenotypes and the hold in a larger one.

    >>> import motifctl
    >>> free, held = time_course(motifctl.load("switch"), "Diff", hold="Stem=0").courses
    >>> held.levels["Diff"][-1]
    1.0
    """
    budget = budget or Budget()
    plain = Experiment(network, seed=seed, ode=ode, runs=runs, steps=steps, workers=workers)
    plain = with_rates(plain, rates, until, UPDATES_PER_NODE)
    with Stoppable() as reading:
        held = design(plain, hold, release, duration, start, budget)
    if reading.stopped:
        return TimeCourse(stopped=reading.stopped)
    watched = _usual_nodes(held) if nodes is None else read_nodes(network, nodes)
    require_type("points", points, Integral, "a whole number")
    if not 2 <= points <= _MOST_VALUES // len(watched):
        raise InputError(f"points must be from 2 to {_MOST_VALUES // len(watched):,}, not {points}")
    times = _times(network, steps, points, held.until)

    courses, stopped = [], None
    for experiment in [replace(held, hold={}), held] if held.hold else [held]:
        done, sums, stopped = _follow(experiment, watched, times, budget)
        if sums is not None:
            means = (sums / (done * (1 if ode is None else COURSE_UNIT))).T.tolist()
            # The moment of release comes twice: as one series' end, and as the next one's start.
            once = [row[: len(times)] + row[len(times) + 1 :] for row in means]
            levels = dict(zip(watched, once, strict=True))
            instant = experiment.duration == "instant"
            courses.append(
                Course(hold=experiment.hold, runs=done, levels=levels, is_instant=instant)
            )
        if stopped:
            break
    return TimeCourse(
        times=[*times, *(round(times[-1] + time, 12) for time in times[1:] if held.release)],
        courses=courses,
        released=times[-1] if held.release else None,
        duration=held.duration,
        start=start_text(start),
        notes=(*held.notes, *hold_notes(network, held.hold)),
        rates=held.timing.source if held.timing else None,
        continuous=ode is not None,
        stopped=stopped,
    )


def _usual_nodes(experiment: Experiment) -> list[str]:
    network = experiment.network
    if len(network.nodes) <= _MOST_UNNAMED:
        return list(network.nodes)
    markers = {node for phenotype in network.phenotype_targets.values() for node in phenotype.nodes}
    if not markers:
        size = f"{network.name} has {len(network.nodes):,} nodes"
        raise InputError(f"{size}: name those to follow with --nodes")
    return sorted(markers.union(map(network.node_of, experiment.hold)))


def _times(network: Network, steps: int | None, points: int, until: float | None) -> list[float]:
    if until is not None:
        return sorted({round(until * point / (points - 1), 12) for point in range(points)})
    last = UPDATES_PER_NODE * (1 if network.is_synchronous else len(network.nodes))
    last = last if steps is None else steps
    return sorted({last * point // (points - 1) for point in range(points)})


def _follow(
    experiment: Experiment, nodes: list[str], times: list[float], budget: Budget
) -> Sample[Sums]:
    ode, runs = experiment.ode, experiment.runs or RUNS

    def prepare() -> Sampler[Sums]:
        if ode is None:
            from motifctl.simulation.boolean import BooleanCourse

            return BooleanCourse(experiment, nodes, times, budget)
        from motifctl.simulation.continuous import ContinuousCourse

        return ContinuousCourse(experiment, nodes, times, ode, runs, budget)

    return sample(prepare, runs, experiment.workers, budget, str(experiment))
