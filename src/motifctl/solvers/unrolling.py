"""Paths of synchronous steps under any hold, from one incremental SAT solver.

This is the method of Dubrova and Teslenko (2011). The solver has a copy of the circuit for each
step. A search asks for a path whose end it has not ruled out, and makes the paths longer when
one ends before its cycle.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import Held, Subspace, literals_of, opposite
from motifctl.circuit.runs import Values
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget
from motifctl.solvers.sat import Holding, Sat


class Unrolling:
    """The paths of a circuit. `holdable` are the atoms that any later hold may have.

    `steps[time][atom]` is the solver's literal which says that the path has that atom then.
    """

    def __init__(
        self, circuit: Circuit, holdable: Iterable[int], budget: Budget, depth: int
    ) -> None:
        self.solver = Sat((), budget)
        self.variables = count(1)
        self._circuit = circuit
        self._gates = circuit.gates_of(range(circuit.size))
        self.steps = [_both([next(self.variables) for _ in range(circuit.size)])]
        for variable in self.steps[0][1::2]:  # so that every model has it
            self.solver.add([variable, -variable])
        self.holding = Holding({atom: next(self.variables) for atom in holdable})
        self._most = max(1, tuning.MOST_UNROLLED // (circuit.size + len(self._gates) + 1))
        self.deepen(depth)

    @property
    def depth(self) -> int:
        """The number of steps in a path."""
        return len(self.steps) - 1

    def deepen(self, least: int) -> bool:
        """Make the paths longer, to at `least` so many steps if memory allows. Say if they grew."""
        before = self.depth
        goal = min(max(least, int(before * tuning.DEEPER)), self._most)
        while self.depth < goal:
            self.solver.budget.check()
            self._add_step()
        return self.depth > before

    @contextmanager
    def paths(self, first: Subspace, held: Held) -> Iterator["Paths"]:
        """Give a search among the paths from a subspace, which has the `held` atoms."""
        given = [*self.holding.assumptions(held), *map(self.steps[0].__getitem__, first)]
        paths = Paths(self, given)
        try:
            yield paths
        finally:
            self.solver.add([-paths.selector])

    def _add_step(self) -> None:
        circuit, add, fresh = self._circuit, self.solver.add, self.variables.__next__
        operands, holds = circuit.operands, self.holding.variables
        at = self.steps[-1] + [0] * (2 * (len(operands) - circuit.size))
        for gate in self._gates:
            on = at[2 * gate + 1] = fresh()
            at[2 * gate] = -on
            against = [-at[literal] for literal in operands[gate]]
            for literal in against:
                add([-on, -literal])
            add([on, *against])
        following = []
        for node in range(circuit.size):
            (off, on), (rule,) = literals_of(node), operands[node]
            if rule == on or (off not in holds and on not in holds):
                following.append(at[rule])
                continue
            following.append(value := fresh())
            for atom, literal, support in (on, value, at[rule]), (off, -value, -at[rule]):
                add([-literal, support, holds[atom]] if atom in holds else [-literal, support])
                if atom in holds:
                    add([-holds[atom], literal])
        self.steps.append(_both(following))


class Paths:
    """One search. What it rules out is forgotten at its end."""

    def __init__(self, unrolling: Unrolling, given: Sequence[int]) -> None:
        self.selector = next(unrolling.variables)
        self.given = [*given, self.selector]
        self._unrolling = unrolling
        self._steps = unrolling.steps
        self._ends: list[Subspace] = []
        self._depth = 0  # for which the solver has had the first so many ends:
        self._told = 0

    def never_at(self, time: int, cube: Subspace) -> None:
        """Rule out the paths that are in a cube at some time."""
        self._demand([self._steps[time][opposite(atom)] for atom in cube])

    def never_ending_in(self, cubes: Iterable[Subspace]) -> None:
        """Rule out the paths that end in one of some cubes, however long they will grow."""
        self._ends += cubes

    def begin(self, joint: Iterable[Iterable[Subspace]], gaps: Iterable[Subspace]) -> None:
        """Keep to the paths that begin in one space of each group, and in none of the `gaps`."""
        for ways in joint:
            chosen = {next(self._unrolling.variables): way for way in ways}
            self._demand(chosen)
            for variable, way in chosen.items():
                for atom in way:
                    self._demand([-variable, self._steps[0][atom]])
        for gap in gaps:
            self.never_at(0, gap)

    def stay(self) -> None:
        """Keep to the paths that begin in a fixed point."""
        for before, after in zip(*self._steps[:2], strict=True):
            self._demand([-before, after])

    def move(self, nodes: Iterable[int]) -> None:
        """Keep to the paths in whose last step one of some nodes moves."""
        moves = []
        for _, on in map(literals_of, nodes):
            before, after = self._steps[-2][on], self._steps[-1][on]
            if before != after:
                moves.append(next(self._unrolling.variables))
                self._demand([-moves[-1], before, after])
                self._demand([-moves[-1], -before, -after])
        self._demand(moves)

    def is_new_depth(self) -> bool:
        """Say once for each depth that it has been reached, so that demands can be renewed."""
        if self._depth == self._unrolling.depth:
            return False
        self._depth, self._told = self._unrolling.depth, 0
        return True

    def find(self) -> Values | None:
        """Return the first state of a path that is not ruled out, or None if there is none."""
        self.is_new_depth()
        for cube in self._ends[self._told :]:
            self.never_at(-1, cube)
        self._told = len(self._ends)
        model = self._unrolling.solver.solve(self.given)
        if model is None:
            return None
        return bytes([literal > 0 for literal in model[: len(self._steps[0]) // 2]])

    def _demand(self, literals: Iterable[int]) -> None:
        self._unrolling.solver.add([-self.selector, *literals])


def _both(variables: Sequence[int]) -> list[int]:
    """Return the literal of each atom, given that of each node being 1."""
    return [literal for variable in variables for literal in (-variable, variable)]
