"""The proposer's two solvers: SAT for holds of one size, and clingo for holds of least weight.

Both learn in the same way, by clauses over the single holds that are chosen and the atoms that are
held. That includes the refinements of `refinement.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import count, islice, takewhile
from typing import TYPE_CHECKING, NamedTuple

from motifctl.attractor_search.candidates import candidate_clauses
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import Lemma
from motifctl.circuit.literals import Atoms, Held, literals_of, opposite
from motifctl.circuit.reduction import Reduction
from motifctl.control.search.branching import Chosen, Part
from motifctl.control.verify.outcomes import Refinement
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget
from motifctl.solvers.sat import (
    Sat,
    first_spare_variable,
    state_literal,
    sure_variable,
    trap_clauses,
)

if TYPE_CHECKING:
    from motifctl.solvers.asp import Facts


class _Group(NamedTuple):
    """Refinements whose `traps` agree in all their `atoms`, and so have a trap space in common.

    The group asks for a witness in that trap space: a state, or a trap space. `has` gives for each
    atom the literal which says that the witness has it.
    """

    has: list[int]
    traps: set[Lemma]
    atoms: set[int]


class HoldSolver(ABC):
    """Finds holds that nothing rules out. `chosen` and `held` give the solver's literals."""

    def __init__(self, circuit: Circuit, chosen: Sequence[int], held: Mapping[int, int]) -> None:
        self._circuit = circuit
        self._chosen = chosen
        self._held = held
        self._fixed: list[int] = []  # for each literal: true at least if the hold makes it sure
        self._groups: list[_Group] = []
        self._waiting: list[Refinement] = []  # for a new group, once no search is open
        self._lemmas: dict[int, Lemma] = {}  # by their ids

    @abstractmethod
    def _add(self, clause: Sequence[int]) -> None:
        """Require one of some literals to be true."""

    @abstractmethod
    def _variables(self, number: int) -> list[int]:
        """Return new variables. No search may be open."""

    @abstractmethod
    def _solutions(self, level: Sequence[int], assumed: list[int]) -> Generator[Chosen]:
        """Yield holds up to a weight and size under some assumptions."""

    def refute(self, needed: Collection[int], avoided: Collection[int]) -> None:
        """Rule out each hold that has all the atoms of `needed` and none of `avoided`."""
        if all(atom in self._held for atom in needed):
            self._add([*(-self._held[atom] for atom in needed), *self._holding(avoided)])

    def exclude(self, chosen: Chosen) -> None:
        """Rule out a hold and its supersets."""
        self._add([-self._chosen[index] for index in chosen])

    def exclude_exactly(self, chosen: Chosen) -> None:
        """Rule out a hold, but not its supersets."""
        self._add([-one if index in chosen else one for index, one in enumerate(self._chosen)])

    def refine(self, refinement: Refinement) -> None:
        """Take a refinement's new lemmas, and add its trap space to a group that agrees with it."""
        newest = takewhile(lambda one: id(one) not in self._lemmas, reversed(refinement.lemmas))
        for lemma in reversed(list(newest)):
            self._lemmas[id(lemma)] = lemma
            for group in self._groups:
                self._apply(lemma, group)
        trap = refinement.trap
        against = frozenset(map(opposite, trap.cube - trap.needed))
        agreeing = next((one for one in self._groups if one.atoms.isdisjoint(against)), None)
        if agreeing is None:
            self._waiting += [refinement] if len(self._groups) < tuning.MOST_GROUPS else []
        elif trap not in agreeing.traps:
            agreeing.traps.add(trap)
            agreeing.atoms.update(trap.cube - trap.needed)
            is_no_trap = [*(-self._fixed[atom] for atom in trap.needed), *self._holding(against)]
            for atom in against:
                self._add([*is_no_trap, -agreeing.has[atom]])

    def holds(self, level: Sequence[int], part: Part) -> Iterator[Chosen]:
        """Yield the holds of a part up to a weight and size. Each must be ruled out in its turn."""
        assumed = [
            literal if part.chosen >> index & 1 else -literal
            for index, literal in enumerate(self._chosen)
            if not part.allowed >> index & 1
        ]
        while True:
            self._add_groups()
            with closing(self._solutions(level, assumed)) as solutions:
                for chosen in solutions:
                    yield chosen
                    if self._waiting:
                        break
                else:
                    return

    def _add_groups(self) -> None:
        while self._waiting:
            refinement = self._waiting.pop()
            against = set(map(opposite, refinement.trap.cube - refinement.trap.needed))
            if not any(one.atoms.isdisjoint(against) for one in self._groups):
                self._groups.append(_Group(self._witness(refinement), set(), set()))
                for lemma in self._lemmas.values():
                    self._apply(lemma, self._groups[-1])
            self.refine(refinement)

    def _witness(self, refinement: Refinement) -> list[int]:
        """Add a copy of the clauses for a witness in the target, and return its `has`."""
        circuit, first = self._circuit, first_spare_variable(self._circuit)
        atoms = range(2 * circuit.size)
        if refinement.retained is None:
            clauses, has = trap_clauses(circuit, first), list(map(sure_variable, atoms))
        else:
            excuses = {atom: [first + atom] for atom in atoms}
            excuses |= {atom: [state_literal(atom)] for atom in refinement.retained}
            clauses, has = candidate_clauses(circuit, excuses), list(map(state_literal, atoms))
        used = first - 1 if refinement.retained is None else len(circuit.operands)
        own = dict(enumerate(self._variables(used), 1))
        own |= {-variable: -copy for variable, copy in own.items()}
        own |= {first + atom: literal for atom, literal in self._held.items()}
        for clause in clauses:
            self._add([own[literal] for literal in clause if literal in own])
        has, fixed = list(map(own.__getitem__, has)), self._percolation()
        for atom in atoms:
            self._add([-fixed[atom], -has[opposite(atom)]])
        for atom in refinement.target:
            self._add([has[atom]])
        return has

    def _percolation(self) -> list[int]:
        if not self._fixed:
            fixed = self._fixed = self._variables(2 * len(self._circuit.operands))
            for atom, held in self._held.items():
                self._add([-held, fixed[atom]])
            for signal, operands in enumerate(self._circuit.operands):
                off, on = literals_of(signal)
                self._add([fixed[on], *(-fixed[one] for one in operands), *self._holding([off])])
                for one in operands:
                    self._add([fixed[off], -fixed[opposite(one)], *self._holding([on])])
        return self._fixed

    def _apply(self, lemma: Lemma, group: _Group) -> None:
        outside = [-group.has[atom] for atom in lemma.cube]
        self._add(
            [
                *outside,
                *(-self._fixed[atom] for atom in lemma.needed),
                *self._holding(lemma.blockers),
            ]
        )

    def _holding(self, atoms: Iterable[int]) -> list[int]:
        return list(filter(None, map(self._held.get, atoms)))


