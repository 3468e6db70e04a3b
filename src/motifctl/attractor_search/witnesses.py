"""Finding the attractors in which some nodes behave in given ways, with no more proof than needed.

Only what is upstream of those nodes is searched, and a trap space is not entered further once it
fixes them all.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Final, Literal, NamedTuple, TypeAlias

from motifctl.attractor_search.counting import has_only_fixed_points
from motifctl.attractor_search.stabilized import StabilizedNodes
from motifctl.attractor_search.traversal import EXACTLY_ONE, Branch, branches, location, unfold
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import Atoms, State, literals_of, value_of
from motifctl.circuit.reduction import Reduction
from motifctl.runtime.budget import Stoppable
from motifctl.runtime.workspace import Unproven, Workspace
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


def witnesses(space: Reduction, wanted: Wanted, workspace: Workspace) -> Iterator[Witness]:
    """Yield witnesses that cover every attractor of a percolated space that is `wanted`.

    An attractor is wanted if each listed node has one of the behaviours listed for it.
    Raises `Unproven` at the end if some proof was cut short, so that one may be missing.
    """
    circuit, no_match = space.circuit, workspace.cache("reduced networks with no wanted attractor")
    by_name = {circuit.names[node]: frozenset(allowed) for node, allowed in wanted.items()}
    found = doubts = 0

    def wanted_in(part: Circuit) -> dict[int, frozenset[Behaviour]]:
        return {node: by_name[name] for node, name in enumerate(part.names) if name in by_name}

    def step(part: Circuit) -> Iterator[Branch]:
        nonlocal doubts
        local, before = wanted_in(part), found + doubts
        key = part.key, tuple(local.items())
        if key in no_match:
            return
        if not has_only_fixed_points(part, workspace) or _can_fix(part, local, workspace):
            for branch in branches(part, workspace, lambda trap: _undecided(trap, local)):
                fits = True if branch.bounds == EXACTLY_ONE else None
                if fits and not branch.is_trap:
                    fits = behaves(part, tuple(part.atoms(branch.space)), local, workspace)
                doubts += fits is None
                if fits:
                    yield branch
        if found + doubts == before:
            no_match[key] = True

    parts = _undecided(space, wanted)
    for chosen in () if parts is None else unfold(parts, step):
        found += 1
        trap, state = location(space, chosen)
        yield Witness(trap, tuple(circuit.atoms(state)))
    if doubts:
        raise Unproven


def behaves(part: Circuit, state: State, wanted: Wanted, workspace: Workspace) -> bool | None:
    """Whether the attractor that has a state is wanted, or None if the proof was cut short."""
    must_stay = {node for node, allowed in wanted.items() if OSCILLATING not in allowed}
    must_move = {node for node, allowed in wanted.items() if value_of(state[node]) not in allowed}
    if must_stay & must_move or not must_stay | must_move:
        return not must_stay

    def decided(unmoved: list[int]) -> bool:
        return not must_stay.issubset(unmoved) if must_stay else must_move.isdisjoint(unmoved)

    nodes = StabilizedNodes(part, state, workspace.proof_budget())
    with Stoppable() as proof:
        nodes.prove(decided)
    if proof.stopped:
        return None
    return must_stay.issubset(nodes.unmoved) and must_move.isdisjoint(nodes.unmoved)


def _undecided(trap: Reduction, wanted: Wanted) -> list[Circuit] | None:
    """Return the reduced network upstream of the free nodes whose behaviour matters, if any does.

    Return None if the trap space fixes a node at a value that is not wanted.
    """
    for node, allowed in wanted.items():
        if any(trap.sure[atom] and value_of(atom) not in allowed for atom in literals_of(node)):
            return None
    nodes = [node for node in trap.free(wanted) if {0, 1, OSCILLATING} - set(wanted[node])]
    return [trap.residual(trap.upstream(nodes))] if nodes else []


def _can_fix(part: Circuit, wanted: Wanted, workspace: Workspace) -> bool:
    """Whether some trap space fixes each node at a value that is wanted for it."""
    solver = Sat(trap_clauses(part), workspace.budget)
    for node, allowed in wanted.items():
        solver.add([sure_variable(atom) for atom in literals_of(node) if value_of(atom) in allowed])
    return solver.solve() is not None
