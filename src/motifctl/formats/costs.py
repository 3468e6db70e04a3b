"""Cost files: rows of node, optional state and cost, as a spreadsheet saves them."""

import re
from itertools import dropwhile

from motifctl.formats.files import FilePath, blaming, read_text
from motifctl.formats.loading import ModelLike, as_network
from motifctl.formats.parsing.numbers import NUMBER, cost
from motifctl.formats.parsing.slips import resembles
from motifctl.formats.table import Record, Row, Table
from motifctl.model.network import Network
from motifctl.model.options import DRUG
from motifctl.model.space import is_value, parse_value
from motifctl.model.syntax import shown
from motifctl.runtime.errors import InputError

_COLUMNS = {
    "node": "(node|name|drug|gene|target|variable|component|species|edge|node or edge)s?( name)?",
    "cost": "(cost|price|weight)s?(?![a-z]).*",
}
_DATA = rf"->|=[01]$|^[$€£ ]*+([-+\d.,]++|{NUMBER})[$€£ ]*+$"  # an edge, a node state or a cost
_EXAMPLE = "a row is 'node,cost' or 'node,state,cost'"


def load_costs(path: FilePath, network: ModelLike) -> dict[tuple[str, int], float]:
    """Return the cost of holding each (node, state) that a CSV file names.

    A row is `node,cost` for both states, or `node,state,cost`. Costs are finite and at least 0.
    A header may put the columns `node`, `state` and `cost` in any order, among others.
    In place of a node, a row may name an edge, as `A->B`, or one of the network's drugs.
    """
    network = as_network(network)
    costs: dict[tuple[str, int], float] = {}
    lines: dict[tuple[str, int], int] = {}

    def add(record: Record) -> None:
        name, state, written = _cells(record, table)
        if not state and name in network.drugs:
            node, values = name, [DRUG]
        else:
            if "=" in name and not state:  # as in `A=1,5`
                name, _, state = map(str.strip, name.rpartition("="))
            node = _key(name, network)
            values = [parse_value(name, re.sub(r"[.,]0+$", "", state))] if state else [0, 1]
        price = cost(written, *marks)
        for value in values:
            first = lines.setdefault((node, value), record.row.line)
            if costs.setdefault((node, value), price) != price:
                what = node if value == DRUG else f"{node}={value}"
                raise InputError(f"{what} has another cost on line {first}")

    with blaming(path):
        table = Table(read_text(path), _COLUMNS, {"state": "state|value|level"})
        if table.header:
            _check_other_columns(table, table.header)
        else:
            table.rows = _below_titles(table.rows, network)
        marks = table.marks()
        if not table.each(add):
            raise InputError(f"there are no costs; {_EXAMPLE}")
    return dict(sorted(costs.items()))


def _key(name: str, network: Network) -> str:
    """Return a node or an edge as it is written in a hold."""
    edge = network.edge(name)
    if edge is None:
        return network.node(name)
    key = network.edge_key(*edge)
    # An edge that --set or --mutant has removed may keep its price, as a fixed node may.
    if not network.implied(key, 0) and key not in network.held and edge[1] not in network.held:
        network.intervention({key: 0})  # raises, and says why there is no such edge
    return key


def _below_titles(rows: list[Row], network: Network) -> list[Row]:
    """Return the rows from the first with a node or a cost, without empty columns around them."""

    def is_title(row: Row) -> bool:
        first, *others = filter(None, row.cells)
        if any(network.knows(cell) or re.search(_DATA, cell) for cell in row.cells):
            return False
        return not (others and resembles(first.partition("=")[0], network.rules))

    rows = list(dropwhile(is_title, rows))
    filled = [at for row in rows for at, cell in enumerate(row.cells) if cell]
    columns = slice(min(filled, default=0), max(filled, default=0) + 1)
    return [row._replace(cells=row.cells[columns]) for row in rows]


def _check_other_columns(table: Table, header: Row) -> None:
    """Refuse to pass over a column that seems to hold states or more costs."""
    for at in table.places["cost"][1:]:
        cause = f"{shown(header.cells[at])} is a second column of costs; {_EXAMPLE}"
        raise InputError(cause, line=header.line)
    for at, head in table.remarks.items():
        values = [cell for row in table.rows for cell in row.cells[at : at + 1] if cell]
        if "state" not in table.places and values and all(map(is_value, values)):
            cause = f"{shown(head)} seems to hold states: head it 'state'"
            raise InputError(cause, line=header.line)


def _cells(record: Record, table: Table) -> tuple[str, str, str]:
    """Return the node, the state and the cost in a row."""
    cells, width = record.row.cells, record.row.width
    if table.header:
        if len(cells) != 2 or table.places != {"node": [0], "state": [1], "cost": [2]}:
            return record["node"], record["state"], record["cost"]
    elif not 2 <= width <= 3 or not cells[0]:
        raise InputError(f"cannot read {shown(','.join(cells))}: {_EXAMPLE}")
    elif width == 3:
        return cells[0], cells[1], cells[2]
    if (table.header or len(cells) > 2) and cells[1] in ("0", "1"):
        raise InputError(f"{cells[1]} may be a state or a cost: write '{cells[0]},,COST' for both")
    return cells[0], "", cells[1]
