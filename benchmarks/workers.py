"""One control search with one worker and with several, by the wall clock, as whole commands.

The machine must be otherwise idle. The exit status is 1 if the outputs differ in a byte.
"""

import argparse
import subprocess
import sys
from pathlib import Path
from time import perf_counter

from benchmarks import answers
from benchmarks.query import Query
from benchmarks.suites import SUITES, Selection


def timed(query: Query, workers: int) -> tuple[float, bytes]:
    """Return the seconds that a query's command takes, and what it prints."""
    asked = ["--target", answers.spell(query.target), "--max-size", query.max_size]
    asked += ["--method", "exact", "--forbid", ",".join(query.forbid), "--workers", workers]
    command = [sys.executable, "-m", "motifctl", "control", query.path, *asked, "--json"]
    began = perf_counter()
    output = subprocess.run(list(map(str, command)), capture_output=True, check=True).stdout
    return perf_counter() - began, output


def main() -> None:
    """Time each of the named queries both ways."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=["exact5", "exact4-free", "many-sets", "moon"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("queries", nargs="+", metavar="ID", help="as the suite prints them")
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    selection = Selection(options.folder, frozenset(options.queries))
    for query in SUITES[options.suite].queries(selection):
        if selection.wants(query.id):
            (alone, first), (shared, second) = timed(query, 1), timed(query, options.workers)
            print(f"{query.id:<12}{alone:>7.1f} s{shared:>7.1f} s{alone / shared:>6.2f} times")
            if first != second:
                raise SystemExit("the outputs differ")


if __name__ == "__main__":
    main()
