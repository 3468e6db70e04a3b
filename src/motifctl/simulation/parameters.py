"""Files that give single nodes their own ODE parameters."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from motifctl.formats.files import FilePath, blaming, on_line, read_text
from motifctl.formats.parsing.spreadsheet import filled_lines, split_cells
from motifctl.model.network import Network
from motifctl.runtime.errors import InputError
from motifctl.simulation.hill import Kinetics, check_parameter

_SYNONYMS = {"name": "node", "n": "hill", "theta": "threshold", "time scale": "tau"}
_HEADER = "the first row names the columns: node, and any of hill, threshold and tau"


def load_parameters(path: FilePath, network: Network) -> dict[str, dict[str, float]]:
    """Return the `nodes` of an `Ode` from a CSV file.

    The header has `node` and any of `hill`, `threshold` and `tau`, in any order. An empty cell
    keeps the default, and other columns may hold remarks. Commas, semicolons or tabs part cells.
    """
    parameters: dict[str, dict[str, float]] = {}
    lines: dict[str, int] = {}
    columns: list[str] = []
    with blaming(path):
        for line, cells in _rows(read_text(path)):
            with on_line(line):
                if not columns:
                    columns = _columns(cells)
                    continue
                node, values = _node_and_values(columns, cells, network)
                if parameters.setdefault(node, values) != values:
                    raise InputError(f"{node} has other parameters on line {lines[node]}")
                lines.setdefault(node, line)
        if not any(parameters.values()):
            raise InputError(f"there are no parameters; {_HEADER}")
    return parameters


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows that are neither blank nor comments. The first one shows the delimiter."""
    delimiter = None
    for number, line in filled_lines(text):
        delimiter = delimiter or next((one for one in ";,\t" if one in line), ",")
        yield number, split_cells(line, delimiter, number)


def _columns(cells: list[str]) -> list[str]:
    columns = [_SYNONYMS.get(cell.casefold(), cell.casefold()) for cell in cells]
    named = [column for column in columns if column in ("node", *Kinetics._fields)]
    for column in named:
        if named.count(column) > 1:
            raise InputError(f"two columns hold {column}")
    if "node" not in named:
        raise InputError(_HEADER)
    return columns


def _node_and_values(
    columns: list[str], cells: list[str], network: Network
) -> tuple[str, dict[str, float]]:
    row = {}
    for column, cell in zip_longest(columns, cells, fillvalue=""):
        if cell and column in ("node", *Kinetics._fields):
            row[column] = cell
        elif cell and not column:
            raise InputError("a cell has no column; put a decimal comma in quotes")
        elif re.fullmatch(r"[-+.,]?\d[-+.,\deE]*", cell):  # more likely misspelled than a remark
            raise InputError(
                f"the column {column[:40]!r} holds a number, but is no parameter; {_HEADER}"
            )
    if "node" not in row:
        raise InputError("this row names no node")
    node = network.node(row.pop("node"))
    values = {}
    for name, written in row.items():
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", written):
            raise InputError(f"{written} is ambiguous: leave out the comma, or write a point")
        try:
            values[name] = float(written.replace(",", "."))
        except ValueError:
            raise InputError(f"the {name} of {node} is no number: {written[:40]!r}") from None
        check_parameter(name, values[name])
    return node, values
