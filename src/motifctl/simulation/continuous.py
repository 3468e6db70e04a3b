"""Runs of the continuous model."""

import sys
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from motifctl.model.network import Network
from motifctl.model.rule import negated, step_literal
from motifctl.model.target import Target
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError
from motifctl.simulation.boolean import start_sampler
from motifctl.simulation.endings import Endings
from motifctl.simulation.experiment import COURSE_UNIT, ON_ABOVE, Experiment
from motifctl.simulation.hill import Kinetics, Ode
from motifctl.simulation.hillcube import hillcube
from motifctl.simulation.integrator import MOST_STEPS, STABLE_STEP, Batch, Field, Floats, advance
from motifctl.simulation.sampling import Sums

Flags = NDArray[np.bool_]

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
        self._starts = start_sampler(experiment, self.scope.nodes, budget)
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
        batch = Batch.at(self._starts(runs), fields[0])
        rtol, atol = float(self._ode.rtol), float(self._ode.atol)
        switch = self.scope.index.get(self._experiment.switch)
        for field in fields:
            if switch is not None and field is not fields[0]:
                batch.state[switch] = 0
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
        kinetics[experiment.switch] = Kinetics(1.0, 0.5, 1.0)  # it is only ever 0 or 1
        hill, threshold, tau = np.array([kinetics[node] for node in nodes]).reshape(-1, 3).T.copy()
        half = np.maximum(threshold**hill, sys.float_info.min)  # 0 would give H(0) = 0/0
        inputs = {*self.scope.inputs, experiment.switch}
        fields = []
        for kept in [inputs.union(experiment.held), inputs][: 1 + experiment.release]:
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
    """A sampler of where runs are at the end, and of which of `nodes` are on then.

    A run is undecided if the target nodes that put it in or out of the target still move.
    """

    def __init__(
        self,
        experiment: Experiment,
        target: Target,
        nodes: Sequence[str],
        ode: Ode,
        runs: int,
        budget: Budget,
    ) -> None:
        super().__init__(experiment, ode, [*target.nodes, *nodes], runs, budget)
        self._rows = [self.scope.index[node] for node in nodes]
        self._formula = target.rule

    def __call__(self, runs: range) -> Endings:
        endings = Endings()
        for draw, part in self.batches(runs):
            *_, end = self.follow(draw, part, [self._ode.until])
            on = end.state > ON_ABOVE
            moves = abs(end.slopes[0]) > _AT_REST * self.fields(draw)[-1].rate[:, np.newaxis]
            hit = self._may_be(~on, on)[1]
            undecided = self._may_be(~on | moves, on | moves).all(axis=0)
            counted = hit, undecided, hit & undecided, moves[self._rows].any(axis=0)
            tally = np.array([len(part), *map(np.sum, counted)], np.int64)
            endings += Endings.of(tally, on[self._rows].T, draw)
        return endings

    def _may_be(self, off: Flags, on: Flags) -> Flags:
        """From where each node may be off and on, return where the target may be false and true."""
        runs, index = on.shape[1], self.scope.index

        def conjunction(terms: list[Flags]) -> Flags:
            stacked = np.array(terms, bool).reshape(len(terms), 2, runs)
            return np.array([stacked[:, 0].any(axis=0), stacked[:, 1].all(axis=0)])

        return self._formula.fold(
            lambda node: np.array([off[index[node]], on[index[node]]]),
            lambda term: term[::-1],
            conjunction,
        )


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
        return step_literal(1 + network.index[name])

    def choice(condition: int, then: int, otherwise: int) -> int:
        choices.append((condition, then, otherwise))
        return step_literal(len(network.nodes) + len(choices))

    outputs = [
        hillcube(network, node, budget).fold(1, regulator, negated, choice)
        for node in network.nodes
    ]
    return np.array(choices, np.uint32).reshape(-1, 3), np.array(outputs, np.uint32)
