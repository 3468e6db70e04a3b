"""How often runs of a network end in a target, and how chosen nodes end."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeAlias, cast, get_args

from motifctl.attractor_search.targets import read_start, read_target
from motifctl.control.by_variant import analysis_of_variants
from motifctl.control.results import notes_on_holds
from motifctl.formats.parsing.draft import listed
from motifctl.formats.scores import ScoreLike, read_score
from motifctl.model.attractor import Attractor
from motifctl.model.conditions import GIVEN, all_others, overridden, split_all_others
from motifctl.model.network import Network, read_nodes
from motifctl.model.score import Score
from motifctl.model.space import Duration, Space, format_space
from motifctl.model.stochastic import Stochastic
from motifctl.model.target import Start, Target, TargetLike
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError, require_at_least, require_one_of, require_type
from motifctl.runtime.result import NOT_IN_JSON, OPTIONAL, Result, Update
from motifctl.simulation.experiment import (
    Activities,
    ActivitiesLike,
    Experiment,
    Tally,
    read_activities,
)
from motifctl.simulation.hill import Ode
from motifctl.simulation.rates import UNTIL, RatesLike, Timing, read_timing
from motifctl.simulation.sampling import Sampler, effective_runs, sample, wilson_interval

if TYPE_CHECKING:
    from motifctl.simulation.endings import Endings

# The paper's settings.
RUNS = 100_000
STEPS = 50_000
ODE_RUNS = 25_000
# A run that oscillates never ends early, and so takes far longer than most.
OSCILLATION_RUNS = 2_000

_MOST = 10**15

StartLike: TypeAlias = ActivitiesLike | Start | Attractor


@dataclass(frozen=True, kw_only=True)
class Ending:
    """The `fraction` of runs that end with `nodes` at these values, with its 95% `interval`."""

    nodes: Space
    fraction: float
    interval: tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Simulation(Result):
    """The `fraction` of `runs` whose last state is in the target, with its 95% `interval`.

    An `undecided` run might still have entered or left the target later. It counts by its last
    state like any other: `undecided_hits` of the `hits` are undecided. If the budget allowed no
    run, `fraction` is None. A run lasts for `steps`, or with `rates` or the ODE `until`
    that time. `rates` says where they are from.

    `target` holds the target's node states, and `target_text` is what was typed. If the target
    has other conditions too, `conditions` spells all of them out. If it wants nodes `oscillating`,
    a run is a hit if each of them changed at least twice in the last `steps / 2` steps, while the
    other conditions held throughout. That is no proof, so all such hits are undecided.

    The interval rests on `effective_runs`, which is below `runs` if runs share drawn parameters.

    If nodes were named, `levels` has each one's share of runs that end with it on, and
    `distribution` each way in which they end together, the commonest first. In `unsettled` runs,
    one of them might still have changed. Without a target, `fraction` is None. `score` is the mean
    of the sum `score_text` over the runs' last states.
    """

    fraction: float | None = None
    interval: tuple[float, float] = (0.0, 1.0)
    runs: int = 0
    hits: int = 0
    undecided: int = 0
    undecided_hits: int = 0
    levels: dict[str, float] | None = field(default=None, metadata=OPTIONAL)
    distribution: list[Ending] | None = field(default=None, metadata=OPTIONAL)
    unsettled: int | None = field(default=None, metadata=OPTIONAL)
    score: float | None = field(default=None, metadata=OPTIONAL)
    score_text: str | None = field(default=None, metadata=OPTIONAL)
    effective_runs: float = field(default=0.0, metadata=NOT_IN_JSON)
    target: Space = field(default_factory=dict)
    conditions: str | None = field(default=None, metadata=OPTIONAL)
    target_text: str = field(default="", compare=False, metadata=NOT_IN_JSON)
    oscillating: tuple[str, ...] = field(default=(), metadata=NOT_IN_JSON)
    hold: Activities = field(default_factory=dict)
    release: bool = False
    duration: Duration = "permanent"
    start: str | None = field(default=None, metadata=OPTIONAL)
    steps: int | None = field(default=None, metadata=OPTIONAL)
    until: float | None = field(default=None, metadata=OPTIONAL)
    rates: str | None = field(default=None, metadata=OPTIONAL)
    seed: int = 0


@analysis_of_variants
def simulate(
    network: Network,
    target: TargetLike | None = None,
    *,
    nodes: Iterable[str] | str | None = None,
    score: ScoreLike | None = None,
    hold: ActivitiesLike | None = None,
    release: bool = False,
    duration: Duration | None = None,
    start: StartLike | None = None,
    runs: int | None = None,
    steps: int | None = None,
    rates: RatesLike | None = None,
    until: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    ode: Ode | None = None,
    update: Update = "asynchronous",
    budget: Budget | None = None,
) -> Simulation:
    """Return how often a run ends in `target`, with a hold of nodes or edges or without one.

    With `nodes`, also return how often each is on at the end, and how they end together. With
    a `score`, as in `fates`, return its mean over the last states. Either one needs no target.

    A run is `steps` general asynchronous updates. The defaults are the paper's: 100,000 runs of
    50,000 steps. A target with oscillating nodes gets 2,000 runs. With `ode`, 25,000 runs follow
    the continuous model instead. Holds and starts may then lie between 0 and 1, and a node counts
    as on above 0.5. With `update="synchronous"`, each step updates all nodes at once.

    With `rates`, runs are in continuous time, `until` the file's `max_time` or else 1,000. They
    are "file" for those of a MaBoSS model, the path of a table with the columns `node`, `up` and
    `down`, or a dict from nodes to pairs (up, down). The rest are 1.

    The hold's `duration` is "permanent" by default. A "temporary" hold is released after `steps`,
    and as many steps follow without it; `release=True` says the same. An "instant" hold only
    overwrites the first state.

    `start` is a space, a phenotype, an attractor, or "file" to draw it as the model's file says.
    A node that neither it nor the hold names
    starts at random, or at its rule's value if that is constant. The result depends on `seed`,
    but not on `workers`.

    With `variants`, as in `control_sets`, the answer is a `ByVariant` with a simulation of each.

    >>> import motifctl
    >>> simulate(motifctl.load("tlgl"), "apoptosis", hold="S1P=0", runs=1000).fraction
    1.0
    >>> simulate({"a": "a", "b": "!a"}, nodes="a,b", start="a=1", runs=10).levels
    {'a': 1.0, 'b': 0.0}
    """
    budget = budget or Budget()
    plain = Experiment(network, seed=seed, ode=ode, runs=runs, steps=steps, workers=workers)
    plain = with_rates(plain, rates, until)
    if target is None and nodes is None and score is None:
        raise InputError("say what to count: give a target (--target), nodes (--nodes) or --score")
    shown = () if nodes is None else read_nodes(network, nodes)
    weighted = None if score is None else read_score(network, score)
    with Stoppable() as reading:
        experiment = design(plain, hold, release, duration, start, budget)
        meaning = None if target is None else simulated_target(network, target, ode, budget)
    if reading.stopped:
        return Simulation(stopped=reading.stopped)
    result = measure(experiment, meaning, budget, shown, weighted)
    notes = (
        *(meaning.notes if meaning else ()),
        *experiment.notes,
        *hold_notes(network, experiment.hold),
    )
    return replace(result, start=start_text(start), notes=notes)


def with_rates(
    plain: Experiment, rates: RatesLike | None, until: float | None, usual_end: float = UNTIL
) -> Experiment:
    """Return an experiment with the `timing` of some rates, once its options are checked."""
    require_type("ode", plain.ode, Ode | None, "an Ode")
    check_effort(plain.runs, plain.steps, plain.workers)
    if plain.ode is not None and plain.steps is not None:
        raise InputError("the ODE has no steps: give it an end time (until) instead")
    if rates is not None and plain.ode is not None:
        raise InputError("rates do not go with the ODE: give it time scales (tau) instead")
    if rates is not None and plain.steps is not None:
        raise InputError("runs with rates have no steps: give an end time (until) instead")
    return replace(plain, timing=read_timing(plain.network, rates, until, usual_end))


def check_effort(runs: int | None, steps: int | None, workers: int | None) -> None:
    """Raise `InputError` if an option that all simulations share is out of range."""
    for name, value in {"runs": runs, "steps": steps, "workers": workers}.items():
        if value is not None and not (hasattr(value, "__index__") and value <= _MOST):
            raise InputError(f"{name} must be a whole number up to 10^15, not {value!r}")
    require_at_least(1, runs=runs, workers=workers)
    require_at_least(0, steps=steps)


def design(
    plain: Experiment,
    hold: ActivitiesLike | None,
    release: bool,
    duration: Duration | None,
    start: StartLike | None,
    budget: Budget,
) -> Experiment:
    """Return a `plain` experiment with the hold and the start that `simulate` is given."""
    network, ode, timing = plain.network, plain.ode, plain.timing
    if network.is_synchronous and (ode or timing):
        what = "the ODE" if ode else "a run with rates"
        raise InputError(f"{what} is in continuous time, so it has no synchronous steps")
    held = read_activities(network, hold or {}, partial=ode is not None)
    require_one_of("duration", duration or "permanent", get_args(Duration))
    if release and duration not in (None, "temporary"):
        raise InputError(f"a hold that is released is temporary, so it cannot be {duration} too")
    duration = "temporary" if release else duration or "permanent"
    if duration != "permanent" and hold is None:
        raise InputError("there is nothing to release without a hold")
    if duration == "instant" and (edges := list(filter(network.edge, held))):
        raise InputError(f"the edge {edges[0]} cannot be held for an instant: it has no state")
    notes = tuple(notes_on_runs(network, start, timing or ode))
    return _started(replace(plain, hold=held, duration=duration, notes=notes), start or {}, budget)


def _started(experiment: Experiment, start: StartLike, budget: Budget) -> Experiment:
    network, ode, values = experiment.network, experiment.ode, None
    if not isinstance(start, Start | Attractor):
        named, others = split_all_others(network, start)
        if not isinstance(named, str) or _lists_values(network, named):
            values = read_activities(network, named, partial=ode is not None, is_hold=False)
            values = dict(sorted({**all_others(network, others), **values}.items()))
            whole = {node: int(on) for node, on in values.items() if on in (0, 1)}
            start = Start(whole, text=start_text(start) or "", notes=overridden(network, values))
    read = read_start(network, cast(Start, start), budget)
    notes = (*read.notes, *experiment.notes)
    experiment = replace(experiment, start=values or dict(read.space), notes=notes)
    if read.groups:  # as in MaBoSS, a constant rule does not say how its node starts
        return replace(experiment, groups=read.groups, scrambled=frozenset(network.constants))
    if read.attractor is None:
        return experiment
    if (period := read.attractor.period or 1) > 1:
        if read.attractor.states is None:
            raise InputError("that cycle is too long to draw starts from: start in a state of it")
        ways = tuple((1 / period, state) for state in read.attractor.states)
        return replace(experiment, groups=(ways,))
    state, oscillating = read.attractor.state, tuple(read.attractor.oscillating)
    return replace(experiment, start=dict(state), oscillating=oscillating)


def simulated_target(
    network: Network, target: TargetLike, ode: Ode | None, budget: Budget
) -> Target:
    """Return the meaning of a target, or raise `InputError` if runs cannot be judged by it."""
    meaning = read_target(network, target, budget).distinct()
    if ode is not None and meaning.oscillating:
        raise InputError(
            "an ODE run is judged by its last state, which cannot show that "
            f"{meaning.oscillating[0]} oscillates: simulate without the ODE, or draw a time course"
        )
    if ode is not None and meaning.steady is not None:
        raise InputError("steady is about the Boolean model: simulate without the ODE")
    return meaning


def start_text(start: StartLike | None) -> str | None:
    """Return the start as a result names it, or None if runs start anywhere."""
    if isinstance(start, Start):
        return start.text or None
    if isinstance(start, Attractor):
        return GIVEN
    return (start.strip() if isinstance(start, str) else format_space(start or {})) or None


def hold_notes(network: Network, *holds: Activities) -> list[str]:
    """Return the notes that control gives on such holds. They apply to partial holds too."""
    return notes_on_holds(network, cast(list[Space], holds))


def notes_on_runs(network: Network, start: object, clock: Timing | Ode | None) -> Iterator[str]:
    """Say what runs leave unused of the model's file, and where they differ from its rules."""
    own, unused = network.stochastic or Stochastic(), {}
    if own.starts and not start:
        unused["a start"] = "--start file"
    if own.rates and clock is None:
        unused["rates"] = "--rates file"
    if unused:
        what, flags = " and ".join(unused), " and ".join(unused.values())
        yield f"The model's file has {what}, which these runs do not use: see {flags}."
    if isinstance(clock, Timing) and (nodes := dict(clock.blocked)):
        yield f"A rate of 0 stops these nodes in runs, but not in proofs: {listed(nodes)}."


