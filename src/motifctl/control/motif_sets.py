"""Stable motif control for a whole network: independent parts of a target multiply."""

from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.reduction import Reduction, diagram_root
from motifctl.control.commitment import Commitment
from motifctl.control.constraints import Constraints
from motifctl.control.motif_control import MotifControl, lightest_unions
from motifctl.control.small_sets import LARGEST, SmallSets
from motifctl.model.graph import connected_parts
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.motifs.components import Succession
from motifctl.motifs.engines import Engine
from motifctl.runtime.budget import OutOfBudget
from motifctl.runtime.question import Question

_UNIONS_AFTER_TIME = 1000


class Lock(NamedTuple):
    """A control set, and the motifs that it locks in order."""

    hold: Space
    motifs: list[Space]


class MotifSets:
    """The control sets for one target. `unproven` counts the sequences left longer for safety."""

    def __init__(
        self,
        network: Network,
        target: Space,
        limits: Constraints,
        engine: type[Engine],
        question: Question,
    ) -> None:
        self._network = network
        self._target = target
        self._limits = limits
        self._engine = engine
        self._question = question
        self._commitments: list[Commitment] = []

    @property
    def unproven(self) -> int:
        """How many diagram nodes could not be judged."""
        return sum(commitment.unproven for commitment in self._commitments)

    def locks(self, most: int | None = None) -> Iterator[Lock]:
        """Yield the control sets, lightest first. No more than `most` will be asked for."""
        root = diagram_root(self._network.upstream(self._target), self._question.budget)
        atoms = root.circuit.atoms(self._target)
        if root.contradicts(atoms):
            return
        weights = self._limits.weights(root.circuit)
        parts = connected_parts(root.upstream([atom >> 1 for atom in atoms]), root.regulators)
        # A part's cheapest sets may all be too large to go with those of the other parts.
        each = None if self._limits.costs and self._limits.max_size is not None else most
        searches = []
        for part in sorted(parts, key=len):
            nodes = [signal for signal in part if signal < root.circuit.size]
            local = {
                2 * i + b: weights[2 * v + b]
                for i, v in enumerate(nodes)
                for b in (0, 1)
                if 2 * v + b in weights
            }
            searches.append(islice(self._search(root.residual(part), local), each))
        if len(searches) == 1:
            yield from (lock for _, lock in searches[0])
            return
        families: list[list[tuple[int, Lock]]] = [[] for _ in searches]
        try:
            for batch in (1, None):  # one set of each part first, so that a time-out has some
                for family, search in zip(families, searches, strict=True):
                    family.extend(islice(search, batch))
                    if not family:
                        return
        except OutOfBudget:
            # These need not be the lightest, so the caller must not get all that it asks for.
            room = min(_UNIONS_AFTER_TIME, most - 1) if most else _UNIONS_AFTER_TIME
            yield from islice(self._unions(families), room)
            raise
        for lock in self._unions(families):
            self._question.budget.check()
            yield lock

    def _search(self, circuit: Circuit, weights: dict[int, int]) -> Iterator[tuple[int, Lock]]:
        commitment = Commitment(circuit, circuit.atoms(self._target), self._question)
        self._commitments.append(commitment)
        root, most, budget = (
            Reduction.nothing_fixed(circuit),
            self._limits.max_size,
            self._question.budget,
        )
        if most is not None and most <= LARGEST and commitment.witness(root) is not None:
            routes = SmallSets(root, commitment, weights, self._engine, budget).routes(most)
        else:
            succession = Succession(circuit, budget, self._engine)
            routes = MotifControl(succession, commitment, weights, most).routes()
        named = cache(circuit.space)  # a large motif has many driver sets
        for route in routes:
            yield route.weight, Lock(circuit.space(route.held), list(map(named, route.motifs)))

    def _unions(self, families: list[list[tuple[int, Lock]]]) -> Iterator[Lock]:
        measures = [[(weight, len(lock.hold)) for weight, lock in family] for family in families]
        for choice in lightest_unions(measures, self._limits.max_size):
            locks = [family[index][1] for family, index in zip(families, choice, strict=True)]
            hold = dict(sorted(state for lock in locks for state in lock.hold.items()))
            yield Lock(hold, [motif for lock in locks for motif in lock.motifs])
