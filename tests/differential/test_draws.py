"""Random calls with random options and time limits, against brute force.

MOTIFCTL_DRAWS=50000 makes that many draws, and MOTIFCTL_DRAWS=123:124 replays draw 123 alone.
A failure is shrunk, and printed as rules and a call.
"""

import inspect
import os
import re
from dataclasses import replace
from unittest.mock import patch

import fake_clock
import pytest
from differential import promises
from differential.draws import draw
from differential.refusals import doubtful, senseless

import motifctl
from motifctl import Budget, InputError, Stop
from motifctl.attractor_search import behaviours
from motifctl.runtime import tuning

_FIRST, _, _END = os.environ.get("MOTIFCTL_DRAWS", "1000").rpartition(":")
SEEDS = range(int(_FIRST or 0), int(_END))
_BATCH = 100


def _call(one, network, checks):
    """Return the result within a number of budget checks, and how many it used."""
    fake_clock.advance(-fake_clock.now())  # from zero, so that a replay rounds alike
    with fake_clock.counting(1), patch("motifctl.runtime.tuning.SECONDS_TO_MARK", None):
        function = getattr(motifctl, one.command)
        return function(network, **one.options, budget=Budget(checks)), int(fake_clock.now())


def compare(one):
    """Assert all that is promised about a draw, and return how it ended."""
    network, oracle = one.network(), one.oracle()
    if any(":" in one.options.get(name, "") for name in ("target", "start")):
        oracle.number_like(motifctl.attractors(network, update=oracle.update).attractors)
    try:
        result, checks = _call(one, network, None)
    except InputError as error:
        assert senseless(one, oracle) or doubtful(one, oracle), f"refused: {error}"
        return "refused"
    assert not senseless(one, oracle), "this makes no sense, but was answered"
    assert result.stopped is None or (result.stopped is Stop.LIMIT and "limit" in one.options)
    promise = getattr(promises, one.command)(one, oracle)
    promise(result)
    if one.patience is not None:
        result, _ = _call(one, network, int(checks * one.patience))
        promise(result)
    assert motifctl.to_text(result) and motifctl.to_json(result)
    return result.stopped or "complete"


def failure_of(one):
    """Return the kind of a draw's failure, or None."""
    try:
        compare(one)
    except Exception as error:
        frame = inspect.trace(0)[-1]
        return type(error), frame.filename, frame.lineno, re.findall("[a-z]{4,}", str(error))[:3]
    return None


def shrunk(one):
    """Return a simplest draw that fails in the same place."""
    kind = failure_of(one)
    while simpler := next((d for d in one.simpler() if failure_of(d) == kind), None):
        one = simpler
    return one


def test_a_path_after_release_never_begins_outside_an_attractor_whenever_time_runs_out():
    # The draw is a temporary check in which the held network oscillates.
    one = draw(30359)
    assert (one.command, one.options["duration"]) == ("check", "temporary")
    network, promise = one.network(), promises.check(one, one.oracle())
    _, checks = _call(one, network, None)
    for patience in range(checks):
        promise(_call(one, network, patience)[0])


@pytest.mark.parametrize("first", SEEDS[::_BATCH])
def test_answers_keep_their_promises(first):
    for seed in range(first, min(first + _BATCH, SEEDS.stop)):
        if failure_of(one := draw(seed)):
            print(f"MOTIFCTL_DRAWS={seed}:{seed + 1} shrinks to {(one := shrunk(one))}")
            compare(one)
            pytest.fail(f"draw {seed} fails only now and then")


@pytest.mark.parametrize("first", SEEDS[:: 10 * _BATCH])
def test_workers_that_pause_their_proofs_keep_the_same_promises(first, workers_here, monkeypatch):
    monkeypatch.setattr(tuning, "SECONDS_BEFORE_WORKERS", 0)
    monkeypatch.setattr(tuning, "USUAL_SLICE", 4)
    paused = []
    monkeypatch.setattr(behaviours.Paused, "__init__", lambda _: paused.append(seed))
    for seed in range(first, first + 10 * _BATCH):
        one = draw(seed)
        if "workers" in inspect.signature(getattr(motifctl, one.command)).parameters:
            compare(replace(one, options=one.options | {"workers": 2}, patience=None))
    assert paused
