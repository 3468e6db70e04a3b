"""The attractors that a search looks for, because to reach one makes a hold fail."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Protocol

from motifctl.attractor_search.behaviours import AttractorFinder
from motifctl.attractor_search.patterns import Evidence, Pattern
from motifctl.attractor_search.reachability import Reachability
from motifctl.attractor_search.trap_finder import OpenSettings
from motifctl.circuit.literals import (
    NOTHING_HELD,
    Held,
    Nodes,
    State,
    Subspace,
    literal_of,
    opposite,
)

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction


class Unwanted(Protocol):
    """Some attractors of a held network."""

    @property
    def nodes(self) -> Nodes:
        """The nodes whose behaviour tells whether an attractor is one of them."""

    def find(
        self, held: Held, within: Subspace = (), among: OpenSettings | None = None
    ) -> Evidence | None:
        """Return one in a trap space of the held network, as `AttractorFinder.find` does."""

    def doomed(
        self, graph: Reachability, states: "BCDDFunction", most_nodes: int, still: Subspace
    ) -> "BCDDFunction":
        """Return those of `states` that cannot but end in one, or at least a state of each one.

        No update leaves `states` while the nodes of `still` never move. May raise `TooBig`.
        """


class Fitting:
    """The attractors that fit one of some patterns."""

    def __init__(self, finder: AttractorFinder, patterns: Sequence[Pattern]) -> None:
        self.patterns = patterns
        self.nodes = finder.nodes_of(patterns)
        self._finder = finder

    def find(
        self, held: Held, within: Subspace = (), among: OpenSettings | None = None
    ) -> Evidence | None:
        """See `Unwanted`."""
        return self._finder.find_any(self.patterns, held, within, among)

    def doomed(
        self, graph: Reachability, states: "BCDDFunction", most_nodes: int, still: Subspace
    ) -> "BCDDFunction":
        """See `Unwanted`: take away all states that can reach an attractor that does not fit."""

        def never(goal: "BCDDFunction", among: "BCDDFunction") -> "BCDDFunction":
            return among & ~graph.backward(goal, among, most_nodes, still)

        doomed = graph.inside([])
        for pattern in self.patterns:
            left = never(~graph.inside([pattern.always]), states)
            for space in pattern.not_always:
                left = never(never(~graph.inside([space]), left), left)
            if pattern.steady is not None:
                resting = left  # in the end, the states from which no feedback node can change
                for node in self._finder.lemmas.feedback:
                    inside = graph.inside([[literal_of(node, 1)]])
                    resting = never(inside, resting) | never(~inside, resting)
                left = resting if pattern.steady else never(resting, left)
            doomed |= left
        return doomed


class Listed:
    """Attractors that are known beforehand, whatever is held, each by its evidence."""

    def __init__(self, evidence: Sequence[Evidence], nodes: Nodes) -> None:
        self.nodes = nodes
        self._evidence = [(frozenset(map(opposite, one.goal.cube)), one) for one in evidence]
        self._inside: dict[Reachability, BCDDFunction] = {}

    def find(
        self, held: Held, within: Subspace = (), among: OpenSettings | None = None
    ) -> Evidence | None:
        """See `Unwanted`."""
        return next((one for against, one in self._evidence if against.isdisjoint(within)), None)

    def doomed(
        self, graph: Reachability, states: "BCDDFunction", most_nodes: int, still: Subspace
    ) -> "BCDDFunction":
        """See `Unwanted`."""
        if graph not in self._inside:
            self._inside[graph] = graph.inside(one.goal.cube for _, one in self._evidence)
        return states & self._inside[graph]


class AllBut(Listed):
    """The attractors of the untouched network but some `goals`, each given by one of its states.

    `others` has the evidence of each. But any trap space without a goal will do as well, and the
    larger it is, the more holds are refuted by one path to it.
    """

    def __init__(
        self, finder: AttractorFinder, goals: Iterable[State], others: Sequence[Evidence]
    ) -> None:
        super().__init__(others, range(finder.circuit.size))
        self._finder = finder
        self._away = [tuple(map(opposite, state)) for state in goals]

    def find(
        self, held: Held, within: Subspace = (), among: OpenSettings | None = None
    ) -> Evidence | None:
        """See `Unwanted`."""
        one = super().find(held, within)
        trap = one and self._finder.traps.find(self._away, NOTHING_HELD, within)
        return Evidence(trap) if trap else one
