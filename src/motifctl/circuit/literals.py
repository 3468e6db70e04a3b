"""Literals and atoms: "this signal has that value", packed into one integer.

A *signal* is a node or a gate of a circuit. A *literal* says that a signal is 0, or that it is 1.
The literal of a node is an *atom*, which the paper calls a node state. Literals are small whole
numbers so that they can index flat lists. Only this package knows how they are packed: all other
code goes through these functions.
"""

from collections.abc import Collection
from typing import NewType, TypeAlias

Atoms: TypeAlias = tuple[int, ...]
"""Some node states, in the order of their nodes, such as a motif."""

Subspace: TypeAlias = Collection[int]
"""The states that have all of some atoms. By name, and in results, this is a `Space`."""

Nodes: TypeAlias = Collection[int]
"""Some nodes of a circuit, by their numbers. They are no atoms."""

Held = NewType("Held", frozenset[int])
"""The atoms of a hold, which is an intervention: their nodes no longer follow their rules."""

NOTHING_HELD = Held(frozenset())

State: TypeAlias = tuple[int, ...]
"""A state of a whole circuit: one atom for each node, so that `state[node]` is that node's atom."""


def literal_of(signal: int, value: int) -> int:
    """Return the literal which says that `signal` has `value`.

    >>> literal = literal_of(3, 1)
    >>> signal_of(literal), value_of(literal), value_of(opposite(literal))
    (3, 1, 0)
    """
    return 2 * signal + value


def literals_of(signal: int) -> tuple[int, int]:
    """Return the two literals of a signal: for 0, and for 1."""
    return 2 * signal, 2 * signal + 1


def signal_of(literal: int) -> int:
    """Return the node or gate that a literal speaks of."""
    return literal >> 1


def node_of(atom: int) -> int:
    """Return the node that an atom speaks of."""
    return atom >> 1


def value_of(literal: int) -> int:
    """Return the value, 0 or 1, that a literal gives its signal."""
    return literal & 1


def opposite(literal: int) -> int:
    """Return the literal that gives the same signal the other value."""
    return literal ^ 1
