"""Certificates of exact control sets to size 2: how many there are, and what they cost.

The target is the deepest node of each model, at 0 and at 1. Each query is searched, certified and
verified in one child process. It exits 1 if `verify` refuses a certificate.
"""

import argparse
import sys
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from time import process_time

import motifctl
from benchmarks import models
from benchmarks.__main__ import count
from benchmarks.harness import MB, Caps, Unsolved, measure
from motifctl.control.certificates.writing import CertificateFile
from motifctl.control.parts import parts_of
from motifctl.control.question import Question


def timed(work):
    start = process_time()
    return work(), process_time() - start


def run(path, inputs, target, seconds):
    """Return the counts and the CPU times of one query. Reading the model is not timed."""
    network = motifctl.load(path).hold(inputs=inputs)
    search = partial(motifctl.control_sets, method="exact", max_size=2, workers=1)
    found, searching = timed(lambda: search(network, target, budget=motifctl.Budget(seconds)))
    if not found.complete:
        raise Unsolved("the search")
    with TemporaryDirectory() as folder:
        file = Path(folder) / "certificate.json"

        def write():
            question = Question.of(network, target, {})
            sets = [parts_of(network, hold) for hold in found.sets]
            writer = CertificateFile(file, question, motifctl.Budget(24 * seconds))
            return writer.added_to(found, question, sets)[1]

        certified, writing = timed(write)
        row = {"sets": found.count, "certified": 0, "minimal": 0, "valid": True}
        if any(certified):
            checked, checking = timed(lambda: motifctl.verify(network, file))
            row |= {"certified": len(checked.sets), "minimal": checked.minimal.count(True)}
            row |= {"valid": checked.valid, "checking": checking / searching}
        return row | {"writing": writing / searching, "seconds": searching}


def summarize(title, rows):
    """Print the shares of all sets, and the ratios over the queries that have a set."""
    solved = [row for row in rows.values() if row]
    sets = sum(row["sets"] for row in solved)
    print(f"{title}: the search finishes {len(solved)} of {len(rows)} queries, with {sets:,} sets")
    for key in ("certified", "minimal"):
        short = [name for name, row in rows.items() if row and row[key] < row["sets"]]
        print(f"  {key}: {sum(row[key] for row in solved) / max(sets, 1):.2%}; not all of:", *short)
    for key in ("writing", "checking"):
        if ratios := [row[key] for row in solved if row["sets"] and key in row]:
            print(f"  {key} / search: {geometric_mean(ratios):.2f}, at most {max(ratios):.1f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="a folder of .bnet models")
    parser.add_argument("--seconds", type=float, default=5, help="for a search; writing gets 24x")
    parser.add_argument("--every", type=count, default=1, help="take only every Kth model")
    options = parser.parse_args()
    paths = sorted(options.corpus.glob("*.bnet"))[:: options.every]
    if not paths:
        parser.error(f"{options.corpus} holds no .bnet file")
    caps, valid = Caps(60 * options.seconds, 4096 * MB), True
    warm_up = partial(run, models.warm_up_model(), None, {"y": 1}, 60)
    warm_up()  # so that no child imports anything
    for title, inputs in (("inputs at 1", 1), ("inputs free", None)):
        rows = {}
        for path in paths:
            node = models.deepest_node(path)
            for value in (0, 1):
                job = partial(run, path, inputs, {node: value}, options.seconds)
                found = measure(job, caps, warm_up=warm_up, repeats=1)
                if not found.solved and found.reason != "the search":
                    raise SystemExit(f"{path.stem}/{value}: {found.status} {found.reason}")
                row = rows[f"{path.stem}/{value}"] = found.answer
                valid &= not row or row["valid"]
                print(title, f"{path.stem}/{value}", row, file=sys.stderr)
        summarize(title, rows)
    sys.exit(0 if valid else 1)


if __name__ == "__main__":
    main()
