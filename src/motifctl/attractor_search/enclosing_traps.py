"""Clauses that tell a SAT solver which nodes can never change from the candidate that it picks.

Those are the nodes that the smallest trap space around the candidate fixes. A lemma that only
says "this node stays as it is" then serves whatever keeps the node there. Without that, it must
name one support of the node, and the inputs may give a node exponentially many.

A signal *may change* if a chain of such signals leads to it from a node that disagrees with its
rule. Clauses can say that each has a cause, but not that the chain has a beginning: the signals
of a cycle could all be each other's cause. So each such cycle is forbidden when it turns up, by
its loop formula (Lin and Zhao 2004).
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress, count

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import literal_of, opposite, signal_of
from motifctl.model.graph import strong_components
from motifctl.solvers.sat import Model, state_literal


class EnclosingTraps:
    """The clauses for one circuit, beside those of `gate_clauses`.

    `disagrees` has a variable for each node that may disagree with its rule in a candidate.
    `variables` gives unused ones. `may_change` has one for each signal.
    """

    def __init__(
        self, circuit: Circuit, disagrees: Mapping[int, int], variables: Iterator[int]
    ) -> None:
        self.may_change = [next(variables) for _ in circuit.operands]
        self._circuit = circuit
        self._disagrees = disagrees
        self._variables = variables

    def clauses(self) -> Iterator[list[int]]:
        """Yield the clauses which say that a signal may change only if it has a cause."""
        may = self.may_change
        for signal, operands in enumerate(self._circuit.operands):
            causes = [may[signal_of(one)] for one in operands if signal_of(one) != signal]
            yield [-may[signal], *causes, *self._disagreements(signal)]
            if signal >= self._circuit.size:
                for operand in operands:  # one that is false for good keeps the gate at 0
                    yield [-may[signal], state_literal(operand), may[signal_of(operand)]]

    def loop_formulas(self, model: Model, sure: Sequence[int]) -> Iterator[list[int]]:
        """Yield clauses against the cycles by which a model wrongly lets signals change.

        `sure` flags the literals of the smallest trap space around the model's state.
        """
        may = self.may_change
        ways = {
            signal: self._ways_to_change(signal, sure)
            for signal in map(signal_of, compress(count(), sure))
            if model[may[signal] - 1] > 0
        }
        for cycle in strong_components({signal: causes for signal, (causes, _) in ways.items()}):
            if len(cycle) > 1:
                causes, others = zip(*map(ways.__getitem__, cycle), strict=True)
                outside = [may[signal] for signal in set().union(*causes).difference(cycle)]
                begins = next(self._variables)
                yield [-begins, *outside, *set().union(*others)]
                yield from ([-may[signal], begins] for signal in cycle)

    def _ways_to_change(self, signal: int, sure: Sequence[int]) -> tuple[list[int], list[int]]:
        """Return what it takes for a sure signal to change, in this state or any other.

        Either one of the signals in the first list changes before it, or one of the SAT literals
        in the second list is true.
        """
        operands = self._circuit.operands[signal]
        if signal >= self._circuit.size and sure[literal_of(signal, 0)]:
            false = next(one for one in operands if sure[opposite(one)])
            return [signal_of(false)], [state_literal(false)]
        return list(map(signal_of, operands)), self._disagreements(signal)

    def _disagreements(self, signal: int) -> list[int]:
        return [self._disagrees[signal]] if signal in self._disagrees else []
