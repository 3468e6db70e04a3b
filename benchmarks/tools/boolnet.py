"""BoolNet: synchronous attractors by SAT. It needs R, with `Rscript` on the path.

R times itself, so its start does not count.
"""

import subprocess
from pathlib import Path

from benchmarks import answers
from benchmarks.query import Query, Readout

_SCRIPT = Path(__file__).with_suffix(".R")

try:
    VERSION = subprocess.check_output(["Rscript", _SCRIPT], text=True)
except (OSError, subprocess.CalledProcessError):
    raise SystemExit("BoolNet needs R, with Rscript on the path, and its package BoolNet") from None


def synchronous_attractors(query: Query) -> Readout:
    printed = subprocess.check_output(["Rscript", _SCRIPT, query.path], text=True)
    seconds, nodes, *cycles = map(str.split, printed.splitlines())
    return lambda: {
        "seconds": float(*seconds),
        **answers.of_cycles(
            [dict(zip(nodes, map(int, state), strict=True)) for state in cycle] for cycle in cycles
        ),
    }
