"""Trap spaces under any hold, from one incremental SAT solver. They are the cheapest evidence."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import chain, count
from typing import Self

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.flat import FlatCircuit
from motifctl.circuit.lemma import Lemma, TrapLemma
from motifctl.circuit.literals import (
    NOTHING_HELD,
    Held,
    Nodes,
    Subspace,
    literals_of,
    node_of,
    opposite,
)
from motifctl.runtime.budget import Budget
from motifctl.solvers.cores import Cores
from motifctl.solvers.sat import (
    Holding,
    Model,
    Sat,
    first_spare_variable,
    sure_variable,
    trap_clauses,
)


class OpenSettings:
    """The settings of some `inputs` that a search has yet to look at, within a `with` block.

    At first all are open. `close` rules out a whole subspace of them, so that settings are never
    listed, and `closed` has those subspaces.
    """

    def __init__(self, inputs: Nodes, traps: "TrapFinder") -> None:
        self.inputs = frozenset(inputs)
        self.closed: list[frozenset[int]] = []
        self.on_exit: list[Callable[[Hashable], None]] = [traps.forget]
        self._traps = traps

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for forget in self.on_exit:
            forget(self)

    def close(self, space: Subspace) -> frozenset[int]:
        """Rule out the settings that agree with a subspace, and return its atoms of the inputs."""
        self.closed.append(frozenset([atom for atom in space if node_of(atom) in self.inputs]))
        self._traps.exclude(self, self.closed[-1])
        return self.closed[-1]


class TrapFinder:
    """Finds trap spaces of one circuit. `holdable` are the atoms that any later hold may have."""

    def __init__(
        self,
        circuit: Circuit,
        holdable: Iterable[int],
        budget: Budget,
        flat: FlatCircuit | None = None,
    ) -> None:
        self._circuit = circuit
        self._flat = flat or FlatCircuit(circuit)
        first, atoms = first_spare_variable(circuit), range(2 * circuit.size)
        self._variables = count(first + len(atoms))
        self._holding = Holding({atom: first + atom for atom in holdable})
        self._unless = [-sure_variable(opposite(atom)) for atom in atoms]
        self._selectors: dict[Hashable, int] = {}
        never_held = ([-first - atom] for atom in atoms if atom not in self._holding.variables)
        gates = range(sure_variable(len(atoms)), first)
        self._solver = Sat(chain(never_held, trap_clauses(circuit, first)), budget, hidden=gates)
        self._cores = Cores()

    def find(
        self,
        choices: Sequence[tuple[int, ...]],
        held: Held = NOTHING_HELD,
        within: Subspace = (),
        among: OpenSettings | None = None,
    ) -> TrapLemma | None:
        """Return a trap space of the held network that fixes an atom of each of the `choices`.

        It contradicts neither the hold nor the space `within`, and it has a setting `among`
        the open ones. It fixes few atoms.
        """
        if (model := self._solve(held, within, among, map(self._one_of, choices))) is None:
            return None
        self._solver.budget.spend(len(self._circuit.operands) // 8)
        sure = self._flat.substitution(bytes(map((0).__lt__, model[: 2 * self._circuit.size])))
        return self._flat.justify(sure, [next(filter(sure.__getitem__, one)) for one in choices])

    def reason(self, held: Held, within: Subspace) -> Lemma:
        """Return what mattered of the hold and of `within` when `find` last found nothing.

        No such trap space meets the lemma's cube either, under any hold without its blockers.
        """
        core = self._cores.last(self._solver, [-self._holding.variables[atom] for atom in held])
        cube = frozenset([atom for atom in (*held, *within) if self._unless[atom] in core])
        return Lemma(cube, blockers=self._holding.ruled_out(core))

    def setting(self, held: Held, within: Subspace, among: OpenSettings) -> list[int] | None:
        """Return input states whose settings are all open, and that agree with `within`."""
        model = self._solve(held, within, among)
        atoms = (atom for node in among.inputs for atom in literals_of(node))
        return model and [atom for atom in atoms if model[sure_variable(atom) - 1] > 0]

    def _solve(
        self, held: Held, within: Subspace, among: OpenSettings | None, more: Iterable[int] = ()
    ) -> Model | None:
        selector = [self._selectors[among]] if among in self._selectors else []
        inside = map(self._unless.__getitem__, [*held, *within])
        return self._solver.solve([*self._holding.assumptions(held), *more, *selector, *inside])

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
