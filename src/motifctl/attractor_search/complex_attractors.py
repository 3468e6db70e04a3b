"""The attractors of a reduced network that lie outside given trap spaces and oscillate.

Invariant: each such attractor holds one of the states in hand. Candidates establish it, walks
shrink the set, and reachability decides the rest.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from motifctl.attractor_search.candidates import Candidates
from motifctl.attractor_search.reachability import Reachability, Search, efforts
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import State
from motifctl.circuit.random_walks import RandomWalks
from motifctl.runtime.budget import Budget, OutOfBudget

_BATCH = 2000


@dataclass
class Oscillations:
    """One state of each attractor that is `proven`, and `doubtful` states for any others.

    If not `exhaustive`, there may be more attractors than doubtful states.
    """

    proven: list[State] = field(default_factory=list)
    doubtful: list[State] = field(default_factory=list)
    exhaustive: bool = False

    @property
    def settled(self) -> bool:
        """Whether `proven` is all there is."""
        return self.exhaustive and not self.doubtful


def find_oscillations(
    circuit: Circuit, exits: Sequence[Sequence[int]], budget: Budget
) -> Oscillations:
    """Return the attractors outside the trap spaces `exits`, which must hold every fixed point.

    When the budget ends, return what is known.
    """
    search = _Search(circuit, exits, budget)
    with suppress(OutOfBudget):
        search.run()
    return search.found


class _Search:
    def __init__(self, circuit: Circuit, exits: Sequence[Sequence[int]], budget: Budget) -> None:
        self.found = Oscillations()
        self._circuit = circuit
        self._exits = exits
        self._open_exits = [atoms for atoms in exits if len(atoms) < circuit.size]
        self._budget = budget

    def run(self) -> None:
        found = self.found
        self._candidates = Candidates(self._circuit, self._open_exits, self._budget)
        stream = iter(self._candidates)
        while batch := list(islice(stream, _BATCH)):
            found.doubtful += batch
            if len(batch) == _BATCH:
                self._walk(1)
        found.exhaustive = True
        for effort, most_nodes in efforts():
            self._walk(effort)
            if self._done():
                return
            self._reach(most_nodes)

    def _done(self) -> bool:
        found = self.found
        # With no exit there is some attractor, and a last state must lie in it.
        if found.exhaustive and not (self._exits or found.proven) and len(found.doubtful) == 1:
            found.proven.append(found.doubtful.pop())
        return not found.doubtful

    @cached_property
    def _swarm(self) -> RandomWalks:
        return RandomWalks(self._circuit, self._budget)

    def _walk(self, effort: int) -> None:
        """Walk in rounds, until several in a row have merged nothing."""
        found, candidates = self.found, self._candidates
        patience = effort * min(12, 2 + self._circuit.size // 4) if found.exhaustive else 2
        idle = 0
        while idle < patience and not self._done():
            self._budget.report(f"{len(found.doubtful):,} attractor candidates")
            swarm, states = self._swarm, found.doubtful
            swarm.place(states)
            swarm.wander(2 + 2 * min(idle, 20))
            model = swarm.random.choice(states)
            goals = [candidates.retained, [model[node] for node in candidates.cut]]
            goals += [list(swarm.random.choice(self._exits))] if self._exits else []
            swarm.settle(goals[idle % len(goals)], 6 + idle)
            merged = swarm.merged(len(states), self._open_exits)
            found.doubtful = [state for state in merged if state not in found.proven]
            idle = 0 if len(found.doubtful) < len(states) else idle + 1

    @cached_property
    def _reachability(self) -> Reachability:
        return Reachability(self._circuit, self._budget)

    def _reach(self, most_nodes: int) -> None:
        """A state that reaches no exit and no other state in hand lies in an attractor."""
        found, graph = self.found, self._reachability
        exits = graph.inside(self._exits)
        in_hand = graph.inside(found.doubtful + found.proven)
        for state in list(found.doubtful):
            self._budget.report(f"reachability from {len(found.doubtful):,} states")
            others = in_hand & ~graph.inside([state])
            end = graph.search(state, exits | others, most_nodes)
            if end is Search.TOO_BIG:
                return
            found.doubtful.remove(state)
            if end is Search.UNREACHABLE:
                found.proven.append(state)
            else:
                in_hand = others
            if self._done():
                return
