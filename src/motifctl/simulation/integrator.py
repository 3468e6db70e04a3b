"""Dormand and Prince's Runge-Kutta pair of orders 5 and 4, on many runs at once.

Runs are the columns of each array, so the innermost loops become vector instructions. Every
run has its own time and step size, and none influences another.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifctl.runtime.compiled import helper, kernel

Floats = NDArray[np.float64]

MOST_STEPS = 10_000_000
# The method is stable only for steps up to about this many times the shortest time scale.
STABLE_STEP = 3.3

# Row i weighs the earlier slopes to give stage i + 1. The last stage is the new state.
_STAGES = np.array(
    [
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
# Arithmetic on numbers much nearer to zero is many times slower, and changes nothing.
_NEGLIGIBLE = 1e-60


class Field(NamedTuple):
    """The right-hand sides, as a program over rows of values.

    Row 0 is the constant 1, row `1 + v` is the Hill function of node `v`, and each of `choices`
    fills one further row. Literal `2 * r + 1` stands for row `r`, and `2 * r` for 1 minus it.
    """

    choices: NDArray[np.uint32]  # literals: condition, then, otherwise
    outputs: NDArray[np.uint32]  # the literal of each node's function
    hill: Floats
    half: Floats  # threshold ** hill
    rate: Floats  # 1 / tau, or 0 for a node that keeps its value


class Batch(NamedTuple):
    """Some runs, with the space to integrate them."""

    state: Floats  # by node and run
    step: Floats  # the step size that each run tries next
    slopes: Floats  # by stage, node and run; after `advance`, stage 0 is the slope at `state`
    trial: Floats
    rows: Floats
    scratch: Floats  # four rows, with a value for each run

    @staticmethod
    def at(starts: Floats, field: Field) -> "Batch":
        """Return runs that are at `starts`, given one to a row."""
        runs, nodes = starts.shape
        return Batch(
            state=np.array(starts.T, order="C"),
            step=np.full(runs, 0.05 / field.rate.max(initial=1)),
            slopes=np.empty((7, nodes, runs)),
            trial=np.empty((nodes, runs)),
            rows=np.ones((1 + nodes + len(field.choices), runs)),
            scratch=np.empty((4, runs)),
        )


@kernel
def advance(
    field: Field, batch: Batch, span: float, rtol: float, atol: float, halt: NDArray[np.uint8]
) -> bool:
    """Move every run on by the time `span`. Return False if that would take over `MOST_STEPS`.

    A step counts if no node's estimated error exceeds `atol + rtol * |x|`.
    """
    runs = len(batch.step)
    left, step, error = batch.scratch[0], batch.scratch[1], batch.scratch[2]
    for run in range(runs):
        left[run] = span
    differentiate(field, batch.state, batch.rows, batch.slopes[0])
    for taken in range(MOST_STEPS):
        most_left = 0.0
        for run in range(runs):
            step[run] = min(batch.step[run], left[run])
            most_left = max(most_left, left[run])
        if taken > MOST_STEPS // 100 and taken / MOST_STEPS > 1 - most_left / span:
            break  # at this pace there is no hope
        if halt[0] or most_left == 0:
            return True
        for stage in range(6):
            _try_stage(batch, step, stage)
            differentiate(field, batch.trial, batch.rows, batch.slopes[stage + 1])
        _estimate_error(batch, step, rtol, atol, error)
        _accept(batch, error)
        for run in range(runs):
            if error[run] <= 1:
                left[run] -= step[run]
            if left[run] > 0:
                factor = 0.9 * (error[run] + _NEGLIGIBLE) ** -0.2
                batch.step[run] = step[run] * min(5.0, max(0.2, factor))
    return False


@helper
def differentiate(field: Field, state: Floats, rows: Floats, slope: Floats) -> None:
    """Write the slope at `state` to `slope`."""
    nodes, runs = state.shape
    for node in range(nodes):
        _hill(state[node], field.hill[node], field.half[node], rows[1 + node])
    for index in range(len(field.choices)):
        c, c_base, c_sign = _literal(field.choices[index, 0])
        t, t_base, t_sign = _literal(field.choices[index, 1])
        o, o_base, o_sign = _literal(field.choices[index, 2])
        row = np.uint64(1 + nodes + index)
        for run in range(runs):
            then, otherwise = t_base + t_sign * rows[t, run], o_base + o_sign * rows[o, run]
            rows[row, run] = otherwise + (c_base + c_sign * rows[c, run]) * (then - otherwise)
    for node in range(nodes):
        row, base, sign = _literal(field.outputs[node])
        rate = field.rate[node]
        for run in range(runs):
            slope[node, run] = (base + sign * rows[row, run] - state[node, run]) * rate


@helper
def _literal(literal: np.uint32) -> tuple[np.uint64, float, float]:
    """Return a literal's row, and the a and b that make its value `a + b * row`."""
    plain = float(literal & 1)
    return np.uint64(literal >> 1), 1 - plain, 2 * plain - 1


