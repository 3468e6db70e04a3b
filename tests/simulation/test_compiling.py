"""Compiling: off the clock, and whatever state numba's cache is in."""

import os
import subprocess
import sys

import numba
import pytest

from motifctl.runtime import clock
from motifctl.runtime.compiled import kernel

PROGRAM = """
import sys
from motifctl.runtime import clock
from motifctl.runtime.compiled import kernel

@kernel
def double(x):
    return 2 * x

if sys.argv[1:]:
    import resource
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
stops = []
clock.listeners.append(stops.append)
print(double(21), "compiled" if stops else "loaded")
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, tmp_path / "program.py", *arguments],
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
            capture_output=True,
            text=True,
        )
        assert done.stderr == ""
        return done.stdout.strip()

    return run


def test_a_damaged_cache_is_replaced(run, tmp_path):
    assert run() == "42 compiled"
    for suffix, content in [("nbi", b""), ("nbc", b"rubbish")]:
        [path] = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(content)
        assert run() == "42 compiled"
    assert run() == "42 loaded"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_cache_that_cannot_be_written_is_done_without(run):
    assert run("small files") == "42 compiled"


def test_the_clock_stands_still_while_a_kernel_without_a_cache_compiles(monkeypatch):
    double = eval("lambda x: 2 * x")  # it has no file, so numba finds no place for its cache
    with pytest.raises(RuntimeError, match="cannot cache"):
        numba.njit(double, cache=True)
    stops = []
    monkeypatch.setattr(clock, "listeners", [stops.append])
    compiled = kernel(double)
    assert (compiled(21), compiled(4), stops) == (42, 8, [True, False])
