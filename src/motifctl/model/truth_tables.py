"""Truth tables as integers, so that one bitwise operation evaluates a function in all states.

A state is numbered by reading its nodes as binary digits, with node 0 as the lowest. Bit `s` of
a table is the function's value in the state numbered `s`.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache, reduce
from operator import and_, or_

from motifctl.model.rule import Rule
from motifctl.runtime.budget import Budget


@cache
def node_tables(width: int) -> tuple[int, ...]:
    """Return the table of "node `i` is on" for each of `width` nodes.

    >>> [f"{table:04b}" for table in node_tables(2)]
    ['1010', '1100']
    """
    tables: list[int] = []
    for size in (1 << position for position in range(width)):
        tables = [table | table << size for table in tables]
        tables.append(((1 << size) - 1) << size)
    return tuple(tables)


def always(width: int) -> int:
    """Return the table of the constant 1."""
    return (1 << (1 << width)) - 1


def rule_table(rule: Rule, regulators: Mapping[str, int], width: int, budget: Budget) -> int:
    """Return the table of `rule`, given the tables of its regulators."""
    true = always(width)

    def conjunction(terms: list[int]) -> int:
        budget.check()
        return reduce(and_, terms, true)

    return rule.fold(regulators.__getitem__, true.__xor__, conjunction)


def table_of(rule: Rule, budget: Budget) -> int:
    """Return the truth table of a rule over its own regulators."""
    width = len(rule.regulators)
    tables = dict(zip(rule.regulators, node_tables(width), strict=True))
    return rule_table(rule, tables, width, budget)


def prime_cover(table: int, width: int) -> list[str]:
    """Return prime implicants that make up a function, none of which can be left out.

    Each is a pattern of 0, 1 and - (either value), with the highest node first, as in a binary
    number. This is the irredundant sum of products of Minato and Morreale. It recurses once for
    each node.

    >>> prime_cover(0b1110, 2)
    ['1-', '-1']
    """

    def cover(needed: int, allowed: int, width: int) -> tuple[list[str], int]:
        """Return patterns that cover `needed` within `allowed`, and the table of their union."""
        if not needed:
            return [], 0
        if allowed == always(width):
            return ["-" * width], allowed
        half, lower = 1 << (width - 1), always(width - 1)
        needed_0, needed_1 = needed & lower, needed >> half
        allowed_0, allowed_1 = allowed & lower, allowed >> half
        zeros, covered_0 = cover(needed_0 & ~allowed_1, allowed_0, width - 1)
        ones, covered_1 = cover(needed_1 & ~allowed_0, allowed_1, width - 1)
        rest = needed_0 & ~covered_0 | needed_1 & ~covered_1
        either, covered = cover(rest, allowed_0 & allowed_1, width - 1)
        groups = ("0", zeros), ("1", ones), ("-", either)
        patterns = [value + pattern for value, group in groups for pattern in group]
        return patterns, covered_0 | covered | (covered_1 | covered) << half

    return cover(table, table, width)[0]


def bits(positions: Iterable[int]) -> int:
    """Return some positions as the bits of one integer. `members` is the inverse."""
    return reduce(or_, [1 << position for position in positions], 0)


def members(bits: int) -> Iterator[int]:
    """Yield the positions of the set bits, lowest first.

    >>> list(members(0b1101))
    [0, 2, 3]
    """
    digits = bin(bits)
    last = len(digits) - 1
    found = digits.rfind("1")
    while found >= 0:
        yield last - found
        found = digits.rfind("1", 0, found)
