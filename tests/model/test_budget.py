import threading

import fake_clock
import pytest

from motifctl import Budget, InputError, Stop
from motifctl.runtime.budget import OutOfBudget


def stop_of(call):
    with pytest.raises(OutOfBudget) as caught:
        call()
    return caught.value.stop


def test_a_spent_budget_keeps_refusing():
    budget = Budget(0)
    assert [stop_of(budget.check), stop_of(budget.check)] == [Stop.TIME, Stop.TIME]


def test_cancelling_reaches_a_share():
    budget = Budget()
    share = budget.share(0.5)
    share.check()
    budget.cancel()
    assert stop_of(share.check) is Stop.INTERRUPT


def test_a_spent_share_leaves_the_whole():
    budget = Budget(3600)
    assert stop_of(budget.share(1, seconds=0).check) is Stop.TIME
    budget.check()


@pytest.mark.parametrize(
    ("limits", "stop"), [({"seconds": 0.1}, Stop.TIME), ({"memory": 2**50}, Stop.MEMORY)]
)
def test_run_gives_up_on_work_that_does_not_end(monkeypatch, limits, stop):
    released = threading.Event()

    def work():
        fake_clock.advance(1)
        monkeypatch.setattr("motifctl.runtime.budget.resident_bytes", lambda _: 2**51)
        released.wait()

    assert stop_of(lambda: Budget(**limits).run(work, released.set)) is stop
    assert released.is_set()


def test_run_passes_on_values_and_errors():
    assert Budget().run(lambda: 7) == 7
    with pytest.raises(ZeroDivisionError):
        Budget().run(lambda: 1 / 0)


@pytest.mark.parametrize("seconds", [-1, float("nan")])
def test_a_senseless_limit_is_refused(seconds):
    with pytest.raises(InputError):
        Budget(seconds)
