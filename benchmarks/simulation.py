"""The simulator against MaBoSS, and its memory against the number of runs.

Both tools run on one thread, and report only the last values of some nodes. The default is T-LGL
with all rates 1, where MaBoSS reaches the same end states as general asynchronous updating. Given
.bnd files, both follow the rates, istate and max_time of the .cfg file beside each, and report
its nodes that are not internal. Reading the model is then timed too. Compiling kernels is not.
"""

import argparse
import re
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

import motifctl
from benchmarks.harness import MB, Caps, Measurement, measure

CAPS = Caps(seconds=600)
MOST_RUNS = 1_000_000
MODULES = {64: "cmaboss", 128: "cmaboss_128n", 256: "cmaboss_256n", 1024: "cmaboss_1024n"}

Job = Callable[[int], dict[str, float]]  # from a number of runs to each node's share


def maboss_model(network: motifctl.Network) -> str:
    """Return a network in MaBoSS's language, with all rates 1."""

    def conjunction(terms: list[str]) -> str:
        return f"({' & '.join(terms)})" if terms else "1"

    return "".join(
        f"Node {node} {{ logic = {rule.fold(str, '!({})'.format, conjunction)};"
        " rate_up = @logic ? 1 : 0; rate_down = @logic ? 0 : 1; }\n"
        for node, rule in network.rules.items()
    )


def maboss(model: str, settings: list[str], nodes: list[str], runs: int) -> dict[str, float]:
    """Return for each node the share of runs that MaBoSS ends with it on."""
    size = len(re.findall(r"(?i)\bnode\s+\w+\s*\{", model))
    cmaboss = import_module(next(name for most, name in MODULES.items() if size <= most))
    config = ";\n".join([*settings, f"sample_count = {runs}", "thread_count = 1", ""])
    simulation = cmaboss.MaBoSSSim(network_str=model, config_str=config)
    # Keeping only the last state is MaBoSS's fastest mode.
    shares, _, states, *_ = simulation.run(only_last_state=True).get_last_probtraj()
    ends = list(zip(states, shares[0].tolist(), strict=True))
    return {x: sum(share for state, share in ends if x in state.split(" -- ")) for x in nodes}


def on_tlgl() -> tuple[Job, Job]:
    """Return MaBoSS's job and motifctl's."""
    network = motifctl.load("tlgl")
    settings = ["max_time = 80", "time_tick = 1"]
    settings += [f"{node}.is_internal = {int(node != 'Apoptosis')}" for node in network.nodes]
    settings += [f"{node}.istate = {value}" for node, value in network.constants.items()]

    def ours(runs: int) -> dict[str, float]:
        return {"Apoptosis": motifctl.simulate(network, "apoptosis", runs=runs, workers=1).fraction}

    return partial(maboss, maboss_model(network), settings, ["Apoptosis"]), ours


def on_file(path: Path) -> tuple[Job, Job]:
    """Return MaBoSS's job and motifctl's for a .bnd file."""
    config = path.with_suffix(".cfg").read_text().strip().removesuffix(";")
    internal = dict(re.findall(r"(\w+)\.is_internal\s*=\s*(\w+)", config))
    every = motifctl.load(path).nodes
    nodes = [node for node in every if internal.get(node, "0").lower() in ("0", "false")]

    def ours(runs: int) -> dict[str, float]:
        options = {"rates": "file", "start": "file", "runs": runs, "workers": 1}
        return motifctl.simulate(path, nodes=nodes, **options).levels

    return partial(maboss, path.read_text(), [config], nodes), ours


def timed(name: str, job: Job, runs: int) -> Measurement:
    """Measure a job and print its line of the table, or end if there is no answer."""
    found = measure(partial(job, runs), CAPS, warm_up=partial(job, 1))
    if not found.solved:
        raise SystemExit(f"{name}: {found.status} {found.reason}")
    print(f"{name:<10}{runs:>11,} runs{found.seconds:>8.2f} s{found.peak / MB:>7.0f} MB at peak")
    return found


def compare(rival: Job, ours: Job, runs: int) -> None:
    """Print the times, their ratio, motifctl's memory, and how far the shares differ."""
    theirs, own = timed("MaBoSS", rival, runs), timed("motifctl", ours, runs)
    for factor in 10, 100:
        if factor * runs <= MOST_RUNS:
            timed("motifctl", ours, factor * runs)
    gap = max(abs(share - theirs.answer[node]) for node, share in own.answer.items())
    print(f"motifctl is {theirs.seconds / own.seconds:.0f} times as fast.", end=" ")
    print(f"The shares differ by at most {gap:.3f}.")


def main() -> None:
    """Compare the two on each model."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, metavar="FILE.bnd")
    parser.add_argument("--runs", type=int, help="default: 100,000, or 5,000 for a file")
    arguments = parser.parse_args()
    for path in arguments.models:
        print(path.name)
        compare(*on_file(path), arguments.runs or 5000)
    if not arguments.models:
        compare(*on_tlgl(), arguments.runs or 100_000)


if __name__ == "__main__":
    main()
