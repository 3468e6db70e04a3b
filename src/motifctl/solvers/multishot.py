"""An answer set program that grows while it is solved: clingo's multi-shot solving."""

from collections.abc import Generator, Iterable, Sequence
from contextlib import closing

import clingo

from motifctl.runtime import resources, tuning
from motifctl.runtime.budget import Budget
from motifctl.solvers.asp import Facts, fact_text, models, shown

_OPTIONS = ["0", "--heuristic=Domain", "--opt-strategy=usc", "--warn=none"]


class MultiShot:
    """Some encodings with a `#minimize` statement, to which parts and nogoods can be added.

    The solver decides the shown atoms first, and `first_value` is the value that it tries first
    for each. This changes how long a search takes, but not which answer sets there are.
    """

    def __init__(
        self, encodings: Iterable[str], facts: Facts, budget: Budget, *, first_value: bool
    ) -> None:
        self._budget = budget
        sign = "true" if first_value else "false"
        self._control = clingo.Control([*_OPTIONS, f"--dom-mod={sign},show"])
        self._facts = self._steps = 0
        # What clingo is told during a search lasts only for that search, so it is kept here too.
        self._nogoods: list[Sequence[int]] = []
        self._model: clingo.Model | None = None
        for name in encodings:
            self._control.load(str(resources.ENCODINGS / f"{name}.lp"))
        self.ground("base", facts)

    def ground(self, program: str, facts: Facts, *parameters: int) -> None:
        """Ground `#program program(parameters)` with some more facts. No search may be open."""
        control, self._steps = self._control, self._steps + 1

        def ground() -> None:
            control.add(f"facts{self._steps}", [], fact_text(facts))
            numbers = [clingo.Number(one) for one in parameters]
            control.ground([(f"facts{self._steps}", []), (program, numbers)])

        self._budget.check()
        self._facts += sum(map(len, facts.values()))
        if self._facts < tuning.QUICK_TO_GROUND:
            ground()
        else:
            self._budget.run(ground)

    def literals(self, predicate: str, keys: Iterable[int], *first: int) -> dict[int, int]:
        """Return the solver's literal of `predicate(*first, key)`, for each key that can hold."""
        atoms, lead = self._control.symbolic_atoms, [clingo.Number(one) for one in first]
        found = {
            key: atoms[clingo.Function(predicate, [*lead, clingo.Number(key)])] for key in keys
        }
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
