"""Trap spaces under any hold, from one incremental SAT solver. They are the cheapest evidence."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import chain, count

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import Lemma, justify
from motifctl.circuit.literals import opposite
from motifctl.runtime.budget import Budget
from motifctl.solvers.sat import Sat, first_spare_variable, sure_variable, trap_clauses


class TrapFinder:
    """Finds trap spaces of one circuit. `holdable` are the atoms that any later hold may have."""

    def __init__(self, circuit: Circuit, holdable: Iterable[int], budget: Budget) -> None:
        self._circuit = circuit
        first, atoms = first_spare_variable(circuit), range(2 * circuit.size)
        self._variables = count(first + len(atoms))
        self._held = {atom: first + atom for atom in holdable}
        self._selectors: dict[Hashable, int] = {}
        never_held = ([-first - atom] for atom in atoms if atom not in self._held)
        self._solver = Sat(chain(never_held, trap_clauses(circuit, first)), budget)

    def find(
        self,
        choices: Sequence[tuple[int, ...]],
        held: Collection[int] = (),
        within: Iterable[int] = (),
        topics: Iterable[Hashable] = (),
    ) -> Lemma | None:
        """Return a trap space of the held network that fixes an atom of each of the `choices`.

        It contradicts neither the hold nor the space `within`, but it does contradict each space
        that was `excluded` under the topics. It fixes few atoms, and if some such trap space
        needs no help from the hold, it is one of those.
        """
        assumptions = [self._one_of(atoms) for atoms in choices]
        assumptions += [self._selectors[topic] for topic in topics if topic in self._selectors]
        assumptions += [-sure_variable(opposite(atom)) for atom in (*held, *within)]
        found = self._solve(choices, assumptions, held)
        if found is not None and found.needed:
            return self._solve(choices, assumptions, ()) or found
        return found

    def exclude(self, topic: Hashable, space: Iterable[int]) -> None:
        """Make each search that names the topic pass over the trap spaces that meet a space."""
        if topic not in self._selectors:
            self._selectors[topic] = next(self._variables)
        against = [sure_variable(opposite(atom)) for atom in space]
        self._solver.add([-self._selectors[topic], *against])

    def forget(self, topic: Hashable) -> None:
        """Drop a topic that will not be named again."""
        if topic in self._selectors:
            self._solver.add([-self._selectors.pop(topic)])

    def _one_of(self, atoms: tuple[int, ...]) -> int:
        """Return a variable which says that one of the atoms is fixed."""
        if len(atoms) == 1:
            return sure_variable(atoms[0])
        if atoms not in self._selectors:
            self.exclude(atoms, map(opposite, atoms))
        return self._selectors[atoms]

    def _solve(
        self, choices: Sequence[tuple[int, ...]], assumptions: list[int], held: Collection[int]
    ) -> Lemma | None:
        unheld = [-variable for atom, variable in self._held.items() if atom not in held]
        model = self._solver.solve([*unheld, *assumptions])
        if model is None:
            return None

        def is_sure(literal: int) -> bool:
            return model[sure_variable(literal) - 1] > 0

        return justify(self._circuit, [next(filter(is_sure, one)) for one in choices], is_sure)