def _lists_values(network: Network, start: str) -> bool:
    """Whether a start is a plain list like `A=1,B=0.2`, which may hold levels for the ODE."""
    is_list = all(re.fullmatch("[^=]*(?<![<>])=[^=]*", item) for item in start.split(","))
    return is_list and start.strip() not in (*network.phenotype_targets, *network.starts)


def measure(
    experiment: Experiment,
    target: Target | None,
    budget: Budget,
    nodes: Sequence[str] = (),
    score: Score | None = None,
) -> Simulation:
    """Return the outcome of a checked experiment: for a target, some `nodes` and a `score`."""
    watched = list(dict.fromkeys([*nodes, *(score.weights if score else ())]))
    has_target, target = target is not None, target or Target({})
    ode, timing, until = experiment.ode, experiment.timing, experiment.until
    usual = ODE_RUNS if ode else OSCILLATION_RUNS if target.oscillating else RUNS
    runs, steps = experiment.runs or usual, STEPS if experiment.steps is None else experiment.steps

    def prepare() -> "Sampler[Endings]":
        if ode is None:
            from motifctl.simulation.boolean import BooleanFates

            end = steps if until is None else until
            return BooleanFates(experiment, target, watched, end, budget)
        from motifctl.simulation.continuous import ContinuousFates

        return ContinuousFates(experiment, target, watched, ode, runs, budget)

    done, endings, stopped = sample(prepare, runs, experiment.workers, budget, str(experiment))
    tallies = {} if endings is None else endings.tallies
    draws = [Tally(*tally.tolist()) for tally in tallies.values()]
    total = Tally(*map(sum, zip(*draws, strict=True)))
    fraction, interval, worth = None, (0.0, 1.0), 0.0
    if done and has_target:
        fraction, worth = total.hits / done, effective_runs([draw[:2] for draw in draws])
        interval = wilson_interval(fraction, worth)
    levels, distribution = _shares(nodes, endings) if nodes else (None, None)
    mean = _mean(score, watched, endings) if score and endings and done else None
    return Simulation(
        fraction=fraction,
        interval=interval,
        runs=done,
        hits=total.hits * has_target,
        undecided=total.undecided,
        undecided_hits=total.undecided_hits,
        levels=levels,
        distribution=distribution,
        unsettled=total.unsettled if watched else None,
        score=mean,
        score_text=score.text if score else None,
        effective_runs=worth,
        target=dict(target.space),
        conditions=None if target.is_space else str(target),
        target_text=target.text,
        oscillating=target.oscillating,
        hold=experiment.hold,
        release=experiment.release,
        duration=experiment.duration,
        steps=steps if until is None else None,
        until=until,
        rates=timing.source if timing else None,
        seed=experiment.seed,
        stopped=stopped,
    )


