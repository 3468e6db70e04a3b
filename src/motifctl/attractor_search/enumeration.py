"""Listing attractors: first a state inside each, then which of its nodes oscillate."""

from collections.abc import Callable, Iterator
from itertools import product

from motifctl.attractor_search.blocks import feedback_parts, first_block, inputs_of
from motifctl.attractor_search.counting import has_only_fixed_points
from motifctl.attractor_search.escapes import reach
from motifctl.attractor_search.stabilized import StabilizedNodes
from motifctl.attractor_search.traversal import (
    EXACTLY_ONE,
    Branch,
    bounds_of,
    branches,
    location,
    unfold,
)
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import State, literal_of, literals_of, signal_of, value_of
from motifctl.circuit.reduction import Reduction
from motifctl.model.attractor import Attractor
from motifctl.model.graph import connected_parts, strong_components
from motifctl.model.space import Space, lies_within
from motifctl.runtime import tuning
from motifctl.runtime.budget import Stoppable
from motifctl.runtime.recursion import Recursive, evaluate
from motifctl.runtime.workspace import Unproven, Workspace


def attractors_in(space: Reduction, workspace: Workspace) -> Iterator[Attractor]:
    """Yield the attractors inside a percolated trap space, in no set order."""
    return (describe(space, chosen, workspace) for chosen in choices(space, workspace))


def choices(
    space: Reduction,
    workspace: Workspace,
    promising: Callable[[list[Branch], list[Circuit]], bool] = lambda chosen, pending: True,
) -> Iterator[list[Branch]]:
    """Yield for each attractor of a percolated trap space the branches that single it out."""
    return unfold(feedback_parts(space), lambda part: _kept(part, workspace, True), promising)


def avoidant_choices(space: Reduction, workspace: Workspace) -> Iterator[list[Branch]]:
    """Like `choices`, for the attractors that lie in no minimal trap space."""

    def promising(chosen: list[Branch], pending: list[Circuit]) -> bool:
        workspace.budget.check()
        return any(branch.avoidant for branch in chosen) or any(
            evaluate(_may_avoid(part, workspace)) for part in pending
        )

    return unfold(feedback_parts(space), lambda part: _kept(part, workspace, False), promising)


def attractor_after(space: Reduction, state: Space, workspace: Workspace) -> Attractor:
    """Return an attractor that a state of a percolated trap space can reach."""
    state = dict(state)

    def reached(part: Circuit) -> Iterator[Branch]:
        options = list(branches(part, workspace))
        if len(options) > 1:
            goals = [part.atoms(branch.space) for branch in options]
            end = reach(part, tuple(sorted(part.atoms(state))), goals, workspace)
            if end is None:
                raise Unproven
            state.update(part.space(end))
            options = [branch for branch in options if lies_within(state, branch.space)]
        yield options[0]

    return describe(space, next(unfold(feedback_parts(space), reached)), workspace)


def describe(space: Reduction, chosen: list[Branch], workspace: Workspace) -> Attractor:
    """Return the attractor that some branches single out inside a percolated trap space."""
    trap, known = location(space, chosen)
    is_attractor = bounds_of(chosen) == EXACTLY_ONE
    fixed = trap.space
    state, undecided = dict(fixed), list[str]()
    for signals in connected_parts(trap.upstream(trap.free()), trap.regulators):
        part = trap.residual(signals)
        inside = _completed(part, known)
        state.update(part.space(inside))
        names, proven = (
            _stabilized(part, inside, workspace) if is_attractor else (part.names, False)
        )
        fixed.update((name, state[name]) for name in names if proven)
        undecided += [] if proven else names
    if len(state) > len(fixed) or known:
        state, fixed = dict(sorted(state.items())), dict(sorted(fixed.items()))
    return Attractor(
        fixed=fixed,
        oscillating=sorted(state.keys() - fixed.keys() - set(undecided)),
        state=state,
        motif_avoidant=any(branch.avoidant for branch in chosen),
        proven=is_attractor and not undecided,
        undecided=sorted(undecided),
    )


def _kept(part: Circuit, workspace: Workspace, inputs_at_once: bool) -> Iterator[Branch]:
    """Yield the branches of a part, and keep them: a part comes up again for each of its siblings.

    Where no setting of the inputs can be left out, it is quicker to fix them all in one step.
    """
    known = workspace.doubts("branches")
    if part.key in known:
        yield from known[part.key]
        return
    found = branches(part, workspace)
    if inputs_at_once and (inputs := inputs_of(part)):
        start = Reduction.nothing_fixed(part)
        found = (
            Branch(part.space(setting), rest=feedback_parts(start.fix(setting)))
            for setting in product(*map(literals_of, inputs))
        )
    kept: list[Branch] = []
    for branch in found:
        workspace.budget.check()
        if len(kept) < tuning.MOST_BRANCHES_KEPT:
            kept.append(branch)
        yield branch
    if len(kept) < tuning.MOST_BRANCHES_KEPT:
        known[part.key] = kept


def _may_avoid(part: Circuit, workspace: Workspace) -> Recursive[bool]:
    """Whether a part may have a motif-avoidant attractor. No products are listed."""
    known = workspace.doubts("motif-avoidant")
    found: bool | None = known.get(part.key)
    if found is None:
        found = False
        if first_block(part, workspace) and not has_only_fixed_points(part, workspace):
            for branch in branches(part, workspace):
                found = branch.avoidant
                for below in branch.rest:
                    found = found or (yield _may_avoid(below, workspace))
                if found:
                    break
        known[part.key] = found
    return found


def _stabilized(part: Circuit, state: State, workspace: Workspace) -> tuple[list[str], bool]:
    """Return the nodes that were not seen to flip, and whether it is proven that they never do."""
    known = workspace.doubts("stabilized nodes")
    found: tuple[list[str], bool] | None = known.get((part.key, state))
    if found is None:
        nodes = StabilizedNodes(part, state, workspace.proof_budget())
        with Stoppable() as proof:
            nodes.prove()
        found = known[part.key, state] = [part.names[v] for v in nodes.unmoved], not proof.stopped
    return found


def _completed(circuit: Circuit, known: Space) -> State:
    """Give each node that is not `known` the value of its rule. Those must form no cycle."""
    values = {v: known[name] for v, name in enumerate(circuit.names) if name in known}
    graph = {
        signal: list(map(signal_of, operands))
        for signal, operands in enumerate(circuit.operands)
        if signal not in values
    }
    for (signal,) in strong_components(graph):
        values[signal] = all(values[signal_of(x)] == value_of(x) for x in circuit.operands[signal])
    return tuple([literal_of(node, values[node]) for node in range(circuit.size)])
