"""Taking a network apart for the attractor search, one upstream block at a time.

A *block* is a component with motifs, together with all that is upstream of it, where there are
none. Every attractor of the network lies in one of the block's minimal trap spaces, unless the
block has an attractor that avoids them. So independent motifs are tried in one order only.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import TypeVar

from motifctl.attractor_search.complex_attractors import Oscillations, find_oscillations
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.reduction import Reduction
from motifctl.model.graph import connected_parts, reachable
from motifctl.runtime.budget import Budget
from motifctl.runtime.result import Result, Stop
from motifctl.solvers.sat import Sat, trap_clauses

R = TypeVar("R", bound=Result)
T = TypeVar("T")

_FEW_TRAPS = 2000
_MOST_REMEMBERED = 50_000


class Traps:
    """The minimal trap spaces of a component, drawn from the solver as they are needed."""

    def __init__(self, source: Iterator[list[int]]) -> None:
        self._source = source
        self._found: list[list[int]] = []
        self._failure: Exception | None = None

    def __iter__(self) -> Iterator[list[int]]:
        for index in count():
            if self._failure is not None:  # a generator that has raised would look exhausted
                raise self._failure
            if index == len(self._found):
                try:
                    self._found += islice(self._source, 1)
                except Exception as error:
                    self._failure = error
                    raise
                if index == len(self._found):
                    return
            yield self._found[index]

    def at_most(self, most: int) -> bool:
        """Whether there are no more than `most`."""
        return next(islice(self, most, None), None) is None


@dataclass
class Block:
    """A block of a circuit: its own circuit, where its nodes lie in that one, and its traps."""

    circuit: Circuit
    nodes: list[int]
    own_traps: Traps

    def traps(self) -> Iterator[list[int]]:
        """Yield the minimal trap spaces as atoms of the larger circuit."""
        for atoms in self.own_traps:
            yield [2 * self.nodes[atom >> 1] + (atom & 1) for atom in atoms]


class Blocks:
    """Finds blocks and the attractors that no trap space accounts for, and remembers both."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._patience = 0.2
        self._traps: dict[object, Traps] = {}
        self._oscillations: dict[object, Oscillations] = {}

    def proof_budget(self) -> Budget:
        """Return the budget for one proof, which must not starve the others."""
        return self.budget.share(self._patience)

    def patiently(self, attempt: Callable[[], R]) -> R:
        """Return `attempt()`. If time is left and a proof was cut short, give it that time."""
        first = attempt()
        if first.stopped is not Stop.UNPROVEN or self.budget.remaining is None:
            return first
        self._patience = 0.95
        self._oscillations = {key: one for key, one in self._oscillations.items() if one.settled}
        second = attempt()
        return second if second.stopped in (None, Stop.LIMIT, Stop.UNPROVEN) else first

    def first_block(self, circuit: Circuit) -> Block | None:
        """Return a block of a percolated circuit, or None if it has no motif.

        One without motif-avoidant attractors is preferred.
        """
        start = Reduction.nothing_fixed(circuit)
        components = start.feedback_components(range(len(circuit.operands)))
        sources = [members for members in components if is_input(circuit, members[0])]
        if sources:
            return self._block(start, max(sources, key=lambda one: _influence(circuit, one[0])))
        fallback, passed = None, set[int]()
        for members in components:
            self.budget.check()
            if passed and not passed.isdisjoint(start.upstream(members)):
                continue
            block = self._block(start, members)
            if next(iter(block.own_traps)):
                if not block.own_traps.at_most(_FEW_TRAPS) or self._is_clean(block):
                    return block
                fallback = fallback or block
                passed.update(members)
        return fallback

    def own_attractors(self, circuit: Circuit, block: Block | None) -> Oscillations:
        """Return the attractors of a circuit outside the traps of its first block."""
        if block is None:
            return self._find(circuit, list)
        if self._is_clean(block):
            return Oscillations(exhaustive=True)
        return self._find(circuit, lambda: list(block.traps()))

    def _is_clean(self, block: Block) -> bool:
        if block.circuit.size == 1:
            return True
        avoidant = self._find(block.circuit, lambda: list(block.own_traps))
        return avoidant.settled and not avoidant.proven

    def _block(self, start: Reduction, members: list[int]) -> Block:
        signals = sorted(start.upstream(members))
        circuit = start.residual(signals)
        if circuit.key not in self._traps:
            _forget_if_full(self._traps)
            self._traps[circuit.key] = Traps(_minimal_traps(circuit, self.budget))
        return Block(circuit, signals[: circuit.size], self._traps[circuit.key])

    def _find(self, circuit: Circuit, exits: Callable[[], Sequence[list[int]]]) -> Oscillations:
        """The exits follow from the circuit, so it alone is the key."""
        if circuit.key not in self._oscillations:
            _forget_if_full(self._oscillations)
            found = find_oscillations(circuit, exits(), self.proof_budget())
            self._oscillations[circuit.key] = found
        return self._oscillations[circuit.key]


def is_input(circuit: Circuit, signal: int) -> bool:
    """Whether a signal is a node whose rule is itself."""
    return signal < circuit.size and circuit.operands[signal] == (2 * signal + 1,)


def feedback_parts(reduction: Reduction) -> list[Circuit]:
    """Return the independent parts of a reduced network, without what lies below all feedback.

    The attractors of the network correspond to the choices of one attractor in each part.
    """
    components = reduction.feedback_components(reduction.upstream(reduction.free()))
    core = reduction.upstream([members[0] for members in components])
    return [reduction.residual(part) for part in connected_parts(core, reduction.regulators)]


def _minimal_traps(circuit: Circuit, budget: Budget) -> Iterator[list[int]]:
    """Blocks are many and mostly small, and a SAT solver starts ten times as fast as clingo."""
    if circuit.size == 1 and is_input(circuit, 0):
        yield from ([0], [1])
        return
    atoms = range(2 * circuit.size)
    for absent in Sat(trap_clauses(circuit), budget).minimal_models([-atom - 1 for atom in atoms]):
        yield sorted(set(atoms).difference(-literal - 1 for literal in absent))


def _influence(circuit: Circuit, node: int) -> int:
    return len(reachable([2 * node, 2 * node + 1], circuit.users.__getitem__))


def _forget_if_full(memory: dict[object, T]) -> None:
    if len(memory) >= _MOST_REMEMBERED:
        memory.clear()
