"""Escapes: paths from given start states to an attractor that must not be reached.

This is the one test of what a start can reach, and it builds no basin. If the smallest trap space
around the starts has no such attractor, there is no escape. Otherwise walks look for one, and the
set of reachable states is computed only when they find none.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING, NamedTuple

from motifctl.attractor_search.behaviours import AttractorFinder
from motifctl.attractor_search.patterns import Evidence
from motifctl.attractor_search.reachability import ANY_SIZE, Reachability, TooBig, efforts
from motifctl.attractor_search.trap_finder import OpenSettings
from motifctl.attractor_search.unwanted import Listed, Unwanted
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import Goal, PathLemma, TrapLemma, same_upstream
from motifctl.circuit.literals import (
    NOTHING_HELD,
    Atoms,
    Held,
    State,
    Subspace,
    literal_of,
    node_of,
    opposite,
    value_of,
)
from motifctl.circuit.reduction import enclosing_trap
from motifctl.runtime import tuning
from motifctl.runtime.budget import Stoppable
from motifctl.runtime.workspace import Unproven, Workspace

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction


class StartStates(NamedTuple):
    """Start states in a circuit: all states of `space`, unless a `state` is given.

    Then they are the states of its attractor under the hold `held`, and `space` contains them.
    A start state also lies in one space of each group in `joint`. No two groups share a node.
    """

    space: Atoms
    state: State | None = None
    held: Held = NOTHING_HELD
    joint: tuple[tuple[Atoms, ...], ...] = ()

    def ways(self, within: Iterable[int] = ()) -> list[list[Atoms]]:
        """Return the spaces of each group that contradict neither `space` nor another one."""
        others = set(map(opposite, (*self.space, *within))) if self.joint else set()
        return [list(filter(others.isdisjoint, group)) for group in self.joint]

    def diagram(self, graph: Reachability, gaps: Sequence[Atoms]) -> "BCDDFunction":
        """Return the start states if no `state` is given. None lies in one of the `gaps`."""
        states = graph.inside([self.space]) & ~graph.inside(gaps)
        for ways in self.joint:
            states &= graph.inside(ways)
        return states

    def around(self, start: State) -> Atoms:
        """Return a space around a start state, all of whose states are starts but for gaps."""
        if self.state is not None:
            return start
        return (*self.space, *(atom for ways in self.ways(start) for atom in ways[0]))


class Escape(NamedTuple):
    """The path of `lemma` leads from the state `first` to an unwanted attractor.

    `before` is what is known of the start state before it was overwritten to give `first`.
    """

    before: Atoms
    first: State
    lemma: PathLemma

    def conditions(self) -> PathLemma:
        """Return the lemma for holds that overwrite this start and must bring it into the cube."""
        missing = self.lemma.cube.intersection(map(opposite, self.before))
        return replace(self.lemma, needed=self.lemma.needed | missing)


def overwritten(atoms: Iterable[int], others: Iterable[int]) -> Atoms:
    """Return a space or a state in which the atoms `others` take the place of their opposites."""
    return tuple(sorted({node_of(atom): atom for atom in (*atoms, *others)}.values()))


def reach(
    circuit: Circuit, start: State, goals: Sequence[Subspace], workspace: Workspace
) -> State | None:
    """Return a state in one of the subspaces `goals` that `start` reaches, or None if it cannot."""
    evidence = [Evidence(TrapLemma(frozenset()), tuple(goal)) for goal in goals]
    escapes = Escapes(AttractorFinder(circuit, (), workspace), gaps=())
    known = [one.goal for one in evidence]
    found = escapes.find(StartStates(start), Listed(evidence, ()), known=known)
    return found and overwritten(found.first, found.lemma.path)


class _Search(NamedTuple):
    """The arguments of `Escapes.find`, and the `goals` that have been found on the way."""

    starts: StartStates
    unwanted: Unwanted
    overwrite: Subspace
    held: Held
    among: OpenSettings | None
    goals: list[Goal]

    def escape(self, start: State, first: State, lemma: PathLemma) -> Escape:
        """Return the escape from a start state, whose lemma names the settings that it covers.

        A joint start that has this escape may lack it with other values of its inputs.
        """
        before = self.starts.around(start)
        if self.starts.joint and self.among is not None:
            inputs = [atom for atom in before if node_of(atom) in self.among.inputs]
            lemma = replace(lemma, cube=lemma.cube.union(inputs))
        return Escape(before, first, lemma)


class Escapes:
    """Looks for escapes in the circuit of a finder. No start lies in one of the spaces `gaps`."""

    def __init__(self, finder: AttractorFinder, gaps: Sequence[Atoms]) -> None:
        self._finder = finder
        self._gaps = gaps
        self._random = Random(0)
        self._wasted = 0  # work before diagrams settled a question, less all the work of diagrams
        self._attractors: dict[StartStates, BCDDFunction] = {}

    def find(
        self,
        starts: StartStates,
        unwanted: Unwanted,
        *,
        overwrite: Subspace = (),
        held: Held = NOTHING_HELD,
        among: OpenSettings | None = None,
        known: Iterable[Goal] = (),
        only_walks: bool = False,
    ) -> Escape | None:
        """Return an escape under the hold `held`, `among` the open settings, or None if none is.

        The atoms `overwrite`, which include the held ones, are first set in each start state.
        From the goals that are `known`, an unwanted attractor can be reached.
        Raises `Unproven` if neither could be shown. With `only_walks`, None is no proof: where
        they fail, diagrams go on only in a small circuit.
        """
        if not all(starts.ways()):
            return None
        finder, search = self._finder, _Search(starts, unwanted, overwrite, held, among, [*known])
        within = enclosing_trap(finder.circuit, overwritten(starts.space, overwrite), held)
        budget, begun = finder.workspace.proof_budget(), finder.workspace.budget.work

        def exactly(most_nodes: int) -> Escape | None:
            before = budget.work
            try:
                found = self._by_diagrams(search, within, most_nodes)
            finally:
                self._wasted -= budget.work - before
            self._wasted += tuning.WASTE_WEIGHT * (before - begun)
            return found

        if self._wasted > 0:
            with Stoppable(), suppress(TooBig):
                return exactly(tuning.FIRST_DIAGRAM_NODES)
        with suppress(Unproven):
            if (evidence := unwanted.find(held, within, among)) is None:
                return None
            search.goals.append(evidence.goal)
        with Stoppable():
            for effort, most_nodes in efforts():
                for turn in range(tuning.WALKS_PER_ESCAPE * effort):
                    budget.check()
                    if escape := self._by_walk(search, turn):
                        return escape
                if only_walks and finder.circuit.size > tuning.FEW_VARIABLES:
                    return None
                with suppress(TooBig):
                    return exactly(most_nodes)
        finder.workspace.budget.check()
        raise Unproven

    def _by_walk(self, search: _Search, turn: int) -> Escape | None:
        """Walk from one start. If it ends near an unwanted attractor, add that to the goals."""
        walker, (_, unwanted, overwrite, held, _, goals) = self._finder.walker, search

        def arrival() -> Goal | None:
            return next((goal for goal in goals if walker.is_in(goal.cube)), None)

        toward = self._random.choice(goals).cube if goals else frozenset()
        if (start := self._some_start(search, toward, turn)) is None:
            return None
        first = overwritten(start, overwrite)
        walker.place(first, held)
        lemma = walker.walk(arrival, tuning.QUICK_ROUNDS, toward=toward, in_order=turn == 1)
        if lemma is None:
            trap, path = self._finder.enter_enclosing_trap(), walker.path
            try:
                evidence = unwanted.find(held, trap.atoms)
            except Unproven:
                evidence = None
            if evidence is None:
                return None
            goals.append(evidence.goal)
            walker.place(first, held)
            walker.follow(path)
            lemma = walker.walk(arrival, tuning.QUICK_ROUNDS, toward=goals[-1].cube)
        return None if lemma is None else search.escape(start, first, lemma)

    def _some_start(self, search: _Search, toward: Subspace, turn: int) -> State | None:
        """Return a start state; from a space, one that agrees with `toward` where it is free to."""
        starts, among = search.starts, search.among
        if starts.state is not None:
            walker = self._finder.walker
            walker.place(starts.state, starts.held)
            walker.walk(None, min(turn, tuning.QUICK_ROUNDS), in_order=False)
            return walker.state
        chosen = [atom for ways in starts.ways() for atom in self._random.choice(ways)]
        given = list(overwritten(toward, [*starts.space, *chosen]))
        if among is not None:
            inputs = [atom for atom in given if node_of(atom) in among.inputs]
            if (setting := self._finder.traps.setting(search.held, inputs, among)) is None:
                return None
            given += setting
        nodes = range(self._finder.circuit.size)
        state = overwritten([literal_of(v, self._random.getrandbits(1)) for v in nodes], given)
        while gap := next(filter(set(state).issuperset, self._gaps), None):
            loose = min(
                gap, key=lambda atom: (atom in starts.space, atom in given, -value_of(atom))
            )
            state = overwritten(state, [opposite(loose)])
            given.append(opposite(loose))
        return state

    @cached_property
    def graph(self) -> Reachability:
        """The state transition graph, whose diagrams `reached` returns."""
        return Reachability(self._finder.circuit, self._finder.workspace.budget)

    def reached(self, starts: StartStates, overwrite: Subspace, held: Held) -> "BCDDFunction":
        """Return all states that the starts can reach, however large the diagrams grow."""
        within = enclosing_trap(self._finder.circuit, overwritten(starts.space, overwrite), held)
        first = self.graph.overwrite(self._states(starts, ANY_SIZE), overwrite)
        return self.graph.forward(first, ANY_SIZE, within)

    def _states(self, starts: StartStates, most_nodes: int) -> "BCDDFunction":
        graph = self.graph
        if starts.state is None:
            return starts.diagram(graph, self._gaps)
        if starts not in self._attractors:
            first = graph.inside([starts.state])
            self._attractors[starts] = graph.forward(first, most_nodes, starts.space)
        return self._attractors[starts]

    def _by_diagrams(self, search: _Search, within: Subspace, most_nodes: int) -> Escape | None:
        """Decide by decision diagrams. The nodes that the trap space `within` fixes never move."""
        graph, (starts, unwanted, overwrite, held, among, goals) = self.graph, search
        states = self._states(starts, most_nodes)
        if among is not None and starts.state is None:
            states &= ~graph.inside(among.closed)
        known = graph.inside(goal.cube for goal in goals)
        layers = graph.explore(graph.overwrite(states, overwrite), known, most_nodes, within)
        reached = layers[-1][1]
        end = graph.pick(reached & known)
        end = end or graph.pick(unwanted.doomed(graph, reached, most_nodes, within))
        if end is None:
            return None
        (first, path), walker = graph.path(layers, end), self._finder.walker
        walker.place(first, held)
        walker.follow(path)
        goal = next((goal for goal in goals if walker.is_in(goal.cube)), None)
        if goal is None:  # the walker cannot but end in an unwanted attractor, wherever it goes
            walker.walk(None, tuning.QUICK_ROUNDS)
            around = same_upstream(self._finder.enter_enclosing_trap(), unwanted.nodes)
            goal = Evidence(around, tuple(around.blockers.intersection(walker.state))).goal
        kept = graph.inside([[atom for atom in first if atom not in overwrite]])
        return search.escape(graph.pick(states & kept) or (), first, walker.lemma(goal))
