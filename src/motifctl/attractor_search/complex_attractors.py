"""The complex attractors of a reduced network that lie outside some trap spaces, the *exits*.

The search keeps a list of states, and its invariant is that each such attractor holds one of them.
The candidates of `candidates.py` make it true at first. Random walks then drop the states that
reach an exit and merge those that meet, and exact reachability decides the rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from motifctl.attractor_search.candidates import Candidates
from motifctl.attractor_search.motif_avoidant import only_transients_outside
from motifctl.attractor_search.reachability import Reachability, Search, efforts
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import State
from motifctl.circuit.random_walks import RandomWalks
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, Stoppable


@dataclass
class ComplexAttractors:
    """One state of each attractor that is `proven`, and `doubtful` states that may lie in others.

    Unless the list is `exhaustive`, there may be further attractors with no state in it.
    """

    proven: list[State] = field(default_factory=list)
    doubtful: list[State] = field(default_factory=list)
    exhaustive: bool = False

    @property
    def settled(self) -> bool:
        """Whether the `proven` attractors are all there are."""
        return self.exhaustive and not self.doubtful


def find_complex_attractors(
    circuit: Circuit, exits: Sequence[Sequence[int]], budget: Budget
) -> ComplexAttractors:
    """Return the attractors outside the trap spaces `exits`, which must hold every fixed point.

    When the budget ends, return what is known by then.
    """
    search = _Search(circuit, exits, budget)
    with Stoppable():
        search.run()
    return search.found


class _Search:
    def __init__(self, circuit: Circuit, exits: Sequence[Sequence[int]], budget: Budget) -> None:
        self.found = ComplexAttractors()
        self._circuit = circuit
        self._exits = exits
        self._open_exits = [atoms for atoms in exits if len(atoms) < circuit.size]
        self._budget = budget

    def run(self) -> None:
        found = self.found
        self._candidates = Candidates(self._circuit, self._open_exits, self._budget)
        stream = iter(self._candidates)
        found.doubtful += islice(stream, tuning.MANY_CANDIDATES)
        # Where there are exits, mostly all candidates are transient, and lemmas show it in bulk.
        if (
            self._exits
            and len(found.doubtful) == tuning.MANY_CANDIDATES
            and only_transients_outside(self._circuit, self._open_exits, self._budget)
        ):
            self.found = ComplexAttractors(exhaustive=True)
            return
        while batch := list(islice(stream, tuning.CANDIDATES_PER_BATCH)):
            found.doubtful += batch
            if len(batch) == tuning.CANDIDATES_PER_BATCH:
                self._walk(1)
        found.exhaustive = True
        for effort, most_nodes in efforts():
            self._walk(effort)
            if self._done():
                return
            self._reach(most_nodes)

    def _done(self) -> bool:
        found = self.found
        # With no exit there is some attractor, so the last state that is left must lie in it.
        if found.exhaustive and not (self._exits or found.proven) and len(found.doubtful) == 1:
            found.proven.append(found.doubtful.pop())
        return not found.doubtful

    @cached_property
    def _walks(self) -> RandomWalks:
        return RandomWalks(self._circuit, self._budget)

    def _walk(self, effort: int) -> None:
        """Walk in rounds, until several in a row have dropped no state.

        Each round ends by heading for one place, so that walkers from different states meet.
        """
        found, candidates = self.found, self._candidates
        patience = effort * min(12, 2 + self._circuit.size // 4) if found.exhaustive else 2
        idle = 0
        while idle < patience and not self._done():
            self._budget.report(f"{len(found.doubtful):,} attractor candidates")
            walks, states = self._walks, found.doubtful
            walks.place(states)
            walks.wander(2 + 2 * min(idle, 20))
            example = walks.random.choice(states)
            goals = [candidates.retained, [example[node] for node in candidates.feedback]]
            goals += [list(walks.random.choice(self._exits))] if self._exits else []
            walks.settle(goals[idle % len(goals)], 6 + idle)
            merged = walks.merged(len(states), self._open_exits)
            found.doubtful = [state for state in merged if state not in found.proven]
            idle = 0 if len(found.doubtful) < len(states) else idle + 1

    @cached_property
    def _reachability(self) -> Reachability:
        return Reachability(self._circuit, self._budget)

    def _reach(self, most_nodes: int) -> None:
        """A state that reaches no exit and no other state of the list lies in an attractor."""
        found, graph = self.found, self._reachability
        exits, listed = graph.inside(self._exits), graph.inside(found.doubtful + found.proven)
        for state in list(found.doubtful):
            self._budget.report(f"reachability from {len(found.doubtful):,} states")
            start = graph.inside([state])
            others = listed & ~start
            end = graph.search(start, exits | others, most_nodes)
            if end is Search.TOO_BIG:
                return
            found.doubtful.remove(state)
            if end is Search.UNREACHABLE:
                found.proven.append(state)
            else:
                listed = others
            if self._done():
                return
