"""States of which every oscillating attractor holds at least one.

Choose nodes that meet every negative cycle, and for each a value to *retain*. Forbid them to
leave those values, and from any state the network can come to rest. So every attractor has a
state in which each node agrees with its rule, or is at its retained value.

Trinh, Hiraishi and Benhamou 2022; Trinh, Park, Pastva and Rozum 2025.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from motifctl.budget import Budget
from motifctl.landscape.feedback import feedback_nodes, signed_graph
from motifctl.landscape.walks import State
from motifctl.model.circuit import Circuit
from motifctl.solvers.sat import Sat, gate_clauses, state_literal


class Candidates:
    """The candidates of a circuit that are neither fixed points nor inside `exits`."""

    def __init__(self, circuit: Circuit, exits: Iterable[Sequence[int]], budget: Budget) -> None:
        self.cut = feedback_nodes(signed_graph(circuit), budget, negative=True)
        self.retained: list[int] = []
        self._circuit = circuit
        self._exits = exits
        self._budget = budget

    def __iter__(self) -> Iterator[State]:
        """Let one node after another retain a value: whichever adds fewer candidates."""
        if not self.cut:
            return
        solver = Sat(self._clauses(), self._budget)
        for done, node in enumerate(self.cut, 1):
            later = [-self._retains(2 * v + value) for v in self.cut[done:] for value in (0, 1)]
            sides = [self._resisting(solver, 2 * node + value, later) for value in (0, 1)]
            found: tuple[list[State], list[State]] = [], []
            value = 0
            while more := list(islice(sides[value], 1)):
                found[value].extend(more)
                value ^= 1
            solver.add([-self._retains(2 * node + (value ^ 1))])
            self.retained.append(2 * node + value)
            yield from found[value]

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
            yield "".join(["1" if literal > 0 else "0" for literal in model[:size]])
