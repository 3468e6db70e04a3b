"""Which states can be reached, decided by decision diagrams."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from functools import cached_property
from itertools import count, pairwise
from typing import TYPE_CHECKING, TypeAlias

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import (
    State,
    Subspace,
    literal_of,
    literals_of,
    node_of,
    opposite,
    value_of,
)
from motifctl.runtime import tuning
from motifctl.runtime.bdd import count_models, variables
from motifctl.runtime.budget import Budget
from motifctl.solvers.bdd import BddGuard, rule_functions, symbolically, variable_order

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction

Layers: TypeAlias = "deque[tuple[int, BCDDFunction]]"
"""The steps of a search: for each, the node that was updated, and all states reached so far."""

ANY_SIZE = 2**62
"""As the most nodes of a diagram, where a `Turn` bounds the work instead."""


def efforts() -> Iterator[tuple[int, int]]:
    """Yield for each round of a proof how long to walk, and how large a diagram may then grow.

    Nobody knows beforehand which of the two will settle a question, so they take turns, and
    each round is allowed four times as much as the one before.
    """
    for power in count():
        yield 4**power, tuning.FIRST_DIAGRAM_NODES * 4**power


class Search(Enum):
    """How a search ended, if it found no state."""

    UNREACHABLE = auto()
    TOO_BIG = auto()


class TooBig(Exception):
    """A decision diagram has passed the number of nodes that it was allowed."""


class Reachability:
    """The state transition graph of a circuit. A set of states is a decision diagram.

    With `tracked`, only those nodes follow their rules, and their other regulators may have any
    value at any time. What cannot be reached then cannot be reached in the whole network.
    """

    def __init__(self, circuit: Circuit, budget: Budget, tracked: Sequence[int] | None = None):
        self._circuit = circuit
        self._budget = budget
        self._tracked = set(range(circuit.size) if tracked is None else tracked)
        self._order = variable_order(circuit, self._tracked, budget)
        size = len(self._order)
        supply = variables(size or 1, roomy=size > tuning.FEW_VARIABLES)
        self._variable = dict(zip(self._order, supply, strict=False))
        self._literals = {  # each with its height, as a cube is best built from the bottom
            atom: ((-place, atom), one if value_of(atom) else ~one)
            for place, (node, one) in enumerate(self._variable.items())
            for atom in literals_of(node)
            if node in self._tracked
        }
        self._guard = BddGuard(supply[0], budget)

    def inside(self, spaces: Iterable[Iterable[int]]) -> "BCDDFunction":
        """Return the states inside any of these spaces."""
        union = ~self._guard.true
        for atoms in spaces:
            self._guard()
            cube = self._guard.true
            for _, literal in sorted(filter(None, map(self._literals.get, set(atoms)))):
                cube &= literal
            union |= cube
        return union

    @property
    def order(self) -> Sequence[int]:
        """The node of each variable."""
        return self._order

    def unstable(self, node: int) -> "BCDDFunction":
        """Return the states in which a tracked node disagrees with its rule, and so may flip."""
        return self._unstable[node]

    def whatever(self, states: "BCDDFunction", atoms: Subspace) -> "BCDDFunction":
        """Return the states that differ from one of `states` only in the nodes of some atoms."""
        return states.exists(self.inside([[literal_of(node_of(atom), 1) for atom in atoms]]))

    def overwrite(self, states: "BCDDFunction", atoms: Subspace) -> "BCDDFunction":
        """Return what becomes of `states` when some of their nodes are set to `atoms`."""
        return self.whatever(states, atoms) & self.inside([atoms])

    def at_rest(self, states: "BCDDFunction", still: Subspace) -> "BCDDFunction":
        """Return those of `states` in which no node can move, if those of `still` may not."""
        for node in self._unstable.keys() - map(node_of, still):
            self._guard()
            states &= ~self._unstable[node]
        return states

    def forward(self, starts: "BCDDFunction", most_nodes: int, still: Subspace) -> "BCDDFunction":
        """Return all states that `starts` can reach while the nodes of `still` never move.

        Like the next two methods, this raises `TooBig` if a diagram passes `most_nodes`.
        """
        return self._grow(starts, ~self._guard.true, most_nodes, still)[-1][1]

    def backward(
        self, goal: "BCDDFunction", among: "BCDDFunction", most_nodes: int, still: Subspace
    ) -> "BCDDFunction":
        """Return the states of `among`, which no update leaves, that can reach `goal`."""
        return self._grow(goal & among, ~self._guard.true, most_nodes, still, back=among)[-1][1]

    def backward_at_once(
        self, goal: "BCDDFunction", trap: Subspace, still: Subspace
    ) -> "BCDDFunction":
        """Return the states of a trap space that reach `goal` if all nodes are updated at once.

        The nodes of `still`, which include those that the trap space fixes, never move.
        """
        fixed, among = set(map(node_of, still)), self.inside([trap])
        moving = {v: one for v, one in self._unstable.items() if v not in fixed}

        def work() -> "BCDDFunction":
            step = goal.make_substitution(
                (at, self.whatever(among & moving[node], trap) ^ self._variable[node])
                for at, node in enumerate(self._order)
                if node in moving
            )
            reached = goal
            while (grown := reached | reached.substitute(step)) != reached:
                self._guard()
                reached = grown
            return reached

        return symbolically(work, len(self._order), self._budget)

    def count(self, states: "BCDDFunction") -> int:
        """Return the number of some states."""
        return count_models(states, len(self._order))

    def explore(
        self, starts: "BCDDFunction", goal: "BCDDFunction", most_nodes: int, still: Subspace
    ) -> Layers:
        """Go `forward` until `goal` is met or nothing is new, and keep each step for `path`."""
        return self._grow(starts, goal, most_nodes, still, keep=None)

    def path(self, layers: Layers, end: State) -> tuple[State, list[int]]:
        """Return a start of an exploration, and the atoms to which it moves to get to `end`.

        The path need not be a shortest one.
        """
        state, steps = list(end), []
        for (node, _), (_, earlier) in pairwise(reversed(layers)):
            if not earlier.eval([(i, bool(value_of(state[v]))) for i, v in enumerate(self._order)]):
                steps.append(state[node])
                state[node] = opposite(state[node])
        return tuple(state), steps[::-1]

    def pick(self, states: "BCDDFunction") -> State | None:
        """Return one of `states`, or None if there is none."""
        values = states.pick_cube()
        if values is None:
            return None
        state = [literal_of(node, 0) for node in range(self._circuit.size)]
        for node, value in zip(self._order, values, strict=False):
            if value is not None:
                state[node] = literal_of(node, value)
        return tuple(state)

    def search(
        self, starts: "BCDDFunction", goal: "BCDDFunction", most_nodes: int
    ) -> State | Search:
        """Return a state of `goal` that `starts` reach, using no diagram over `most_nodes`."""
        try:
            reached = self._grow(starts, goal, most_nodes, ())[-1][1]
        except TooBig:
            return Search.TOO_BIG
        return self.pick(reached & goal) or Search.UNREACHABLE

    @cached_property
    def _unstable(self) -> dict[int, "BCDDFunction"]:
        return symbolically(self._find_unstable, len(self._order), self._budget)

    def _find_unstable(self) -> dict[int, "BCDDFunction"]:
        untracked = self._guard.true
        for node in reversed(self._order):
            if node not in self._tracked:
                untracked &= self._variable[node]
        rules = rule_functions(self._circuit, self._tracked, self._variable, self._guard)
        return {
            node: (rules[node] ^ self._variable[node]).exists(untracked)
            for node in reversed(self._order)
            if node in self._tracked
        }

    def _grow(
        self,
        starts: "BCDDFunction",
        goal: "BCDDFunction",
        most_nodes: int,
        still: Subspace,
        *,
        keep: int | None = 1,
        back: "BCDDFunction | None" = None,
    ) -> Layers:
        """Update one node at a time until `goal` is met, or no update adds states.

        Return the last `keep` steps. With `back`, updates are undone, within those states.
        Always updating the lowest node that adds states keeps the diagram small.
        """
        from oxidd.util import BooleanOperator

        fixed = set(map(node_of, still))
        moves = [(v, self._variable[v], one) for v, one in self._unstable.items() if v not in fixed]

        def work() -> Layers:
            reached, steps = starts, 0
            layers = deque([(-1, starts)], keep)
            while not (reached & goal).satisfiable() and reached != back:
                for node, variable, unstable in moves:
                    self._guard()
                    if back is None:
                        more = reached.apply_exists(BooleanOperator.AND, unstable, variable)
                    else:
                        more = reached.exists(variable) & unstable & back
                    if (grown := reached | more) != reached:
                        reached = grown
                        layers.append((node, grown))
                        break
                else:
                    break
                steps += 1
                if steps % 16 == 0 and most_nodes < ANY_SIZE and reached.node_count() > most_nodes:
                    raise TooBig
            return layers

        return symbolically(work, len(self._order), self._budget)
