"""An answer set program that grows while it is solved: clingo's multi-shot solving."""

from collections.abc import Generator, Iterable, Sequence
from contextlib import closing

import clingo

from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget
from motifctl.solvers.asp import Facts, ground, models, shown

_OPTIONS = ["0", "--heuristic=Domain", "--opt-strategy=usc", "--warn=none"]


class MultiShot:
    """Some encodings with a `#minimize` statement, to which nogoods can be added.

    The solver decides the shown atoms first, and `first_value` is the value that it tries first
    for each. This changes how long a search takes, but not which answer sets there are.
    """

    def __init__(
        self, encodings: Iterable[str], facts: Facts, budget: Budget, *, first_value: bool
    ) -> None:
        self._budget = budget
        sign = "true" if first_value else "false"
        self._control = clingo.Control([*_OPTIONS, f"--dom-mod={sign},show"])
        self._facts = sum(map(len, facts.values()))
        # What clingo is told during a search lasts only for that search, so it is kept here too.
        self._nogoods: list[Sequence[int]] = []
        self._model: clingo.Model | None = None
        ground(self._control, encodings, facts, budget)

    def literals(self, predicate: str, keys: Iterable[int]) -> dict[int, int]:
        """Return the solver's literal of `predicate(key)`, for each key that can hold."""
        atoms = self._control.symbolic_atoms
        found = {key: atoms[clingo.Function(predicate, [clingo.Number(key)])] for key in keys}
        return {key: literal for key, atom in found.items() if atom and (literal := atom.literal)}

    def forbid(self, nogood: Sequence[int]) -> None:
        """Rule out every answer set in which all these solver literals are true, from now on."""
        self._nogoods.append(nogood)
        if self._model is not None:
            self._model.context.add_nogood(nogood)

    def answer_sets(self, most: Sequence[int]) -> Generator[list[int]]:
        """Yield the arguments of the shown atoms in each answer set that costs `most` or less."""
        for model in self._solve(",".join(["enum", *map(str, most)])):
            yield shown(model)

    def least_cost(self) -> list[int] | None:
        """Return the least cost of an answer set, or None if there is none."""
        return min((model.cost for model in self._solve("opt")), default=None)

    def _solve(self, mode: str) -> Generator[clingo.Model]:
        control, watched = self._control, self._facts > tuning.QUICK_TO_SEARCH
        with control.backend() as backend:
            while self._nogoods:
                backend.add_rule([], self._nogoods.pop())
        control.configuration.solve.opt_mode = mode  # type: ignore[union-attr]
        with closing(models(control, self._budget, watched)) as found:
            for self._model in found:
                try:
                    yield self._model
                finally:
                    self._model = None
