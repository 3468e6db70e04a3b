"""The stabilized nodes of a complex attractor: those that keep one value in all its states.

A node can be stabilized although no trap space fixes it. The paper calls the cause an incomplete
oscillation: its regulators oscillate, but never take the values that would flip it.
"""

from collections.abc import Callable

from motifctl.attractor_search.reachability import Reachability, Search, efforts
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.feedback import signed_graph
from motifctl.circuit.lemma import Goal, justify
from motifctl.circuit.literals import (
    Atoms,
    State,
    literal_of,
    node_of,
    opposite,
    signal_of,
    value_of,
)
from motifctl.circuit.random_walks import RandomWalks
from motifctl.circuit.reduction import Reduction
from motifctl.model.graph import reachable
from motifctl.runtime.budget import Budget


class StabilizedNodes:
    """Finds the nodes that never flip, on any path from a `state` of an attractor.

    `unmoved` always includes them: it has the nodes that no walk has flipped yet. These are all
    stabilized if, while all of them stay put, no state is reached in which one of them
    disagrees with its rule. `tracked` has, for a node where that is not plain, the nodes whose
    reachable states showed it.
    """

    def __init__(self, circuit: Circuit, state: State, budget: Budget) -> None:
        self.unmoved = list(range(circuit.size))
        self.tracked: dict[int, list[int]] = {}
        self._circuit = circuit
        self._state = state
        self._budget = budget
        self._walks = RandomWalks(circuit, budget)

    def prove(self, enough: Callable[[list[int]], bool] = lambda unmoved: False) -> None:
        """Leave exactly the stabilized nodes in `unmoved`, or stop once `enough(unmoved)`."""
        self._walks.place([self._state])
        for effort, most_nodes in efforts():
            while True:
                self._walk(effort, enough)
                outcome = Search.UNREACHABLE if enough(self.unmoved) else self._refute(most_nodes)
                if outcome is Search.UNREACHABLE:
                    return
                if outcome is Search.TOO_BIG:
                    break
                self._walks.place([outcome])

    def _walk(self, effort: int, enough: Callable[[list[int]], bool]) -> None:
        """Walk in rounds, until several in a row have flipped no further node."""
        walks, idle = self._walks, 0
        walks.escaped(())  # notes the nodes that can flip right where the walkers stand
        while idle < effort * min(10, 1 + self._circuit.size // 6):
            walks.wander(3 + min(idle, 10))
            moving = set(reachable(filter(walks.can_flip, self.unmoved), self._followers))
            before, self.unmoved = self.unmoved, [v for v in self.unmoved if v not in moving]
            if not self.unmoved or enough(self.unmoved):
                return
            idle = 0 if self.unmoved != before else idle + 1

    def _followers(self, node: int) -> list[int]:
        """Return the nodes that copy or negate a node. A walk is slow to go down a long chain."""
        users = map(signal_of, self._circuit.users[literal_of(node, 0)])
        return [user for user in users if user < self._circuit.size]

    def _refute(self, most_nodes: int) -> State | Search:
        """Return a reachable state in which an unmoved node can flip, or say why there is none."""
        circuit, atoms = self._circuit, [self._state[node] for node in self.unmoved]
        still = Reduction.substitution(circuit, atoms)
        outcome = Search.UNREACHABLE
        for atom in atoms:
            if not still.sure[circuit.support(atom)]:
                self._budget.report(f"proving that {circuit.names[node_of(atom)]} never moves")
                found = self._refute_one(node_of(atom), most_nodes)
                if not isinstance(found, Search):
                    return found
                outcome = found if found is Search.TOO_BIG else outcome
        return outcome

    def _refute_one(self, node: int, most_nodes: int) -> State | Search:
        """Track ever more of the nodes upstream of one. A few near ones often make the proof."""
        circuit, state = self._circuit, self._state
        # Percolating would skip the states on the way, and those may let the node flip.
        held = Reduction.substitution(circuit, [state[v] for v in self.unmoved if v != node])
        signals = held.upstream([node])
        nodes = sorted(signal for signal in signals if signal < circuit.size)
        part = held.residual(signals)
        graph, own = signed_graph(part), nodes.index(node)
        nearest = reachable([own], lambda v: sorted(map(node_of, graph[v])))
        start = tuple([literal_of(place, value_of(state[v])) for place, v in enumerate(nodes)])
        size = 1 + len(graph[own])
        while True:
            tracked = Reachability(part, self._budget, nearest[:size])
            end = tracked.search(tracked.inside([start]), tracked.unstable(own), most_nodes)
            if isinstance(end, Search):
                self.tracked[node] = [nodes[place] for place in nearest[:size]]
                return end
            if size >= len(nearest):
                moved = {v: literal_of(v, value_of(end[place])) for place, v in enumerate(nodes)}
                return tuple([moved.get(v, atom) for v, atom in enumerate(state)])
            size += 2 + size // 2


def stabilization(trap: Reduction, state: State, atoms: Atoms, budget: Budget) -> Goal | None:
    """Return a space from which `atoms` stay for good, if they do from a state of a trap space.

    Unlike a trap space, it is left by other nodes. It has only the atoms that the proof uses:
    the stabilized ones, their support, and the few oscillating nodes that had to be tracked. So
    it serves many settings and holds. A hold cannot break it, as it only takes transitions away.
    """
    circuit, nodes = trap.circuit, trap.free(map(node_of, atoms))
    signals = sorted(trap.upstream(nodes))
    part, wanted = trap.residual(signals), set(map(signals.index, nodes))
    start = tuple([literal_of(v, value_of(state[signals[v]])) for v in range(part.size)])
    proof = StabilizedNodes(part, start, budget)
    proof.prove(lambda unmoved: not wanted.issubset(unmoved))
    if not wanted.issubset(proof.unmoved):
        return None
    tracked = {
        state[signals[v]]: [signals[other] for other in proof.tracked.get(v, ())]
        for v in proof.unmoved
    }
    still = Reduction.substitution(circuit, [*trap.atoms, *tracked])

    def free_gates(signal: int) -> list[int]:
        return [one for one in still.free(still.regulators(signal)) if one >= circuit.size]

    literals, used = list(atoms), set[int]()
    while True:
        lemma = justify(circuit, literals, still.sure.__getitem__)
        new = {node for atom in lemma.needed for node in tracked.get(atom, ())} - used
        if not new:
            cube = lemma.cube.union(state[node] for node in used)
            return Goal(cube, lemma.needed.difference(tracked))
        used |= new
        read = [one for s in reachable(sorted(new), free_gates) for one in circuit.operands[s]]
        literals += [one for x in read for one in (x, opposite(x)) if still.sure[one]]
