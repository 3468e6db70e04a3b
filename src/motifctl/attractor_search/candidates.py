"""States of which every oscillating attractor holds at least one.

Choose nodes that meet every negative cycle, and for each a value to *retain*. Forbid them to
leave those values, and from any state the network can come to rest. So every attractor has a
state in which each node agrees with its rule, or is at its retained value.

Trinh, Hiraishi and Benhamou 2022; Trinh, Park, Pastva and Rozum 2025.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.feedback import feedback_nodes, signed_graph
from motifctl.circuit.literals import State
from motifctl.runtime.budget import Budget
from motifctl.solvers.sat import Sat, gate_clauses, state_literal, state_of

_MANY = 150


class Candidates:
    """The candidates of a circuit that are neither fixed points nor inside `exits`."""

    def __init__(self, circuit: Circuit, exits: Iterable[Sequence[int]], budget: Budget) -> None:
        self.cut = feedback_nodes(signed_graph(circuit), budget, negative=True)
        self.retained: list[int] = []
        self._circuit = circuit
        self._exits = exits
        self._budget = budget

    def __iter__(self) -> Iterator[State]:
        """Let one node after another retain a value: whichever adds fewer candidates.

        If both add many, begin again with that node first, so that the others choose to suit it.
        Candidates from an abandoned attempt are merely more than are needed.
        """
        order = list(self.cut)
        for attempt in count():
            solver = Sat(self._clauses() if order else (), self._budget)
            self.retained = []
            for done, node in enumerate(order, 1):
                later = [-self._retains(2 * v + value) for v in order[done:] for value in (0, 1)]
                choice = self._choose(solver, node, later, _MANY << attempt // 3)
                if choice is None:
                    order.insert(0, order.pop(done - 1))
                    break
                atom, states = choice
                solver.add([-self._retains(atom ^ 1)])
                self.retained.append(atom)
                yield from states
            else:
                return

    def _choose(
        self, solver: Sat, node: int, later: list[int], most: int
    ) -> tuple[int, list[State]] | None:
        """Enumerate for both values in step, and return the atom whose candidates end first."""
        sides = {atom: self._resisting(solver, atom, later) for atom in (2 * node, 2 * node + 1)}
        found: dict[int, list[State]] = {atom: [] for atom in sides}
        for _ in range(most):
            for atom, side in sides.items():
                state = next(side, None)
                if state is None:
                    return atom, found[atom]
                found[atom].append(state)
        return None

    def _retains(self, atom: int) -> int:
        return len(self._circuit.operands) + 1 + atom

    def _clauses(self) -> Iterator[list[int]]:
        circuit, cut = self._circuit, set(self.cut)
        yield from gate_clauses(circuit)
        for atom in range(2 * circuit.size):
            agrees = [-state_literal(atom), state_literal(circuit.support(atom))]
            yield [*agrees, self._retains(atom)] if atom >> 1 in cut else agrees
        for atoms in self._exits:
            yield [-state_literal(atom) for atom in atoms]

    def _resisting(self, solver: Sat, atom: int, later: list[int]) -> Iterator[State]:
        """Yield the candidates that have `atom` against its rule."""
        size = self._circuit.size
        assumptions = [state_literal(atom), -state_literal(self._circuit.support(atom)), *later]
        while (model := solver.solve(assumptions)) is not None:
            solver.add([-literal for literal in model[:size]])
            yield state_of(model, self._circuit)
