"""The lightest set of items that meets a growing list of clauses."""

from collections.abc import Iterable, Mapping
from typing import Any

from motifctl.runtime.budget import Budget
from motifctl.solvers.sat import Sat


class LightestSets:
    """Chooses at most `most` of the items of `weights`.

    With equal weights that is SAT under a rising bound on the size, and otherwise MaxSAT.
    """

    def __init__(self, weights: Mapping[int, int], most: int | None, budget: Budget) -> None:
        self._items = list(weights)
        self._variables = {item: variable for variable, item in enumerate(weights, 1)}
        self._most = len(weights) if most is None else min(most, len(weights))
        self._budget = budget
        self._clauses: list[list[int]] = []
        self._impossible = False
        self._size = 0
        self._by_size = self._bounded(0)
        self._by_weight = None
        if len(set(weights.values())) > 1:
            self._by_weight = _weighted(list(weights.values()), self._most)

    def require(self, one_of: Iterable[int], unless_not: Iterable[int] = ()) -> None:
        """Require one of some items to be chosen, or one of some others to be left out."""
        variables = self._variables
        others = [variables.get(item) for item in unless_not]
        if None in others:
            return
        clause = [variables[item] for item in one_of if item in variables]
        clause += [-variable for variable in others if variable]
        self._impossible |= not clause
        self._clauses.append(clause)
        if self._by_weight is None:
            self._by_size.add(clause)
        elif clause:
            self._by_weight.add_clause(clause)

    def lightest(self) -> list[int] | None:
        """Return a lightest set that meets all requirements so far, or None if there is none."""
        if self._impossible:
            return None
        if (weighted := self._by_weight) is not None:
            model = self._budget.run(
                lambda: weighted.compute(expect_interrupt=True), weighted.interrupt
            )
        else:
            while (model := self._by_size.solve()) is None:
                if self._size == self._most or Sat(self._clauses, self._budget).solve() is None:
                    return None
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


def _weighted(weights: list[int], most: int) -> Any:
    from pysat.card import CardEnc, EncType
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    formula = WCNF()
    variables = list(range(1, len(weights) + 1))
    for variable, weight in zip(variables, weights, strict=True):
        formula.append([-variable], weight=weight)
    if most < len(weights):
        formula.extend(CardEnc.atmost(variables, most, encoding=EncType.seqcounter).clauses)
    return RC2(formula)
