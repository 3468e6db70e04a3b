"""Answer sets of the programs in `encodings/`, by clingo.

Facts are tuples of integers and nothing else, so no text of a model reaches a program.
"""

from collections.abc import Collection, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from typing import Any, Literal

import clingo

from motifctl.circuit.literals import literal_of
from motifctl.circuit.reduction import Reduction
from motifctl.runtime import resources, tuning
from motifctl.runtime.budget import Budget

Facts = Mapping[str, Collection[int] | Collection[tuple[int, ...]]]
Keep = Literal["all", "minimal", "maximal"]

_DOMAIN = ["--heuristic=Domain", "--enum-mode=domRec"]
_OPTIONS: dict[Keep, list[str]] = {
    "all": ["--project=show"],
    "minimal": [*_DOMAIN, "--dom-mod=false,show"],
    "maximal": [*_DOMAIN, "--dom-mod=true,show"],
}
_NOTHING_TO_CHOOSE = "domRec ignored: No domain atoms found"


def circuit_facts(reduction: Reduction, signals: Collection[int]) -> Facts:
    """Return `node/1`, `gate/1` and `operand/2` for some free signals of a reduced network."""
    size, operands, sure = reduction.circuit.size, reduction.circuit.operands, reduction.sure
    return {
        "node": [literal_of(signal, 1) for signal in signals if signal < size],
        "gate": [literal_of(signal, 1) for signal in signals if signal >= size],
        "operand": [
            (literal_of(signal, 1), literal)
            for signal in signals
            for literal in operands[signal]
            if not sure[literal]
        ],
    }


class Program:
    """An encoding, grounded once on some facts, to be solved any number of times.

    `keep` picks all answer sets, or those whose shown atoms are subset-minimal or -maximal.
    """

    def __init__(self, encoding: str, facts: Facts, keep: Keep, budget: Budget) -> None:
        budget.check()
        self.busy = False
        self._budget = budget
        self._size = sum(map(len, facts.values()))
        warnings = self._warnings = list[str]()
        control = self._control = clingo.Control(
            ["0", *_OPTIONS[keep]],
            logger=lambda _, text: warnings.append(text),
            message_limit=2**31,
        )
        ground(control, [encoding], facts, budget)

    def literals(self, predicate: str) -> dict[int, int]:
        """Return the solver's literal for each atom of a unary predicate, by its argument."""
        atoms = self._control.symbolic_atoms.by_signature(predicate, 1)
        return {atom.symbol.arguments[0].number: atom.literal for atom in atoms}

    def assign(self, external: int, value: bool) -> None:
        """Set an external atom, given by its literal."""
        self._control.assign_external(external, value)

    def answer_sets(self, assumptions: Sequence[int] = ()) -> Iterator[list[int]]:
        """Yield the arguments of the shown atoms in each answer set. Meanwhile it is `busy`.

        The iterator ends only when the search is exhausted; otherwise it raises `OutOfBudget`.
        """
        self.busy = True
        try:
            yield from self._search(assumptions)
        finally:
            self.busy = False

    def _search(self, assumptions: Sequence[int]) -> Iterator[list[int]]:
        self._warnings.clear()
        is_slow = self._size >= tuning.QUICK_TO_SOLVE
        with closing(models(self._control, self._budget, is_slow, assumptions)) as found:
            for model in found:
                # clingo gives up on extreme sets with a mere warning. That is harmless only if all
                # shown atoms are settled. Further answer sets then differ in hidden atoms alone.
                warning = next((text for text in self._warnings if "domRec" in text), None)
                if warning is not None and _NOTHING_TO_CHOOSE not in warning:
                    raise RuntimeError(f"clingo does not keep to extreme sets: {warning}")
                yield shown(model)
                if warning is not None:
                    break


def models(
    control: clingo.Control, budget: Budget, may_be_slow: bool, assumptions: Sequence[int] = ()
) -> Generator[clingo.Model]:
    """Yield clingo's models until the search is exhausted, or raise `OutOfBudget`.

    A search that `may_be_slow` runs on a thread, so that the budget can end it between models.
    """
    with control.solve(assumptions, yield_=True, async_=may_be_slow) as search:
        while True:
            budget.check()
            search.resume()
            while may_be_slow and not search.wait(0.05):
                budget.check()
            if (model := search.model()) is None:
                break
            yield model
        if not search.get().exhausted:
            raise RuntimeError("clingo stopped before it had searched everything")


def ground(control: clingo.Control, encodings: Iterable[str], facts: Facts, budget: Budget) -> None:
    """Ground some files of `encodings/` on some facts."""

    def work() -> None:
        for name in encodings:
            control.load(str(resources.ENCODINGS / f"{name}.lp"))
        rows = ((name, row) for name, some in facts.items() for row in some)
        control.add(
            "".join(
                [f"{name}({x:d})." if isinstance(x, int) else f"{name}{x}." for name, x in rows]
            )
        )
        control.ground()

    budget.check()
    work() if sum(map(len, facts.values())) < tuning.QUICK_TO_GROUND else budget.run(work)


def shown(model: clingo.Model) -> list[int]:
    """Return the one argument of each shown atom of an answer set.

    Making a Python object for each atom costs more than the solving, so the symbols' handles are
    read in bulk. That uses clingo's internals. If they change, the public way is taken.
    """
    symbols = model.symbols(shown=True)
    try:
        handles = symbols._p_symbols  # type: ignore[attr-defined]
        return list(map(_ARGUMENTS.__getitem__, _INTERNALS._ffi.unpack(handles, len(handles))))
    except (AttributeError, TypeError):
        return [symbol.arguments[0].number for symbol in symbols]


class _Arguments(dict[int, int]):
    """The one argument of each symbol, by its handle. A handle stays valid: none is ever freed."""

    def __missing__(self, handle: int) -> int:
        symbol = clingo.Symbol(handle)  # type: ignore[no-untyped-call]
        self[handle] = number = symbol.arguments[0].number
        return number


_ARGUMENTS = _Arguments()
_INTERNALS: Any = getattr(clingo, "_internal", None)
