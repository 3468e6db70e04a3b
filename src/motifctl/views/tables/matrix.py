"""Attractors or trap spaces side by side: one column each, and one row for each node."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from motifctl.model.network import Network
from motifctl.views.node_roles import roles as node_roles
from motifctl.views.page import Block, Table
from motifctl.views.tables.spaces import names

_WIDEST_HEADS = 90
_MOST_COLUMNS = 100
_MOST_ROWS = 300
_MOST_NAMED_IN_A_ROW = 20
_MARK = "x"


class Entry(NamedTuple):
    """One attractor or trap space: its `head`, a symbol for each node, and labels that apply."""

    head: str
    symbols: Mapping[str, str]
    phenotypes: Sequence[str] = ()
    remarks: Sequence[str] = ()


def node_matrix(
    entries: Sequence[Entry],
    meanings: Mapping[str, str],
    network: Network | None = None,
    nodes: Sequence[str] | None = None,
    *,
    is_whole: bool,
) -> Iterator[Block]:
    """Yield a table of what each node does in each entry, with inputs and readouts first.

    `meanings` has a word for each symbol other than 0 and 1. If `nodes` are given, only they are
    shown. Otherwise nodes that behave alike share a row, and those that do the same in every entry
    are listed under the table. `is_whole` says that the list of entries is complete.

    For a few chosen nodes, or very many entries, the table is turned: each entry is a row.
    """
    constant: dict[str, list[str]] = {}
    if nodes is not None:
        roles, others = dict.fromkeys(nodes, ""), {}
    else:
        roles = {} if network is None else node_roles(network)
        others = _alike(entries, [node for node in entries[0].symbols if node not in roles])
        constant = {row[0]: others.pop(row) for row in list(others) if len(set(row)) == 1}

    if nodes is not None and sum(len(node) + 2 for node in nodes) <= _WIDEST_HEADS:
        cells = [(node, [entry.symbols[node] for entry in entries]) for node in nodes]
        yield _row_for_each_entry(entries, cells)
    elif len(entries) > _MOST_COLUMNS:
        shown = [*roles, *sorted(node for group in others.values() for node in group)]
        texts = [names([f"{node}={entry.symbols[node]}" for node in shown]) for entry in entries]
        yield _row_for_each_entry(entries, [("Node states", texts)])
    else:
        yield from _column_for_each_entry(entries, roles, others)
    yield from _key(entries, nodes or list(entries[0].symbols), meanings)
    where = "in all" if is_whole else "in all of these"
    fixed = [f"{node}={value}" for value in "10" for node in constant.get(value, ())]
    if fixed:
        yield f"Fixed {where}: {names(fixed)}"
    for symbol in filter(constant.__contains__, meanings):
        yield f"{meanings[symbol].capitalize()} {where}: {names(constant[symbol])}"


def _alike(entries: Sequence[Entry], nodes: Sequence[str]) -> dict[tuple[str, ...], list[str]]:
    """Group nodes by their row of symbols."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for node in nodes:
        groups.setdefault(tuple(entry.symbols[node] for entry in entries), []).append(node)
    return groups


def _column_for_each_entry(
    entries: Sequence[Entry], roles: Mapping[str, str], others: Mapping[tuple[str, ...], list[str]]
) -> Iterator[Block]:
    rows = [
        *_marked("phenotype", [entry.phenotypes for entry in entries]),
        *_marked("kind", [entry.remarks for entry in entries]),
        *((role, node, *(one.symbols[node] for one in entries)) for node, role in roles.items()),
        *(("other", names(group, _MOST_NAMED_IN_A_ROW), *row) for row, group in others.items()),
    ]
    # A role is named only where it begins.
    table = [
        (row[0] if position == 0 or row[0] != rows[position - 1][0] else "", *row[1:])
        for position, row in enumerate(rows[:_MOST_ROWS])
    ]
    if table:
        heads = ["", "Node", *(entry.head for entry in entries)]
        yield Table(heads, table, keys=2, states=range(2, len(heads)))
    if len(rows) > _MOST_ROWS:
        yield f"These are the first {_MOST_ROWS} of {len(rows):,} rows; -o FILE.csv has all nodes."


def _row_for_each_entry(entries: Sequence[Entry], states: list[tuple[str, list[str]]]) -> Table:
    labels = {
        "Phenotype": [", ".join(entry.phenotypes) for entry in entries],
        "Kind": [", ".join(entry.remarks) for entry in entries],
    }
    columns = [
        ("#", [entry.head for entry in entries]),
        *states,
        *((head, cells) for head, cells in labels.items() if any(cells)),
    ]
    heads, cells = zip(*columns, strict=True)
    return Table(heads, list(zip(*cells, strict=True)), keys=1)


def _marked(role: str, labels: Sequence[Sequence[str]]) -> Iterator[tuple[str, ...]]:
    for label in dict.fromkeys(label for some in labels for label in some):
        yield role, label, *(_MARK if label in some else "" for some in labels)


def _key(
    entries: Sequence[Entry], nodes: Sequence[str], meanings: Mapping[str, str]
) -> Iterator[str]:
    used = {entry.symbols[node] for entry in entries for node in nodes}
    if special := [f"{symbol} is {word}" for symbol, word in meanings.items() if symbol in used]:
        yield ", ".join(["1 is ON", "0 is OFF", *special]) + "."
