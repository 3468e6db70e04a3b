"""Paths of synchronous steps under any hold, from one incremental SAT solver.

This is the method of Dubrova and Teslenko (2011). The solver has a copy of the circuit for each
step. A search asks for a path whose end it has not ruled out, and makes the paths longer when
one ends before its cycle.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count, product

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import Held, Nodes, Subspace, literal_of, literals_of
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
            paths.close()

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
    """One search. What it rules out is forgotten at its end.

    What is asked of the end of a path moves on with that end when the paths grow. A path may be
    asked to be `always` in one subspace, to end `outside` another, and that one of the nodes
    `moving` changes in its last step. Set these before the first `find`.
    """

    def __init__(self, unrolling: Unrolling, given: Sequence[int]) -> None:
        self.always: Subspace = ()
        self.outside: Subspace | None = None
        self.moving: Nodes | None = None
        self.given = list(given)
        self._unrolling = unrolling
        self._steps = unrolling.steps
        self._whole = next(unrolling.variables)  # turns on the clauses of this search,
        self._at_end = next(unrolling.variables)  # and those for one depth
        self._depth = self._told = 0  # at that depth, the solver has had so many of the ends
        self._ends: list[Subspace] = []

    def begin(self, joint: Iterable[Iterable[Subspace]], gaps: Iterable[Subspace]) -> None:
        """Keep to the paths that begin in one space of each group, and in none of the `gaps`."""
        add, first = self._unrolling.solver.add, self._steps[0]
        for ways in joint:
            chosen = {next(self._unrolling.variables): way for way in ways}
            add([-self._whole, *chosen])
            for variable, way in chosen.items():
                for atom in way:
                    add([-variable, first[atom]])
        for gap in gaps:
            self.never_beginning_in(gap)

    def stay(self) -> None:
        """Keep to the paths that begin in a fixed point."""
        for before, after in zip(*self._steps[:2], strict=True):
            self._unrolling.solver.add([-self._whole, -before, after])

    def never_beginning_in(self, cube: Subspace) -> None:
        """Rule out the paths that begin in a cube."""
        self._unrolling.solver.add([-self._whole, *(-self._steps[0][atom] for atom in cube)])

    def never_ending_in(self, cubes: Iterable[Subspace]) -> None:
        """Rule out the paths that end in one of some cubes."""
        self._ends += cubes

    def find(self) -> Values | None:
        """Return the first state of a path that is not ruled out, or None if there is none."""
        solver, last = self._unrolling.solver, self._steps[-1]
        if self._depth != self._unrolling.depth:
            self._move_end()
        for cube in self._ends[self._told :]:
            solver.add([-self._at_end, *(-last[atom] for atom in cube)])
        self._told = len(self._ends)
        if (model := solver.solve([self._whole, self._at_end, *self.given])) is None:
            return None
        return bytes([literal > 0 for literal in model[: len(last) // 2]])

    def close(self) -> None:
        """Let the solver drop the clauses of this search."""
        for selector in self._whole, self._at_end:
            self._unrolling.solver.add([-selector])

    def _move_end(self) -> None:
        add, variables, steps = self._unrolling.solver.add, self._unrolling.variables, self._steps
        add([-self._at_end])
        self._at_end, self._depth, self._told = next(variables), self._unrolling.depth, 0
        off = -self._at_end
        for step, atom in product(steps, self.always):
            add([off, step[atom]])
        if self.outside is not None:
            add([off, *(-steps[-1][atom] for atom in self.outside)])
        if self.moving is not None:
            moves = {next(variables): literal_of(node, 1) for node in self.moving}
            add([off, *moves])
            for variable, atom in moves.items():
                add([off, -variable, steps[-2][atom], steps[-1][atom]])
                add([off, -variable, -steps[-2][atom], -steps[-1][atom]])


def _both(variables: Sequence[int]) -> list[int]:
    """Return the literal of each atom, given that of each node being 1."""
    return [literal for variable in variables for literal in (-variable, variable)]