@helper
def _hill(levels: Floats, hill: float, half: float, out: Floats) -> None:
    """Write the normalised Hill function. A trial state may stray from [0, 1], and is clipped."""
    runs = len(levels)
    whole = int(hill)
    if hill == 3:
        for run in range(runs):
            level = _clipped(levels[run])
            out[run] = level * level * level
    elif hill - whole in (0.0, 0.5) and whole < 5:  # the general power is ten times as slow
        for run in range(runs):
            out[run] = np.sqrt(_clipped(levels[run])) if hill > whole else 1.0
        for _ in range(whole):
            for run in range(runs):
                out[run] *= _clipped(levels[run])
    else:
        for run in range(runs):
            out[run] = _clipped(levels[run]) ** hill
    for run in range(runs):
        out[run] = out[run] * (1 + half) / (out[run] + half)


@helper
def _clipped(level: float) -> float:
    return 0.0 if level < _NEGLIGIBLE else 1.0 if level > 1 else level


@helper
def _try_stage(batch: Batch, step: Floats, stage: int) -> None:
    state, trial, slopes = batch.state, batch.trial, batch.slopes
    nodes, runs = state.shape
    for node in range(nodes):
        for run in range(runs):
            trial[node, run] = state[node, run]
        for earlier in range(stage + 1):
            weight = _STAGES[stage, earlier]
            for run in range(runs):
                trial[node, run] += weight * step[run] * slopes[earlier, node, run]


@helper
def _estimate_error(batch: Batch, step: Floats, rtol: float, atol: float, error: Floats) -> None:
    """Write each run's largest error, as a multiple of what is tolerated."""
    state, trial, slopes = batch.state, batch.trial, batch.slopes
    nodes, runs = state.shape
    total = batch.scratch[3]
    for run in range(runs):
        error[run] = 0
    for node in range(nodes):
        for run in range(runs):
            total[run] = 0
        for stage in range(7):
            weight = _ERROR[stage]
            for run in range(runs):
                total[run] += weight * slopes[stage, node, run]
        for run in range(runs):
            size = max(abs(state[node, run]), abs(trial[node, run]))
            ratio = abs(total[run]) * step[run] / (atol + rtol * size)
            ratio = ratio if ratio < np.inf else np.inf  # NaN fails too
            error[run] = ratio if ratio > error[run] else error[run]


@helper
def _accept(batch: Batch, error: Floats) -> None:
    """Move the runs with a tolerable error to their trial state, whose slope is known already."""
    state, trial, slopes = batch.state, batch.trial, batch.slopes
    nodes, runs = state.shape
    for node in range(nodes):
        for run in range(runs):
            if error[run] <= 1:
                state[node, run] = trial[node, run]
                slopes[0, node, run] = slopes[6, node, run]
