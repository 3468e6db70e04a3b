import math
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from benchmarks.harness import MB, Caps, Status, Unsolved, measure

SPIN = "import sys\nsys.stdin.read()\nwhile True: pass"


def spin():
    while True:
        pass


def give_up():
    raise Unsolved("no proof")


def test_the_job_runs_in_a_child_after_its_warm_up():
    calls = []
    found = measure(
        lambda: [*calls, "job"], Caps(), warm_up=lambda: calls.append("warm"), digest=tuple
    )
    assert (found.status, found.answer) == (Status.SOLVED, ("warm", "job"))
    assert calls == []


def test_the_cpu_cap_ends_a_job():
    assert measure(spin, Caps(seconds=0.1)).status == Status.TIME


def test_the_cpu_cap_counts_and_ends_subprocesses(tmp_path, wait_until, is_gone):
    workers = []

    def start_worker():
        workers.append(subprocess.Popen([sys.executable, "-c", SPIN], stdin=subprocess.PIPE))
        (tmp_path / "pid").write_text(str(workers[0].pid))

    found = measure(lambda: workers[0].communicate(), Caps(seconds=0.2), warm_up=start_worker)
    assert found.status == Status.TIME
    wait_until(lambda: is_gone(int((tmp_path / "pid").read_text())))


def test_terminating_the_parent_ends_the_job(monkeypatch):
    watched = []

    def terminated(child, *_):
        watched.append(child.pid)
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr("benchmarks.harness._watch", terminated)
    with pytest.raises(SystemExit):
        measure(spin, Caps())
    assert not psutil.pid_exists(*watched)


def test_waiting_costs_no_cpu():
    assert measure(lambda: time.sleep(0.4), Caps(seconds=0.2), repeats=1).solved


def test_a_job_that_stops_in_its_grace_is_out_of_time_and_says_why():
    def job():
        signal.signal(signal.SIGXCPU, lambda *_: give_up())
        spin()

    found = measure(job, Caps(seconds=0.1, grace=math.inf))
    assert (found.status, found.reason) == (Status.TIME, "no proof")


@pytest.mark.parametrize("linger", [0, 600])
def test_the_memory_cap_holds_for_a_brief_peak_and_a_lasting_one(linger):
    def job():
        block = b"x" * (200 * MB)
        time.sleep(linger)
        return len(block)

    found = measure(job, Caps(memory=psutil.Process().memory_info().rss + 50 * MB))
    assert (found.status, found.answer) == (Status.MEMORY, None)


@pytest.mark.parametrize(
    ("job", "status", "reason"),
    [
        (lambda: 1 / 0, Status.ERROR, "ZeroDivisionError"),
        (lambda: os._exit(7), Status.ERROR, "status 7"),
        (give_up, Status.PARTIAL, "no proof"),
    ],
)
def test_a_failure_is_a_measurement_with_a_reason(job, status, reason):
    found = measure(job, Caps())
    assert found.status == status
    assert reason in found.reason
