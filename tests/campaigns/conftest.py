import os
import signal
from pathlib import Path

import fake_clock
import pytest

from motifctl import Budget, trap_spaces


@pytest.fixture
def troubled_models(tmp_path):
    """A folder in which each model's name says what `troublesome` does with it."""
    folder = tmp_path / "models"
    folder.mkdir()
    for name in "a_crash", "b_fine", "c_hang", "d_hog", "e_bug", "g_fine":
        (folder / f"{name}.bnet").write_text("a, a\n")
    (folder / "f_bad.bnet").write_text("a, (a\n")
    return folder


@pytest.fixture
def troublesome():
    def analysis(network):
        print("noise on standard output")
        if "crash" in network.name:
            os.kill(os.getpid(), signal.SIGKILL)
        if "bug" in network.name:
            raise KeyError("oops")
        hoard = [b"x" * 2**20 for _ in range(800 if "hog" in network.name else 0)]
        if hoard or "hang" in network.name:
            sum(range(10**15))  # holds the interpreter lock
        return trap_spaces(network)

    return analysis


@pytest.fixture
def trouble_limits():
    """The limits for a batch of `troubled_models`. Time passes only once one model is left."""

    def progress(activity):
        if activity.startswith("6 of 7"):
            fake_clock.advance(6)

    budget = Budget(progress=progress)
    return {"workers": 2, "task_timeout": 6, "task_memory": 300 * 2**20, "budget": budget}


@pytest.fixture
def stalling(tmp_path):
    """An analysis that hangs on its first try at the model `stall`, and the file with its pid."""
    mark = tmp_path / "stalled"

    def analysis(network):
        if network.name == "stall" and not mark.exists():
            Path(f"{mark}.new").write_text(str(os.getpid()))
            Path(f"{mark}.new").rename(mark)
            sum(range(10**15))
        return trap_spaces(network)

    return analysis, mark
