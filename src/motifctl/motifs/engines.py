"""Two solvers for the motifs of one strongly connected component: clingo and SAT."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Literal, Protocol

from motifctl.circuit.reduction import Reduction
from motifctl.motifs.evident import evident_motifs
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError, require_at_least

if TYPE_CHECKING:
    from motifctl.solvers.asp import Program

# Solving a piece in the whole's program beats grounding it anew, unless it is this much smaller.
_SMALLEST_SHARE = 1 / 30


class Engine(Protocol):
    """Solves one component, and the pieces that are left of it when more is fixed."""

    def __init__(self, space: Reduction, signals: Sequence[int], budget: Budget) -> None: ...

    def motifs(self, space: Reduction, signals: Sequence[int]) -> Iterable[Sequence[int]]:
        """Yield the motifs among `signals`, a component of `space`."""


class AspEngine:
    """Grounds `motifs.lp` once, and tells it for each piece what has become sure around it."""

    def __init__(self, space: Reduction, signals: Sequence[int], budget: Budget) -> None:
        self._space = space
        self._signals = signals
        self._budget = budget
        self._given: set[int] = set()

    def motifs(self, space: Reduction, signals: Sequence[int]) -> Iterable[Sequence[int]]:
        """Yield the motifs among `signals`, a component of `space`."""
        if "_program" not in self.__dict__ and signals is self._signals:
            return self._program.answer_sets()
        if len(signals) < _SMALLEST_SHARE * len(self._signals) or self._program.busy:
            return AspEngine(space, signals, self._budget).motifs(space, signals)
        externals, fixed = self._literals
        given = {external for literal, external in externals.items() if space.sure[literal]}
        for external in given ^ self._given:
            self._program.assign(external, external in given)
        self._given = given
        inside = set(signals)
        outside = [-literal for atom, literal in fixed.items() if atom >> 1 not in inside]
        return self._program.answer_sets(outside)

    @cached_property
    def _program(self) -> "Program":
        from motifctl.solvers.asp import Program, circuit_facts

        space, inside = self._space, set(self._signals)
        read = {other for signal in self._signals for other in space.regulators(signal)}
        context = sorted(s for s in read if s < space.circuit.size or s not in inside)
        literals = [2 * signal + value for signal in context for value in (0, 1)]
        facts = {**circuit_facts(space, self._signals), "context": literals}
        return Program("motifs", facts, "minimal", self._budget)

    @cached_property
    def _literals(self) -> tuple[dict[int, int], dict[int, int]]:
        return self._program.literals("given"), self._program.literals("fixed")


class AutoEngine(AspEngine):
    """Spares clingo the components whose motifs are evident."""

    def motifs(self, space: Reduction, signals: Sequence[int]) -> Iterable[Sequence[int]]:
        """Yield the motifs among `signals`, a component of `space`."""
        evident = evident_motifs(space, signals)
        return super().motifs(space, signals) if evident is None else evident


class SatEngine:
    """Enumerates the minimal models of the same conditions, written as clauses."""

    def __init__(self, space: Reduction, signals: Sequence[int], budget: Budget) -> None:
        self._budget = budget

    def motifs(self, space: Reduction, signals: Sequence[int]) -> Iterable[Sequence[int]]:
        """Yield the motifs among `signals`, a component of `space`."""
        from motifctl.solvers.sat import Sat, trap_clauses

        upstream, own = sorted(space.upstream(signals)), set(signals)
        part = space.residual(upstream)
        variables = range(1, 2 * part.size + 1)
        inside = [variable for variable in variables if upstream[variable - 1 >> 1] in own]
        free = [[-variable] for variable in variables if upstream[variable - 1 >> 1] not in own]
        solver = Sat([*trap_clauses(part), inside, *free], self._budget)
        for true in solver.minimal_models(inside):
            yield [2 * upstream[variable - 1 >> 1] + (variable - 1 & 1) for variable in true]


# The cycles engine is no solver: `motifctl.reference` has a diagram and control of its own.
EngineName = Literal["auto", "asp", "sat", "cycles"]
ENGINES: dict[str, type[Engine]] = {"auto": AutoEngine, "asp": AspEngine, "sat": SatEngine}


def check_engine(
    engine: str, max_cycle: int | None, max_union: int | None, limit: int | None
) -> dict[str, int | None]:
    """Refuse options that do not go together, and return the cycle method's cutoffs."""
    if engine != "cycles" and engine not in ENGINES:
        raise InputError(f"the engine is auto, asp, sat or cycles, not {engine!r}")
    if engine != "cycles" and (max_cycle is not None or max_union is not None):
        raise InputError("cutoffs on cycles and their unions need the cycles engine")
    require_at_least(1, max_cycle=max_cycle, max_union=max_union)
    require_at_least(0, limit=limit)
    return {"max_cycle": max_cycle, "max_union": max_union}
