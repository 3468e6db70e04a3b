"""On a few published models, the benchmark suites find that AEON and BoNesis give our answers."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

# One process runs all suites of a peer. It is not this one, as it forks.
COMMANDS = """
import pathlib, sys
from benchmarks import __main__, models
models.RESULTS = pathlib.Path(sys.argv[1])
sys.exit(max(__main__.main([suite, *sys.argv[3:]]) for suite in sys.argv[2].split(",")))
"""


def compared(tmp_path, suites, folder, only):
    """Run the suites, which must find no difference, and return how many queries each compared."""
    arguments = [tmp_path, ",".join(suites), folder, "--only", only, "--repeats", 1]
    arguments += ["--seconds", 10**6]
    command = [sys.executable, "-c", COMMANDS, *map(str, arguments)]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return list(map(int, re.findall(r"Answers compared for (\d+)", done.stdout)))


def test_aeon_agrees_on_environments_and_oscillations(corpus, tmp_path):
    pytest.importorskip("biodivine_aeon")
    suites = ["robustness", "oscillation", "fates", "free-attractors", "basins"]
    assert compared(tmp_path, suites, corpus, "007,023,029,037") == [4] * 5


def test_aeon_agrees_between_fixed_points(corpus, tmp_path):
    pytest.importorskip("biodivine_aeon")
    assert compared(tmp_path, ["instant", "temporary"], corpus, "007,055,088") == [3] * 2


def test_bonesis_agrees_under_both_semantics(corpus, tmp_path):
    pytest.importorskip("bonesis")
    folder = corpus.parent / "control"
    if not (folder / "queries.json").exists():
        pytest.skip("the Moon suite is not in a folder named control beside the corpus")
    assert compared(tmp_path, ["moon", "moon-traps"], folder, "S1/2,S3/2,S4/2") == [3] * 2
