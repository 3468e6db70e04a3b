"""Which attractors can be reached from a space of start states.

Each attractor gets the cheapest test that decides it. A trap space can rule it out, a random walk
can reach it, and only what is left takes the exact set of reachable states. No basin is computed.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from motifctl.attractor_search.enumeration import choices
from motifctl.attractor_search.reachability import reach
from motifctl.attractor_search.traversal import EXACTLY_ONE, Bounds, Branch, location
from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.literals import node_of, opposite
from motifctl.circuit.reduction import Reduction, enclosing_trap
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.runtime.budget import Stoppable
from motifctl.runtime.question import Question

_IN_DOUBT = Branch({}, is_trap=False, bounds=Bounds(0, 1))


class StartStates:
    """The states of a space, as a held network begins in them.

    What is held overwrites the space, and a multi-valued node begins at one of its levels.
    `trap` is the percolation of the smallest trap space around these states.
    """

    def __init__(self, network: Network, space: Space, question: Question) -> None:
        circuit = self._circuit = compile_circuit(network, question.budget)
        self._question = question
        self._atoms = circuit.atoms(space | network.held)
        self._inputs = {network.index[name] for name in network.inputs}
        self._ladders = [ladder.nodes for ladder in network.levels.values()]
        # The nodes below all feedback follow the others, so no path needs to mind them.
        whole = Reduction.nothing_fixed(circuit)
        components = whole.feedback_components(range(len(circuit.operands)))
        self._core = set(whole.upstream([members[0] for members in components]))
        self.trap = Reduction.root(circuit, enclosing_trap(circuit, self._atoms))

    def reachable_choices(self) -> Iterator[list[Branch]]:
        """Like `choices` in `trap`, for the attractors that some start state can reach.

        If that is not decided in time, the choice gains a branch that makes it unproven.
        """

        def promising(chosen: list[Branch], _: object) -> bool:
            goal = self._goal(chosen)
            return set(map(opposite, goal)).isdisjoint(self._confinement(goal))

        for chosen in choices(self.trap, self._question, promising):
            is_reached = None
            if all(branch.bounds == EXACTLY_ONE for branch in chosen):
                with Stoppable():
                    is_reached = self._reaches(self._goal(chosen))
                self._question.budget.check()
            if is_reached is not False:
                yield chosen if is_reached else [*chosen, _IN_DOUBT]

    def _goal(self, chosen: Sequence[Branch]) -> list[int]:
        """Return a space that meets each chosen attractor, and from which one can be reached."""
        needed = [one for one in chosen if one.bounds == EXACTLY_ONE and not one.alone]
        trap, state = location(self.trap, needed)
        atoms = [*trap.atoms, *self._circuit.atoms(state)]
        return [atom for atom in atoms if node_of(atom) in self._core]

    def _confinement(self, goal: list[int]) -> list[int]:
        """Return the smallest trap space around the start states that have the goal's inputs."""
        inputs = [atom for atom in goal if node_of(atom) in self._inputs]
        return enclosing_trap(self._circuit, sorted({*self._atoms, *inputs}))

    def _reaches(self, goal: list[int]) -> bool:
        """Search in the reduced network of the nodes that may move on the way."""
        circuit, kept = self._circuit, self._confinement(goal)
        space = Reduction.substitution(circuit, kept)
        signals = space.upstream(map(node_of, goal))
        if not signals:
            return True
        part = space.residual(signals)
        start, end = (part.atoms(circuit.space(atoms)) for atoms in (self._atoms, goal))
        gaps = [
            atoms
            for ladder in self._ladders
            for lower, upper in pairwise(ladder)
            if len(atoms := part.atoms({lower: 0, upper: 1})) == 2
        ]
        return reach(part, start, [end], self._question.proof_budget(), gaps) is not None
