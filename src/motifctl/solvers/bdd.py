"""Decision diagrams over the nodes of a circuit."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from itertools import count
from math import inf
from operator import truediv
from typing import TYPE_CHECKING, TypeVar

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import literal_of, literals_of, opposite, signal_of, value_of
from motifctl.model.graph import strong_components
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.recursion import Recursive, evaluate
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
        self.made = 0  # nodes, so far
        self._budget = budget
        self._next = tuning.NODES_BETWEEN_COLLECTIONS
        self._nodes = self._manager.approx_num_inner_nodes()

    def __call__(self) -> None:
        before, self._nodes = self._nodes, self._manager.approx_num_inner_nodes()
        self.made += (new := max(0, self._nodes - before))
        self._budget.spend(3 + new // 2)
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
    """Return the conjunction of functions, formed pair by pair to keep the diagrams small.

    Once they are large, it goes on one by one: a product of two halves can take minutes.
    """
    level, begun = list(functions) or [guard.true], guard.made
    while len(level) > 1 and guard.made - begun < tuning.MOST_NODES_TO_PAIR:
        odd = [level.pop()] if len(level) % 2 else []
        level = [a & b for a, b in zip(level[::2], level[1::2], strict=True)] + odd
        guard()
    for other in level[1:]:
        level[0] &= other
        guard()
    return level[0]


def composed(
    function: "BCDDFunction",
    image: Callable[[int], "BCDDFunction"],
    true: "BCDDFunction",
    budget: Budget,
) -> "BCDDFunction":
    """Return a function with each variable replaced by the `image` of its number.

    The images belong to the manager of `true`, which may be another one.
    """
    known, image, guard = (
        dict["BCDDFunction", "BCDDFunction"](),
        cache(image),
        BddGuard(true, budget),
    )

    def copy(function: "BCDDFunction") -> "Recursive[BCDDFunction]":
        top, halves = function.node_var(), function.cofactors()
        if top is None or halves is None:
            return true if function.valid() else ~true
        if function not in known:
            on, off = (yield copy(halves[0])), (yield copy(halves[1]))
            guard()
            known[function] = image(top).ite(on, off)
        return known[function]

    return evaluate(copy(function))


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
    if len(nodes) > tuning.FEW_VARIABLES:
        least, size = inf, len(circuit.operands)
        among: list[list[int]] = [[] for _ in range(size)]  # the groups of each signal
        for index, group in enumerate(groups):
            for signal in group:
                among[signal].append(index)
        strength = [1 / len(group) for group in groups]
        weight = [sum(map(strength.__getitem__, one)) or 1 for one in among]
        for _ in range(tuning.ORDER_ROUNDS):
            budget.spend(3 * len(order))
            place = dict(zip(current, count())).__getitem__
            places = [list(map(place, group)) for group in groups]
            if (span := sum(map(max, places)) - sum(map(min, places))) < least:
                least, best = span, current
            pull = [sum(one) * part * part for one, part in zip(places, strength, strict=True)]
            centre = [sum(map(pull.__getitem__, one)) for one in among]
            current = sorted(current, key=list(map(truediv, centre, weight)).__getitem__)
    return [signal for signal in best if signal < circuit.size]
