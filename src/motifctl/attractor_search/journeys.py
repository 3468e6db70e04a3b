"""Where a given state can go."""

from collections.abc import Sequence

from motifctl.attractor_search.blocks import feedback_parts, first_block
from motifctl.attractor_search.enumeration import AttractorSearch, Piece, own_pieces
from motifctl.attractor_search.reachability import Reachability, Search, efforts
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.random_walks import State, Swarm, atoms_of
from motifctl.circuit.reduction import Reduction
from motifctl.model.attractor import Attractor
from motifctl.model.space import Space
from motifctl.runtime.budget import Budget
from motifctl.runtime.question import Question, Unproven


def reach(
    circuit: Circuit, start: State, goals: Sequence[Sequence[int]], budget: Budget
) -> State | None:
    """Return a state inside one of the spaces `goals` that `start` reaches, or None if none is."""
    if not goals:
        return None
    swarm = Swarm(circuit, budget)
    swarm.place([start])
    if (end := swarm.arrival(goals)) is not None:
        return end
    graph = None
    for effort, most_nodes in efforts():
        for turn in range(effort * min(12, 1 + circuit.size // 4)):
            swarm.place([start])
            swarm.wander(turn % 8)
            swarm.settle(swarm.random.choice(goals), 10)
            swarm.wander(2)
            swarm.settle(swarm.random.choice(goals), 10)
            if (end := swarm.arrival(goals)) is not None:
                return end
        graph = graph or Reachability(circuit, budget)
        found = graph.search(start, graph.inside(goals), most_nodes)
        if found is not Search.TOO_BIG:
            break
    return None if isinstance(found, Search) else found


def attractor_after(space: Reduction, state: Space, question: Question) -> Attractor:
    """Return an attractor that a state of a percolated space can reach."""
    state, pieces = dict(state), []
    pending = feedback_parts(space)
    while pending:
        part = pending.pop()
        block = first_block(part, question)
        ways = [Piece(part.space(trap), [], {}) for trap in (block.traps() if block else ())]
        ways += own_pieces(part, question, block)
        way = ways[0]
        if len(ways) > 1:
            goals = [part.atoms(way.trap | way.state) for way in ways]
            start = "".join([str(state[name]) for name in part.names])
            end = reach(part, start, goals, question.budget)
            if end is None:
                raise Unproven
            way = ways[next(i for i, goal in enumerate(goals) if set(goal) <= set(atoms_of(end)))]
            state.update(part.space(atoms_of(end)))
        pieces.append(way)
        if way.trap:
            pending += feedback_parts(Reduction.nothing_fixed(part).fix(part.atoms(way.trap)))
    return AttractorSearch(question).describe(space, pieces)
