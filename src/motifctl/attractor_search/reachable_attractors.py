"""Which attractors can be reached from a start.

A trap space around the start rules most of them out. For each of the others, `escapes.py` decides
whether a path leads there. No basin is computed.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from motifctl.attractor_search.behaviours import AttractorFinder
from motifctl.attractor_search.enumeration import choices
from motifctl.attractor_search.escapes import Escapes, overwritten
from motifctl.attractor_search.patterns import Evidence
from motifctl.attractor_search.problem import Problem
from motifctl.attractor_search.representatives import Representatives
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
from motifctl.solvers.bdd import composed

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction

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
            self._workspace.budget.spend(10 * self.trap.circuit.size)
            is_reached = None
            if all(branch.bounds == EXACTLY_ONE for branch in chosen):
                with suppress(Unproven):
                    is_reached = self._reaches(*self._goal_and_start(chosen))
            if is_reached is not False:
                yield chosen if is_reached else [*chosen, _IN_DOUBT]

    def count(self) -> int | None:
        """Return their number by decision diagrams, or None if the representatives fail.

        An attractor is reached exactly if its representative is among the reachable states.
        """
        found, budget, escapes = self._representatives, self._workspace.budget, self._escapes
        found.find()
        if found.bounds.least != found.bounds.most:
            return None
        reached = escapes.reached(self._starts, self._held, self._held)
        names, fixed, true = self._problem.circuit.names, self._around.space, found.guard.true

        def settled(variable: int) -> "BCDDFunction":
            name = names[escapes.graph.order[variable]]
            if name in fixed:
                return true if fixed[name] else ~true
            return found.inside(found.circuit.atoms({name: 1}))

        return found.count(found.alone & composed(reached, settled, true, budget))

    @cached_property
    def _around(self) -> Reduction:
        """This is `trap` in the problem's circuit."""
        circuit, first = self._problem.circuit, overwritten(self._starts.space, self._held)
        return Reduction.root(circuit, enclosing_trap(circuit, first, self._held))

    @cached_property
    def _representatives(self) -> Representatives:
        space = self._around
        return Representatives(space.residual(space.upstream(space.free())), self._workspace.budget)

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
