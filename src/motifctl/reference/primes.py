"""All prime implicants of a truth table (Text S3 A.1)."""

from functools import cache, lru_cache

from motifctl.model.truth_tables import always, members
from motifctl.reference.terms import Term, complement, minimal, node_state
from motifctl.runtime.budget import Budget

MOST_PRIMES = 5_000

# sympy's Quine-McCluskey takes minutes on a dozen regulators and cannot be stopped, so wider
# tables are split until their parts are this narrow.
_SYMPY_WIDTH = 4


class TooManyPrimes(Exception):
    """A function has over `MOST_PRIMES` prime implicants."""


def prime_implicants(table: int, width: int, budget: Budget) -> frozenset[Term]:
    """Return every prime implicant of a function of `width` nodes, not just a cover.

    `u & v | !u & w` has `v & w` as its third:

    >>> sorted(f"{term:06b}" for term in prime_implicants(0b11011000, 3, Budget()))
    ['001010', '100001', '101000']
    """

    @cache
    def split(table: int, width: int) -> frozenset[Term]:
        budget.check()
        if table in (0, always(width)):
            return frozenset([0] if table else [])
        if width <= _SYMPY_WIDTH:
            return _multiply_out(table, width)
        last = width - 1
        halves = table & always(last), table >> (1 << last)
        # A prime leaves the last node out exactly if it is a prime of both halves together.
        shared = split(halves[0] & halves[1], last)
        primes = shared.union(
            term | node_state(last, value)
            for value, half in enumerate(halves)
            for term in split(half, last) - shared
        )
        if len(primes) > MOST_PRIMES:  # no part has more primes than the whole
            raise TooManyPrimes
        return primes

    return split(table, width)


@lru_cache(maxsize=1 << 16)
def _multiply_out(table: int, width: int) -> frozenset[Term]:
    """Any conjunctive form of a function multiplies out to all of its prime implicants."""
    from sympy import And, Or, POSform, symbols

    nodes = symbols(f"x:{width}")
    states = {node: node_state(position, 1) for position, node in enumerate(nodes)}
    states |= {~node: complement(state) for node, state in states.items()}
    terms = [0]
    for clause in And.make_args(POSform(nodes[::-1], list(members(table)))):
        choices = [states[literal] for literal in Or.make_args(clause)]
        products = (term | one for term in terms for one in choices if not term & complement(one))
        terms = minimal(products, Budget())
    return frozenset(terms)
