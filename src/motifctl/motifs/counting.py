"""Counting trap spaces with decision diagrams, where there are too many to list.

A fixed point or a minimal trap space is determined by its atoms on a feedback vertex set, since
the rest follows by percolation. So only those nodes get variables.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.feedback import feedback_nodes, signed_graph
from motifctl.circuit.literals import literal_of, literals_of
from motifctl.runtime import tuning
from motifctl.runtime.bdd import count_models, variables
from motifctl.runtime.budget import Budget
from motifctl.solvers.bdd import (
    BddGuard,
    conjunction,
    percolation,
    symbolically,
    variable_order,
)

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction


def count_traps(circuit: Circuit, kind: str, required: Sequence[int], budget: Budget) -> int:
    """Return the number of trap spaces of a kind that have the `required` atoms."""
    graph = signed_graph(circuit)
    chosen = set(graph if kind == "all" else feedback_nodes(graph, budget))
    order = [v for v in variable_order(circuit, graph, budget, targets_first=True) if v in chosen]
    # A node that is never free needs one variable, not one for each of its two atoms.
    may_be_free = {
        node
        for node in order
        if kind == "all" or (kind == "minimal" and circuit.operands[node] != (literal_of(node, 1),))
    }
    optional = {atom for node in may_be_free for atom in literals_of(node)}
    total = len(order) + len(may_be_free)

    def work() -> int:
        supply = variables(total, roomy=total > tuning.FEW_VARIABLES)
        guard, fresh = BddGuard(supply[0], budget), iter(supply)
        atoms: dict[int, BCDDFunction] = {}
        for off, on in map(literals_of, order):
            atoms[on] = next(fresh)
            atoms[off] = next(fresh) if off in optional else ~atoms[on]
        sure = percolation(circuit, atoms, guard)
        conditions = [sure[atom] for atom in required]
        for off, on in map(literals_of, order):
            kept_off, kept_on = (sure[atom].imp(sure[circuit.support(atom)]) for atom in (off, on))
            conditions.append(kept_off & kept_on & sure[off].nand(sure[on]))
        traps = conjunction(conditions, guard)
        if kind == "minimal":
            traps = _maximal(traps, [atoms[atom] for atom in atoms if atom in optional], guard)
        return count_models(traps, total)

    return symbolically(work, total, budget)


def _maximal(sets: "BCDDFunction", items: list["BCDDFunction"], guard: BddGuard) -> "BCDDFunction":
    """Return the members of a family of sets that have no proper superset in it."""
    from oxidd.util import BooleanOperator

    below = ~guard.true
    for item in reversed(items):
        guard()
        below |= (sets | below).apply_exists(BooleanOperator.AND, item, item) & ~item
    return sets & ~below
