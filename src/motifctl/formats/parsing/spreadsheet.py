"""What spreadsheets do to text: they pad its lines, and run some cells as formulas."""

PADDING = " \t\v\f,;"  # what a spreadsheet adds to a line for its empty cells

_RISKY = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


def text_cell(text: str) -> str:
    """Return `text` as a cell that a spreadsheet takes for text.

    >>> text_cell("STAT3"), text_cell("=SUM(A1)")
    ('STAT3', "'=SUM(A1)")
    """
    return f"'{text}" if text.startswith(_RISKY) or text.lstrip().startswith(_RISKY) else text


def cell_text(cell: str) -> str:
    """Return the text that `text_cell` made `cell` from.

    >>> cell_text(text_cell("'quoted")), cell_text(text_cell("-x"))
    ("'quoted", '-x')
    """
    return cell.removeprefix("'")