class BySize(HoldSolver):
    """Finds holds of up to `most` of the `singles`, by SAT. With refinements, clingo is slower."""

    def __init__(
        self, circuit: Circuit, singles: Sequence[Atoms], given: Held, most: int, budget: Budget
    ) -> None:
        from pysat.card import CardEnc, EncType

        # Each of the `_fillers` that is assumed takes up one place in a hold.
        chosen, self._fillers = (
            range(1, len(singles) + 1),
            range(len(singles) + 1, len(singles) + most + 1),
        )
        counter = CardEnc.atmost([*chosen, *self._fillers], most, encoding=EncType.seqcounter)
        self._solver = Sat(counter.clauses, budget, is_hard=True)
        self._unused = count(max(counter.nv, self._fillers[-1]) + 1)
        having: dict[int, list[int]] = {atom: [] for atom in given}
        for variable, atoms in zip(chosen, singles, strict=True):
            for atom in atoms:
                having.setdefault(atom, []).append(variable)
        held = {}
        for atom, options in having.items():
            if len(options) == 1 and atom not in given:
                held[atom] = options[0]
                continue
            held[atom] = next(self._unused)
            self._add([held[atom]] if atom in given else [-held[atom], *options])
            for option in options:
                self._add([-option, held[atom]])
        for atom in held.keys() & map(opposite, held):
            self._add([-held[atom], -held[opposite(atom)]])
        super().__init__(circuit, chosen, held)

    def _add(self, clause: Sequence[int]) -> None:
        self._solver.add(clause)

    def _variables(self, number: int) -> list[int]:
        return list(islice(self._unused, number))

    def _solutions(self, level: Sequence[int], assumed: list[int]) -> Generator[Chosen]:
        while (model := self._solver.solve([*assumed, *self._fillers[level[1] :]])) is not None:
            yield tuple([literal - 1 for literal in model[: len(self._chosen)] if literal > 0])


class ByWeight(HoldSolver):
    """Finds holds by `encodings/control/holds.lp`, on its `facts`.

    With `sustained`, the atoms of a target, they must also meet `motifs.lp`.
    """

    def __init__(
        self, circuit: Circuit, facts: "Facts", sustained: Atoms | None, budget: Budget
    ) -> None:
        from motifctl.solvers.asp import circuit_facts
        from motifctl.solvers.multishot import MultiShot

        files = ["control/holds"]
        if sustained is not None:
            files.append("control/motifs")
            gates = circuit_facts(Reduction.nothing_fixed(circuit), range(len(circuit.operands)))
            facts = {**facts, **gates, "target": sustained}
        # Few of many single holds are chosen, so trying one as chosen soon settles all the others.
        # Motif control gains from the opposite order, fourfold in a network of 3,158 nodes.
        solver = self._solver = MultiShot(files, facts, budget, first_value=sustained is None)
        chosen = solver.literals("chosen", range(len(facts["weight"])))
        super().__init__(
            circuit, list(chosen.values()), solver.literals("held", range(2 * circuit.size))
        )

    def least_cost(self) -> list[int] | None:
        """Return the least weight and size of a hold that is not ruled out, or None."""
        self._add_groups()
        return self._solver.least_cost()

    def _add(self, clause: Sequence[int]) -> None:
        self._solver.forbid([-literal for literal in clause])

    def _variables(self, number: int) -> list[int]:
        return self._solver.free_atoms(number)

    def _solutions(self, level: Sequence[int], assumed: list[int]) -> Generator[Chosen]:
        with closing(self._solver.answer_sets(level, assumed)) as answer_sets:
            yield from (tuple(sorted(chosen)) for chosen in answer_sets)
