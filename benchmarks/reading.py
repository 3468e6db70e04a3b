"""Show that reading is linear: ten times the text takes about ten times as long.

With --round-trip, write each model of a folder in each format instead, read it again, and
prove with a SAT solver that every rule is unchanged.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import motifctl
from benchmarks.harness import Caps, measure
from motifctl.formats.loading import model_files
from motifctl.formats.parsing.logic import may_hold
from motifctl.model.rule import RuleBuilder

WRITTEN = ("bnet", "booleannet", "aeon", "sbml", "bnd")
FACTOR = 10

Rules = dict[str, str]


def many_rules(size: int) -> Rules:
    """A ring of small rules."""
    names = [f"x{at:07}" for at in range(size)]
    return {x: f"{names[at - 1]} & !{names[at - 2]} | {x}" for at, x in enumerate(names)}


def wide_rule(size: int) -> Rules:
    """One rule of many terms."""
    return {"y": " | ".join(f"(a{at:07} & !b{at:07})" for at in range(size // 2))}


def deep_rule(size: int) -> Rules:
    """One rule of nested brackets."""
    return {"y": "".join(f"x{at:07} {'&|'[at % 2]} (" for at in range(size)) + "y" + ")" * size}


def written(rules: Rules, format: str) -> str:
    """Return the text of a model in any format that can be read."""
    network = motifctl.from_rules(rules)
    if format != "ginml":
        return motifctl.dumps(network, format)
    nodes = [
        f'<node id="{node}" maxvalue="1"><value val="1">'
        f'<exp str="{rules.get(node, node).replace("&", "&amp;")}"/></value></node>'
        for node in network.nodes
    ]
    edges = [
        f'<edge id="{regulator}:{node}" from="{regulator}" to="{node}"/>'
        for node, rule in network.rules.items()
        for regulator in rule.regulators
    ]
    return "\n".join(['<gxl><graph class="regulatory">', *nodes, *edges, "</graph></gxl>"])


def scaling(size: int) -> int:
    """Print the CPU time to read each shape of model at two sizes."""
    print(f"{'format':<11}{'shape':<11}{'MB':>6}{'seconds':>9}{'x text':>8}{'x time':>8}")
    with tempfile.TemporaryDirectory() as folder:
        for format in (*WRITTEN, "ginml"):
            for shape in (many_rules, wide_rule, deep_rule):
                (bytes_, seconds), (more_bytes, more_seconds) = (
                    _time(Path(folder, "model"), shape, count, format)
                    for count in (size, FACTOR * size)
                )
                print(
                    f"{format:<11}{shape.__name__:<11}{more_bytes / 2**20:6.1f}{more_seconds:9.2f}"
                    f"{more_bytes / bytes_:8.1f}{more_seconds / seconds:8.1f}",
                    flush=True,
                )
    return 0


def _time(path: Path, shape: Callable[[int], Rules], size: int, format: str) -> tuple[int, float]:
    path.write_text(written(shape(size), format))
    warm_up = partial(motifctl.loads, written(shape(4), format))
    found = measure(partial(motifctl.load, path), Caps(), warm_up=warm_up, digest=repr)
    if not found.solved:
        raise SystemExit(f"{format}, {shape.__name__}: {found.status} {found.reason}")
    return path.stat().st_size, found.seconds


def round_trips(folder: Path) -> int:
    """Print how many models survive each format, and return 1 if some do not."""
    paths = model_files([folder])
    failures = dict.fromkeys(WRITTEN, 0)
    for path in paths:
        network = motifctl.load(path)
        for format in WRITTEN:
            if not _same(network, motifctl.loads(motifctl.dumps(network, format))):
                print(f"{path.name} changes in {format}")
                failures[format] += 1
    for format, count in failures.items():
        print(f"{format}: {len(paths) - count} of {len(paths)} models survive")
    return int(any(failures.values()))


def _same(first: motifctl.Network, second: motifctl.Network) -> bool:
    if first.nodes != second.nodes:
        return False
    for node, rule in first.rules.items():
        build = RuleBuilder()
        if may_hold(build.rule(build.xor(build.embed(rule), build.embed(second.rules[node])))):
            return False
    return True


def main() -> int:
    """Run what the command line asks for."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks reading", description=__doc__)
    parser.add_argument("--size", type=int, default=2000, help="nodes of the smaller model")
    parser.add_argument("--round-trip", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    if not 2 <= options.size <= 5000:
        parser.error("--size is from 2 to 5000")
    return round_trips(options.round_trip) if options.round_trip else scaling(options.size)


if __name__ == "__main__":
    sys.exit(main())
