"""Listing attractors: first a state inside each, then which of its nodes move."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from motifctl.attractor_search.blocks import (
    Block,
    feedback_parts,
    first_block,
    is_input,
    own_attractors,
)
from motifctl.attractor_search.counting import Bounds, own_bounds, rests_in_fixed_points
from motifctl.attractor_search.reachability import reach
from motifctl.attractor_search.stabilized import StabilizedNodes
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import State, literal_of
from motifctl.circuit.reduction import Reduction
from motifctl.model.attractor import Attractor
from motifctl.model.graph import connected_parts, strong_components
from motifctl.model.space import Space
from motifctl.runtime.budget import OutOfBudget
from motifctl.runtime.question import Question, Unproven

_MOST_REMEMBERED = 20_000


class Piece(NamedTuple):
    """One way on from a part: a trap space and the parts left in it, or a state of an attractor."""

    trap: Space
    rest: list[Circuit]
    state: Space
    avoidant: bool = False
    bounds: Bounds = Bounds(1, 1)


class AttractorSearch:
    """Yields attractors, or only the motif-avoidant ones.

    `bounds` and `all_proven` speak of those yielded so far.
    """

    def __init__(self, question: Question, *, only_avoidant: bool = False) -> None:
        self.bounds = Bounds(0, 0)
        self.all_proven = True
        self._question = question
        self._only_avoidant = only_avoidant
        self._pieces: dict[object, list[Piece]] = {}
        self._still: dict[object, tuple[list[int], bool]] = {}
        self._avoids: dict[object, bool] = {}

    def attractors(self, space: Reduction) -> Iterator[Attractor]:
        """Yield the attractors inside a percolated space."""
        for pieces in self._choices(feedback_parts(space)):
            self._question.budget.report(f"{self.bounds.least:,} attractors")
            yield self.describe(space, pieces)

    def describe(self, space: Reduction, pieces: list[Piece]) -> Attractor:
        """Return the attractor that `pieces` single out inside a space."""
        circuit = space.circuit
        trap = space.fix([atom for piece in pieces for atom in circuit.atoms(piece.trap)])
        bounds = Bounds(1, 1)
        for piece in pieces:
            bounds = bounds.times(piece.bounds)
        fixed = trap.space
        state, undecided = dict(fixed), []
        known = {node: value for piece in pieces for node, value in piece.state.items()}
        for signals in connected_parts(trap.upstream(trap.free()), trap.regulators):
            part = trap.residual(signals)
            inside = complete_state(part, known)
            state.update(part.space(inside))
            still, proven = self._frozen(part, inside, bounds == (1, 1))
            names = [part.names[node] for node in still]
            fixed.update((name, state[name]) for name in names if proven)
            undecided += [] if proven else names
        if len(state) > len(fixed) or known:
            state, fixed = dict(sorted(state.items())), dict(sorted(fixed.items()))
        self.bounds = self.bounds.plus(bounds)
        attractor = Attractor(
            fixed=fixed,
            oscillating=sorted(state.keys() - fixed.keys() - set(undecided)),
            state=state,
            motif_avoidant=any(piece.avoidant for piece in pieces),
            proven=bounds == (1, 1) and not undecided,
            undecided=sorted(undecided),
        )
        self.all_proven &= attractor.proven
        return attractor

    def _choices(self, parts: list[Circuit]) -> Iterator[list[Piece]]:
        """Yield the pieces of each attractor, depth first. The list is reused."""
        chosen: list[Piece] = []
        pending = parts[::-1]
        # Each frame: a part, its ways still to take, and how many parts wait behind it.
        stack: list[tuple[Circuit, Iterator[Piece], int]] = []
        while True:
            if self._is_wanted(chosen, pending):
                if pending:
                    part = pending.pop()
                    stack.append((part, self._ways(part), len(pending)))
                else:
                    yield chosen
            while stack:
                part, ways, waiting = stack[-1]
                del chosen[len(stack) - 1 :], pending[waiting:]
                if (piece := next(ways, None)) is not None:
                    chosen.append(piece)
                    pending += piece.rest[::-1]
                    break
                stack.pop()
                pending.append(part)
            else:
                return

    def _is_wanted(self, chosen: list[Piece], pending: list[Circuit]) -> bool:
        if not self._only_avoidant:
            return True
        self._question.budget.check()
        return any(piece.avoidant for piece in chosen) or any(map(self._may_avoid, pending))

    def _ways(self, circuit: Circuit) -> Iterator[Piece]:
        if circuit.key in self._pieces:
            yield from self._pieces[circuit.key]
            return
        pieces: list[Piece] = []
        for piece in self._new_ways(circuit):
            if len(pieces) < _MOST_REMEMBERED:
                pieces.append(piece)
            yield piece
        if len(self._pieces) >= _MOST_REMEMBERED:
            self._pieces.clear()
        if len(pieces) < _MOST_REMEMBERED:
            self._pieces[circuit.key] = pieces

    def _new_ways(self, circuit: Circuit) -> Iterator[Piece]:
        start = Reduction.nothing_fixed(circuit)

        def into(trap: list[int]) -> Piece:
            self._question.budget.check()
            return Piece(circuit.space(trap), feedback_parts(start.fix(trap)), {})

        inputs = [(2 * v, 2 * v + 1) for v in range(circuit.size) if is_input(circuit, v)]
        if inputs and not self._only_avoidant:  # that search rules out one input at a time
            yield from (into(list(atoms)) for atoms in product(*inputs))
            return
        block = first_block(circuit, self._question)
        yield from map(into, block.traps() if block else ())
        yield from own_pieces(circuit, self._question, block)

    def _may_avoid(self, part: Circuit) -> bool:
        """Whether a part may have a motif-avoidant attractor. This lists no products."""
        if part.key not in self._avoids:
            self._avoids[part.key] = self._finds_avoidant(part)
        return self._avoids[part.key]

    def _finds_avoidant(self, part: Circuit) -> bool:
        question, pending, seen = self._question, [part], {part.key}
        while pending:
            circuit = pending.pop()
            block = first_block(circuit, question)
            if block is None or rests_in_fixed_points(circuit, block, question):
                continue
            own = own_attractors(circuit, block, question)
            if own.proven or not own.settled:
                return True
            start = Reduction.nothing_fixed(circuit)
            for trap in block.traps():
                question.budget.check()
                for rest in feedback_parts(start.fix(trap)):
                    if rest.key not in seen and self._avoids.get(rest.key, True):
                        seen.add(rest.key)
                        pending.append(rest)
        self._avoids.update(dict.fromkeys(seen, False))
        return False

    def _frozen(self, part: Circuit, state: State, in_attractor: bool) -> tuple[list[int], bool]:
        """Return the nodes that were not seen to move, and whether they are proven not to."""
        if not in_attractor:
            return list(range(part.size)), False
        key = part.key, state
        if key not in self._still:
            if len(self._still) >= _MOST_REMEMBERED:
                self._still.clear()
            stillness = StabilizedNodes(part, state, self._question.proof_budget())
            try:
                stillness.prove()
            except OutOfBudget:
                self._still[key] = stillness.unmoved, False
            else:
                self._still[key] = stillness.unmoved, True
        return self._still[key]


def own_pieces(circuit: Circuit, question: Question, block: Block | None) -> Iterator[Piece]:
    """Yield a piece for each attractor outside the block's traps, and one for any in doubt."""
    found = own_attractors(circuit, block, question)

    def piece(state: State, bounds: Bounds) -> Piece:
        values = circuit.space(state)
        return Piece({}, [], values, block is not None, bounds)

    for state in found.proven:
        yield piece(state, Bounds(1, 1))
    if not found.settled:
        least, most = own_bounds(found, leaf=block is None)
        rest = Bounds(least - len(found.proven), most and most - len(found.proven))
        yield piece(
            found.doubtful[0] if found.doubtful else tuple(range(0, 2 * circuit.size, 2)), rest
        )


def complete_state(circuit: Circuit, known: Space) -> State:
    """Give each node that is not `known` the value of its rule. Those must form no cycle."""
    values = {v: known[name] for v, name in enumerate(circuit.names) if name in known}
    graph = {
        signal: [literal >> 1 for literal in operands]
        for signal, operands in enumerate(circuit.operands)
        if signal not in values
    }
    for (signal,) in strong_components(graph):
        values[signal] = all(values[x >> 1] == x & 1 for x in circuit.operands[signal])
    return tuple([literal_of(node, values[node]) for node in range(circuit.size)])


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
            start = tuple(sorted(part.atoms(state)))
            end = reach(part, start, goals, question.budget)
            if end is None:
                raise Unproven
            way = ways[next(i for i, goal in enumerate(goals) if set(goal) <= set(end))]
            state.update(part.space(end))
        pieces.append(way)
        if way.trap:
            pending += feedback_parts(Reduction.nothing_fixed(part).fix(part.atoms(way.trap)))
    return AttractorSearch(question).describe(space, pieces)
