"""Compiling counts against no time limit: a budget's, a task's or a whole batch's."""

import time

import fake_clock
import pytest

from motifctl import Budget, Stop, batch
from motifctl.runtime import clock
from motifctl.runtime.budget import Stoppable


def wait(seconds):
    fake_clock.advance(seconds)
    time.sleep(0.06)  # only then does a budget look at the clock again


def test_a_budget_and_its_shares_wait_for_the_compiler():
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
            fake_clock.wait_for(much_later)
            time.sleep(0.1)  # a chance for the watchdog to kill it wrongly
        budget.check()
        return "done"

    def progress(activity):
        if activity == clock.COMPILING and fake_clock.now() < much_later:
            fake_clock.advance(100)

    much_later = fake_clock.now() + 99
    budget = Budget(10, progress=progress)
    found = batch(analysis, "switch", task_timeout=0.5, workers=1, budget=budget)
    assert (found[0].status, clock.is_stopped()) == ("ok", False)
