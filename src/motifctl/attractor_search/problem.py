"""A network as a circuit, with a target as a pattern, and with holds and starts as atoms."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

from motifctl.attractor_search.escapes import StartStates
from motifctl.attractor_search.patterns import Pattern
from motifctl.circuit.circuit import Circuit, compile_circuit, wire
from motifctl.circuit.factoring import factored
from motifctl.circuit.literals import Atoms, Held, State, literal_of, node_of
from motifctl.circuit.three_valued import exact_rules
from motifctl.model.extended import with_hidden_inputs, with_readout
from motifctl.model.network import Network
from motifctl.model.rule import Rule, RuleBuilder, negated
from motifctl.model.space import Space
from motifctl.model.target import Start, Target
from motifctl.runtime.budget import Budget


@dataclass(frozen=True)
class Problem:
    """The part of `network` on which a target depends, compiled.

    The circuit may have nodes that the network has not. A formula in the target becomes a
    readout node. An edge that may be held gets two *switches*, constant nodes that are 0 unless
    they are held: the first makes the edge's head read 0, and the second makes it read 1.
    So a hold on an edge is a hold on nodes, and the search treats both alike.
    """

    circuit: Circuit
    target: Pattern
    network: Network = field(default_factory=lambda: Network({}))
    switches: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    @staticmethod
    def of(
        network: Network,
        target: Target,
        budget: Budget,
        keys: Iterable[str] = (),
        nodes: Iterable[str] = (),
    ) -> "Problem":
        """Compile what is upstream of a target, and of some other `nodes`.

        `keys` names what may be held. The edges among them get their switches.
        """
        part, target = with_readout(with_hidden_inputs(network), target)
        part = part.upstream([*part.judged(target), *nodes])
        named = filter(network.edge, keys)
        brought = {one for key in named for value in (0, 1) for one in network.implied(key, value)}
        edges = {
            key: edge
            for key in sorted(brought)
            if (edge := network.edge(key)) and edge[1] in part.rules
        }
        tag = "'" * max(map(len, part.rules), default=0)  # makes names that no node has
        switches = {key: (f"{key}=0{tag}", f"{key}=1{tag}") for key in edges}
        if edges:
            by_head: dict[str, dict[str, tuple[str, str]]] = {}
            for key, (regulator, node) in edges.items():
                by_head.setdefault(node, {})[regulator] = switches[key]
            rules = {**part.rules, **exact_rules(part.rules.items(), budget)}
            rules |= {node: _switched(rules[node], pairs) for node, pairs in by_head.items()}
            rules |= {name: Rule.constant(0) for pair in switches.values() for name in pair}
            circuit = wire(replace(part, rules=rules), {}, budget)
        else:
            circuit = compile_circuit(part, budget)
        circuit = factored(circuit, budget)
        return Problem(circuit, pattern_of(circuit, target), network, switches)

    def held(self, hold: Space) -> Held:
        """Return `atoms` as a hold."""
        return Held(frozenset(self.atoms(hold)))

    def atoms(self, hold: Space) -> Atoms:
        """Return the atoms that a hold on nodes and edges holds in the circuit."""
        states = {key: value for key, value in hold.items() if key in self.network.rules}
        for key in hold.keys() & self.switches.keys():
            states |= dict(zip(self.switches[key], (1 - hold[key], hold[key]), strict=True))
        return tuple(sorted(self.circuit.atoms(states)))

    def space(self, atoms: Iterable[int]) -> Space:
        """Return those of the atoms that are states of the network's own nodes, by name."""
        named = self.circuit.space(atoms)
        return {node: value for node, value in named.items() if node in self.network.rules}

    @property
    def switches_off(self) -> Atoms:
        """The atoms which say that no edge is held."""
        return tuple(
            self.circuit.atoms({name: 0 for two in self.switches.values() for name in two})
        )

    @property
    def gaps(self) -> list[Atoms]:
        """The spaces in which a level of a multi-valued node is on while the one below is off."""
        pairs = [pair for one in self.network.levels.values() for pair in pairwise(one.nodes)]
        spaces = [self.atoms({lower: 0, upper: 1}) for lower, upper in pairs]
        return [space for space in spaces if len(space) == 2]

    def starts(self, start: Start) -> StartStates:
        """Return start states in the circuit. What the network holds is at its value in them."""
        network = self.network
        fixed = {node: value for node, value in network.held.items() if node in network.rules}
        space = (*self.atoms(start.space | fixed), *self.switches_off)
        if start.attractor is None:
            joint = [
                {self.atoms({x: on for x, on in way.items() if x not in fixed}) for way in ways}
                for ways in start.joint
            ]
            return StartStates(space, joint=tuple(tuple(sorted(ways)) for ways in joint))
        return StartStates(space, self.state(start.attractor.state))

    def state(self, space: Space) -> State:
        """Return the state of the circuit that agrees with a space and is 0 elsewhere."""
        known = {node_of(atom): atom for atom in self.atoms(space)}
        return tuple([known.get(node, literal_of(node, 0)) for node in range(self.circuit.size)])


def pattern_of(circuit: Circuit, target: Target) -> Pattern:
    """Return what a target without a formula asks of those of its nodes that are in a circuit."""
    assert target.formula is None, "a formula must be turned into a readout node first"
    moving = [circuit.atoms({node: value}) for node in target.oscillating for value in (0, 1)]
    not_always = tuple(map(tuple, filter(None, moving)))
    return Pattern(tuple(circuit.atoms(target.space)), not_always, target.steady)


def _switched(rule: Rule, switches: Mapping[str, tuple[str, str]]) -> Rule:
    """Return a rule that reads some of its regulators through their switches."""
    build = RuleBuilder()

    def read(regulator: str) -> int:
        if regulator not in switches:
            return build.regulator(regulator)
        off, on = map(build.regulator, switches[regulator])
        return build.any([build.all([build.regulator(regulator), negated(off)]), on])

    return build.rule(rule.fold(read, negated, build.all))
