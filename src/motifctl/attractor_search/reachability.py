"""Which states can be reached: shown by random walks, and decided by decision diagrams."""

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from enum import Enum, auto
from itertools import count, pairwise
from typing import TYPE_CHECKING

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import State, literal_of, node_of, opposite, value_of
from motifctl.circuit.random_walks import RandomWalks
from motifctl.runtime.bdd import variables
from motifctl.runtime.budget import Budget
from motifctl.solvers.bdd import SMALL, BddGuard, rule_functions, symbolically, variable_order

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction


_FIRST_DIAGRAM_NODES = 5000


def efforts() -> Iterator[tuple[int, int]]:
    """Yield for each round of a proof how long to walk, and how large a diagram may then grow.

    Nobody knows beforehand which of the two will settle a question, so they take turns, and
    each round is allowed four times as much as the one before.
    """
    for power in count():
        yield 4**power, _FIRST_DIAGRAM_NODES * 4**power


class Search(Enum):
    """How a search ended, if it found no state."""

    UNREACHABLE = auto()
    TOO_BIG = auto()


def reach(
    circuit: Circuit,
    start: Collection[int],
    goals: Sequence[Sequence[int]],
    budget: Budget,
    gaps: Sequence[Sequence[int]] = (),
) -> State | None:
    """Return a state in one of the spaces `goals` that a state of `start` reaches, or None.

    `start` is a state or a space. Each of `gaps` is two atoms that no start has together.
    Both answers are exact. Finding a state mostly takes a few walks; None needs the whole set
    of reachable states, which may be exponentially large.
    """
    if not goals:
        return None
    walks = RandomWalks(circuit, budget)

    def some_start(likeness: float) -> State:
        """Where the start is free, a node begins as in a goal with this probability."""
        like = [atom for atom in walks.random.choice(goals) if walks.random.random() < likeness]
        state = [literal_of(node, walks.random.getrandbits(1)) for node in range(circuit.size)]
        for atom in (*like, *start):
            state[node_of(atom)] = atom
        while gap := next((one for one in gaps if all(state[node_of(x)] == x for x in one)), None):
            atom = max(set(gap).difference(start), key=value_of)
            state[node_of(atom)] = opposite(atom)
        return tuple(state)

    graph = None
    for effort, most_nodes in efforts():
        for turn in range(effort * min(12, 1 + circuit.size // 4)):
            is_one = turn == 0 or len(start) == circuit.size
            walks.place([some_start(1)] if is_one else [some_start(i / 8) for i in range(8)])
            for sweeps in (turn % 8, 2):
                if (end := walks.arrival(goals)) is not None:
                    return end
                walks.wander(sweeps)
                walks.settle(walks.random.choice(goals), 10)
            if (end := walks.arrival(goals)) is not None:
                return end
        graph = graph or Reachability(circuit, budget)
        starts = graph.inside([start]) & ~graph.inside(gaps)
        found = graph.search(starts, graph.inside(goals), most_nodes)
        if found is not Search.TOO_BIG:
            break
    return None if isinstance(found, Search) else found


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
        supply = variables(size or 1, roomy=size > SMALL)
        self._variable = dict(zip(self._order, supply, strict=False))
        self._guard = BddGuard(supply[0], budget)
        self._unstable = symbolically(self._find_unstable, size, budget)

    def inside(self, spaces: Iterable[Iterable[int]]) -> "BCDDFunction":
        """Return the states inside any of these spaces."""
        union = ~self._guard.true
        for atoms in spaces:
            self._guard()
            cube, value = self._guard.true, {node_of(atom): value_of(atom) for atom in atoms}
            for node in reversed(self._order):
                if node in value and node in self._tracked:
                    cube &= self._variable[node] if value[node] else ~self._variable[node]
            union |= cube
        return union

    def unstable(self, node: int) -> "BCDDFunction":
        """Return the states in which a tracked node disagrees with its rule, and so may flip."""
        return self._unstable[node]

    def overwrite(self, states: "BCDDFunction", atoms: Collection[int]) -> "BCDDFunction":
        """Return what becomes of `states` when some of their nodes are set to `atoms`."""
        nodes = self.inside([[literal_of(node_of(atom), 1) for atom in atoms]])
        return states.exists(nodes) & self.inside([atoms])

    def forward(
        self, starts: "BCDDFunction", most_nodes: int, held: Collection[int] = ()
    ) -> "BCDDFunction | None":
        """Return all states that `starts` can reach, or None if the diagram passes `most_nodes`.

        The nodes of the atoms `held` never move.
        """
        layers = self._grow(starts, ~self._guard.true, most_nodes, held, keep=1)
        return None if layers is None else layers[-1][1]

    def path(
        self,
        starts: "BCDDFunction",
        goal: "BCDDFunction",
        most_nodes: int,
        held: Collection[int] = (),
    ) -> tuple[State, list[int]] | Search:
        """Return one of `starts`, and the atoms to which it moves, in turn, to get into `goal`.

        The other arguments are as for `forward`. The path need not be a shortest one.
        """
        layers = self._grow(starts, goal, most_nodes, held, keep=None)
        if layers is None:
            return Search.TOO_BIG
        end = self.pick(layers[-1][1] & goal)
        if end is None:
            return Search.UNREACHABLE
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
        layers = self._grow(starts, goal, most_nodes, (), keep=1)
        if layers is None:
            return Search.TOO_BIG
        return self.pick(layers[-1][1] & goal) or Search.UNREACHABLE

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
        held: Collection[int],
        keep: int | None,
    ) -> "deque[tuple[int, BCDDFunction]] | None":
        """Update one node at a time until `goal` is met, or no update adds states.

        Return the last `keep` steps, each as the node and all the states reached with it.
        Always updating the lowest node that adds states keeps the diagram small.
        """
        from oxidd.util import BooleanOperator

        still = set(map(node_of, held))
        moves = [(v, self._variable[v], one) for v, one in self._unstable.items() if v not in still]

        def work() -> "deque[tuple[int, BCDDFunction]] | None":
            reached, steps = starts, 0
            layers = deque([(-1, starts)], keep)
            while not (reached & goal).satisfiable():
                for node, variable, unstable in moves:
                    self._guard()
                    grown = reached | reached.apply_exists(BooleanOperator.AND, unstable, variable)
                    if grown != reached:
                        reached = grown
                        layers.append((node, grown))
                        break
                else:
                    break
                steps += 1
                if steps % 16 == 0 and reached.node_count() > most_nodes:
                    return None
            return layers

        return symbolically(work, len(self._order), self._budget)
