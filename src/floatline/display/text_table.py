"""A table as lines of text: whole in a pipe, and fitted to the window in a terminal."""

from collections.abc import Iterable
from datetime import datetime
from fractions import Fraction
from itertools import zip_longest

from floatline.display.text import cell_text, printable
from floatline.display.window import Window, text_width, wrapped
from floatline.results.base import listing
from floatline.results.table import Cell, Table

LONG = 200  # rows, beyond which a terminal shows only the first few
_FIRST_ROWS = 20
_GAP = "  "
_NARROWEST_TEXT = 18
# The columns that a narrow window gives up first. After them, it gives up those on the right.
_SPARE = (
    "Late finish",
    "Free float",
    "Late start",
    "Actual finish",
    "Actual start",
    "Early start",
    "Duration",
)


class _Column:
    def __init__(self, header: str, cells: list[Cell]) -> None:
        self.header, self.texts = printable(header), list(map(cell_text, cells))
        self.numeric = any(type(cell) in (int, float, Fraction) for cell in cells)
        self.width = max(map(text_width, [self.header, *self.texts]))

    @property
    def least(self) -> int:
        """The narrowest that still reads, with the header on several lines."""
        widest = max(map(text_width, self.texts), default=1)
        word = max(map(text_width, self.header.split()), default=1)
        return max(min(word, _NARROWEST_TEXT), widest if self.numeric else min(widest, _NARROWEST_TEXT), 1)

    def lines(self, text: str, window: Window, *, clip: bool) -> list[str]:
        lines = [window.clipped(text, self.width)] if clip else wrapped(text, self.width)
        gaps = [" " * (self.width - text_width(line)) for line in lines]
        return [gap + line if self.numeric else line + gap for gap, line in zip(gaps, lines)]


def table_lines(table: Table, window: Window) -> list[str]:
    """The header, the rows, and a remark on whatever the window has no room for."""
    if not table.columns:
        return []
    rows = table.rows[:_FIRST_ROWS] if window.interactive and len(table.rows) > LONG else table.rows
    columns = [_Column(header, cells) for header, *cells in zip(table.columns, *rows)]
    hidden = []
    if window.bounded:
        if _total(column.least for column in columns) > window.width:
            days = [[cell.date() if isinstance(cell, datetime) else cell for cell in row] for row in rows]
            columns = [_Column(header, cells) for header, *cells in zip(table.columns, *days)]
        hidden = _fit(columns, window.width)
    heads = [column.lines(column.header, window, clip=False)[::-1] for column in columns]
    *above, head = _side_by_side(columns, heads)[::-1]
    lines = [*above, window.styled(head, "underline")]
    for texts in zip(*(column.texts for column in columns)):
        parts = [
            column.lines(text, window, clip=column.header == "Name") for column, text in zip(columns, texts)
        ]
        lines += _side_by_side(columns, parts)
    if len(rows) < len(table.rows):
        hidden.insert(0, f"{len(table.rows) - len(rows):,} more rows")
    if hidden:
        remark = f"Not shown: {listing(hidden)}. A pipe or -o gives the whole table."
        lines += [window.styled(line, "dim") for line in wrapped(remark, window.width)]
    return lines


def _side_by_side(columns: list[_Column], parts: list[list[str]]) -> list[str]:
    return [
        _GAP.join([text or " " * column.width for column, text in zip(columns, texts)]).rstrip()
        for texts in zip_longest(*parts)
    ]


def _total(widths: Iterable[int]) -> int:
    return sum(width + len(_GAP) for width in widths) - len(_GAP)


def _fit(columns: list[_Column], width: int) -> list[str]:
    """Narrow the columns, and take out those that still do not fit. Returns the headers of those."""
    least = {column: min(column.least, width) for column in columns}
    named = {column.header: column for column in columns}
    spare = list(dict.fromkeys([*(named[name] for name in _SPARE if name in named), *columns[:0:-1]]))
    while len(columns) > 1 and _total(least[column] for column in columns) > width:
        columns.remove(spare.pop(0))
    excess = _total(column.width for column in columns) - width
    # Headers wrap before any text is cut.
    for column in sorted(columns, key=lambda column: (least[column] >= _NARROWEST_TEXT, -column.width)):
        if excess > 0:
            is_text = least[column] >= _NARROWEST_TEXT
            saved = min(excess, column.width - least[column]) if is_text else column.width - least[column]
            column.width -= saved
            excess -= saved
    return [column.header for column in least if column not in columns]
