"""Exact sets of reachable states, as decision diagrams."""

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from itertools import count
from typing import TYPE_CHECKING

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.random_walks import State, atoms_of
from motifctl.runtime.bdd import variables
from motifctl.runtime.budget import Budget
from motifctl.solvers.bdd import SMALL, Sweeper, rule_functions, symbolically, variable_order

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction


_FIRST_DIAGRAM_NODES = 5000


def efforts() -> Iterator[tuple[int, int]]:
    """Yield for each round of a proof how hard to walk, and the diagram nodes allowed after it."""
    for power in count():
        yield 4**power, _FIRST_DIAGRAM_NODES * 4**power


class Search(Enum):
    """How a search ended, if not with a state."""

    UNREACHABLE = auto()
    TOO_BIG = auto()


class Reachability:
    """The transitions of a circuit's nodes.

    With `tracked`, only those nodes follow their rules, and their other regulators may have any
    value at any time. What cannot be reached then cannot be reached in the whole network.
    """

    def __init__(self, circuit: Circuit, budget: Budget, tracked: Sequence[int] | None = None):
        self._circuit = circuit
        self._budget = budget
        self._tracked = set(range(circuit.size) if tracked is None else tracked)
        self._order = variable_order(circuit, self._tracked, budget)
        size = len(self._order)
        self._variable = dict(zip(self._order, variables(size, roomy=size > SMALL), strict=True))
        self._true = self._variable[self._order[0]].manager.true()
        self._tidy = Sweeper(self._true, budget)
        self._unstable = symbolically(self._find_unstable, size, budget)

    def inside(self, spaces: Iterable[Sequence[int]]) -> "BCDDFunction":
        """Return the states inside any of these spaces."""
        union = ~self._true
        for atoms in spaces:
            self._tidy()
            cube, value = self._true, {atom >> 1: atom & 1 for atom in atoms}
            for node in reversed(self._order):
                if node in value and node in self._tracked:
                    cube &= self._variable[node] if value[node] else ~self._variable[node]
            union |= cube
        return union

    def unstable(self, node: int) -> "BCDDFunction":
        """Return the states in which a tracked node may flip."""
        return self._unstable[node]

    def search(self, start: State, goal: "BCDDFunction", most_nodes: int) -> State | Search:
        """Return a state of `goal` that `start` reaches, without a diagram over `most_nodes`."""
        return symbolically(
            lambda: self._saturate(start, goal, most_nodes), len(self._order), self._budget
        )

    def _find_unstable(self) -> dict[int, "BCDDFunction"]:
        untracked = self._true
        for node in reversed(self._order):
            if node not in self._tracked:
                untracked &= self._variable[node]
        rules = rule_functions(self._circuit, self._tracked, self._variable, self._tidy)
        return {
            node: (rules[node] ^ self._variable[node]).exists(untracked)
            for node in reversed(self._order)
            if node in self._tracked
        }

    def _saturate(self, start: State, goal: "BCDDFunction", most_nodes: int) -> State | Search:
        """Always fire the lowest node that adds states, which keeps the diagram small."""
        from oxidd.util import BooleanOperator

        reached = self.inside([atoms_of(start)])
        moves = [(self._variable[node], unstable) for node, unstable in self._unstable.items()]
        steps = 0
        while not (hit := reached & goal).satisfiable():
            for variable, unstable in moves:
                self._tidy()
                grown = reached | reached.apply_exists(BooleanOperator.AND, unstable, variable)
                if grown != reached:
                    reached = grown
                    break
            else:
                return Search.UNREACHABLE
            steps += 1
            if steps % 16 == 0 and reached.node_count() > most_nodes:
                return Search.TOO_BIG
        state = list(start)
        for node, value in zip(self._order, hit.pick_cube() or (), strict=False):
            if value is not None:
                state[node] = str(int(value))
        return "".join(state)
