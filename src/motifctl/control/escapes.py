"""Escapes: paths from given start states to an attractor that must not be reached.

No basin is built. If the smallest trap space around the starts has no such attractor, there is
no escape. Otherwise walks look for one, and the set of reachable states is computed only when
they find none.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING, NamedTuple, Protocol

from motifctl.attractor_search.behaviours import AttractorFinder, Evidence
from motifctl.attractor_search.reachability import Reachability, Search, efforts
from motifctl.circuit.lemma import Lemma
from motifctl.circuit.literals import Atoms, State, literal_of, node_of, opposite
from motifctl.circuit.reduction import enclosing_trap
from motifctl.runtime.budget import Stoppable
from motifctl.runtime.question import Unproven

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction

_WALKS = 4
_ROUNDS = 3


class Starts(NamedTuple):
    """Start states: all states of `space`, unless a `state` is given.

    Then they are the states of its attractor under the hold `held`, and `space` contains them.
    """

    space: Atoms
    state: State | None = None
    held: Collection[int] = ()


class Unwanted(Protocol):
    """The attractors that must not be reached. Both methods may raise `Unproven`."""

    @property
    def nodes(self) -> Collection[int]:
        """The nodes whose behaviour tells whether an attractor is one of them."""

    def find(self, held: Collection[int], within: Collection[int] = ()) -> Evidence | None:
        """Return one in a trap space of the held network, or None if there is none."""

    def cover(self, held: Collection[int], within: Collection[int]) -> Iterator[Evidence]:
        """Yield evidence that covers all of them in that trap space."""


class EscapePath(NamedTuple):
    """The path of `lemma` leads from the state `first` to an unwanted attractor.

    `before` is what is known of the start state before it was overwritten to give `first`.
    """

    before: Atoms
    first: State
    lemma: Lemma

    def conditions(self) -> Lemma:
        """Return the lemma for holds that overwrite this start and must bring it into the cube."""
        missing = self.lemma.cube.intersection(map(opposite, self.before))
        return self.lemma._replace(needed=self.lemma.needed | missing)


def overwritten(atoms: Iterable[int], others: Iterable[int]) -> Atoms:
    """Return a space or a state in which the atoms `others` take the place of their opposites."""
    return tuple(sorted({node_of(atom): atom for atom in (*atoms, *others)}.values()))


class Escapes:
    """Looks for escapes in the circuit of a finder. No start lies in one of the spaces `gaps`."""

    def __init__(self, finder: AttractorFinder, gaps: Sequence[Atoms]) -> None:
        self._finder = finder
        self._gaps = gaps
        self._random = Random(0)
        self._attractors: dict[tuple[State, frozenset[int]], BCDDFunction] = {}

    def find(
        self,
        starts: Starts,
        overwrite: Collection[int],
        held: Collection[int],
        unwanted: Unwanted,
        *,
        only_walks: bool = False,
    ) -> EscapePath | None:
        """Return an escape under the hold `held`, or None if there is none.

        The atoms `overwrite`, which include the held ones, are first set in each start state.
        Raises `Unproven` if neither could be shown. With `only_walks`, None is no proof.
        """
        finder = self._finder
        within = enclosing_trap(finder.circuit, overwritten(starts.space, overwrite), held)
        goals: list[Lemma] = []
        try:
            if (evidence := unwanted.find(held, within)) is None:
                return None
            goals.append(_goal(evidence))
        except Unproven:
            pass
        all_goals, doubt = None, False
        with Stoppable():
            budget = finder.question.proof_budget()
            for effort, most_nodes in efforts():
                for turn in range(_WALKS * effort):
                    budget.check()
                    if escape := self._walk(starts, overwrite, held, unwanted, goals, turn):
                        return escape
                if only_walks:
                    return None
                if all_goals is None:
                    try:
                        goals.extend(map(_goal, unwanted.cover(held, within)))
                    except Unproven:
                        doubt = True
                    all_goals = self._graph.inside([tuple(goal.cube) for goal in goals])
                found = self._reach(starts, overwrite, within, all_goals, most_nodes)
                if found is Search.UNREACHABLE:
                    if doubt:
                        break
                    return None
                if found is not Search.TOO_BIG:
                    before, first, path = found
                    finder.walker.place(first, held)
                    finder.walker.follow(path)
                    goal = next(goal for goal in goals if finder.walker.is_in(goal.cube))
                    return EscapePath(before, first, finder.walker.lemma(goal))
        finder.question.budget.check()
        raise Unproven

    def _walk(
        self,
        starts: Starts,
        overwrite: Collection[int],
        held: Collection[int],
        unwanted: Unwanted,
        goals: list[Lemma],
        turn: int,
    ) -> EscapePath | None:
        """Walk from one start. If it ends near an unwanted attractor, add that to the `goals`."""
        walker = self._finder.walker

        def arrival() -> Lemma | None:
            return next((goal for goal in goals if walker.is_in(goal.cube)), None)

        toward = self._random.choice(goals).cube if goals else frozenset()
        start = self._some_start(starts, toward, turn)
        first = overwritten(start, overwrite)
        walker.place(first, held)
        lemma = walker.walk(arrival, _ROUNDS, toward=toward, in_order=turn == 1)
        if lemma is None:
            trap, path = self._finder.enter_enclosing_trap(), walker.path
            try:
                evidence = unwanted.find(held, trap.atoms)
            except Unproven:
                evidence = None
            if evidence is None:
                return None
            goals.append(_goal(evidence))
            walker.place(first, held)
            walker.follow(path)
            lemma = walker.walk(arrival, _ROUNDS, toward=goals[-1].cube)
        return lemma and EscapePath(starts.space if starts.state is None else start, first, lemma)

    def _some_start(self, starts: Starts, toward: Collection[int], turn: int) -> State:
        """Return a start state; from a space, one that agrees with `toward` where it is free to."""
        if starts.state is not None:
            walker = self._finder.walker
            walker.place(starts.state, starts.held)
            walker.walk(lambda: None, min(turn, _ROUNDS), in_order=False)
            return walker.state
        nodes = range(self._finder.circuit.size)
        drawn = [literal_of(node, self._random.getrandbits(1)) for node in nodes]
        state = overwritten(drawn, [*toward, *starts.space])
        while gap := next(filter(set(state).issuperset, self._gaps), None):
            state = overwritten(state, [opposite(next(a for a in gap if a not in starts.space))])
        return state

    @cached_property
    def _graph(self) -> Reachability:
        return Reachability(self._finder.circuit, self._finder.question.budget)

    def _reach(
        self,
        starts: Starts,
        overwrite: Collection[int],
        within: Sequence[int],
        goal: "BCDDFunction",
        most_nodes: int,
    ) -> tuple[Atoms, State, list[int]] | Search:
        """Decide by decision diagrams. The nodes that the trap space `within` fixes never move."""
        graph = self._graph
        if not goal.satisfiable():
            return Search.UNREACHABLE
        if starts.state is None:
            states = graph.inside([starts.space]) & ~graph.inside(self._gaps)
        elif (key := (starts.state, frozenset(starts.held))) in self._attractors:
            states = self._attractors[key]
        elif (
            reached := graph.forward(graph.inside([starts.state]), most_nodes, held=starts.space)
        ) is not None:
            states = self._attractors[key] = reached
        else:
            return Search.TOO_BIG
        found = graph.path(graph.overwrite(states, overwrite), goal, most_nodes, held=within)
        if isinstance(found, Search):
            return found
        first, path = found
        if starts.state is None:
            return starts.space, first, path
        kept = [atom for atom in first if atom not in overwrite]
        return graph.pick(states & graph.inside([kept])) or (), first, path


def _goal(evidence: Evidence) -> Lemma:
    """Return the space from which the attractor of some evidence can surely be reached."""
    return evidence.lemma._replace(cube=evidence.lemma.cube.union(evidence.state))
