"""Listing attractors: first a state inside each, then which of its nodes oscillate."""

from collections.abc import Callable, Iterator
from itertools import product

from motifctl.attractor_search.blocks import feedback_parts, first_block, inputs_of
from motifctl.attractor_search.counting import has_only_fixed_points
from motifctl.attractor_search.reachability import reach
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
from motifctl.runtime.budget import Stoppable
from motifctl.runtime.question import Question, Unproven
from motifctl.runtime.recursion import Recursive, evaluate

_MOST_BRANCHES_KEPT = 20_000


def attractors_in(space: Reduction, question: Question) -> Iterator[Attractor]:
    """Yield the attractors inside a percolated trap space, in no set order."""
    return (describe(space, chosen, question) for chosen in choices(space, question))


def choices(
    space: Reduction,
    question: Question,
    promising: Callable[[list[Branch], list[Circuit]], bool] = lambda chosen, pending: True,
) -> Iterator[list[Branch]]:
    """Yield for each attractor of a percolated trap space the branches that single it out."""
    return unfold(feedback_parts(space), lambda part: _kept(part, question, True), promising)


def avoidant_choices(space: Reduction, question: Question) -> Iterator[list[Branch]]:
    """Like `choices`, for the attractors that lie in no minimal trap space."""

    def promising(chosen: list[Branch], pending: list[Circuit]) -> bool:
        question.budget.check()
        return any(branch.avoidant for branch in chosen) or any(
            evaluate(_may_avoid(part, question)) for part in pending
        )

    return unfold(feedback_parts(space), lambda part: _kept(part, question, False), promising)


def attractor_after(space: Reduction, state: Space, question: Question) -> Attractor:
    """Return an attractor that a state of a percolated trap space can reach."""
    state = dict(state)

    def reached(part: Circuit) -> Iterator[Branch]:
        options = list(branches(part, question))
        if len(options) > 1:
            goals = [part.atoms(branch.space) for branch in options]
            end = reach(part, tuple(sorted(part.atoms(state))), goals, question.budget)
            if end is None:
                raise Unproven
            state.update(part.space(end))
            options = [branch for branch in options if lies_within(state, branch.space)]
        yield options[0]

    return describe(space, next(unfold(feedback_parts(space), reached)), question)


def describe(space: Reduction, chosen: list[Branch], question: Question) -> Attractor:
    """Return the attractor that some branches single out inside a percolated trap space."""
    trap, known = location(space, chosen)
    is_attractor = bounds_of(chosen) == EXACTLY_ONE
    fixed = trap.space
    state, undecided = dict(fixed), list[str]()
    for signals in connected_parts(trap.upstream(trap.free()), trap.regulators):
        part = trap.residual(signals)
        inside = _completed(part, known)
        state.update(part.space(inside))
        names, proven = _stabilized(part, inside, question) if is_attractor else (part.names, False)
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


def _kept(part: Circuit, question: Question, inputs_at_once: bool) -> Iterator[Branch]:
    """Yield the branches of a part, and keep them: a part comes up again for each of its siblings.

    Where no setting of the inputs can be left out, it is quicker to fix them all in one step.
    """
    known = question.doubts("branches")
    if part.key in known:
        yield from known[part.key]
        return
    found = branches(part, question)
    if inputs_at_once and (inputs := inputs_of(part)):
        start = Reduction.nothing_fixed(part)
        found = (
            Branch(part.space(setting), rest=feedback_parts(start.fix(setting)))
            for setting in product(*map(literals_of, inputs))
        )
    kept: list[Branch] = []
    for branch in found:
        question.budget.check()
        if len(kept) < _MOST_BRANCHES_KEPT:
            kept.append(branch)
        yield branch
    if len(kept) < _MOST_BRANCHES_KEPT:
        known[part.key] = kept


def _may_avoid(part: Circuit, question: Question) -> Recursive[bool]:
    """Whether a part may have a motif-avoidant attractor. No products are listed."""
    known = question.doubts("motif-avoidant")
    found: bool | None = known.get(part.key)
    if found is None:
        found = False
        if first_block(part, question) and not has_only_fixed_points(part, question):
            for branch in branches(part, question):
                found = branch.avoidant
                for below in branch.rest:
                    found = found or (yield _may_avoid(below, question))
                if found:
                    break
        known[part.key] = found
    return found


def _stabilized(part: Circuit, state: State, question: Question) -> tuple[list[str], bool]:
    """Return the nodes that were not seen to flip, and whether it is proven that they never do."""
    known = question.doubts("stabilized nodes")
    found: tuple[list[str], bool] | None = known.get((part.key, state))
    if found is None:
        nodes = StabilizedNodes(part, state, question.proof_budget())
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
