import json
import os
import signal
import time
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import fake_clock
import psutil
import pytest

from motifctl.cli.app import run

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


@pytest.fixture(scope="session")
def corpus():
    """The folder of published models that MOTIFCTL_CORPUS names."""
    folder = os.environ.get("MOTIFCTL_CORPUS")
    if not folder:
        pytest.skip("set MOTIFCTL_CORPUS to a folder of models with answers.json")
    return Path(folder).resolve()
