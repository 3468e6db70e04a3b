"""Cost files: rows of node, optional state and cost, as a spreadsheet saves them."""

import math
import re
from collections.abc import Sequence

from motifctl.formats.files import FilePath, blaming, on_line, read_text
from motifctl.formats.loading import ModelLike, as_network
from motifctl.formats.parsing.spreadsheet import filled_lines, split_cells
from motifctl.model.network import Network
from motifctl.model.space import parse_value
from motifctl.model.syntax import shown
from motifctl.runtime.errors import InputError

Row = tuple[int, list[str]]

_HEADS = {
    "node": r"(node|name|gene|target|variable|component|species|edge|node or edge)s?( name)?",
    "state": r"(state|value|level)s?",
    "cost": r"(cost|price|weight)s?(?![a-z]).*",
}
_STATES = frozenset({"0", "1", "on", "off", "true", "false"})
_EXAMPLE = "a row is 'node,cost' or 'node,state,cost'"


def load_costs(path: FilePath, network: ModelLike) -> dict[tuple[str, int], float]:
    """Return the cost of holding each (node, state) that a CSV file names.

    A row is `node,cost` for both states, or `node,state,cost`. Costs are finite and at least 0.
    A header may put the columns `node`, `state` and `cost` in any order, among others.
    In place of a node, a row may name an edge, as `A->B`.
    """
    network = as_network(network)
    with blaming(path):
        delimiter, rows = _rows(read_text(path))
        columns, rows = _skip_header(rows, network)
        if not rows:
            raise InputError(f"there are no costs; {_EXAMPLE}")
        mark = _decimal_mark([cell for _, cells in rows for cell in cells])
        costs: dict[tuple[str, int], float] = {}
        lines: dict[tuple[str, int], int] = {}
        for line, cells in rows:
            with on_line(line):
                name, state, written = _by_header(cells, columns) if columns else _by_order(cells)
                node, cost = _key(name, network), _cost(written, mark, delimiter)
                for value in [parse_value(name, state)] if state else (0, 1):
                    first = lines.setdefault((node, value), line)
                    if costs.setdefault((node, value), cost) != cost:
                        raise InputError(f"{node}={value} has another cost on line {first}")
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


def _rows(text: str) -> tuple[str, list[Row]]:
    """Return the delimiter, and the rows that are neither blank nor comments."""
    lines = [(number, line.partition(" #")[0]) for number, line in filled_lines(text)]
    last = lines[-1][1].strip() if lines else ""
    unquoted = re.sub(r'"[^"]*"', "", last)
    if re.search(r"(?<!\d),|,(?!\d)", unquoted) and ";" not in unquoted:
        delimiter = ","  # that comma is not a decimal one, so any tabs are padding
    else:
        delimiter = next((one for one in ";\t," if one in unquoted), ",")
    rows = []
    for number, line in lines:
        cells = split_cells(line, delimiter, number)
        if len(cells) == 1 and delimiter in cells[0]:  # the whole row was in one cell
            cells = split_cells(cells[0], delimiter, number)
        rows.append((number, cells))
    indent = min((next((at for at, x in enumerate(cells) if x), 0) for _, cells in rows), default=0)
    return delimiter, [(number, cells[indent:]) for number, cells in rows]


def _skip_header(rows: list[Row], network: Network) -> tuple[dict[str, int], list[Row]]:
    """Return the columns that a header names, and the rows below the title and header."""
    titles = 0
    for position, (_, cells) in enumerate(rows):
        if columns := _columns(cells):
            _check_other_columns(rows[position], columns, rows[position + 1 :])
            return columns, rows[position + 1 :]
        if any(network.knows(cell) or "->" in cell for cell in cells):
            break
        if titles == position and not any(re.fullmatch(r"[-+\d.,]+", cell) for cell in cells):
            titles += 1
    width = max((_width(cells) for _, cells in rows[titles:]), default=0)
    return {}, [(line, cells[:width]) for line, cells in rows[titles:]]


def _width(cells: Sequence[str]) -> int:
    return max((count for count, cell in enumerate(cells, 1) if cell), default=0)


