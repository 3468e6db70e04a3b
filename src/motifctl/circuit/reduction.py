"""The paper's network reduction: a circuit with some nodes fixed, and all that follows."""

from array import array
from collections.abc import Collection, Iterable, Sequence
from itertools import compress

from motifctl.circuit.circuit import Circuit, compile_circuit, wire
from motifctl.circuit.three_valued import exact_rules
from motifctl.model.graph import reachable, strong_components
from motifctl.model.network import Network
from motifctl.model.rule import Rule
from motifctl.model.space import Space
from motifctl.runtime.budget import Budget

_HELD = -1


class Reduction:
    """Which literals of a circuit are sure. It never changes once made.

    `missing[literal]` counts the operands that must still become sure before the literal
    does. `newly_fixed` lists the literals that became sure in the last step, causes before effects.
    """

    __slots__ = ("circuit", "missing", "newly_fixed", "sure")

    def __init__(
        self, circuit: Circuit, sure: bytearray, missing: "list[int] | array[int]"
    ) -> None:
        self.circuit = circuit
        self.sure = sure
        self.missing = missing
        self.newly_fixed: list[int] | array[int] = []

    @staticmethod
    def nothing_fixed(circuit: Circuit) -> "Reduction":
        """Return the state before any percolation, even of constants."""
        missing = [1] * (2 * len(circuit.operands))
        missing[1::2] = map(len, circuit.operands)
        return Reduction(circuit, bytearray(len(missing)), missing)

    @staticmethod
    def root(circuit: Circuit, held: Iterable[int] = ()) -> "Reduction":
        """Return the percolation of the constants, with the rules of `held` atoms overridden."""
        return Reduction.nothing_fixed(circuit).fix([*held, *circuit.constants])

    @staticmethod
    def substitution(circuit: Circuit, atoms: Iterable[int]) -> "Reduction":
        """Return what a space makes sure in the gates, without percolating to other nodes."""
        start = Reduction.nothing_fixed(circuit)
        start.missing = [_HELD] * (2 * circuit.size) + list(start.missing[2 * circuit.size :])
        return start.fix([*atoms, *circuit.constants])

    def fix(self, atoms: Iterable[int]) -> "Reduction":
        """Return the percolation of this space plus `atoms`, none of which may contradict it.

        Cost: two flat copies, and otherwise linear in what changes.
        """
        result = Reduction(self.circuit, self.sure[:], self.missing[:])
        sure, missing, newly_fixed = result.sure, result.missing, result.newly_fixed
        for atom in atoms:
            if not sure[atom]:
                sure[atom] = 1
                missing[atom] = missing[atom ^ 1] = _HELD
                newly_fixed.append(atom)
        users = self.circuit.users if newly_fixed else []
        for literal in newly_fixed:
            for user in users[literal]:
                missing[user] -= 1
                if not missing[user]:
                    sure[user] = 1
                    newly_fixed.append(user)
        return result

    @property
    def key(self) -> bytes:
        """One flag for each atom; equal for equal spaces."""
        return bytes(self.sure[: 2 * self.circuit.size])

    @property
    def atoms(self) -> list[int]:
        """The fixed atoms, in order."""
        return list(compress(range(2 * self.circuit.size), self.sure))

    @property
    def space(self) -> Space:
        """The fixed nodes by name."""
        return self.circuit.space(self.atoms)

    def fixes(self, atoms: Iterable[int]) -> bool:
        """Whether all of `atoms` are fixed."""
        return all(map(self.sure.__getitem__, atoms))

    def contradicts(self, atoms: Iterable[int]) -> bool:
        """Whether the opposite of one of `atoms` is fixed."""
        return any(map(self.sure.__getitem__, map((1).__xor__, atoms)))

    def free(self, signals: Iterable[int] | None = None) -> list[int]:
        """Return those of `signals` that are not fixed; by default, of the nodes."""
        sure = self.sure
        among = range(self.circuit.size) if signals is None else signals
        return [signal for signal in among if not (sure[2 * signal] or sure[2 * signal + 1])]

    def regulators(self, signal: int) -> list[int]:
        """Return the free signals that a free signal reads."""
        sure = self.sure
        return [literal >> 1 for literal in self.circuit.operands[signal] if not sure[literal]]

    def upstream(self, signals: Iterable[int]) -> list[int]:
        """Return the free ones of `signals`, and all free signals with a free path to them."""
        operands, seen = self.circuit.operands, self.sure[:]
        found = list(dict.fromkeys(self.free(signals)))
        for signal in found:
            seen[2 * signal] = seen[2 * signal + 1] = 1
        for signal in found:
            for literal in operands[signal]:
                if not seen[literal]:
                    seen[literal] = seen[literal ^ 1] = 1
                    found.append(literal >> 1)
        return found

    def causes(self, literals: Iterable[int]) -> list[int]:
        """Return free `literals`, and those that lead to one by steps that need nothing else."""
        return reachable(literals, self._enough_for)

    def equivalents(self) -> dict[int, int]:
        """Map free literals that cause each other, as around a ring, to the same one of them."""
        free = [
            2 * s + value for s in self.free(range(len(self.circuit.operands))) for value in (0, 1)
        ]
        rings = strong_components({literal: self._enough_for(literal) for literal in free})
        return {one: ring[0] for ring in rings if ring[0] ^ 1 not in ring for one in ring}

    def _enough_for(self, literal: int) -> list[int]:
        if self.missing[literal] != 1:
            return []
        return [x ^ (~literal & 1) for x in self.circuit.operands[literal >> 1] if not self.sure[x]]

    def feedback_components(self, signals: Sequence[int]) -> list[list[int]]:
        """Return the strongly connected sets among free `signals` that hold a cycle.

        Upstream ones come first.
        """
        graph = {signal: self.regulators(signal) for signal in signals}
        return [
            sorted(members)
            for members in strong_components(graph)
            if len(members) > 1 or members[0] in graph[members[0]]
        ]

    def residual(self, signals: Iterable[int]) -> Circuit:
        """Return the reduced network on free `signals`, which must include all upstream of them.

        Equal reduced networks mostly get equal circuits, so that answers can be remembered.
        """
        circuit, sure = self.circuit, self.sure
        ordered = sorted(signals)
        nodes = [signal for signal in ordered if signal < circuit.size]
        image: dict[int, int] = {}
        for place, node in enumerate(nodes):
            image[2 * node], image[2 * node + 1] = 2 * place, 2 * place + 1
        first_gate = 2 * len(nodes) + 1
        gates: dict[tuple[int, ...], int] = {}
        for gate in ordered[len(nodes) :]:
            operands = tuple({image[x]: 0 for x in circuit.operands[gate] if not sure[x]})
            if len(operands) == 1:
                literal = operands[0]
            else:
                literal = gates.setdefault(operands, first_gate + 2 * len(gates))
            image[2 * gate + 1], image[2 * gate] = literal, literal ^ 1
        outputs = []
        for (rule,) in map(circuit.operands.__getitem__, nodes):
            if rule not in image:  # a constant that was not percolated
                image[rule] = gates.setdefault((), first_gate + 2 * len(gates)) ^ sure[rule ^ 1]
            outputs.append((image[rule],))
        return Circuit([circuit.names[node] for node in nodes], [*outputs, *gates])


