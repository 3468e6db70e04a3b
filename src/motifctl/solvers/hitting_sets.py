"""Minimum-cost hitting sets of a growing family of sets."""

from collections.abc import Iterable, Mapping
from typing import Any

from motifctl.runtime.budget import Budget
from motifctl.solvers.sat import Sat


class HittingSets:
    """Chooses at most `most` of the items of `costs`, among them one of each required set.

    With equal costs that is SAT under a rising bound on the size, and otherwise MaxSAT.
    """

    def __init__(self, costs: Mapping[int, int], most: int | None, budget: Budget) -> None:
        self._items = list(costs)
        self._variables = {item: variable for variable, item in enumerate(costs, 1)}
        self._most = len(costs) if most is None else min(most, len(costs))
        self._budget = budget
        self._clauses: list[list[int]] = []
        self._size = 0
        self._by_size = self._bounded(0)
        self._by_cost = None
        if len(set(costs.values())) > 1:
            self._by_cost = _max_sat(list(costs.values()), self._most)

    def require(self, one_of: Iterable[int]) -> None:
        """Require one of some items to be chosen. Items without a cost cannot be."""
        clause = [self._variables[item] for item in one_of if item in self._variables]
        self._clauses.append(clause)
        if self._by_cost is None:
            self._by_size.add(clause)
        elif clause:
            self._by_cost.add_clause(clause)

    def cheapest(self) -> list[int] | None:
        """Return a cheapest choice that meets all requirements so far, or None if there is none."""
        if not all(self._clauses):
            return None
        if (solver := self._by_cost) is not None:
            model = self._budget.run(
                lambda: solver.compute(expect_interrupt=True), solver.interrupt
            )
        else:
            while (model := self._by_size.solve()) is None and self._size < self._most:
                self._size += 1
                self._by_size = self._bounded(self._size)
        if model is None:
            return None
        return [self._items[literal - 1] for literal in model if 0 < literal <= len(self._items)]

    def _bounded(self, size: int) -> Sat:
        solver = Sat(self._clauses, self._budget)
        if size < len(self._items):
            solver.add_at_most(range(1, len(self._items) + 1), size)
        return solver


def _max_sat(costs: list[int], most: int) -> Any:
    from pysat.card import CardEnc, EncType
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    formula = WCNF()
    variables = list(range(1, len(costs) + 1))
    for variable, cost in zip(variables, costs, strict=True):
        formula.append([-variable], weight=cost)
    if most < len(costs):
        formula.extend(CardEnc.atmost(variables, most, encoding=EncType.seqcounter).clauses)
    return RC2(formula)