def _columns(cells: Sequence[str]) -> dict[str, int]:
    """Return the position of each known column, and under "width" how many columns there are.

    The result is empty if these cells are no header.
    """
    columns = {
        key: position
        for position, cell in reversed(list(enumerate(cells)))
        for key, pattern in _HEADS.items()
        if re.fullmatch(pattern, cell, re.IGNORECASE)
    }
    return columns | {"width": _width(cells)} if {"node", "cost"} <= columns.keys() else {}


def _check_other_columns(header: Row, columns: dict[str, int], rows: Sequence[Row]) -> None:
    """Refuse to pass over a column that seems to hold states or more costs."""
    line, heads = header
    for position, head in enumerate(heads):
        if not head or position in columns.values():
            continue
        if re.fullmatch(_HEADS["cost"], head, re.IGNORECASE):
            raise InputError(f"{shown(head)} is a second column of costs; {_EXAMPLE}", line=line)
        values = {cells[position].lower() for _, cells in rows if cells[position:]} - {""}
        if "state" not in columns and values and values <= _STATES:
            raise InputError(f"{shown(head)} seems to hold states: head it 'state'", line=line)


def _by_header(cells: list[str], columns: dict[str, int]) -> tuple[str, str, str]:
    if _width(cells) > columns["width"]:
        raise InputError("this row is wider than the header; put a decimal comma in quotes")
    if len(cells) == 2 and [columns.get(key) for key in _HEADS] == [0, 1, 2]:
        return _by_order([*cells, ""])
    cells = cells + [""] * columns["width"]
    state = cells[columns["state"]] if "state" in columns else ""
    return _with_state(cells[columns["node"]], state, cells[columns["cost"]])


def _by_order(cells: list[str]) -> tuple[str, str, str]:
    if not 2 <= _width(cells) <= 3:
        raise InputError(f"cannot read {shown(','.join(cells))}: {_EXAMPLE}")
    if _width(cells) == 3:
        return _with_state(*cells[:3])
    if len(cells) > 2 and cells[1] in ("0", "1"):
        raise InputError(f"{cells[1]} may be a state or a cost: write '{cells[0]},,COST' for both")
    return _with_state(cells[0], "", cells[1])


def _with_state(name: str, state: str, cost: str) -> tuple[str, str, str]:
    """Accept the state in the node's cell too, as in `A=1,5`."""
    if not name:
        raise InputError(f"this row names no node; {_EXAMPLE}")
    if "=" in name and not state:
        name, _, state = name.rpartition("=")
    return name.strip(), re.sub(r"(?<=^[01])[.,]0+$", "", state.strip()), cost


def _decimal_mark(cells: Sequence[str]) -> str | None:
    """Return the file's decimal mark, or None if its numbers do not show one.

    `2,5` shows it. `1,250` does not, because that comma might group thousands.
    """
    marks = {
        number[1]
        for cell in cells
        if (number := re.fullmatch(r"(?:\d*+[.,])*?\d*+([.,])\d++", cell[:40]))
        if not _is_grouped(cell, number[1])
    }
    return marks.pop() if len(marks) == 1 else None


def _is_grouped(text: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+", text))


def _cost(written: str, mark: str | None, delimiter: str) -> float:
    if not written:
        raise InputError(f"this row has no cost; {_EXAMPLE}")
    text = re.sub(r"(?<=\d)[ '](?=\d{3}\b)", "", written.strip("$€£ "))
    last = max(".,", key=text.rfind)
    if _is_grouped(text, last):
        # 1,250: semicolons between cells go with a decimal comma, all else with a point.
        usual = "," if delimiter == ";" else "."
        if text.count(last) > 1 or (mark and last != mark and last != usual):
            text = text.replace(last, "")
        elif last != (mark or usual):
            plain, decimal = text.replace(last, ""), text.rstrip("0").rstrip(last)
            decimal += "0" * (decimal == text)
            raise InputError(f"the cost {text} is ambiguous: write {plain} or {decimal}")
    elif _is_grouped(whole := text.rpartition(last)[0], other := ".,".replace(last, "")):
        text = whole.replace(other, "") + text[len(whole) :]
    number = re.fullmatch(r"\+?(\d++\.?\d*+|\.\d++)([eE][-+]?\d++)?", text.replace(",", "."))
    if number is None or not math.isfinite(cost := float(number[0])):
        raise InputError(f"a cost is a finite number of at least 0, not {shown(written)}")
    return cost
