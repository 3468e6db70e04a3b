"""A result's table as a pandas data frame, or as a file for a spreadsheet."""

import csv
from pathlib import Path
from typing import TYPE_CHECKING

from motifctl.formats.files import TABLES, FilePath, check_output, replacing
from motifctl.formats.parsing.spreadsheet import text_cell
from motifctl.runtime.result import Result
from motifctl.views.columns import Cell, Column, columns_of

if TYPE_CHECKING:
    import pandas


def to_frame(result: Result) -> "pandas.DataFrame":
    """Return a result's table. Its `attrs` say whether it is `complete`, and hold the `notes`."""
    try:
        import pandas
    except ImportError:
        raise ImportError(
            "to_frame() needs pandas: pip install pandas, or write a file with save_table()"
        ) from None
    columns = columns_of(result)
    frame = pandas.DataFrame(
        {head: pandas.Series(cells, dtype=_dtype(cells)) for head, cells in columns.items()}
    )
    frame.attrs.update(complete=result.complete, notes=list(result.notes))
    return frame


def save_table(result: Result, path: FilePath) -> None:
    """Write the table of `result.to_frame()` to a .csv or .tsv file. This needs no pandas.

    Text that a spreadsheet would run as a formula gets an apostrophe in front.
    """
    check_output(path, "a table", *TABLES)
    columns = columns_of(result)
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    is_ascii = all(cell.isascii() for row in rows for cell in row if isinstance(cell, str))
    # Without a byte order mark, Excel misreads UTF-8.
    encoding = "utf-8" if is_ascii else "utf-8-sig"
    delimiter = "\t" if Path(path).suffix.lower() == ".tsv" else ","
    with replacing(path) as temporary, temporary.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=delimiter)
        writer.writerows(map(_spreadsheet_cell, row) for row in rows)


def _spreadsheet_cell(cell: Cell) -> Cell:
    return text_cell(cell) if isinstance(cell, str) else cell


def _dtype(cells: Column) -> str:
    """Choose types that have a missing value of their own, so that 1 does not become 1.0."""
    kinds = {type(cell) for cell in cells if cell is not None}
    if kinds == {bool}:
        return "boolean"
    if kinds <= {int}:
        fits = all(cell.bit_length() < 64 for cell in cells if isinstance(cell, int))
        return "Int64" if fits else "object"
    if kinds <= {int, float}:
        return "Float64"
    return "string" if kinds == {str} else "object"
