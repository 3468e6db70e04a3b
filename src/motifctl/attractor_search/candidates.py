"""Candidates: states of which every complex attractor holds at least one.

Choose nodes that meet every negative cycle, and for each a value to *retain*. If these nodes are
forbidden to leave those values, the network can come to rest from any state. So every attractor
has a state in which each node agrees with its rule, or is a chosen node at its retained value.

Trinh, Hiraishi and Benhamou 2022; Trinh, Park, Pastva and Rozum 2025.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.feedback import feedback_nodes, signed_graph
from motifctl.circuit.literals import State, literals_of, opposite
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget
from motifctl.solvers.sat import Sat, gate_clauses, state_literal, state_of


def candidate_clauses(circuit: Circuit, excuses: Mapping[int, list[int]]) -> Iterator[list[int]]:
    """Yield clauses for a state in which each atom agrees with its rule, or one of its `excuses`
    is true. The variables of the state are those of `gate_clauses`."""
    yield from gate_clauses(circuit)
    for atom in range(2 * circuit.size):
        yield [-state_literal(atom), state_literal(circuit.support(atom)), *excuses.get(atom, ())]


class Candidates:
    """The candidates of a circuit that are neither fixed points nor inside one of the `exits`.

    `feedback` are the chosen nodes. Their `retained` atoms are settled during the iteration.
    """

    def __init__(self, circuit: Circuit, exits: Iterable[Sequence[int]], budget: Budget) -> None:
        self.feedback = feedback_nodes(signed_graph(circuit), budget, negative=True)
        self.retained: list[int] = []
        self._circuit = circuit
        self._exits = exits
        self._budget = budget

    def __iter__(self) -> Iterator[State]:
        """Let one node after another retain a value: whichever adds fewer candidates.

        If both add many, begin again with that node first, so that the others choose to suit it.
        The states of an abandoned attempt do no harm: they are merely more than are needed.
        """
        order = list(self.feedback)
        for attempt in count() if order else ():
            solver = Sat(self._clauses(), self._budget)
            self.retained = []
            for done, node in enumerate(order, 1):
                later = [-self._retains(atom) for v in order[done:] for atom in literals_of(v)]
                choice = self._choose(solver, node, later, tuning.FIRST_CANDIDATES << attempt // 3)
                if choice is None:
                    order.insert(0, order.pop(done - 1))
                    break
                atom, states = choice
                solver.add([-self._retains(opposite(atom))])
                self.retained.append(atom)
                yield from states
            else:
                return

    def are_none(self) -> bool:
        """Whether each node in turn can retain a value that adds no candidate."""
        solver, order = Sat(self._clauses(), self._budget), self.feedback
        for done, node in enumerate(order, 1):
            later = [-self._retains(atom) for v in order[done:] for atom in literals_of(v)]
            if (choice := self._choose(solver, node, later, 1)) is None or choice[1]:
                return False
            solver.add([-self._retains(opposite(choice[0]))])
        return True

    def _choose(
        self, solver: Sat, node: int, later: list[int], most: int
    ) -> tuple[int, list[State]] | None:
        """List the candidates for both values in step, and return the atom whose list ends first.

        Return None if both lists are longer than `most`.
        """
        sides = {atom: self._resisting(solver, atom, later) for atom in literals_of(node)}
        found: dict[int, list[State]] = {atom: [] for atom in sides}
        for _ in range(most):
            for atom, side in sides.items():
                state = next(side, None)
                if state is None:
                    return atom, found[atom]
                found[atom].append(state)
        return None

    def _retains(self, atom: int) -> int:
        """Return the variable which lets a node stay at `atom` against its rule."""
        return len(self._circuit.operands) + 1 + atom

    def _clauses(self) -> Iterator[list[int]]:
        retaining = {a: [self._retains(a)] for node in self.feedback for a in literals_of(node)}
        yield from candidate_clauses(self._circuit, retaining)
        for atoms in self._exits:
            yield [-state_literal(atom) for atom in atoms]

    def _resisting(self, solver: Sat, atom: int, later: list[int]) -> Iterator[State]:
        """Yield the candidates that have `atom` against its rule."""
        circuit = self._circuit
        assumptions = [state_literal(atom), -state_literal(circuit.support(atom)), *later]
        while (model := solver.solve(assumptions)) is not None:
            solver.add([-literal for literal in model[: circuit.size]])
            yield state_of(model, circuit)
