"""All subset-minimal holds under which every attractor meets the target.

A SAT solver proposes holds, lightest first. Each failure leaves a witness, which becomes a clause
against every hold under which it survives. Success is not monotone, so nothing else is inferred.
"""

from collections.abc import Iterator
from itertools import pairwise

from motifctl.control.constraints import Constraints
from motifctl.control.holds import Judge
from motifctl.control.witnesses import Witness
from motifctl.landscape.blocks import Blocks
from motifctl.landscape.fates import Unproven
from motifctl.model.circuit import Circuit, compile_circuit
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.solvers.lightest import LightestSets


class ExactSets:
    """The search for one target. `unproven` counts the holds that could not be decided.

    Supersets of those are passed over, so that what is found is still proven minimal.
    """

    def __init__(
        self, network: Network, target: Space, limits: Constraints, transient: bool, blocks: Blocks
    ) -> None:
        self.unproven = 0
        self._network = network.upstream(target)
        self._target = target
        self._limits = limits
        self._transient = transient
        self._blocks = blocks

    def holds(self) -> Iterator[Space]:
        """Yield the holds, cheapest and then smallest first."""
        budget = self._blocks.budget
        circuit = compile_circuit(self._network, budget)
        judge = Judge(circuit, circuit.atoms(self._target), self._blocks)
        proposals = self._proposals(circuit)
        checked = 0
        while (held := proposals.lightest()) is not None:
            checked += 1
            budget.report(f"holds of {len(held)} nodes, {checked:,} checked")
            try:
                escape = judge.while_held(held)
                if escape is None and self._transient:
                    escape = judge.after_release(held)
            except Unproven:
                self.unproven += 1
            else:
                if escape is not None:
                    proposals.require(_ways_to_break(escape.witness), escape.witness.needed)
                    continue
                yield circuit.space(held)
            proposals.require([], held)

    def _proposals(self, circuit: Circuit) -> LightestSets:
        weights = self._limits.weights(circuit)
        proposals = LightestSets(weights, self._limits.max_size, self._blocks.budget)
        for node in range(circuit.size):
            proposals.require([], [2 * node, 2 * node + 1])
        for levels in self._network.levels.values():
            lowest_first = circuit.atoms(dict.fromkeys(levels.nodes, 1))
            for lower, higher in pairwise(lowest_first):
                proposals.require([lower], [higher])
                proposals.require([higher ^ 1], [lower ^ 1])
        return proposals


def _ways_to_break(witness: Witness) -> list[int]:
    either = [2 * node + value for node in witness.moving for value in (0, 1)]
    return [atom ^ 1 for atom in witness.atoms] + either
