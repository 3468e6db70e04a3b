"""Stable motif control: the paper's steps 1 to 4, without listing sequences.

Holds grow by one driver set at a time, lightest first, along the diagram's edges. A hold that
reaches a node where every attractor meets the target is a control set. Any hold that contains
a control set, or another hold that reached the same node, is dropped. So results come in order,
each is final, and only nodes that can still give a minimal set are expanded.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from motifctl.circuit.literals import Atoms
from motifctl.circuit.reduction import Reduction
from motifctl.control.commitment import Commitment
from motifctl.control.drivers import Drivers
from motifctl.model.graph import connected_parts
from motifctl.motifs.components import Component, Succession


class Route(NamedTuple):
    """A hold with its weight, and the motifs that it locks in order."""

    weight: int
    held: frozenset[int]
    motifs: tuple[Atoms, ...]


class _Node:
    """A diagram node. Its reduction is made again from the root when needed, to save memory."""

    __slots__ = ("commits", "components", "holds", "steps")

    def __init__(self, components: list[Component] | None) -> None:
        self.components = components
        self.commits: bool | None = None
        self.holds: list[frozenset[int]] = []
        self.steps: tuple[int | None, list[_Step]] | None = None


_Step = tuple[Atoms, list[Atoms], _Node]


class MotifControl:
    """The search in one reduced network. `weights` gives the atoms that may be held."""

    def __init__(
        self,
        succession: Succession,
        commitment: Commitment,
        weights: dict[int, int],
        max_size: int | None,
    ) -> None:
        self._succession = succession
        self._commitment = commitment
        self._weights = weights
        self._max_size = max_size
        self._root = Reduction.nothing_fixed(succession.circuit)
        self._drivers = Drivers(succession.budget, weights)
        self._nodes: dict[Atoms, _Node] = {}
        self._found: dict[int, list[frozenset[int]]] = {}

    def routes(self) -> Iterator[Route]:
        """Yield the subset-minimal control sets, lightest first."""
        lightest = min(self._weights.values(), default=1)
        ticket = count()
        # An entry without steps asks for a verdict. One with steps takes the next of them, and
        # waits behind all verdicts on holds as light as any that it can make.
        queue: list[tuple[int, bool, int, Route, _Node, Iterator[_Step] | None]]
        queue = [(0, False, next(ticket), Route(0, frozenset(), ()), _Node(None), None)]
        while queue:
            entry = heapq.heappop(queue)
            *_, route, node, steps = entry
            self._succession.budget.report(
                f"holds of {len(route.held)} nodes, {len(self._nodes):,} diagram nodes"
            )
            if steps is None:
                if self._is_redundant(route.held, node):
                    continue
                if node.commits is None:
                    node.commits = self._commitment.commits(self._root.fix(route.held))
                if node.commits:
                    self._found.setdefault(min(route.held, default=-1), []).append(route.held)
                    yield route
                    continue
                node.holds.append(route.held)
                if len(route.held) != self._max_size:
                    steps = self._steps(node, route.held)
                    heapq.heappush(
                        queue, (route.weight + lightest, True, next(ticket), route, node, steps)
                    )
            elif (step := next(steps, None)) is not None:
                heapq.heappush(queue, entry)
                for longer in self._extended(route, step):
                    heapq.heappush(
                        queue, (longer.weight, False, next(ticket), longer, step[2], None)
                    )

    def _extended(self, route: Route, step: _Step) -> Iterator[Route]:
        motif, drivers, child = step
        for driver in drivers:
            held = route.held.union(driver)
            if (self._max_size is None or len(held) <= self._max_size) and not self._is_redundant(
                held, child
            ):
                weight = route.weight + sum(map(self._weights.__getitem__, driver))
                yield Route(weight, held, (*route.motifs, motif))

    def _is_redundant(self, held: frozenset[int], node: _Node) -> bool:
        return any(map(held.issuperset, node.holds)) or any(
            any(map(held.issuperset, self._found.get(atom, ()))) for atom in held
        )

    def _steps(self, node: _Node, held: frozenset[int]) -> Iterator[_Step]:
        """Yield a node's useful motifs, each with its driver sets and the node that it leads to."""
        room = None if self._max_size is None else self._max_size - len(held)
        if node.steps is not None and (room is None or room <= (node.steps[0] or 0)):
            yield from node.steps[1]
            return
        space, steps = self._root.fix(held), []
        components = self._succession.components(space, node.components)
        for motif, child in self._useful_motifs(space, components):
            if drivers := self._drivers.of(space, motif, room):
                key = tuple(child.atoms)
                if key not in self._nodes:
                    self._nodes[key] = _Node(components)
                steps.append((motif, drivers, self._nodes[key]))
                yield steps[-1]
        node.steps = room, steps

    def _useful_motifs(
        self, space: Reduction, components: list[Component]
    ) -> Iterator[tuple[Atoms, Reduction]]:
        """Yield enough motifs for every minimal control set, each with its percolation.

        Only motifs upstream of the target matter. Motifs of independent groups commute, and a
        trap space against the target must be contradicted in some group. So it is enough to
        begin with a motif after which its own group can still contradict that trap space.
        """
        target = self._commitment.target
        upstream = set(space.upstream([atom >> 1 for atom in target]))
        relevant = {one.signals[0]: one for one in components if one.signals[0] in upstream}
        witness = self._commitment.witness(space) if relevant else None
        for part in connected_parts(space.upstream(relevant), space.regulators):
            inside = set(part)
            at_stake = witness and [atom for atom in witness.atoms if atom >> 1 in inside]
            if at_stake == []:
                continue
            group = sorted(
                (relevant[s] for s in part if s in relevant), key=lambda one: len(one.signals)
            )
            for motif in self._succession.motifs(space, group):
                self._succession.budget.check()
                child = space.fix(motif)
                if not child.contradicts(target) and not (at_stake and child.fixes(at_stake)):
                    yield motif, child


def lightest_unions(
    families: Sequence[Sequence[tuple[int, int]]], most: int | None
) -> Iterator[Atoms]:
    """Yield each choice of one index per family, lightest first, of total size up to `most`.

    A family lists (weight, size) pairs, lightest first.
    """
    if not all(families):
        return
    smallest_after = [0] * (len(families) + 1)
    for index in reversed(range(len(families))):
        smallest_after[index] = smallest_after[index + 1] + min(size for _, size in families[index])
    # Among equals the longest prefix goes first, so each result costs one descent.
    queue: list[tuple[int, int, int, Atoms]] = [(0, 0, 0, ())]
    while queue:
        extra, _, size, chosen = heapq.heappop(queue)
        if len(chosen) == len(families):
            yield chosen
            continue
        family = families[len(chosen)]
        for index, (weight, more) in enumerate(family):
            if most is None or size + more + smallest_after[len(chosen) + 1] <= most:
                entry = extra + weight - family[0][0], -len(chosen), size + more, (*chosen, index)
                heapq.heappush(queue, entry)
