"""Each suite: which queries, against which peers, under which cap."""

import json
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, product
from pathlib import Path
from typing import Any

from benchmarks import answers, models, targets
from benchmarks.query import Query

TLGL = Path(__file__).parents[1] / "models" / "tlgl.bnet"

# By number of nodes, the first three seeds whose diagram has 3 to 9 nodes.
RANDOM_SEEDS = {1_000: (1, 3, 8), 10_000: (0, 1, 3), 100_000: (1, 5, 14)}


@dataclass(frozen=True)
class Selection:
    """Which models of `folder` to take: those in `only`, or else every `every`th.

    The suites with seeded targets take the first `sample` models of a shuffle instead.
    """

    folder: Path | None = None
    only: frozenset[str] = frozenset()
    sample: int = 30
    seed: int = 0
    every: int = 1

    def wants(self, name: str) -> bool:
        """Whether a query's id, or the model's name before its `/`, is selected."""
        return not self.only or not self.only.isdisjoint({name, name.partition("/")[0]})

    def files(self) -> list[Path]:
        """Return all the folder's models."""
        return sorted(self.folder.glob("*.bnet"))

    def chosen_files(self) -> list[Path]:
        """Return the models that some selected query is about."""
        names = {name.partition("/")[0] for name in self.only}
        if not names:
            return self.files()[:: self.every]
        return [path for path in self.files() if path.stem in names]

    def read(self, name: str) -> Any:
        """Return the content of a JSON file that the suite needs in the folder."""
        if not (self.folder / name).exists():
            raise SystemExit(f"this suite needs the file {name} in {self.folder}")
        return json.loads((self.folder / name).read_text())

    def known(self) -> dict[str, dict[str, int]]:
        """Return the counts in the folder's answers.json by model, if it has that file."""
        path = self.folder / "answers.json"
        return json.loads(path.read_text()) if path.exists() else {}


@dataclass(frozen=True)
class Suite:
    """`refereed` peers define control a little differently, so a difference goes to a referee."""

    about: str
    queries: Callable[[Selection], Iterator[Query]]
    seconds: float
    peers: tuple[str, ...] = ()
    refereed: tuple[str, ...] = ()
    needs_folder: bool = True
    skips: Callable[[Query], bool] = lambda query: False  # queries that no peer gets


def _with_inputs_on(question: str, key: str, selection: Selection) -> Iterator[Query]:
    known = selection.known()
    for path in selection.chosen_files():
        count = known.get(path.stem, {}).get(key)
        expected = None if count is None else {"count": count}
        yield Query(path.stem, question, models.prepare(path, inputs=1), expected=expected)


def _free_counts(selection: Selection) -> Iterator[Query]:
    questions = {
        "free_fixed_points": "fixed_point_count",
        "free_minimal_traps": "minimal_trap_count",
    }
    known = selection.known()
    for path in selection.chosen_files():
        for key, count in known.get(path.stem, {}).items():
            if key in questions:
                yield Query(f"{path.stem}/{key}", questions[key], path, expected={"count": count})


def _sampled_control(question: str, max_size: int | None, selection: Selection) -> Iterator[Query]:
    """Take the models in a seeded order, so that a larger sample extends a smaller one."""

    def query_for(path: Path) -> Query | None:
        model = models.prepare(path, inputs=1)
        draw = random.Random(f"{selection.seed} {path.stem}")
        target = targets.seeded_target(model, draw, unreached=question == "exact_control")
        return Query(path.stem, question, model, target, max_size) if target else None

    paths = selection.files()
    random.Random(selection.seed).shuffle(paths)
    if selection.only:
        paths = selection.chosen_files()
    return islice(filter(None, map(query_for, paths)), None if selection.only else selection.sample)


def _deepest(
    question: str,
    selection: Selection,
    *,
    inputs: int | None,
    max_size: int | None = None,
    values: tuple[int, ...] = (0, 1),
) -> Iterator[Query]:
    """Ask about the node with the most nodes upstream. Only motif control may hold it."""
    for path in selection.chosen_files():
        node, model = models.deepest_node(path), models.prepare(path, inputs=inputs)
        forbid = () if question == "motif_control" else (node,)
        for value in values:
            name = f"{path.stem}/{value}" if len(values) > 1 else path.stem
            yield Query(name, question, model, {node: value}, max_size, forbid=forbid)


