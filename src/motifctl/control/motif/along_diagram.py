"""Stable motif control along the succession diagram: the paper's steps 1 to 4.

Step 1 takes each sequence of motifs that leads to the target. Step 2 shortens it to the first
stage in which every attractor meets the target (`commitment.py`). Step 3 finds the driver sets
of each motif (`drivers.py`). Step 4 unites one driver set of each, and keeps the minimal unions.

The sequences are never listed. Holds grow by one driver set at a time, lightest first, along the
diagram's edges. A hold is dropped if it contains a control set, or another hold that has reached
the same stage. So results come in order, and only stages that can still give one are expanded.
"""

import heapq
from collections.abc import Iterator
from itertools import count

from motifctl.circuit.literals import Atoms, node_of
from motifctl.circuit.reduction import Reduction
from motifctl.control.motif.bounded import WeightedHold
from motifctl.control.motif.commitment import Commitment
from motifctl.control.motif.drivers import Drivers
from motifctl.model.graph import connected_parts
from motifctl.motifs.components import Component, MotifFinder


class _Stage:
    """What is known of a stage. To save memory, its space is percolated anew when it is needed."""

    __slots__ = ("commits", "components", "holds", "steps")

    def __init__(self, components: list[Component] | None) -> None:
        self.components = components  # those of the stage before
        self.commits: bool | None = None
        self.holds: list[frozenset[int]] = []
        self.steps: tuple[int | None, list[_Step]] | None = None  # for driver sets up to a size


_Step = tuple[Atoms, list[Atoms], _Stage]  # a motif, its driver sets, and the stage it leads to


class MotifControl:
    """The search in one reduced network. `weights` gives the atoms that may be held."""

    def __init__(
        self,
        finder: MotifFinder,
        commitment: Commitment,
        weights: dict[int, int],
        max_size: int | None,
    ) -> None:
        self._finder = finder
        self._commitment = commitment
        self._weights = weights
        self._max_size = max_size
        self._root = Reduction.nothing_fixed(finder.circuit)
        self._drivers = Drivers(finder.budget, weights)
        self._stages: dict[Atoms, _Stage] = {}
        self._found: dict[int, list[frozenset[int]]] = {}  # the control sets, by their first atom

    def sets(self) -> Iterator[WeightedHold]:
        """Yield the subset-minimal control sets, lightest first."""
        lightest = min(self._weights.values(), default=1)
        ticket = count()
        # A queue entry is either a hold to test, or a hold to extend by the next of some steps.
        # The second kind has the least weight that an extension can have. Tests come first
        # among entries of equal weight.
        queue: list[tuple[int, bool, int, WeightedHold, _Stage, Iterator[_Step] | None]]
        queue = [(0, False, next(ticket), WeightedHold(0, frozenset(), ()), _Stage(None), None)]
        while queue:
            entry = heapq.heappop(queue)
            *_, hold, stage, steps = entry
            self._finder.budget.report(
                f"holds of {len(hold.held)} nodes, {len(self._stages):,} stages"
            )
            if steps is None:
                if self._is_redundant(hold.held, stage):
                    continue
                if stage.commits is None:
                    stage.commits = self._commitment.commits(self._root.fix(hold.held))
                if stage.commits:
                    self._found.setdefault(min(hold.held, default=-1), []).append(hold.held)
                    yield hold
                    continue
                stage.holds.append(hold.held)
                if len(hold.held) != self._max_size:
                    steps = self._steps(stage, hold.held)
                    weight = hold.weight + lightest
                    heapq.heappush(queue, (weight, True, next(ticket), hold, stage, steps))
            elif (step := next(steps, None)) is not None:
                heapq.heappush(queue, entry)
                for more in self._extended(hold, step):
                    heapq.heappush(queue, (more.weight, False, next(ticket), more, step[2], None))

    def _extended(self, hold: WeightedHold, step: _Step) -> Iterator[WeightedHold]:
        motif, drivers, child = step
        for driver in drivers:
            held = hold.held.union(driver)
            is_small = self._max_size is None or len(held) <= self._max_size
            if is_small and not self._is_redundant(held, child):
                weight = hold.weight + sum(map(self._weights.__getitem__, driver))
                yield WeightedHold(weight, held, (*hold.motifs, motif))

    def _is_redundant(self, held: frozenset[int], stage: _Stage) -> bool:
        return any(map(held.issuperset, stage.holds)) or any(
            any(map(held.issuperset, self._found.get(atom, ()))) for atom in held
        )

    def _steps(self, stage: _Stage, held: frozenset[int]) -> Iterator[_Step]:
        """Yield a stage's useful motifs, each with its driver sets and the next stage."""
        room = None if self._max_size is None else self._max_size - len(held)
        if stage.steps is not None and (room is None or room <= (stage.steps[0] or 0)):
            yield from stage.steps[1]
            return
        space, steps = self._root.fix(held), []
        components = self._finder.components(space, stage.components)
        for motif, child in self._useful_motifs(space, components):
            if drivers := self._drivers.of(space, motif, room):
                key = tuple(child.atoms)
                if key not in self._stages:
                    self._stages[key] = _Stage(components)
                steps.append((motif, drivers, self._stages[key]))
                yield steps[-1]
        stage.steps = room, steps

    def _useful_motifs(
        self, space: Reduction, components: list[Component]
    ) -> Iterator[tuple[Atoms, Reduction]]:
        """Yield enough motifs for every minimal control set, each with its percolation.

        Only motifs upstream of the target matter, and motifs of independent groups commute. If a
        trap space rules the target out, every control set must contradict it in some group. So
        skip the groups in which it fixes nothing, and the motifs that fix all that it does there.
        """
        target = self._commitment.target
        upstream = set(space.upstream(target.nodes))
        relevant = {one.signals[0]: one for one in components if one.signals[0] in upstream}
        against = self._commitment.trap_against(space) if relevant else None
        for part in connected_parts(space.upstream(relevant), space.regulators):
            inside = set(part)
            at_stake = [atom for atom in against.cube if node_of(atom) in inside] if against else []
            if against is not None and not at_stake:
                continue
            group = [relevant[signal] for signal in part if signal in relevant]
            group.sort(key=lambda one: len(one.signals))
            for motif in self._finder.motifs(space, group):
                self._finder.budget.check()
                child = space.fix(motif)
                if not target.impossible_in(child) and not (at_stake and child.fixes(at_stake)):
                    yield motif, child
