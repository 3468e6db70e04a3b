"""Finding the attractors in which some nodes behave in given ways, with no more proof than needed.

Only what is upstream of those nodes is searched, and a trap space is not entered further once it
fixes them all.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Final, Literal, NamedTuple, TypeAlias

from motifctl.attractor_search.blocks import first_block, own_attractors
from motifctl.attractor_search.counting import rests_in_fixed_points
from motifctl.attractor_search.stabilized import StabilizedNodes
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import Atoms, State, literal_of, literals_of, node_of, value_of
from motifctl.circuit.reduction import Reduction
from motifctl.runtime.budget import Stoppable
from motifctl.runtime.question import Question, Unproven
from motifctl.solvers.sat import Sat, sure_variable, trap_clauses

Behaviour: TypeAlias = int | Literal["osc"]
"""What a node does in an attractor: it stays at 0, it stays at 1, or it oscillates."""

OSCILLATING: Final = "osc"

Wanted: TypeAlias = Mapping[int, Collection[Behaviour]]
"""For some nodes, the behaviours that each may have."""


class Witness(NamedTuple):
    """Evidence of wanted attractors: the percolated trap space `trap`, and the atoms `state`.

    Every attractor in `trap` that has a state with these atoms is wanted, and there is one.
    `state` is empty if the trap space alone decides. Otherwise it has an atom for each free
    node that is upstream of an undecided node.
    """

    trap: Reduction
    state: Atoms = ()


def witnesses(space: Reduction, wanted: Wanted, question: Question) -> Iterator[Witness]:
    """Yield witnesses that cover every attractor of a percolated space that is `wanted`.

    An attractor is wanted if each listed node has one of the behaviours listed for it.
    Raises `Unproven` at the end if some proof was cut short, so that one may be missing.
    """
    barren = question.cache("reduced networks without a wanted attractor")
    # Each frame: what is still to visit, its key in `barren`, and the events before it.
    stack: list[tuple[Iterator[Reduction | Witness | None], object, int]] = [(iter([space]), 0, 0)]
    events, doubt = 0, False
    while stack:
        question.budget.check()
        item = next(stack[-1][0], False)
        if item is False:
            _, key, before = stack.pop()
            if events == before:
                barren[key] = True
        elif not isinstance(item, Reduction):
            events += 1
            doubt |= item is None
            if isinstance(item, Witness):
                yield item
        elif (undecided := _undecided(item, wanted)) == []:
            events += 1
            yield Witness(item)
        elif undecided is not None:
            signals = sorted(item.upstream(undecided))
            part = item.residual(signals)
            local = {signals.index(node): frozenset(wanted[node]) for node in undecided}
            key = part.key, tuple(local.items())
            if key not in barren:
                stack.append((_below(item, part, signals, local, question), key, events))
    if doubt:
        raise Unproven


def _undecided(trap: Reduction, wanted: Wanted) -> list[int] | None:
    """Return the free nodes whose behaviour matters, or None if a fixed one is not as wanted."""
    for node, allowed in wanted.items():
        if any(trap.sure[atom] and value_of(atom) not in allowed for atom in literals_of(node)):
            return None
    return [node for node in trap.free(wanted) if {0, 1, OSCILLATING} - set(wanted[node])]


def _below(
    trap: Reduction, part: Circuit, signals: list[int], wanted: Wanted, question: Question
) -> Iterator[Reduction | Witness | None]:
    """Yield the spaces to search next, then witnesses here; None stands for a doubt."""

    def outside(atoms: Sequence[int]) -> Atoms:
        return tuple([literal_of(signals[node_of(atom)], value_of(atom)) for atom in atoms])

    block = first_block(part, question)
    if rests_in_fixed_points(part, block, question) and not _can_fix(part, wanted, question):
        return
    for atoms in block.traps() if block else ():
        yield trap.fix(outside(atoms))
    own = own_attractors(part, block, question)
    for state in own.proven:
        answer = _behaves(part, state, wanted, question)
        if answer is not False:
            yield Witness(trap, outside(state)) if answer else None
    if not own.settled:
        yield None


def _can_fix(part: Circuit, wanted: Wanted, question: Question) -> bool:
    """Whether some trap space fixes each node at a value that is wanted for it."""
    solver = Sat(trap_clauses(part), question.budget)
    for node, allowed in wanted.items():
        solver.add([sure_variable(atom) for atom in literals_of(node) if value_of(atom) in allowed])
    return solver.solve() is not None


def _behaves(part: Circuit, state: State, wanted: Wanted, question: Question) -> bool | None:
    """Whether the attractor of a state is wanted, or None if the proof was cut short."""
    must_stay = {node for node, allowed in wanted.items() if OSCILLATING not in allowed}
    must_move = {node for node, allowed in wanted.items() if value_of(state[node]) not in allowed}
    if must_stay & must_move or not must_stay | must_move:
        return not must_stay

    def decided(unmoved: list[int]) -> bool:
        return not must_stay.issubset(unmoved) if must_stay else must_move.isdisjoint(unmoved)

    nodes = StabilizedNodes(part, state, question.proof_budget())
    with Stoppable() as proof:
        nodes.prove(decided)
    if proof.stopped:
        return None
    return must_stay.issubset(nodes.unmoved) and must_move.isdisjoint(nodes.unmoved)


class Sighting(NamedTuple):
    """A witness, with the atoms that it is `about`."""

    about: Sequence[int]
    trap: Reduction
    state: Sequence[int] = ()


class Fates:
    """`witnesses` for a target that is a space."""

    def __init__(self, question: Question) -> None:
        self.question = question

    def escapes(self, space: Reduction, target: Sequence[int]) -> Iterator[Sighting]:
        """Yield sightings that cover every attractor that misses the target."""
        doubt = False
        for atom in target:
            wanted: Wanted = {node_of(atom): (1 - value_of(atom), OSCILLATING)}
            try:
                for one in witnesses(space, wanted, self.question):
                    yield Sighting([atom], *one)
            except Unproven:
                doubt = True
        if doubt:
            raise Unproven

    def can_meet(self, space: Reduction, target: Sequence[int]) -> bool:
        """Whether some attractor of a percolated space meets the target."""
        wanted = {node_of(atom): [value_of(atom)] for atom in target}
        return next(witnesses(space, wanted, self.question), None) is not None
