"""All subset-minimal holds under which every attractor meets the target.

A SAT solver proposes holds, lightest first. Each failure leaves a witness, which becomes a clause
against every hold under which it survives. Success is not monotone, so nothing else is inferred.
"""

from collections.abc import Iterator

from motifctl.circuit.circuit import compile_circuit
from motifctl.control.constraints import Constraints
from motifctl.control.verifier import Judge
from motifctl.control.witnesses import Witness
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.runtime.question import Question, Unproven
from motifctl.solvers.hitting_sets import LightestSets


class ExactSets:
    """The search for one target. `unproven` counts the holds that could not be decided.

    Supersets of those are passed over, so that what is found is still proven minimal.
    """

    def __init__(
        self,
        network: Network,
        target: Space,
        limits: Constraints,
        transient: bool,
        question: Question,
    ) -> None:
        self.unproven = 0
        self._network = network.upstream(target)
        self._target = target
        self._limits = limits
        self._transient = transient
        self._question = question

    def holds(self) -> Iterator[Space]:
        """Yield the holds, cheapest and then smallest first.

        A level of a multi-valued node is one state, which brings those that it implies.
        """
        budget = self._question.budget
        circuit = compile_circuit(self._network, budget)
        judge = Judge(circuit, circuit.atoms(self._target), self._question)
        brings = [
            circuit.atoms(self._network.implied(node, value))
            for node in circuit.names
            for value in (0, 1)
        ]
        brought_by: list[list[int]] = [[] for _ in brings]
        proposals = LightestSets(self._limits.weights(circuit), self._limits.max_size, budget)
        for atom, implied in enumerate(brings):
            for other in implied:
                brought_by[other].append(atom)
                proposals.require([], [atom, other ^ 1])
                if other != atom:
                    proposals.require([], [atom, other])

        checked = 0
        while (chosen := proposals.lightest()) is not None:
            checked += 1
            budget.report(f"holds of {len(chosen)} nodes, {checked:,} checked")
            try:
                witness = self._refute(judge, [other for atom in chosen for other in brings[atom]])
            except Unproven:
                self.unproven += 1
            else:
                if witness is not None:
                    ways = {atom for way in _ways_to_break(witness) for atom in brought_by[way]}
                    needed = [atom for atom in chosen if set(brings[atom]) & set(witness.needed)]
                    proposals.require(sorted(ways), needed)
                    continue
                yield circuit.space(chosen)
            proposals.require([], chosen)

    def _refute(self, judge: Judge, held: list[int]) -> Witness | None:
        escape = judge.while_held(held)
        if escape is None and self._transient:
            escape = judge.after_release(held)
        return escape and escape.witness


def _ways_to_break(witness: Witness) -> list[int]:
    either = [2 * node + value for node in witness.moving for value in (0, 1)]
    return [atom ^ 1 for atom in witness.atoms] + either
