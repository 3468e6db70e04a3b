"""Which attractors can be reached from a start.

A trap space around the start rules most of them out. For each of the others, `escapes.py` decides
whether a path leads there. No basin is computed.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from motifctl.attractor_search.behaviours import AttractorFinder, Evidence
from motifctl.attractor_search.enumeration import choices
from motifctl.attractor_search.escapes import Escapes, overwritten
from motifctl.attractor_search.problem import Problem
from motifctl.attractor_search.traversal import EXACTLY_ONE, Bounds, Branch, location
from motifctl.attractor_search.unwanted import Listed
from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.lemma import TrapLemma
from motifctl.circuit.literals import Atoms, opposite
from motifctl.circuit.reduction import Reduction, enclosing_trap
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.model.target import Start, Target
from motifctl.runtime.workspace import Unproven, Workspace

_IN_DOUBT = Branch({}, is_trap=False, bounds=Bounds(0, 1))


class ReachableAttractors:
    """The attractors that can be reached from a start under a hold, which overwrites it.

    `trap` is the percolation of the smallest trap space around the start, in the held network.
    """

    def __init__(self, network: Network, start: Start, hold: Space, workspace: Workspace) -> None:
        circuit = compile_circuit(network.hold(hold), workspace.budget)
        space = circuit.atoms(start.space | network.held | hold)
        self.trap = Reduction.root(circuit, enclosing_trap(circuit, space))
        # The nodes below all feedback follow the others, so no path needs to mind them.
        cycles = Reduction.nothing_fixed(circuit).feedback_components(range(len(circuit.operands)))
        core = [circuit.names[members[0]] for members in cycles]
        self._problem = problem = Problem.of(network, Target({}), workspace.budget, hold, core)
        self._held, self._starts = problem.held(hold), problem.starts(start)
        self._inputs = frozenset(network.inputs).difference(hold)
        self._workspace = workspace
        self._escapes = Escapes(AttractorFinder(problem.circuit, (), workspace), problem.gaps)

    def choices(self) -> Iterator[list[Branch]]:
        """Like `choices` in `trap`, for the attractors that some start state can reach.

        If that is not decided in time, the choice gains a branch that makes it unproven.
        """

        def promising(chosen: list[Branch], _: object) -> bool:
            goal, space = self._goal_and_start(chosen)
            within = enclosing_trap(
                self._problem.circuit, overwritten(space, self._held), self._held
            )
            return set(map(opposite, goal)).isdisjoint(within)

        for chosen in choices(self.trap, self._workspace, promising):
            is_reached = None
            if all(branch.bounds == EXACTLY_ONE for branch in chosen):
                with suppress(Unproven):
                    is_reached = self._reaches(*self._goal_and_start(chosen))
            if is_reached is not False:
                yield chosen if is_reached else [*chosen, _IN_DOUBT]

    def _goal_and_start(self, chosen: Sequence[Branch]) -> tuple[Atoms, Atoms]:
        """Return a subspace from which a chosen attractor can be reached, and which meets each;
        and the subspace of the start states that have its inputs."""
        needed = [one for one in chosen if one.bounds == EXACTLY_ONE and not one.alone]
        trap, state = location(self.trap, needed)
        goal = trap.space | state
        setting = self._problem.atoms({node: goal[node] for node in self._inputs & goal.keys()})
        return self._problem.atoms(goal), overwritten(setting, self._starts.space)

    def _reaches(self, goal: Atoms, space: Atoms) -> bool:
        there = Listed([Evidence(TrapLemma(frozenset()), goal)], ())
        starts, held = self._starts._replace(space=space), self._held
        return self._escapes.find(starts, there, overwrite=held, held=held) is not None
