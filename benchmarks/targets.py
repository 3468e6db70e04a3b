"""Seeded control targets. Each depends on the model and the seed, never on any tool's time."""

import random
from importlib import import_module
from pathlib import Path

from benchmarks import models
from benchmarks.answers import Space, spell
from benchmarks.harness import Caps, measure
from benchmarks.query import Query

_MOST_NODES = 3


def seeded_target(path: Path, draw: random.Random, *, unreached: bool) -> Space | None:
    """Return one to three states that some minimal trap spaces have and others lack.

    A model with one minimal trap space has no such states. With `unreached` it gets states of
    that space with one of them flipped, which only exact control can bring about; else None.
    """
    spaces = minimal_trap_spaces(path)
    space = draw.choice(spaces)
    size = draw.randint(1, _MOST_NODES)
    contested = [node for node in space if any(one.get(node) != space[node] for one in spaces)]
    if contested:
        return {node: space[node] for node in draw.sample(contested, min(size, len(contested)))}
    if not unreached:
        return None
    rules = models.read_rules(path)
    regulated = [node for node, rule in rules.items() if rule not in ("0", "1")] or list(rules)
    first, *others = draw.sample(regulated, min(size, len(regulated)))
    return {first: 1 - space.get(first, 0)} | {node: space.get(node, 1) for node in others}


def one_node_targets(path: Path, draw: random.Random, count: int) -> list[Space]:
    """Return random states of nodes that are not inputs."""
    rules = models.read_rules(path)
    nodes = [node for node, rule in rules.items() if not models.is_input(node, rule)]
    return [{node: draw.getrandbits(1)} for node in draw.sample(nodes, min(count, len(nodes)))]


def two_fixed_points(path: Path, draw: random.Random) -> list[Space]:
    """Return a start and a target among the fixed points, or nothing if there are too few."""
    nodes = len(models.read_rules(path))
    points = [space for space in minimal_trap_spaces(path) if len(space) == nodes]
    return draw.sample(points, 2) if len(points) > 1 else []


def minimal_trap_spaces(path: Path, limit: int | None = None) -> list[Space]:
    """Ask motifctl, in a child like every call of a tool. The `traps` suite checks these."""
    ours = import_module("benchmarks.tools.motifctl")
    query = Query(path.stem, "minimal_traps", path, limit=limit)
    found = measure(lambda: ours.minimal_trap_spaces(query), Caps(), repeats=1)
    if not found.solved:
        raise SystemExit(f"no target for {path.name}: {found.status} {found.reason}")
    return sorted((dict(sorted(space.items())) for space in found.answer), key=spell)
