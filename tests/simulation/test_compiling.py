"""Compiling: off the clock, and whatever state numba's cache is in."""

import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numba
import pytest

import motifctl
from motifctl.runtime import clock
from motifctl.runtime.compiled import kernel

PROGRAM = """
import sys
from motifctl.runtime import clock
from motifctl.runtime.compiled import kernel
from other import SHIFT, times

@kernel
def double(x):
    return times(x) + SHIFT

if sys.argv[1:]:
    import resource
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
stops = []
clock.listeners.append(stops.append)
print(double(21), "compiled" if stops else "loaded")
"""
OTHER = """
from motifctl.runtime.compiled import helper

SHIFT = 0

@helper
def times(x):
    return 2 * x
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "other.py").write_text(OTHER)
    (tmp_path / "program.py").write_text(PROGRAM)

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, "-B", tmp_path / "program.py", *arguments],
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


def test_a_change_in_another_file_is_compiled_anew(run, tmp_path):
    assert run() == "42 compiled"
    (tmp_path / "other.py").write_text(OTHER.replace("2 * x", "3 * x"))
    assert run() == "63 compiled"
    (tmp_path / "other.py").write_text(OTHER.replace("SHIFT = 0", "SHIFT = 1"))
    assert run() == "43 compiled"


def test_compiled_helpers_are_used_only_where_the_cache_is_keyed_by_them():
    sources = {path: path.read_text("utf-8") for path in Path(motifctl.__path__[0]).rglob("*.py")}
    users = [path for path, text in sources.items() if "runtime.compiled import" in text]
    homes = set()
    for path in users:
        folder = f"motifctl.{path.parent.name}"
        for value in vars(import_module(f"{folder}.{path.stem}")).values():
            if numba.extending.is_jitted(value):
                homes.add(home := value.py_func.__module__)
                assert home.startswith((folder, kernel.__module__)), (path, value)
    assert len(homes) > 1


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
