"""Decision diagrams over the nodes of a circuit."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeVar

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import literal_of, literals_of, opposite, signal_of, value_of
from motifctl.model.graph import strong_components
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.result import Stop

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction

T = TypeVar("T")


def symbolically(work: Callable[[], T], variables: int, budget: Budget) -> T:
    """Return `work()`, but keep to the budget although no diagram operation can be interrupted."""
    try:
        return work() if variables <= tuning.FEW_VARIABLES else budget.run(work)
    except MemoryError as error:
        raise OutOfBudget(Stop.MEMORY) from error


class BddGuard:
    """Call it between diagram operations: it spends work for new nodes, and frees dead ones."""

    def __init__(self, any_function: "BCDDFunction", budget: Budget) -> None:
        self._manager = any_function.manager
        self.true = self._manager.true()
        self._budget = budget
        self._next = tuning.NODES_BETWEEN_COLLECTIONS
        self._nodes = self._manager.approx_num_inner_nodes()

    def __call__(self) -> None:
        before, self._nodes = self._nodes, self._manager.approx_num_inner_nodes()
        self._budget.spend(3 + max(0, self._nodes - before) // 2)
        if self._nodes > self._next:
            self._manager.gc()
            self._nodes = self._manager.approx_num_inner_nodes()
            self._next = 2 * self._nodes + tuning.NODES_BETWEEN_COLLECTIONS


def rule_functions(
    circuit: Circuit, nodes: Iterable[int], variable: Mapping[int, "BCDDFunction"], guard: BddGuard
) -> dict[int, "BCDDFunction"]:
    """Return the rules of `nodes` as functions of the regulators' variables."""
    operands = circuit.operands
    values = dict(variable)

    def value(literal: int) -> "BCDDFunction":
        function = values[signal_of(literal)]
        return function if value_of(literal) else ~function

    nodes = list(nodes)
    for gate in circuit.gates_of(nodes):
        values[gate] = conjunction([value(literal) for literal in operands[gate]], guard)
    return {node: value(operands[node][0]) for node in nodes}


def percolation(
    circuit: Circuit, atoms: Mapping[int, "BCDDFunction"], guard: BddGuard
) -> dict[int, "BCDDFunction"]:
    """Return when each literal is sure, given when the `atoms` of a feedback vertex set are."""
    sure = dict(atoms)
    rest = {
        signal: list(map(signal_of, operands))
        for signal, operands in enumerate(circuit.operands)
        if literal_of(signal, 0) not in sure
    }
    for (signal,) in strong_components(rest):
        (off, on), operands = literals_of(signal), circuit.operands[signal]
        sure[on] = conjunction([sure[literal] for literal in operands], guard)
        sure[off] = ~conjunction([~sure[opposite(literal)] for literal in operands], guard)
    return sure


def conjunction(functions: Sequence["BCDDFunction"], guard: BddGuard) -> "BCDDFunction":
    """Return the conjunction of functions, formed pair by pair to keep the diagrams small."""
    level = list(functions) or [guard.true]
    while len(level) > 1:
        guard()
        odd = [level.pop()] if len(level) % 2 else []
        level = [a & b for a, b in zip(level[::2], level[1::2], strict=True)] + odd
    return level[0]


def variable_order(circuit: Circuit, nodes: Collection[int], budget: Budget) -> list[int]:
    """Return `nodes` and their regulators, so that those which meet in a gate lie close.

    A depth-first order is improved by the FORCE heuristic of Aloul, Markov and Sakallah (2003).
    """
    groups, order = [], dict[int, None]()
    pending = sorted(nodes, reverse=True)
    while pending:
        signal = pending.pop()
        if signal not in order:
            order[signal] = None
            if signal >= circuit.size or signal in nodes:
                groups.append([signal, *map(signal_of, circuit.operands[signal])])
                pending += groups[-1][:0:-1]
    best = current = list(order)
    least = None
    for _ in range(tuning.ORDER_ROUNDS if len(nodes) > tuning.FEW_VARIABLES else 0):
        budget.check()
        place = {signal: index for index, signal in enumerate(current)}
        pull, weight = dict.fromkeys(current, 0.0), dict.fromkeys(current, 0.0)
        span = 0
        for group in groups:
            places = [place[signal] for signal in group]
            span += max(places) - min(places)
            strength = 1 / len(group)
            centre = sum(places) * strength
            for signal in group:
                pull[signal] += centre * strength
                weight[signal] += strength
        if least is None or span < least:
            least, best = span, current
        current = sorted(current, key=lambda signal: pull[signal] / weight[signal])
    return [signal for signal in best if signal < circuit.size]
