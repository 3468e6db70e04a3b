"""Which free nodes never move in an attractor: the effect of an incomplete oscillation."""

from collections.abc import Sequence

from motifctl.attractor_search.reachability import Reachability, Search, efforts
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.feedback import signed_graph
from motifctl.circuit.random_walks import State, Swarm, atoms_of
from motifctl.circuit.reduction import Reduction
from motifctl.model.graph import reachable
from motifctl.runtime.budget import Budget


class Stillness:
    """Finds the nodes that can never flip from `state` on.

    Those that no walk has flipped are suspects. They are all frozen if, as long as all of them
    stay put, no state is reached in which one disagrees with its rule.
    """

    def __init__(self, circuit: Circuit, state: State, budget: Budget) -> None:
        self.suspects = list(range(circuit.size))
        self._circuit = circuit
        self._state = state
        self._budget = budget
        self._swarm = Swarm(circuit, budget)

    def prove(self, only: Sequence[int] = ()) -> None:
        """Leave exactly the frozen nodes in `suspects`, or stop once one of `only` has flipped."""
        self._swarm.place([self._state])
        for effort, most_nodes in efforts():
            self._walk(effort, only)
            while set(only).issubset(self.suspects):
                verdict = self._refute(most_nodes)
                if verdict is Search.UNREACHABLE:
                    return
                if verdict is Search.TOO_BIG:
                    break
                self._swarm.place([verdict])
                self._walk(effort, only)
            else:
                return

    def _walk(self, effort: int, only: Sequence[int]) -> None:
        swarm, idle = self._swarm, 0
        swarm.escaped(())
        while idle < effort * min(10, 1 + self._circuit.size // 6):
            swarm.wander(3 + min(idle, 10))
            before = len(self.suspects)
            moving = set(reachable(filter(swarm.can_flip, self.suspects), self._followers))
            self.suspects = [node for node in self.suspects if node not in moving]
            if not self.suspects or not moving.isdisjoint(only):
                return
            idle = 0 if len(self.suspects) < before else idle + 1

    def _followers(self, node: int) -> list[int]:
        """Return the nodes that copy or negate a node. A walk is slow to go down a long chain."""
        circuit = self._circuit
        return [user >> 1 for user in circuit.users[2 * node] if user < 2 * circuit.size]

    def _refute(self, most_nodes: int) -> State | Search:
        """Return a reachable state in which a suspect can flip, or say why there is none."""
        circuit = self._circuit
        still = Reduction.substitution(circuit, atoms_of(self._state, self.suspects))
        outcome = Search.UNREACHABLE
        for atom in atoms_of(self._state, self.suspects):
            if not still.sure[circuit.support(atom)]:
                self._budget.report(f"proving that {circuit.names[atom >> 1]} never moves")
                verdict = self._refute_one(atom >> 1, most_nodes)
                if not isinstance(verdict, Search):
                    return verdict
                outcome = verdict if verdict is Search.TOO_BIG else outcome
        return outcome

    def _refute_one(self, node: int, most_nodes: int) -> State | Search:
        """Track ever more nodes upstream of a suspect; a few near ones often make the proof."""
        circuit, state = self._circuit, self._state
        others = atoms_of(state, [other for other in self.suspects if other != node])
        # Percolating would skip the states on the way, and those may let a suspect flip.
        held = Reduction.substitution(circuit, others)
        signals = held.upstream([node])
        nodes = sorted(signal for signal in signals if signal < circuit.size)
        part = held.residual(signals)
        graph, suspect = signed_graph(part), nodes.index(node)
        nearest = reachable([suspect], lambda v: sorted(atom >> 1 for atom in graph[v]))
        start = "".join([state[v] for v in nodes])
        size = 1 + len(graph[suspect])
        while True:
            tracked = Reachability(part, self._budget, nearest[:size])
            end = tracked.search(start, tracked.unstable(suspect), most_nodes)
            if isinstance(end, Search):
                return end
            if size >= len(nearest):
                moved = dict(zip(nodes, end, strict=True))
                return "".join([moved.get(v, value) for v, value in enumerate(state)])
            size += 2 + size // 2
