"""All rules of a network as one circuit whose three-valued evaluation is exact.

A *signal* is a node or a gate; nodes come first. Literal `2 * s + 1` says that signal `s` is
surely 1, and `2 * s` that it is surely 0. The literals of nodes are *atoms*: node states.
Each signal is the conjunction of its operands, and a node's one operand is its rule.

The circuit plays the role of the paper's expanded network: atoms are its normal and complementary
nodes, and gates are its composite nodes.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from motifctl.circuit.three_valued import exact_rules
from motifctl.model.graph import reachable
from motifctl.model.network import Network
from motifctl.model.rule import Rule
from motifctl.model.space import Space
from motifctl.runtime.budget import Budget


class Circuit:
    """Nodes, sorted by name, and the operands of each signal. A gate follows its operands."""

    def __init__(self, names: Sequence[str], operands: Sequence[tuple[int, ...]]) -> None:
        self.names = names
        self.operands = operands
        self.size = len(names)

    @cached_property
    def key(self) -> object:
        """Equal for circuits that are the same."""
        return tuple(self.names), tuple(self.operands)

    @cached_property
    def users(self) -> list[list[int]]:
        """For each literal, the literals that it helps to make sure."""
        users: list[list[int]] = [[] for _ in range(2 * len(self.operands))]
        for signal, operands in enumerate(self.operands):
            off = 2 * signal
            on = off + 1
            for literal in operands:
                users[literal].append(on)
                users[literal ^ 1].append(off)
        return users

    @cached_property
    def negated_operands(self) -> list[list[int]]:
        """For each signal, the literals of which any one is enough to make it 0, in order."""
        return [sorted([literal ^ 1 for literal in operands]) for operands in self.operands]

    @cached_property
    def constants(self) -> list[int]:
        """The literals that are sure in any space: those of gates without operands."""
        return [2 * gate + 1 for gate, operands in enumerate(self.operands) if not operands]

    def is_atom(self, literal: int) -> bool:
        """Whether a literal speaks of a node, and not of a gate."""
        return literal < 2 * self.size

    def support(self, atom: int) -> int:
        """Return the literal which says that the rule of the atom's node agrees with it."""
        return self.operands[atom >> 1][0] ^ (~atom & 1)

    def gates_of(self, nodes: Iterable[int]) -> list[int]:
        """Return the gates in the rules of `nodes`, each after its operands."""
        operands, size = self.operands, self.size

        def below(signal: int) -> list[int]:
            return [literal >> 1 for literal in operands[signal] if literal >> 1 >= size]

        return sorted(reachable([gate for node in nodes for gate in below(node)], below))

    def atoms(self, space: Mapping[str, int]) -> list[int]:
        """Return the atoms of those states of `space` whose nodes are in this circuit."""
        index = self._index
        return [2 * index[node] + value for node, value in space.items() if node in index]

    def space(self, atoms: Iterable[int]) -> Space:
        """Return atoms as a sorted space."""
        return dict(map(self._states.__getitem__, sorted(atoms)))

    @cached_property
    def _index(self) -> dict[str, int]:
        return {name: node for node, name in enumerate(self.names)}

    @cached_property
    def _states(self) -> list[tuple[str, int]]:
        return [(name, value) for name in self.names for value in (0, 1)]


def compile_circuit(network: Network, budget: Budget) -> Circuit:
    """Return a network's circuit, which is exact whichever nodes are held.

    Cost: linear, but for the parts of rules in which a regulator has both signs.
    """
    return wire(network, exact_rules(network.rules.items(), budget), budget)


def wire(network: Network, replaced: Mapping[str, Rule], budget: Budget) -> Circuit:
    """Return the circuit of a network's rules, some `replaced`, as they are. Gates are shared."""
    index = network.index
    first_gate = 2 * len(index) + 1
    gates: dict[tuple[int, ...], int] = {(): first_gate}
    outputs = []
    for steps, output in {**network.rules, **replaced}.values():
        image = [first_gate - 1, first_gate]
        for step in steps[1:]:
            if isinstance(step, str):
                literal = 2 * index[step] + 1
            else:
                operands = tuple(map(image.__getitem__, step))
                literal = gates.setdefault(operands, first_gate + 2 * len(gates))
            image += (literal - 1, literal)
        outputs.append((image[output],))
        if not len(outputs) & 0xFF:
            budget.check()
    return Circuit(network.nodes, [*outputs, *gates])
