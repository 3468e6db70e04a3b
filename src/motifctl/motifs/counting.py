"""Counting trap spaces with decision diagrams, where there are too many to list.

Fixed points and minimal trap spaces are determined by their atoms on nodes that meet every
cycle, since the rest percolates. Only those get variables.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.feedback import feedback_nodes, signed_graph
from motifctl.model.graph import strong_components
from motifctl.runtime.bdd import variables
from motifctl.runtime.budget import Budget
from motifctl.solvers.bdd import SMALL, Sweeper, conjunction, symbolically, variable_order

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction


def count_traps(circuit: Circuit, kind: str, required: Sequence[int], budget: Budget) -> int:
    """Return the number of trap spaces of a kind that have the `required` atoms."""
    graph = signed_graph(circuit)
    chosen = set(graph if kind == "all" else feedback_nodes(graph, budget))
    order = [node for node in variable_order(circuit, graph, budget) if node in chosen]
    # A node that cannot be free needs only one variable for its two atoms.
    may_be_free = {
        node
        for node in order
        if kind == "all" or (kind == "minimal" and circuit.operands[node] != (2 * node + 1,))
    }
    total = len(order) + len(may_be_free)

    def work() -> int:
        supply = variables(total, roomy=total > SMALL)
        tidy, fresh = Sweeper(supply[0], budget), iter(supply)
        sure: dict[int, BCDDFunction] = {}
        for node in order:
            sure[2 * node + 1] = next(fresh)
            sure[2 * node] = next(fresh) if node in may_be_free else ~sure[2 * node + 1]
        _percolate(circuit, sure, tidy)
        conditions = [sure[atom] for atom in required]
        for node in order:
            off, on = 2 * node, 2 * node + 1
            supported = sure[off].imp(sure[circuit.support(off)]) & sure[on].imp(
                sure[circuit.support(on)]
            )
            conditions.append(supported & sure[off].nand(sure[on]))
        traps = conjunction(conditions, tidy)
        if kind == "minimal":
            optional = [
                sure[2 * node + value] for node in order if node in may_be_free for value in (1, 0)
            ]
            traps = _maximal(traps, optional, tidy)
        declared = traps.manager.num_vars()
        return traps.sat_count(declared) >> (declared - total)

    return symbolically(work, total, budget)


def _percolate(circuit: Circuit, sure: dict[int, "BCDDFunction"], tidy: Sweeper) -> None:
    """Add when each other literal is sure, as a function of the chosen atoms."""
    rest = {
        signal: [literal >> 1 for literal in operands]
        for signal, operands in enumerate(circuit.operands)
        if 2 * signal not in sure
    }
    for (signal,) in strong_components(rest):
        operands = circuit.operands[signal]
        sure[2 * signal + 1] = conjunction([sure[literal] for literal in operands], tidy)
        sure[2 * signal] = ~conjunction([~sure[literal ^ 1] for literal in operands], tidy)


def _maximal(sets: "BCDDFunction", items: list["BCDDFunction"], tidy: Sweeper) -> "BCDDFunction":
    """Return the members of a family that have no proper superset in it."""
    from oxidd.util import BooleanOperator

    below = ~tidy.true
    for item in reversed(items):
        tidy()
        below |= (sets | below).apply_exists(BooleanOperator.AND, item, item) & ~item
    return sets & ~below
