"""Compiling counts against no time limit: a budget's, a task's or a whole batch's."""

import time

import pytest

from motifctl import Budget, Stop, batch
from motifctl.runtime import clock
from motifctl.runtime.budget import Stoppable


@pytest.fixture
def wait(monkeypatch):
    """Let time pass at once."""
    passed = [time.monotonic()]
    monkeypatch.setattr(clock, "_state", clock._state)
    monkeypatch.setattr(clock, "monotonic", lambda: sum(passed))
    monkeypatch.setattr("motifctl.runtime.budget.monotonic", lambda: sum(passed))
    return passed.append


def test_a_budget_and_its_shares_wait_for_the_compiler(wait):
    activities = []
    budget = Budget(10, progress=activities.append)
    share = budget.share(0.5)
    wait(1)
    with clock.compiling():
        with clock.compiling():
            wait(100)
        wait(100)
        share.check()
    wait(1)
    assert (budget.remaining, share.remaining) == pytest.approx((8, 3))
    assert activities == [clock.COMPILING]
    wait(9)
    with Stoppable() as work:
        budget.check()
    assert work.stopped is Stop.TIME


def test_ctrl_c_works_while_compiling():
    budget = Budget(3600)
    with clock.compiling(), Stoppable() as work:
        budget.cancel()
        budget.check()
    assert work.stopped is Stop.INTERRUPT


def test_a_worker_that_compiles_stops_the_clock_of_its_batch():
    def analysis(network, budget):
        with clock.compiling():
            time.sleep(2.5)  # beyond the task's limit and its grace
        budget.check()
        return "done"

    activities = set()
    budget = Budget(progress=activities.add)
    found = batch(analysis, "switch", task_timeout=0.5, workers=1, budget=budget)
    assert (found[0].status, clock.is_stopped()) == ("ok", False)
    assert clock.COMPILING in activities
