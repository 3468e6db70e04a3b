"""An incremental SAT solver that keeps to a budget, and two ways to write a circuit as clauses.

A *variable* is a positive integer, and its negative says that it is false. The two encodings
number their variables differently, so each has its own functions to translate:

- `trap_clauses` speaks of spaces. Each literal of the circuit has a variable, `sure_variable`.
- `gate_clauses` speaks of one state. Each signal has a variable; see `state_literal`.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import compress
from typing import TypeAlias

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import State, literal_of, literals_of, opposite, signal_of, value_of
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget

Model: TypeAlias = list[int]
"""The variables from 1 up, each negated if it is false. Those that no clause has may be missing."""


class Sat:
    """A set of clauses that can grow between calls of `solve`. The solver is Minicard.

    That keeps no `proof`, so `with_proof` it is Glucose.

    `hidden` are variables that only the first `clauses` speak of, and whose values nobody reads.
    A solver that is called often gets rid of them, which makes each call up to three times as fast.

    >>> solver = Sat([[1, 2], [-1, -3]], Budget())
    >>> solver.solve([3])
    [-1, 2, 3]
    >>> solver.solve([3, -2]), sorted(solver.core())
    (None, [-2, 3])
    """

    def __init__(
        self,
        clauses: Iterable[Sequence[int]],
        budget: Budget,
        *,
        with_proof: bool = False,
        hidden: Collection[int] = (),
    ) -> None:
        from pysat.solvers import Glucose3, Minicard  # slow to import, and many commands need none

        self.budget = budget
        self._solver = Glucose3(with_proof=True) if with_proof else Minicard()
        self._hidden = hidden
        self._calls = 0
        self._kept: list[Sequence[int]] = []  # all clauses, for as long as some are `hidden`
        for count, clause in enumerate(clauses):
            self.add(clause)
            if count & 0xFFF == 0:
                budget.check()
        self._first = len(self._kept)

    def add(self, clause: Sequence[int]) -> None:
        """Require one of some literals to be true."""
        self._solver.add_clause(clause)
        if self._hidden:
            self._kept.append(clause)

    def add_at_most(self, literals: Sequence[int], most: int) -> None:
        """Allow at most `most` of `literals` to be true."""
        self._solver.add_atmost(list(literals), most)

    def prefer(self, literals: Iterable[int]) -> None:
        """Make the solver try these values first."""
        self._solver.set_phases(list(literals))

    def solve(self, assumptions: Sequence[int] = ()) -> Model | None:
        """Return a model in which all `assumptions` are true, or None if there is none."""
        self.budget.spend(20 + self._solver.nof_vars() // 8)
        self._calls += 1
        if self._hidden and self._calls > tuning.CALLS_BEFORE_ELIMINATION:
            self._eliminate()
        while True:
            self._solver.conf_budget(tuning.CONFLICTS_PER_CHECK)
            # python-sat puts its own handler on Ctrl-C, unless it expects an interrupt.
            satisfiable = self._solver.solve_limited(assumptions, expect_interrupt=True)
            if satisfiable is not None:
                return self._solver.get_model() if satisfiable else None
            self.budget.spend(20 * tuning.CONFLICTS_PER_CHECK)

    def core(self) -> list[int]:
        """Return assumptions of the last `solve`, which found no model, that suffice to fail.

        The list is empty if the clauses alone have no model. It need not be minimal.
        """
        return self._solver.get_core() or []

    def proof(self) -> list[list[int]]:
        """Return the clauses learned so far. Each follows from those before by unit propagation."""
        lines = self._solver.get_proof()
        return [list(map(int, line.split()[:-1])) for line in lines if not line.startswith("d")]

    def minimal_models(self, literals: Sequence[int]) -> Iterator[list[int]]:
        """Yield each subset-minimal set of `literals` that is true in a model.

        Each set is forbidden from then on, together with its supersets.
        """
        opposites = [-literal for literal in literals]
        while True:
            self.prefer(opposites)
            model = self.solve()
            if model is None:
                return
            while model is not None:
                values = set(model)
                true = [literal for literal in literals if literal in values]
                # No superset is minimal, whether or not this set turns out to be.
                self.add([-literal for literal in true])
                model = self.solve([other for other in opposites if other in values])
            yield true

    def _eliminate(self) -> None:
        """Begin again with clauses from which CaDiCaL has resolved the hidden variables away.

        Those that are gone are made false, or the solver would still spend time on their values.
        """
        from pysat.process import Processor

        first, later = self._kept[: self._first], self._kept[self._first :]
        seen = {abs(literal) for clause in first for literal in clause}.difference(self._hidden)
        others = dict.fromkeys(("decompose", "probe", "ternary", "vivify"), False)
        processor = Processor(first)
        left = self.budget.run(lambda: processor.process(3, freeze=sorted(seen), **others).clauses)
        used = {abs(literal) for clause in left for literal in clause}
        self._solver, gone = type(self._solver)(), set(self._hidden) - used
        self._hidden, self._kept = (), []
        for clause in (*([-one] for one in gone), *([one, -one] for one in seen), *left, *later):
            self.add(clause)


def sure_variable(literal: int) -> int:
    """Return the variable of `trap_clauses` which says that a literal holds in the whole space."""
    return literal + 1


def sure_literal(variable: int) -> int:
    """Return the literal that a variable of `trap_clauses` speaks of."""
    return variable - 1


def first_spare_variable(circuit: Circuit) -> int:
    """Return a variable from which on neither encoding of a circuit uses any."""
    return 2 * len(circuit.operands) + 1


def trap_clauses(circuit: Circuit, first_hold: int | None = None) -> Iterator[list[int]]:
    """Yield clauses whose models are the trap spaces: whatever is sure follows from its operands.

    With `first_hold`, the atom A needs no support while the variable `first_hold + A` is true.
    """
    for signal, operands in enumerate(circuit.operands):
        off, on = literals_of(signal)
        unless_off, unless_on = [-sure_variable(off)], [-sure_variable(on)]
        if signal < circuit.size:
            yield unless_off + unless_on
            if first_hold is not None:
                unless_off.append(first_hold + off)
                unless_on.append(first_hold + on)
        for literal in operands:
            yield [*unless_on, sure_variable(literal)]
        yield unless_off + [sure_variable(opposite(literal)) for literal in operands]


def state_literal(literal: int) -> int:
    """Return the variable of `gate_clauses`, or its negative, which says that a literal holds."""
    variable = signal_of(literal) + 1
    return variable if value_of(literal) else -variable


def state_of(model: Model, circuit: Circuit) -> State:
    """Return the state in a model of `gate_clauses`. A node that no clause has is 0."""
    values = model[: circuit.size] + list(range(-len(model) - 1, -circuit.size - 1, -1))
    return tuple(map(_atoms_by_variable(circuit.size).__getitem__, values))


@lru_cache(maxsize=8)
def _atoms_by_variable(size: int) -> list[int]:
    """Return a table in which a variable of `gate_clauses`, or its negative, finds its atom."""
    return [0, *range(1, 2 * size, 2), *range(2 * size - 2, -1, -2)]


class Holding:
    """The `variables` which say that an atom is held, for all atoms that may be."""

    def __init__(self, variables: dict[int, int]) -> None:
        self.variables = variables
        self._places = {atom: place for place, atom in enumerate(variables)}
        self._none = [-variable for variable in variables.values()]

    def assumptions(self, held: Iterable[int]) -> list[int]:
        """Return the assumptions that just these atoms are held."""
        assumptions = self._none[:]
        for atom in held:
            assumptions[self._places[atom]] = self.variables[atom]
        return assumptions

    def at_most(self, held: Iterable[int]) -> list[int]:
        """Return the assumptions that no other atoms than these are held."""
        assumptions = self._none[:]
        for place in sorted(map(self._places.__getitem__, held), reverse=True):
            del assumptions[place]
        return assumptions

    def ruled_out(self, core: set[int]) -> frozenset[int]:
        """Return the atoms of which a core says that they are not held."""
        return frozenset(compress(self.variables, map(core.__contains__, self._none)))


def gate_clauses(circuit: Circuit) -> Iterator[list[int]]:
    """Yield clauses that make each gate the conjunction of its operands, in one state."""
    for gate in range(circuit.size, len(circuit.operands)):
        on = state_literal(literal_of(gate, 1))
        operands = [state_literal(literal) for literal in circuit.operands[gate]]
        for operand in operands:
            yield [-on, operand]
        yield [on, *(-operand for operand in operands)]