def _unknown_rules(selection: Selection) -> Iterator[Query]:
    for query in _deepest("unknown_control", selection, inputs=1, max_size=2):
        if nodes := models.seeded_unknown(query.path, selection.seed):
            yield replace(query, unknown=nodes)


def _variants(counts: tuple[int, ...], selection: Selection) -> Iterator[Query]:
    for query, count in product(
        _deepest("variant_control", selection, inputs=1, max_size=2), counts
    ):
        table = models.seeded_variants(query.path, count, selection.seed)
        yield replace(query, id=query.id + f"/{count}" * (len(counts) > 1), variants=table)


def _free_attractors(selection: Selection) -> Iterator[Query]:
    for path in selection.chosen_files():
        yield Query(path.stem, "free_attractor_count", models.prepare(path, inputs=None))


def _moon(question: str, key: str, sizes: tuple[int, ...], selection: Selection) -> Iterator[Query]:
    published = selection.read("queries.json")
    for path in selection.chosen_files():
        for size in sizes if (entry := published.get(path.stem)) else ():
            yield Query(
                f"{path.stem}/{size}",
                question,
                models.prepare(path, inputs=None),
                {"p": 1},
                size,
                expected={"count": entry[key][str(size)]},
                forbid=tuple(entry["forbid"]),
            )


def _many_sets(question: str, selection: Selection) -> Iterator[Query]:
    """The published counts are those of trap-space semantics."""
    for name, listed in selection.read("many-sets.json").items():
        model = models.prepare(selection.folder / f"{name}.bnet", inputs=None)
        for (number, entry), size in product(enumerate(listed, 1), (4, 6)):
            count, target = entry["bonesis"][str(size)], entry["target"]
            known = None if count is None or question == "exact_control" else {"count": count}
            id = f"{name}/{number}/{size}"
            yield Query(id, question, model, target, size, expected=known, forbid=tuple(target))


def _screen_of_pairs(selection: Selection) -> Iterator[Query]:
    for value in (0, 1):
        yield Query(f"tlgl/{value}", "screen", TLGL, {"Apoptosis": value}, 2, limit=400)


def _large_targets(size: int, selection: Selection) -> Iterator[Query]:
    for name, listed in selection.read("large-targets.json").items():
        model = models.prepare(selection.folder / f"{name}.bnet", inputs=None)
        for number, target in list(enumerate(listed, 1))[:: selection.every]:
            yield Query(
                f"{name}/{number}", "exact_control", model, target, size, forbid=tuple(target)
            )


def _large_starts(selection: Selection) -> Iterator[Query]:
    """Start in one minimal trap space, and take the first two targets that it contradicts."""
    for name, listed in selection.read("large-targets.json").items():
        model = models.prepare(selection.folder / f"{name}.bnet", inputs=None)
        (start,) = targets.minimal_trap_spaces(model, limit=1)
        missed = [one for one in listed if any(start.get(n) == 1 - v for n, v in one.items())]
        for target, duration in product(missed[:2], ("permanent", "temporary", "instant")):
            id = f"{name}/{listed.index(target) + 1}/{duration}"
            yield Query(
                id, f"{duration}_control", model, target, 2, forbid=tuple(target), start=start
            )


def _between_fixed_points(question: str, selection: Selection) -> Iterator[Query]:
    for path in selection.chosen_files():
        model = models.prepare(path, inputs=1)
        if ends := targets.two_fixed_points(model, random.Random(f"{selection.seed} {path.stem}")):
            yield Query(path.stem, question, model, ends[1], 3, start=ends[0])


def _start_up(selection: Selection) -> Iterator[Query]:
    for run in range(1, 21):
        yield Query(f"tlgl/{run}", "control_command", TLGL, {"Apoptosis": 1})


def _first_thousand(question: str, selection: Selection) -> Iterator[Query]:
    for path in selection.chosen_files():
        yield Query(path.stem, question, models.prepare(path, inputs=None), limit=1000)


def _large_control(selection: Selection) -> Iterator[Query]:
    for path in selection.chosen_files():
        draw = random.Random(f"{selection.seed} {path.stem}")
        for target in targets.one_node_targets(path, draw, 4):
            yield Query(f"{path.stem}/{answers.spell(target)}", "motif_control", path, target, 2)


def _random_networks(selection: Selection) -> Iterator[Query]:
    for nodes, seeds in RANDOM_SEEDS.items():
        for seed in seeds:
            if selection.wants(name := f"{nodes}/{seed}"):
                path = models.write_rules(f"random-{nodes}", models.random_rules(nodes, seed))
                yield Query(name, "diagram", path)


