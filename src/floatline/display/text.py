"""Users' text and exact numbers, made safe and readable for showing."""

import re

from floatline.results.table import Cell, show_cell

# Control characters could move the cursor or recolour a terminal; direction overrides could reorder a row.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """The text on one line, with control characters spelled out."""
    return _UNSAFE.sub(lambda match: " " if match[0] in "\t\r\n" else ascii(match[0])[1:-1], text)


def cell_text(cell: Cell) -> str:
    """One cell of a table, as people read it."""
    return printable(cell) if isinstance(cell, str) else show_cell(cell)
