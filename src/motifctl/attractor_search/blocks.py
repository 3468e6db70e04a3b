"""Taking a network apart for the attractor search, one upstream block at a time.

A *block* is a strongly connected component that has stable motifs, together with everything
upstream of it, where there are none. Every attractor of the network lies in one of the block's
minimal trap spaces, unless the block has a motif-avoidant attractor. Going block by block tries
independent motifs in one order only, where the succession diagram has all their orders.
"""

from collections.abc import Iterator
from functools import partial
from itertools import count, islice
from typing import NamedTuple

from motifctl.attractor_search.complex_attractors import ComplexAttractors, find_complex_attractors
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import literal_of, literals_of, node_of, value_of
from motifctl.circuit.reduction import Reduction
from motifctl.model.graph import connected_parts, reachable
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget
from motifctl.runtime.workspace import Workspace
from motifctl.solvers.sat import Sat, sure_literal, sure_variable, trap_clauses


class MinimalTraps:
    """The minimal trap spaces of a circuit, drawn from the solver as needed and then kept."""

    def __init__(self, circuit: Circuit, budget: Budget) -> None:
        self._begin = partial(_minimal_traps, circuit, budget)
        self._source = self._begin()
        self._found: list[list[int]] = []

    def __iter__(self) -> Iterator[list[int]]:
        for index in count():
            if index == len(self._found):
                try:
                    self._found += islice(self._source, 1)
                except Exception:  # a generator that has raised would look exhausted
                    self._source = islice(self._begin(), index, None)
                    raise
                if index == len(self._found):
                    return
            yield self._found[index]

    def at_most(self, most: int) -> bool:
        """Whether there are no more than `most`."""
        return next(islice(self, most, None), None) is None


class Block(NamedTuple):
    """A block as a circuit of its own. `nodes` are the same nodes in the larger circuit."""

    circuit: Circuit
    nodes: list[int]
    own_traps: MinimalTraps

    def traps(self) -> Iterator[list[int]]:
        """Yield the minimal trap spaces as atoms of the larger circuit."""
        for atoms in self.own_traps:
            yield [literal_of(self.nodes[node_of(atom)], value_of(atom)) for atom in atoms]


def first_block(circuit: Circuit, workspace: Workspace) -> Block | None:
    """Return a block of a percolated circuit, or None if the circuit has no stable motif.

    The input with the widest influence is taken first, and else a block that has no
    motif-avoidant attractor, since those would have to be sought in the whole circuit.
    """
    start = Reduction.nothing_fixed(circuit)
    if inputs := inputs_of(circuit):
        workspace.budget.spend(len(inputs) * len(circuit.operands) // 2)
        return _block(start, [max(inputs, key=lambda node: _influence(circuit, node))], workspace)
    fallback, passed = None, set[int]()
    for members in start.feedback_components(range(len(circuit.operands))):
        workspace.budget.check()
        if passed and not passed.isdisjoint(start.upstream(members)):
            continue
        block = _block(start, members, workspace)
        if next(iter(block.own_traps)):
            if not block.own_traps.at_most(tuning.FEW_TRAPS) or _has_no_motif_avoidant(
                block, workspace
            ):
                return block
            fallback = fallback or block
            passed.update(members)
    return fallback


def outside_traps(circuit: Circuit, block: Block | None, workspace: Workspace) -> ComplexAttractors:
    """Return the attractors of a circuit that lie in no minimal trap space of its first block."""
    if block is not None and _has_no_motif_avoidant(block, workspace):
        return ComplexAttractors(exhaustive=True)
    return _search(circuit, block.traps() if block else iter(()), workspace)


def is_input(circuit: Circuit, signal: int) -> bool:
    """Whether a signal is a node whose rule is the node itself."""
    return signal < circuit.size and circuit.operands[signal] == (literal_of(signal, 1),)


def inputs_of(circuit: Circuit) -> list[int]:
    """Return the nodes whose rule is the node itself."""
    return [node for node in range(circuit.size) if is_input(circuit, node)]


def feedback_parts(reduction: Reduction) -> list[Circuit]:
    """Return the independent parts of a reduced network, without what is below all feedback.

    The attractors of the network correspond to the choices of one attractor in each part.
    """
    components = reduction.feedback_components(reduction.upstream(reduction.free()))
    core = reduction.upstream([members[0] for members in components])
    return [reduction.residual(part) for part in connected_parts(core, reduction.regulators)]


def _has_no_motif_avoidant(block: Block, workspace: Workspace) -> bool:
    """Whether a block is proven to have no motif-avoidant attractor."""
    if block.circuit.size == 1:
        return True
    avoidant = _search(block.circuit, iter(block.own_traps), workspace)
    return avoidant.settled and not avoidant.proven


def _block(start: Reduction, members: list[int], workspace: Workspace) -> Block:
    signals = sorted(start.upstream(members))
    circuit = start.residual(signals)
    known = workspace.cache("minimal trap spaces")
    if circuit.key not in known:
        known[circuit.key] = MinimalTraps(circuit, workspace.budget)
    return Block(circuit, signals[: circuit.size], known[circuit.key])


def _search(
    circuit: Circuit, exits: Iterator[list[int]], workspace: Workspace
) -> ComplexAttractors:
    """The exits follow from the circuit, so it alone is the key under which the answer is kept."""
    settled, doubtful = (
        workspace.cache("complex attractors"),
        workspace.doubts("complex attractors"),
    )
    found: ComplexAttractors | None = settled.get(circuit.key) or doubtful.get(circuit.key)
    if found is None:
        found = find_complex_attractors(circuit, list(exits), workspace.proof_budget())
        (settled if found.settled else doubtful)[circuit.key] = found
    return found


def _minimal_traps(circuit: Circuit, budget: Budget) -> Iterator[list[int]]:
    """Blocks are many and mostly small, and a SAT solver starts ten times as fast as clingo."""
    if circuit.size == 1 and is_input(circuit, 0):
        yield from ([atom] for atom in literals_of(0))
        return
    atoms = range(2 * circuit.size)
    solver = Sat(trap_clauses(circuit), budget)
    for absent in solver.minimal_models([-sure_variable(atom) for atom in atoms]):
        yield sorted(set(atoms).difference(sure_literal(-variable) for variable in absent))


def _influence(circuit: Circuit, node: int) -> int:
    return len(reachable(literals_of(node), circuit.users.__getitem__))
