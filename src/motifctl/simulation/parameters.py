"""Files that give single nodes their own ODE parameters."""

from motifctl.formats.files import FilePath, blaming
from motifctl.formats.parsing.numbers import number
from motifctl.formats.table import Record, read_table
from motifctl.model.network import Network
from motifctl.model.syntax import shown
from motifctl.runtime.errors import InputError
from motifctl.simulation.hill import check_parameter

_PARAMETERS = {"hill": "hill|n", "threshold": "threshold|theta", "tau": "tau|time scale"}
_HEADER = "the columns are node, and any of hill, threshold and tau"


def load_parameters(path: FilePath, network: Network) -> dict[str, dict[str, float]]:
    """Return the `nodes` of an `Ode` from a CSV file.

    The header has `node` and any of `hill`, `threshold` and `tau`, in any order. An empty cell
    keeps the default, and other columns may hold remarks. Commas, semicolons or tabs part cells.
    """
    parameters: dict[str, dict[str, float]] = {}
    lines: dict[str, int] = {}

    def add(record: Record) -> None:
        for head, cell in record.remarks:
            if number(cell, mark=".") is not None:  # more likely misspelled than a remark
                cause = f"the column {shown(head)} holds a number, but is no parameter"
                raise InputError(f"{cause}; {_HEADER}")
        node, values = network.node(record["node"]), {}
        for name in filter(record.get, _PARAMETERS):
            if (value := number(record[name])) is None:
                raise InputError(f"the {name} of {node} is no number: {shown(record[name])}")
            check_parameter(name, value)
            values[name] = value
        first = lines.setdefault(node, record.row.line)
        if parameters.setdefault(node, values) != values:
            raise InputError(f"{node} has other parameters on line {first}")

    with blaming(path):
        read_table(path, {"node": "node|name"}, _PARAMETERS).each(add)
        if not any(parameters.values()):
            raise InputError(f"there are no parameters; {_HEADER}")
    return parameters
