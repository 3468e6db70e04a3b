"""An incremental SAT solver that keeps to a budget, and circuits as its clauses.

It is python-sat's Minicard, called through that package's extension module: the Python
classes around it take a fifteenth of a typical command's time to import.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import pysolvers

from motifctl.circuit.circuit import Circuit
from motifctl.runtime.budget import Budget

_CONFLICTS_PER_CHECK = 2000


class Sat:
    """Clauses over positive integers. The native solver is freed with this object."""

    def __init__(self, clauses: Iterable[Sequence[int]], budget: Budget) -> None:
        self._solver = pysolvers.minicard_new()
        self._free = partial(pysolvers.minicard_del, self._solver)
        self.budget = budget
        self.add = partial(pysolvers.minicard_add_cl, self._solver)
        for count, clause in enumerate(clauses):
            self.add(clause)
            if count & 0xFFF == 0:
                budget.check()

    def __del__(self) -> None:
        self._free()

    def add_at_most(self, literals: Sequence[int], most: int) -> None:
        """Allow at most `most` of `literals` to be true."""
        pysolvers.minicard_add_am(self._solver, list(literals), most)

    def prefer(self, literals: Iterable[int]) -> None:
        """Try these values first."""
        pysolvers.minicard_setphases(self._solver, list(literals))

    def solve(self, assumptions: Sequence[int] = ()) -> list[int] | None:
        """Return a model, whose item `v - 1` is positive if variable `v` is true, or None."""
        # Expecting an interrupt keeps python-sat's own handler off SIGINT.
        in_main_thread, expect_interrupt = 0, 1
        while True:
            self.budget.check()
            pysolvers.minicard_cbudget(self._solver, _CONFLICTS_PER_CHECK)
            satisfiable = pysolvers.minicard_solve_lim(
                self._solver, assumptions, in_main_thread, expect_interrupt
            )
            if satisfiable is not None:
                return (pysolvers.minicard_model(self._solver) or []) if satisfiable else None

    def minimal_models(self, literals: Sequence[int]) -> Iterator[list[int]]:
        """Yield each subset-minimal set of `literals` that is true in a model, and forbid it."""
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


def trap_clauses(circuit: Circuit, first_hold: int | None = None) -> Iterator[list[int]]:
    """Yield clauses whose models are the trap spaces. Variable `L + 1` says that L is sure.

    With `first_hold`, the atom A needs no support while the variable `first_hold + A` is true.
    """
    for signal, operands in enumerate(circuit.operands):
        off, on = 2 * signal, 2 * signal + 1
        unless_off, unless_on = [-off - 1], [-on - 1]
        if signal < circuit.size:
            yield unless_off + unless_on
            if first_hold is not None:
                unless_off.append(first_hold + off)
                unless_on.append(first_hold + on)
        for literal in operands:
            yield [*unless_on, literal + 1]
        yield unless_off + [(literal ^ 1) + 1 for literal in operands]


def state_literal(literal: int) -> int:
    """Return the SAT literal for a circuit's literal in one state: variable `S + 1` is signal S."""
    variable = (literal >> 1) + 1
    return variable if literal & 1 else -variable


def gate_clauses(circuit: Circuit) -> Iterator[list[int]]:
    """Yield clauses that make each gate the conjunction of its operands in one state."""
    for gate in range(circuit.size, len(circuit.operands)):
        operands = [state_literal(literal) for literal in circuit.operands[gate]]
        for operand in operands:
            yield [-gate - 1, operand]
        yield [gate + 1, *(-operand for operand in operands)]
