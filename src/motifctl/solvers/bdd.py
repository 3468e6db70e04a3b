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


def variable_order(
    circuit: Circuit, nodes: Collection[int], budget: Budget, *, targets_first: bool = False
) -> list[int]:
    """Return `nodes` and their regulators, so that those which meet in a rule lie close.

    The order is depth-first, and is improved unless the nodes are few. Then most regulators come
    before their targets, which suits reachability. Percolation is quicker with `targets_first`.
    """
    seen = dict[int, None]()
    pending = sorted(nodes, reverse=True)
    while pending:
        signal = pending.pop()
        if signal not in seen:
            seen[signal] = None
            if signal >= circuit.size or signal in nodes:
                pending += map(signal_of, reversed(circuit.operands[signal]))
    order = [signal for signal in seen if signal < circuit.size]
    if len(nodes) <= tuning.FEW_VARIABLES:
        return order

    def read_by(signals: Iterable[int]) -> frozenset[int]:
        literals = (literal for signal in signals for literal in circuit.operands[signal])
        return frozenset(map(signal_of, filter(circuit.is_atom, literals)))

    regulators = {node: read_by([node, *circuit.gates_of([node])]) for node in nodes}
    groups = [others | {node} for node, others in regulators.items()]
    # In a rule with many regulators, it also matters which of them meet in a gate.
    wide = [node for node in nodes if len(regulators[node]) > tuning.FEW_VARIABLES]
    groups += dict.fromkeys(read_by([gate]) for gate in circuit.gates_of(wide))
    order = _drawn_together(order, [sorted(one) for one in groups if len(one) > 1], budget)
    place = dict(zip(order, count()))
    is_before = [place[u] < place[v] for v in nodes for u in regulators[v] if u != v]
    return order if (2 * sum(is_before) < len(is_before)) == targets_first else order[::-1]


def _drawn_together(order: list[int], groups: list[list[int]], budget: Budget) -> list[int]:
    """Return an order in which the members of each group lie close.

    This is the FORCE heuristic of Aloul, Markov and Sakallah (2003): each node moves to the centre
    of its groups. It moves several times before the nodes are ranked anew, and so gets further.
    """
    among: list[list[int]] = [[] for _ in range(max(order) + 1)]  # the groups of each node
    for index, group in enumerate(groups):
        for node in group:
            among[node].append(index)
    strength = [1 / len(group) for group in groups]
    weight = [sum(map(strength.__getitem__, one)) or 1 for one in among]
    least, best, place = inf, order, [0.0] * len(among)
    for _ in range(tuning.ORDER_ROUNDS):
        for rank, node in enumerate(order):
            place[node] = rank
        places = [list(map(place.__getitem__, group)) for group in groups]
        if (span := sum(map(max, places)) - sum(map(min, places))) < least:
            least, best = span, order
        for _ in range(tuning.MOVES_PER_ROUND):
            budget.spend(len(among) + len(groups))
            sums = [sum(map(place.__getitem__, group)) for group in groups]
            pull = [one * part * part for one, part in zip(sums, strength, strict=True)]
            place = list(map(truediv, [sum(map(pull.__getitem__, one)) for one in among], weight))
        order = sorted(order, key=place.__getitem__)
    return best
