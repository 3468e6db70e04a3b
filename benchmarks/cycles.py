"""The paper's cycle method against the solvers, on whole succession diagrams.

The summary says how many models the cycle method finishes, whether the engines give the same stages
and edges there, and how much faster the solvers are. It exits 1 on a disagreement.
"""

import argparse
import hashlib
import sys
from collections import Counter
from functools import partial
from importlib import import_module
from pathlib import Path
from statistics import geometric_mean

import motifctl
from benchmarks.__main__ import count
from benchmarks.harness import MB, Caps, Unsolved, measure
from motifctl.reference.succession import CycleMethod

ENGINES = ("cycles", "auto", "asp", "sat")
SLOW_SECONDS = 0.1
# The engines import these when first needed, which no measurement should pay for.
LIBRARIES = (
    "sympy",
    "motifctl.solvers.asp",
    "motifctl.solvers.sat",
    "motifctl.attractor_search.succession_diagram",
)


def fingerprint(root, edges):
    """Return a diagram's number of edges, and a hash of its root and its edges."""
    rows = sorted([sorted(space.items()) for space in edge] for edge in edges)
    return [len(rows), hashlib.sha256(repr([sorted(root.items()), rows]).encode()).hexdigest()]


def by_cycles(network):
    method = CycleMethod(network, motifctl.Budget())
    return method.network, list(method.diagram())


def digest_cycles(answer):
    primes, steps = answer
    edges = ((primes.space(s), primes.states(motif), primes.space(t)) for s, motif, t in steps)
    return fingerprint(primes.space(0), edges)


def digest_solver(diagram):
    if not diagram.complete:
        raise Unsolved(diagram.stopped)
    fixed = {node.id: node.fixed for node in diagram.nodes}
    edges = ((fixed[edge.source], edge.motif, fixed[edge.target]) for edge in diagram.edges)
    return fingerprint(fixed[0], edges)


def run(engine, path, caps):
    """Measure one engine on one model, with every input at 1. Reading is not timed."""
    network = motifctl.load(path).hold(inputs=1)
    if engine == "cycles":
        job, digest = by_cycles, digest_cycles
    else:
        job, digest = partial(motifctl.succession_diagram, engine=engine), digest_solver
    warm_up = partial(job, motifctl.load("switch"))
    found = measure(partial(job, network), caps, warm_up=warm_up, digest=digest)
    return {name: getattr(found, name) for name in ("status", "seconds", "answer", "reason")}


def run_all(paths, solvers, caps):
    """Return each engine's rows by model. The solvers run right after the cycle method finishes."""
    rows = {engine: {} for engine in ("cycles", *solvers)}
    for path in paths:
        for engine in rows:
            row = rows[engine][path.stem] = run(engine, path, caps)
            print(engine, path.stem, row["status"], f"{row['seconds']:.3f} s", file=sys.stderr)
            if engine == "cycles" and row["answer"] is None:
                break
    return rows


def compare(engine, rows, cycles):
    """Print how a solver compares with the cycle method, and return whether they agree."""
    differing = [name for name in rows if rows[name]["answer"] != cycles[name]["answer"]]
    print(f"{engine} agrees on {len(rows) - len(differing)} of {len(rows)}", *differing)
    for least in (0, SLOW_SECONDS):
        ratios = [
            cycles[name]["seconds"] / row["seconds"]
            for name, row in rows.items()
            if name not in differing and cycles[name]["seconds"] > least
        ]
        if ratios:
            print(
                f"  speed-up {geometric_mean(ratios):.1f} (geometric mean over the {len(ratios)} "
                f"models that take the cycle method over {least} s)"
            )
    return not differing


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="a folder of .bnet models")
    parser.add_argument("--seconds", type=float, default=60, help="CPU seconds per model")
    parser.add_argument("--solvers", nargs="*", choices=ENGINES[1:], default=ENGINES[1:])
    parser.add_argument("--every", type=count, default=1, help="take only every Kth model")
    options = parser.parse_args()
    paths = sorted(options.corpus.glob("*.bnet"))[:: options.every]
    if not paths:
        parser.error(f"{options.corpus} holds no .bnet file")
    caps = Caps(options.seconds, 1024 * MB)
    for name in LIBRARIES:
        import_module(name)

    rows = run_all(paths, options.solvers, caps)
    cycles = rows["cycles"]
    for status, models in Counter(row["status"] for row in cycles.values()).most_common():
        names = [name for name, row in cycles.items() if row["status"] == status != "solved"]
        print(f"cycle method, {status}: {models} of {len(paths)}", *names)
    agreed = [compare(engine, rows[engine], cycles) for engine in options.solvers]
    sys.exit(0 if all(agreed) else 1)


if __name__ == "__main__":
    main()
