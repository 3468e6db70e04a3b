"""Runs of the continuous model."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from motifctl.model.network import Network
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError
from motifctl.simulation.experiment import COURSE_UNIT, ON_ABOVE, Experiment
from motifctl.simulation.hill import Ode
from motifctl.simulation.hillcube import hillcube
from motifctl.simulation.integrator import MOST_STEPS, STABLE_STEP, Batch, Field, Floats, advance
from motifctl.simulation.sampling import Sums
from motifctl.simulation.starts import Starts

_BATCH = 64
_BATCH_VALUES = 2**21
_AT_REST = 0.01  # how near a node must be to its function's value


class Flow:
    """Integrates the part of an experiment that can influence `nodes`.

    With random parameters, the `runs` are shared among the draws in equal, successive parts.
    """

    def __init__(
        self, experiment: Experiment, ode: Ode, nodes: Sequence[str], runs: int, budget: Budget
    ) -> None:
        self.scope = experiment.scope(nodes)
        self.draws = min(ode.draws, runs) if ode.is_random else 1
        self._experiment, self._ode, self._runs = experiment, ode, runs
        self._choices, self._outputs = _program(self.scope, budget)
        self._starts = Starts(experiment, self.scope.nodes)
        self._halt = np.zeros(1, np.uint8)
        self.fields = lru_cache(maxsize=16)(self._fields)
        values = 1 + len(self._choices) + 10 * len(self._outputs)
        self.smallest_chunk = max(1, min(_BATCH, _BATCH_VALUES // values))
        self.largest_chunk = 64 * self.smallest_chunk

    def halt(self) -> None:
        self._halt[0] = 1

    def batches(self, runs: range) -> Iterator[tuple[int, range]]:
        """Split runs into batches, each with its draw. No runs are one empty batch."""
        first = runs.start
        while True:
            draw = first * self.draws // self._runs
            next_draw = -(-(draw + 1) * self._runs // self.draws)
            last = min(first + self.smallest_chunk, next_draw, runs.stop)
            yield draw, range(first, last)
            if last == runs.stop:
                return
            first = last

    def follow(self, draw: int, runs: range, times: Sequence[float]) -> Iterator[Batch]:
        """Yield a batch at each of `times`, and at each again after a release."""
        fields = self.fields(draw)
        batch = Batch.at(self._starts.draw(runs), fields[0])
        rtol, atol = float(self._ode.rtol), float(self._ode.atol)
        for field in fields:
            for span in np.diff(times, prepend=0.0):
                if not advance(field, batch, span, rtol, atol, self._halt):
                    raise InputError(
                        f"the integration failed: a run would take over {MOST_STEPS:,} steps."
                        " Try looser tolerances, a lower Hill coefficient or an earlier end"
                    )
                yield batch

    def _fields(self, draw: int) -> list[Field]:
        """Return the equations under the hold and, if it is released, without it."""
        experiment, nodes = self._experiment, self.scope.nodes
        kinetics = self._ode.kinetics(experiment.network, seed=experiment.seed, draw=draw)
        hill, threshold, tau = np.array([kinetics[node] for node in nodes]).reshape(-1, 3).T.copy()
        half = np.maximum(threshold**hill, sys.float_info.min)  # 0 would give H(0) = 0/0
        inputs = set(self.scope.inputs)
        fields = []
        for kept in [inputs.union(experiment.hold), inputs][: 1 + experiment.release]:
            moves = [node not in kept for node in nodes]
            self._refuse_if_stiff(np.where(moves, tau, np.inf))
            rate = np.divide(1, tau, out=np.zeros_like(tau), where=np.array(moves, bool))
            fields.append(Field(self._choices, self._outputs, hill, half, rate))
        return fields

    def _refuse_if_stiff(self, tau: Floats) -> None:
        shortest = float(tau.min(initial=np.inf))
        if max(self._ode.until, 1) > MOST_STEPS * STABLE_STEP * shortest:
            raise InputError(
                f"the integration cannot reach t={self._ode.until:g} in {MOST_STEPS:,} steps, as"
                f" {self.scope.nodes[tau.argmin()]} has the time scale {shortest:.3g}."
                " Use longer time scales or an earlier end"
            )


class ContinuousFates(Flow):
    """A sampler of where runs are at the end. Its sums are a `Tally` for each draw.

    A run is undecided if the target nodes that put it in or out of the target still move.
    """

    def __init__(
        self, experiment: Experiment, target: Mapping[str, int], ode: Ode, runs: int, budget: Budget
    ) -> None:
        super().__init__(experiment, ode, list(target), runs, budget)
        self._rows = [self.scope.index[node] for node in target]
        self._aim = np.array(list(target.values()), bool)[:, np.newaxis]

    def __call__(self, runs: range) -> Sums:
        tallies = np.zeros((self.draws, 4), np.int64)
        for draw, part in self.batches(runs):
            *_, end = self.follow(draw, part, [self._ode.until])
            rate = self.fields(draw)[-1].rate[self._rows, np.newaxis]
            agrees = (end.state[self._rows] > ON_ABOVE) == self._aim
            rests = abs(end.slopes[0, self._rows]) <= _AT_REST * rate
            hit = agrees.all(axis=0)
            undecided = ~np.where(hit, rests.all(axis=0), (rests & ~agrees).any(axis=0))
            tallies[draw] += len(part), hit.sum(), undecided.sum(), (hit & undecided).sum()
        return tallies


class ContinuousCourse(Flow):
    """A sampler of the levels of `nodes` (columns) at `times` (rows)."""

    def __init__(
        self,
        experiment: Experiment,
        nodes: Sequence[str],
        times: Sequence[float],
        ode: Ode,
        runs: int,
        budget: Budget,
    ) -> None:
        super().__init__(experiment, ode, nodes, runs, budget)
        self._rows = [self.scope.index[node] for node in nodes]
        self._times = times

    def __call__(self, runs: range) -> Sums:
        moments = len(self._times) * (1 + self._experiment.release)
        sums = np.zeros((moments, len(self._rows)), np.int64)
        for draw, part in self.batches(runs):
            for moment, batch in enumerate(self.follow(draw, part, self._times)):
                levels = batch.state[self._rows].clip(0, 1)
                sums[moment] += np.rint(levels * COURSE_UNIT).astype(np.int64).sum(axis=1)
                if self._halt[0]:
                    return sums
        return sums


def _program(network: Network, budget: Budget) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """Return the choices and outputs of a `Field`."""
    choices: list[tuple[int, int, int]] = []

    def regulator(name: str) -> int:
        return 2 * (1 + network.index[name]) + 1

    def choice(condition: int, then: int, otherwise: int) -> int:
        choices.append((condition, then, otherwise))
        return 2 * (len(network.nodes) + len(choices)) + 1

    outputs = [
        hillcube(network, node, budget).fold(1, regulator, lambda literal: literal ^ 1, choice)
        for node in network.nodes
    ]
    return np.array(choices, np.uint32).reshape(-1, 3), np.array(outputs, np.uint32)
