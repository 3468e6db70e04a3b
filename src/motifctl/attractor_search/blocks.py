"""Taking a network apart for the attractor search, one upstream block at a time.

A *block* is a component with motifs, together with all that is upstream of it, where there are
none. Every attractor of the network lies in one of the block's minimal trap spaces, unless the
block has an attractor that avoids them. So independent motifs are tried in one order only.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice

from motifctl.attractor_search.complex_attractors import Oscillations, find_oscillations
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.reduction import Reduction
from motifctl.model.graph import connected_parts, reachable
from motifctl.runtime.budget import Budget
from motifctl.runtime.question import Question
from motifctl.solvers.sat import Sat, trap_clauses

_FEW_TRAPS = 2000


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


def first_block(circuit: Circuit, question: Question) -> Block | None:
    """Return a block of a percolated circuit, or None if it has no motif.

    One without motif-avoidant attractors is preferred.
    """
    start = Reduction.nothing_fixed(circuit)
    components = start.feedback_components(range(len(circuit.operands)))
    sources = [members for members in components if is_input(circuit, members[0])]
    if sources:
        return _block(start, max(sources, key=lambda one: _influence(circuit, one[0])), question)
    fallback, passed = None, set[int]()
    for members in components:
        question.budget.check()
        if passed and not passed.isdisjoint(start.upstream(members)):
            continue
        block = _block(start, members, question)
        if next(iter(block.own_traps)):
            if not block.own_traps.at_most(_FEW_TRAPS) or _is_clean(block, question):
                return block
            fallback = fallback or block
            passed.update(members)
    return fallback


def own_attractors(circuit: Circuit, block: Block | None, question: Question) -> Oscillations:
    """Return the attractors of a circuit outside the traps of its first block."""
    if block is None:
        return _find(circuit, list, question)
    if _is_clean(block, question):
        return Oscillations(exhaustive=True)
    return _find(circuit, lambda: list(block.traps()), question)


def _is_clean(block: Block, question: Question) -> bool:
    if block.circuit.size == 1:
        return True
    avoidant = _find(block.circuit, lambda: list(block.own_traps), question)
    return avoidant.settled and not avoidant.proven


def _block(start: Reduction, members: list[int], question: Question) -> Block:
    signals = sorted(start.upstream(members))
    circuit = start.residual(signals)
    known = question.cache("minimal trap spaces")
    if circuit.key not in known:
        known[circuit.key] = Traps(_minimal_traps(circuit, question.budget))
    return Block(circuit, signals[: circuit.size], known[circuit.key])


def _find(
    circuit: Circuit, exits: Callable[[], Sequence[list[int]]], question: Question
) -> Oscillations:
    """The exits follow from the circuit, so it alone is the key."""
    settled, doubtful = question.cache("complex attractors"), question.doubts("complex attractors")
    found: Oscillations | None = settled.get(circuit.key) or doubtful.get(circuit.key)
    if found is None:
        found = find_oscillations(circuit, exits(), question.proof_budget())
        (settled if found.settled else doubtful)[circuit.key] = found
    return found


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
