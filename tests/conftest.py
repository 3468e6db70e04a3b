import json
import os
import pickle
import random
import signal
import time
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import NamedTuple

import fake_clock
import psutil
import pytest

import motifctl
from motifctl.cli.app import run
from motifctl.parallel.pool import Tasks
from motifctl.runtime import tuning

# Tests wait for events, with no limits of their own. This one only ends a test that hangs.
PATIENCE = int(os.environ.get("MOTIFCTL_PATIENCE", 600))


def pytest_configure(config):
    stack = ExitStack()
    stack.enter_context(fake_clock.installed())
    config.add_cleanup(stack.close)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol():
    def give_up(*_):
        signal.alarm(PATIENCE)  # the clean-up may hang too
        pytest.fail("the test hangs; note that no time limit runs out unless it moves `fake_clock`")

    if not hasattr(signal, "alarm"):
        return (yield)
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(PATIENCE)
    try:
        return (yield)
    finally:
        signal.alarm(0)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a command line in this process."""

    def invoke(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return invoke


@pytest.fixture
def model_file(tmp_path):
    """Write rules, separated by ' / ', to a file and return its path."""

    def write(rules, name="model.bnet"):
        path = tmp_path / name
        path.write_text(rules.replace(" / ", "\n") + "\n", encoding="utf-8")
        return path

    return write


@pytest.fixture
def wait_until():
    def wait(condition):
        while not condition():
            time.sleep(0.02)

    return wait


@pytest.fixture
def is_gone():
    def gone(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return gone


@pytest.fixture
def workers_here(monkeypatch):
    """Workers in this process, so that the tuning reaches them. Tasks end at random moments."""
    rng = random.Random(0)

    class OneAtATime:
        def __init__(self, work, *_):
            self.workers, self.waiting = [pickle.loads(work) for _ in range(2)], {}
            for worker in self.workers:
                worker.prepare()

        def capacity(self):
            return 3

        def submit(self, task, on_done):
            self.waiting[ticket := object()] = task
            on_done(ticket)
            return ticket

        def collect(self, ticket):
            return rng.choice(self.workers)(self.waiting.pop(ticket), motifctl.Budget())

        def close(self):
            pass

    monkeypatch.setattr("motifctl.parallel.pool._open", OneAtATime)
    monkeypatch.setattr(Tasks, "has_ended", lambda tasks: len(tasks) and rng.random() < 0.2)
    monkeypatch.setattr("motifctl.runtime.budget._POLL_SECONDS", 0)  # so they end amid proofs too
    monkeypatch.setattr(tuning, "USUAL_SLICE", 6)
    monkeypatch.setattr(tuning, "SLICE_SHARE", 0)
    monkeypatch.setattr(tuning, "CANDIDATES_BEFORE_PAUSE", 1)
    monkeypatch.setattr(tuning, "PROOF_PER_RESTART", 0)
    for module in "shared", "slices":
        monkeypatch.setattr(f"motifctl.control.search.{module}.monotonic", count().__next__)


@pytest.fixture(scope="session")
def corpus():
    """The folder of published models that MOTIFCTL_CORPUS names."""
    folder = os.environ.get("MOTIFCTL_CORPUS")
    if not folder:
        pytest.skip("set MOTIFCTL_CORPUS to a folder of models with answers.json")
    return Path(folder).resolve()
