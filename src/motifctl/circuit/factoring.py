"""Making a circuit smaller by factoring its long disjunctions of terms.

Many published rules are written out as hundreds of terms, and shrink tenfold when common
literals are taken out: `a&c | a&d | b&c | b&d` becomes `a&x | b&x` with `x = c | d`. The
distributive law holds in three-valued logic too, so an exact circuit stays exact.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import chain

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.reduction import Reduction
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget
from motifctl.runtime.recursion import Recursive, evaluate

_Terms = frozenset[frozenset[int]]


def factored(circuit: Circuit, budget: Budget) -> Circuit:
    """Return an equivalent circuit with the same nodes. It pays where a circuit is used often."""
    size, old = circuit.size, circuit.operands
    if all(len(operands) < tuning.MANY_TERMS for operands in old):
        return circuit
    gates: dict[tuple[int, ...], int] = {}
    known: dict[_Terms, int] = {}
    image = list(range(2 * size))

    def conjunction(literals: Iterable[int]) -> int:
        operands = tuple(sorted(set(literals)))
        if len(operands) == 1:
            return operands[0]
        return gates.setdefault(operands, 2 * (size + len(gates)) + 1)

    def disjunction(terms: _Terms) -> Recursive[int]:
        if terms not in known:
            budget.check()
            rest, parts = set(terms), []
            while rest:
                counts = Counter(chain.from_iterable(rest))
                most, literal = max(zip(counts.values(), counts, strict=True), default=(0, 0))
                if most <= 1:
                    break
                having = [term for term in rest if literal in term]
                common = frozenset.intersection(*having)
                quotient = frozenset([term - common for term in having])
                factors = [] if common in having else [(yield disjunction(quotient))]
                parts.append(conjunction([*common, *factors]))
                rest.difference_update(having)
            parts += map(conjunction, sorted(map(sorted, rest)))
            known[terms] = conjunction([part ^ 1 for part in parts]) ^ 1
        return known[terms]

    def term(literal: int) -> frozenset[int]:
        is_conjunction = literal >= 2 * size and literal & 1
        return frozenset([image[x] for x in (old[literal >> 1] if is_conjunction else [literal])])

    for operands in old[size:]:
        if len(operands) < tuning.MANY_TERMS:
            on = conjunction(map(image.__getitem__, operands))
        else:  # the gate is 0 if one of the terms, the opposites of its operands, is true
            on = evaluate(disjunction(frozenset([term(x ^ 1) for x in operands]))) ^ 1
        image += (on ^ 1, on)
    rules = [(image[rule],) for (rule,) in old[:size]]
    whole = Reduction.nothing_fixed(Circuit(circuit.names, [*rules, *gates]))
    return whole.residual(whole.upstream(range(size)))