def _products(selection: Selection) -> Iterator[Query]:
    inputs = models.from_text("inputs", " / ".join(f"x{i}, x{i}" for i in range(40)))
    pairs = " / ".join(f"e{i}, !f{i} / f{i}, !e{i}" for i in range(40))
    switches = models.from_text("switches", f"a, !b / b, !a / c, c | (a & d) / d, d / {pairs}")
    sets = answers.of_sets([{"c": 1}, {"a": 1, "d": 1}, {"b": 0, "d": 1}])
    yield Query("inputs/fixed-points", "fixed_point_count", inputs, expected={"count": 2**40})
    yield Query("inputs/list", "minimal_traps", inputs, limit=1000, expected={"distinct": 1000})
    yield Query("switches/attractors", "attractor_count", switches, expected={"count": 7 * 2**40})
    yield Query("switches/control", "motif_control", switches, {"c": 1}, expected=sets)


SUITES = {
    "exact3": Suite(
        "exact control of the deepest node up to size 3, inputs on",
        partial(_deepest, "exact_control", inputs=1, max_size=3),
        seconds=5,
    ),
    "exact2-free": Suite(
        "exact control of the deepest node up to size 2, inputs free",
        partial(_deepest, "exact_control", inputs=None, max_size=2),
        seconds=5,
    ),
    "exact5": Suite(
        "exact control of the deepest node up to size 5, inputs on",
        partial(_deepest, "exact_control", inputs=1, max_size=5),
        seconds=5,
    ),
    "exact4-free": Suite(
        "exact control of the deepest node up to size 4, inputs free",
        partial(_deepest, "exact_control", inputs=None, max_size=4),
        seconds=5,
    ),
    "synchronous3": Suite(
        "exact3 under synchronous updating",
        partial(_deepest, "synchronous_control", inputs=1, max_size=3),
        seconds=5,
    ),
    "synchronous2-free": Suite(
        "exact2-free under synchronous updating",
        partial(_deepest, "synchronous_control", inputs=None, max_size=2),
        seconds=5,
    ),
    "transient2": Suite(
        "transient exact control of the deepest node up to size 2, inputs on",
        partial(_deepest, "transient_control", inputs=1, max_size=2),
        seconds=5,
    ),
    "motif": Suite(
        "motif control of the deepest node, inputs on",
        partial(_deepest, "motif_control", inputs=1),
        seconds=5,
    ),
    "motif-free": Suite(
        "motif control of the deepest node up to size 3, inputs free",
        partial(_deepest, "motif_control", inputs=None, max_size=3),
        seconds=5,
    ),
    "unknown": Suite(
        "exact control of the deepest node up to size 2 with four rules forgotten, inputs on",
        _unknown_rules,
        seconds=5,
        peers=("aeon",),
    ),
    "variants": Suite(
        "the same in 80% of 128 variants with three mutations each, and with all rules known",
        partial(_variants, (128,)),
        seconds=10,
    ),
    "variants-growth": Suite(
        "the same with 128, 1,280 and 12,800 variants",
        partial(_variants, (128, 1280, 12800)),
        seconds=60,
    ),
    "moon": Suite(
        "exact control up to sizes 2, 4 and 6 for the folder's queries.json, inputs free",
        partial(_moon, "exact_control", "exact", (2, 4, 6)),
        seconds=20,
        peers=("bonesis",),
        skips=lambda query: query.max_size > 4,
    ),
    "moon-traps": Suite(
        "the same up to sizes 2 and 4, under trap-space semantics",
        partial(_moon, "trap_space_control", "bonesis", (2, 4)),
        seconds=20,
        peers=("bonesis",),
    ),
    "large-targets": Suite(
        "exact control up to size 2 for the folder's large-targets.json, inputs free",
        partial(_large_targets, 2),
        seconds=10,
    ),
    "large-targets4": Suite("the same up to size 4", partial(_large_targets, 4), seconds=10),
    "many-sets": Suite(
        "exact control up to sizes 4 and 6 for the folder's many-sets.json, inputs free",
        partial(_many_sets, "exact_control"),
        seconds=10,
    ),
    "many-sets-traps": Suite(
        "the same under trap-space semantics", partial(_many_sets, "trap_space_control"), seconds=10
    ),
    "screen": Suite(
        "the proofs of a screen of 400 pairs of T-LGL, with its one worker process",
        _screen_of_pairs,
        seconds=60,
        needs_folder=False,
    ),
    "large-starts": Suite(
        "some of those targets from a minimal trap space, with each duration",
        _large_starts,
        seconds=60,
    ),
    "robustness": Suite(
        "holds up to size 2 that turn the deepest node on in half of the input settings",
        partial(_deepest, "robust_control", inputs=None, max_size=2, values=(1,)),
        seconds=60,
        peers=("aeon",),
    ),
    "oscillation": Suite(
        "holds up to size 2 that make the deepest node oscillate, inputs on",
        partial(_deepest, "oscillation_control", inputs=1, max_size=2, values=(1,)),
        seconds=60,
        peers=("aeon",),
    ),
    "instant": Suite(
        "instant control up to size 3 between two seeded fixed points, inputs on",
        partial(_between_fixed_points, "instant_control"),
        seconds=60,
        peers=("aeon",),
    ),
    "temporary": Suite(
        "temporary control up to size 3 between two seeded fixed points, inputs on",
        partial(_between_fixed_points, "temporary_control"),
        seconds=60,
        peers=("aeon",),
    ),
    "fates": Suite(
        "the fates of the deepest node, with their shares of the input settings",
        partial(_deepest, "fates", inputs=None, values=(1,)),
        seconds=5,
        peers=("aeon",),
    ),
    "free-attractors": Suite(
        "the proven number of attractors, inputs free",
        _free_attractors,
        seconds=5,
        peers=("aeon",),
    ),
    "diagram": Suite(
        "whole succession diagrams, inputs on",
        partial(_with_inputs_on, "diagram", "diagram_nodes"),
        seconds=10,
        peers=("biobalm",),
    ),
    "traps": Suite(
        "all minimal trap spaces, inputs on",
        partial(_with_inputs_on, "minimal_traps", "minimal_traps"),
        seconds=10,
        peers=("mpbn",),
    ),
    "attractors": Suite(
        "the proven number of attractors, inputs on",
        partial(_with_inputs_on, "attractor_count", "attractors"),
        seconds=10,
        peers=("aeon", "biobalm"),
    ),
    "attractor-lists": Suite(
        "every attractor with its fixed nodes, inputs on",
        partial(_with_inputs_on, "attractor_list", "attractors"),
        seconds=10,
        peers=("aeon", "biobalm"),
    ),
    "synchronous": Suite(
        "every synchronous attractor with its states, inputs on",
        partial(_with_inputs_on, "synchronous_attractors", ""),
        seconds=10,
        peers=("boolnet",),
    ),
    "basins": Suite(
        "the size and both basins of every asynchronous attractor, inputs on",
        partial(_with_inputs_on, "basins", "attractors"),
        seconds=10,
        peers=("aeon",),
    ),
    "counts": Suite(
        "the counts with free inputs that the folder's answers.json has", _free_counts, seconds=5
    ),
    "exact-control": Suite(
        "exact control up to size 2 for seeded targets, inputs on",
        partial(_sampled_control, "exact_control", 2),
        seconds=60,
        peers=("aeon", "bonesis"),
        refereed=("bonesis",),
    ),
    "motif-control": Suite(
        "motif control for seeded targets, inputs on",
        partial(_sampled_control, "motif_control", None),
        seconds=60,
        peers=("pystablemotifs", "biobalm"),
        refereed=("pystablemotifs", "biobalm"),
    ),
    "start-up": Suite(
        "T-LGL's control sets for apoptosis, as a whole process, twenty times",
        _start_up,
        seconds=60,
        peers=("pystablemotifs",),
        needs_folder=False,
    ),
    "large-traps": Suite(
        "the first 1,000 minimal trap spaces, inputs free",
        partial(_first_thousand, "minimal_traps"),
        seconds=60,
        peers=("mpbn",),
    ),
    "large-motifs": Suite(
        "the first 1,000 motifs at the root, inputs free",
        partial(_first_thousand, "root_motifs"),
        seconds=60,
    ),
    "large-control": Suite(
        "motif control up to size 2 for four one-node targets a model, inputs free",
        _large_control,
        seconds=60,
    ),
    "random": Suite(
        "diagrams of random networks of 1,000 to 100,000 nodes",
        _random_networks,
        seconds=300,
        peers=("biobalm",),
        needs_folder=False,
        skips=lambda query: not query.id.startswith("10000/"),
    ),
    "products": Suite("networks with 2^40 results", _products, seconds=1, needs_folder=False),
}
