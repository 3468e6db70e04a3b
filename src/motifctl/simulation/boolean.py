"""Runs of the Boolean model, under either updating: where they end, and how they get there."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from motifctl.model.extended import with_readout
from motifctl.model.target import Target
from motifctl.runtime.budget import Budget
from motifctl.runtime.compiled import stream
from motifctl.simulation.endings import Endings
from motifctl.simulation.experiment import ON_ABOVE, Experiment, Tally
from motifctl.simulation.gates import wire_up
from motifctl.simulation.sampling import Sums
from motifctl.simulation.starts import StartSampler
from motifctl.simulation.updates import RATE_UNIT, Plan, Walk, make_runs, make_synchronous_runs

_CHUNK_VALUES = 2**17
_MIXING_STEPS = 200  # for each node of an attractor; half of them are idle


class _Walker:
    """Makes runs that pause at each of `times`, and at each again after a release.

    Each step picks one of `choices` nodes, by default as many as the whole network has. So the
    nodes that cannot influence the answer are not simulated, but still use up their steps.
    If the experiment has rates, `times` are times and not steps.
    """

    smallest_chunk = 1

    def __init__(
        self,
        experiment: Experiment,
        times: Sequence[float],
        target: Target,
        watched: Sequence[str],
        budget: Budget,
        *,
        shown: Sequence[str] = (),
        choices: int | None = None,
        purpose: str = "updates",
    ) -> None:
        target = experiment.about_states(target)
        part = experiment.scope([*target.nodes, *watched, *shown])
        self.scope, plain = with_readout(part, Target({}, target.rule))
        nodes, index, held = self.scope.nodes, self.scope.index, experiment.held
        legs = np.diff(times, prepend=0).tolist() * (1 + experiment.release)
        if target.oscillating:  # the last leg is the one in which oscillation is looked for
            half = legs[-1] / 2 if experiment.timing else legs[-1] // 2
            legs[-1:] = half, legs[-1] - half
        release = len(times) if experiment.release else len(legs)
        moved = [one.node if (one := experiment.transitions.get(x)) else x for x in nodes]
        frozen_legs = np.array([release * (node in held) for node in moved], np.int64)
        readout = index[plain.nodes[0]]
        frozen_legs[readout] = len(legs)
        idle = 1 - np.arange(len(nodes) + 1) / (choices or len(experiment.network.nodes))
        with np.errstate(divide="ignore"):
            pace = 1 / np.log(idle.clip(min=0))
        self.largest_chunk = 1 + _CHUNK_VALUES // (1 + len(nodes))
        self._gates = wire_up(self.scope, budget)
        self._starts = start_sampler(experiment, nodes, budget)
        self._plan = Plan(
            legs=np.array(legs, np.float64),
            frozen_legs=frozen_legs,
            switch=index.get(experiment.switch, -1),
            readout=readout,
            oscillating=np.array([index[node] for node in target.oscillating], np.uint32),
            watched=np.array([index[node] for node in watched], np.uint32),
            shown=np.array([index[node] for node in shown], np.uint32),
            pace=pace,
            rates=_rates(experiment, nodes),
            moves=np.array([index[node] for node in moved], np.uint32),
            key=stream(experiment.seed, purpose),
            halt=np.zeros(1, np.uint8),
        )

    def halt(self) -> None:
        self._plan.halt[0] = 1

    def walk(self, runs: range) -> tuple[Sums, Sums, NDArray[np.uint8]]:
        """Return the tally, how often each watched node is on after each leg, and the ends."""
        plan = self._plan
        walk = Walk.empty(len(self.scope.nodes), len(self._gates.first) - 1)
        tally = np.zeros(len(Tally._fields), np.int64)
        on = np.zeros((len(plan.legs), len(plan.watched)), np.int64)
        states = (self._starts(runs) > ON_ABOVE).view(np.uint8)
        make = make_synchronous_runs if self.scope.is_synchronous else make_runs
        make(self._gates, plan, walk, runs.start, states, tally, on)
        return tally, on, states


def _rates(experiment: Experiment, nodes: Sequence[str]) -> NDArray[np.float64]:
    """Return the `rates` of a `Plan`."""
    if experiment.timing is None:
        return np.zeros((0, 2))
    added = {(name, 0): one.rate for name, one in experiment.transitions.items()}
    known = {**experiment.timing.fixed, **added}
    return np.array([[RATE_UNIT * known.get((x, value), 1) for value in (0, 1)] for x in nodes])


class BooleanFates(_Walker):
    """A sampler of whether runs meet a target at the `end`, and of how `nodes` end."""

    def __init__(
        self,
        experiment: Experiment,
        target: Target,
        nodes: Sequence[str],
        end: float,
        budget: Budget,
    ) -> None:
        super().__init__(experiment, [end], target, (), budget, shown=nodes)

    def __call__(self, runs: range) -> Endings:
        tally, _, states = self.walk(runs)
        return Endings.of(tally, states[:, self._plan.shown])


class BooleanCourse(_Walker):
    """A sampler of how often `nodes` (columns) are on at `times` (rows)."""

    def __init__(
        self, experiment: Experiment, nodes: Sequence[str], times: Sequence[float], budget: Budget
    ) -> None:
        super().__init__(experiment, times, Target({}), nodes, budget)

    def __call__(self, runs: range) -> Sums:
        return self.walk(runs)[1]


def start_sampler(
    experiment: Experiment, nodes: Sequence[str], budget: Budget
) -> Callable[[range], NDArray[np.float64]]:
    """Return the function that gives the first values of `nodes` (columns) in some runs (rows).

    For a start in an oscillating attractor, each run first walks about in that attractor, without
    the hold. So it begins in a true state of the attractor, which random values might not be.
    """
    starts, varying = StartSampler(experiment, nodes), experiment.oscillating
    mixed = set(varying).intersection(nodes).difference(experiment.hold)
    if not mixed:
        return starts.draw
    fixed = {node: experiment.start[node] for node in experiment.start.keys() - varying}
    walker = _Walker(
        Experiment(experiment.network, fixed, start=experiment.start, seed=experiment.seed),
        [_MIXING_STEPS * len(varying)],
        Target({}),
        varying,
        budget,
        choices=2 * len(varying),  # without idle steps, a cycle would keep all runs in phase
        purpose="attractor",
    )
    columns = [column for column, node in enumerate(nodes) if node in mixed]
    sources = [walker.scope.index[nodes[column]] for column in columns]

    def draw(runs: range) -> NDArray[np.float64]:
        drawn = starts.draw(runs)
        drawn[:, columns] = walker.walk(runs)[2][:, sources]
        return drawn

    return draw
