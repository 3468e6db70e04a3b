"""Truth tables as integers: bit `s` is a function's value where node `i` is bit `i` of `s`."""

from collections.abc import Iterator, Mapping
from functools import cache, reduce
from operator import and_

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
