"""Sets of node states, each packed into one integer, called a *term*.

A *node state* is one node with one value, such as A=1. As in the paper, the cycle method calls
that a "state" for short: it never handles a state of the whole network. Bit `2 * i + value` of a
term says that node `i` has `value`. An implicant of a rule, a motif, a space and a control set
are all terms. This packing is the package's own, so that it shares no code with the solvers.
"""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from motifctl.runtime.budget import Budget

Term: TypeAlias = int


def node_state(position: int, value: int) -> Term:
    """Return the term "node `position` has `value`"."""
    return 1 << 2 * position + value


def position_of(state: Term) -> int:
    """Return the position of the node that a single state belongs to."""
    return state.bit_length() - 1 >> 1


def states_of(term: Term) -> Iterator[Term]:
    """Yield each state of a term as a term of its own."""
    while term:
        lowest = term & -term
        yield lowest
        term ^= lowest


def value_of(state: Term) -> int:
    """Return the value that a single state gives its node."""
    return state.bit_length() - 1 & 1


def complement(term: Term) -> Term:
    """Return the opposite of each state.

    >>> complement(node_state(0, 1) | node_state(3, 0)) == node_state(0, 0) | node_state(3, 1)
    True
    """
    off_states = (4 << (term.bit_length() & ~1)) // 3  # 0b...010101
    return (term & off_states) << 1 | term >> 1 & off_states


def contains_any(term: Term, others: Iterable[Term]) -> bool:
    """Whether one of `others` is a subset of `term`."""
    return any(other & term == other for other in others)


def minimal(terms: Iterable[Term], budget: Budget) -> list[Term]:
    """Return the terms that contain no other, smallest first.

    >>> minimal([0b111, 0b011, 0b100, 0b011], Budget())
    [4, 3]
    """
    kept: list[Term] = []
    for term in sorted(set(terms), key=lambda term: (term.bit_count(), term)):
        budget.check()
        if not contains_any(term, kept):
            kept.append(term)
    return kept