def _mean(score: Score, watched: Sequence[str], endings: "Endings") -> float:
    ways = {way: counts.total() for way, counts in endings.ways.items()}
    on = {
        node: sum(runs for way, runs in ways.items() if way[at]) for at, node in enumerate(watched)
    }
    return float(score.of(on) / sum(ways.values()))


def _shares(
    nodes: Sequence[str], endings: "Endings | None"
) -> tuple[dict[str, float], list[Ending]]:
    """Return the `levels` and the `distribution` of the first nodes that were watched."""
    if endings is None:
        return {}, []
    made = {draw: int(tally[0]) for draw, tally in endings.tallies.items()}
    runs, on, distribution = sum(made.values()), dict.fromkeys(nodes, 0), []
    ways = defaultdict[Sequence[int], Counter[int]](Counter)
    for whole, counts in endings.ways.items():
        ways[whole[: len(nodes)]] += counts
    for way, counts in sorted(ways.items(), key=lambda one: (-one[1].total(), one[0])):
        count, values = counts.total(), dict(zip(nodes, way, strict=True))
        for node in filter(values.get, nodes):
            on[node] += count
        worth = effective_runs([(made[draw], counts[draw]) for draw in made])
        interval = wilson_interval(count / runs, worth)
        distribution.append(Ending(nodes=values, fraction=count / runs, interval=interval))
    return {node: count / runs for node, count in on.items()}, distribution
