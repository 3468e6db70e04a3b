"""Two solvers for the stable motifs of one strongly connected component: clingo and SAT."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Literal, Protocol

from motifctl.circuit.literals import literals_of, node_of, opposite
from motifctl.circuit.reduction import Reduction
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError, require_at_least, require_one_of
from motifctl.solvers.sat import Sat

if TYPE_CHECKING:
    from motifctl.solvers.asp import Program


class Engine(Protocol):
    """Solves one component, and the pieces that are left of it when more nodes are fixed."""

    def __init__(self, space: Reduction, signals: Sequence[int], budget: Budget) -> None: ...

    def motifs(self, space: Reduction, signals: Sequence[int]) -> Iterable[Sequence[int]]:
        """Yield the stable motifs among `signals`, a component of `space`."""


class AspEngine:
    """Grounds `motifs.lp` once, and tells it for each piece what has become sure around it."""

    def __init__(self, space: Reduction, signals: Sequence[int], budget: Budget) -> None:
        self._space = space
        self._signals = signals
        self._budget = budget
        self._given: set[int] = set()

    def motifs(self, space: Reduction, signals: Sequence[int]) -> Iterable[Sequence[int]]:
        """Yield the stable motifs among `signals`, a component of `space`."""
        if "_program" not in self.__dict__ and signals is self._signals:
            yield from self._program.answer_sets()
        elif len(signals) < tuning.SMALLEST_PIECE * len(self._signals) or self._program.busy:
            yield from AspEngine(space, signals, self._budget).motifs(space, signals)
        else:
            externals, fixed = self._literals
            given = {external for literal, external in externals.items() if space.sure[literal]}
            for external in given ^ self._given:
                self._program.assign(external, external in given)
            self._given, inside = given, set(signals)
            outside = [-literal for atom, literal in fixed.items() if node_of(atom) not in inside]
            yield from self._program.answer_sets(outside)

    @cached_property
    def _program(self) -> "Program":
        from motifctl.solvers.asp import Program, circuit_facts

        space, inside = self._space, set(self._signals)
        read = {other for signal in self._signals for other in space.regulators(signal)}
        context = sorted(s for s in read if s < space.circuit.size or s not in inside)
        literals = [literal for signal in context for literal in literals_of(signal)]
        facts = {**circuit_facts(space, self._signals), "context": literals}
        return Program("motifs", facts, "minimal", self._budget)

    @cached_property
    def _literals(self) -> tuple[dict[int, int], dict[int, int]]:
        return self._program.literals("given"), self._program.literals("fixed")


class SatEngine:
    """Lists the minimal models of the conditions of `motifs.lp`, written as clauses."""

    def __init__(self, space: Reduction, signals: Sequence[int], budget: Budget) -> None:
        self._budget = budget

    def motifs(self, space: Reduction, signals: Sequence[int]) -> Iterator[Sequence[int]]:
        """Yield the stable motifs among `signals`, a component of `space`."""
        circuit, sure = space.circuit, space.sure
        literals = [literal for signal in signals for literal in literals_of(signal)]
        # A literal of the component has a variable. No motif of it makes any other literal sure.
        variable = {literal: number for number, literal in enumerate(literals, 1)}
        clauses, atoms = [], list[int]()
        for signal in signals:
            off, on = map(variable.__getitem__, literals_of(signal))
            operands = [literal for literal in circuit.operands[signal] if not sure[literal]]
            clauses += [[-on, variable[x]] if x in variable else [-on] for x in operands]
            clauses.append([-off, *[variable[opposite(x)] for x in operands if x in variable]])
            if signal < circuit.size:
                clauses.append([-off, -on])
                atoms += off, on
        for true in Sat([*clauses, atoms], self._budget).minimal_models(atoms):
            yield [literals[number - 1] for number in true]


class AutoEngine(AspEngine):
    """SAT for small components, since it starts sooner, and clingo for large ones."""

    def motifs(self, space: Reduction, signals: Sequence[int]) -> Iterable[Sequence[int]]:
        """Yield the stable motifs among `signals`, a component of `space`."""
        if len(signals) == 1:  # a node that copies or negates itself
            return [[x] for x in literals_of(signals[0]) if space.circuit.support(x) == x]
        if len(signals) <= tuning.MOST_SIGNALS_FOR_SAT:
            return SatEngine(space, signals, self._budget).motifs(space, signals)
        return super().motifs(space, signals)


# The cycles engine is no solver: `motifctl.reference` has a diagram and control of its own.
EngineName = Literal["auto", "asp", "sat", "cycles"]
ENGINES: dict[str, type[Engine]] = {"auto": AutoEngine, "asp": AspEngine, "sat": SatEngine}


def check_engine(
    engine: str, max_cycle: int | None, max_union: int | None, limit: int | None
) -> dict[str, int | None]:
    """Refuse options that do not go together, and return the cycle method's cutoffs."""
    require_one_of("engine", engine, (*ENGINES, "cycles"))
    if engine != "cycles" and (max_cycle is not None or max_union is not None):
        raise InputError("cutoffs on cycles and their unions need the cycles engine")
    require_at_least(1, max_cycle=max_cycle, max_union=max_union)
    require_at_least(0, limit=limit)
    return {"max_cycle": max_cycle, "max_union": max_union}