def diagram_root(network: Network, budget: Budget, nodes: Iterable[str] | None = None) -> Reduction:
    """Return the percolation of a network's constants, in a circuit that is exact inside it.

    Often most nodes are fixed by the rules as written, and then need no rewriting. If only some
    `nodes` matter, neither do the rules that those constants cut off from them.
    """
    budget.check()
    if all(rule.value is None for rule in network.rules.values()):
        return Reduction.root(compile_circuit(network, budget))
    rough = Reduction.root(wire(network, {}, budget))
    signals = rough.free() if nodes is None else rough.upstream(network.index[v] for v in nodes)
    free = [network.nodes[signal] for signal in signals if signal < rough.circuit.size]
    replaced = exact_rules([(node, network.rules[node]) for node in free], budget)
    if not replaced:
        return rough
    constants = Rule.constant(0), Rule.constant(1)
    replaced |= {network.nodes[atom >> 1]: constants[atom & 1] for atom in rough.atoms}
    return Reduction.root(wire(network, replaced, budget))


def enclosing_trap(circuit: Circuit, atoms: Sequence[int], held: Collection[int] = ()) -> list[int]:
    """Return the smallest trap space around a space: drop what is unsupported, again and again.

    The `held` atoms of the space need no support. Cost: linear. It is percolation run backwards.
    """
    space, first_gate = Reduction.substitution(circuit, atoms), 2 * circuit.size
    missing = space.missing
    lost = [atom for atom in atoms if not (space.sure[circuit.support(atom)] or atom in held)]
    kept = set(atoms).difference(lost, held)
    for literal in lost:
        for user in circuit.users[literal]:
            missing[user] += 1
            if user in kept or (user >= first_gate and missing[user] == 1):
                kept.discard(user)
                lost.append(user)
    return sorted(kept.union(held))
