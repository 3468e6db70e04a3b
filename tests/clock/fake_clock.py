"""The clock of motifctl's time limits during the tests. It stands still until a test moves it.

So no limit runs out because the machine is slow: neither one that a test sets, nor a default such
as a report's minute. The reading is kept in a file, which makes it the same in every process
that a test starts: commands, their workers, and Dask's. Each of those imports this module, so slow
imports stand where they are used.
"""

import math
import mmap
import os
import threading
import time
from contextlib import contextmanager
from pathlib import Path

VARIABLE = "MOTIFCTL_FAKE_CLOCK"  # the file's path; a process without it has the real clock

_reading = [0.0]


@contextmanager
def installed():
    """Make a clock for this process and those that it starts."""
    from tempfile import TemporaryDirectory
    from unittest import mock

    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "reading")
        path.write_bytes(bytes(8))
        places = filter(None, [os.path.dirname(__file__), os.environ.get("PYTHONPATH")])
        variables = {VARIABLE: str(path), "PYTHONPATH": os.pathsep.join(places)}
        with mock.patch.dict(os.environ, variables):
            join()
            yield


def join():
    """Put this process on the clock that its environment names."""
    global _reading
    if VARIABLE in os.environ:
        from motifctl.runtime import clock

        with open(os.environ[VARIABLE], "r+b") as file:
            _reading = memoryview(mmap.mmap(file.fileno(), 0)).cast("d")
        clock.monotonic = now


def now():
    return _reading[0]


def advance(seconds):
    """Let time pass at once. A budget notices when it next looks at the clock."""
    _reading[0] += seconds


def wait_for(reading):
    """Wait until another process has advanced the clock this far."""
    while now() < reading:
        time.sleep(0.01)


@contextmanager
def running():
    """Let the clock run, for work that ends in the same way however early its time is up."""
    stopped = threading.Event()

    def run():
        while not stopped.wait(0.01):
            advance(0.01)

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join()


@contextmanager
def counting(seconds):
    """Measure time in work: each check of a budget takes `seconds`, and nothing else takes any."""
    from unittest import mock

    from motifctl import Budget

    real_check = Budget.check

    def check(budget):
        advance(seconds)
        if budget.remaining == 0:
            budget._next_poll = -math.inf  # it is to notice at this very check
        real_check(budget)

    def run(budget, work, interrupt=None):
        """The real one checks while it waits, and so more often on a slower machine."""
        budget.check()
        return work()

    with mock.patch.multiple(Budget, check=check, run=run):
        yield
