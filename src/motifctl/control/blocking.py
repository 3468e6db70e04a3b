"""Stable motif blocking: oppose the motifs on the way to an unwanted fate."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from motifctl.attractor_search.targets import Target, read_target
from motifctl.circuit.reduction import Reduction
from motifctl.control.commitment import Commitment
from motifctl.model.network import Network
from motifctl.model.space import Space, SpaceLike, space_order
from motifctl.motifs.components import Component, Succession, independent_groups, reduced_network
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.errors import require_at_least
from motifctl.runtime.listing import collect
from motifctl.runtime.question import Question
from motifctl.runtime.result import Result, Stop

_CANDIDATES = (
    "These are candidates, not guarantees: a similar attractor may arise in the held network. "
    "Test one with check or simulate."
)


@dataclass(frozen=True, kw_only=True)
class Blocking(Result):
    """Single node states, each the negation of a state in a motif that leads to `target`."""

    states: list[Space]
    count: int
    target: Space


def blocking_states(
    network: Network, target: SpaceLike, *, limit: int | None = None, budget: Budget | None = None
) -> Blocking:
    """Return the negated states of every motif on a path to an attractor that meets the target.

    Nodes that are neither in the target nor upstream of it are left out. As in the paper,
    the states are candidates and carry no guarantee.

    >>> from motifctl import load
    >>> blocking_states(load("switch").hold("Signal=1"), "stem").states
    [{'Diff': 1}, {'Mature': 1}, {'Stem': 0}]
    """
    require_at_least(0, limit=limit)
    question = Question(budget)
    try:
        meaning = read_target(network, target, question.budget)
    except OutOfBudget as error:
        return Blocking(states=[], count=0, target={}, stopped=error.stop)

    def attempt() -> Blocking:
        commitments: list[Commitment] = []
        found = _states(network, meaning, question, commitments)
        listing = collect(found, space_order, limit=limit or None)
        result = Blocking(
            states=listing.items,
            count=listing.count,
            target=meaning.space,
            stopped=listing.stopped,
            notes=(_CANDIDATES,) if listing.items else (),
        )
        unproven = result.complete and any(one.unproven for one in commitments)
        return replace(result, stopped=Stop.UNPROVEN) if unproven else result

    return question.answer(attempt)


def _states(
    network: Network, target: Target, question: Question, commitments: list[Commitment]
) -> Iterator[Space]:
    fixed, root = reduced_network(network.upstream(target.space), question.budget)
    if any(fixed.get(node, value) != value for node, value in target.space.items()):
        return
    circuit = root.circuit
    commitments.append(Commitment(circuit, circuit.atoms(target.space), question))
    state = circuit.atoms(target.attractor.state) if target.attractor else None

    def leads_there(space: Reduction) -> bool:
        return commitments[0].allows(space) if state is None else not space.contradicts(state)

    contrary = root.causes(atom ^ 1 for atom in state or commitments[0].target)
    for atom in _motif_atoms(Succession(circuit, question.budget), root, leads_there, contrary):
        yield circuit.space([atom ^ 1])


def _motif_atoms(
    succession: Succession,
    root: Reduction,
    leads_there: Callable[[Reduction], bool],
    contrary: list[int],
) -> Iterator[int]:
    """Yield each atom of the motifs on edges into nodes that lead to the target.

    Fixing more can only close paths, so each independent group is explored with the others left
    free. A group is left once none of its atoms can be news: a `contrary` one never is.
    """
    found: set[int] = set()
    verdicts: dict[bytes, bool] = {}
    seen: set[object] = set()
    pending: list[tuple[Reduction, tuple[int, ...], list[Component] | None, frozenset[int]]]
    pending = [(root, (), None, frozenset(contrary))]
    while pending:
        succession.budget.report(f"{len(verdicts):,} diagram nodes")
        parent, step, earlier, hopeless = pending.pop()
        space = parent.fix(step)
        for group in independent_groups(space, succession.components(space, earlier)):
            nodes = [s for one in group for s in one.signals if s < space.circuit.size]
            open_atoms = {2 * node + value for node in nodes for value in (0, 1)}
            key = space.key, frozenset(group)
            if key in seen or open_atoms - hopeless <= found:
                continue
            seen.add(key)
            onward, dead_ends = [], set(hopeless)
            for motif in succession.motifs(space, group):
                succession.budget.check()
                child = space.fix(motif)
                if child.key not in verdicts:
                    verdicts[child.key] = leads_there(child)
                if verdicts[child.key]:
                    onward.append(motif)
                    yield from sorted(set(motif) - found)
                    found.update(motif)
                elif len(motif) == 1:
                    dead_ends.update(motif)
            hopeless_below = frozenset(dead_ends)
            pending += [(space, motif, group, hopeless_below) for motif in onward]
