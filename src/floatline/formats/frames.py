"""Projects from pandas data frames."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from floatline.formats import Columns, _date, _pairs
from floatline.formats.source import ReadOptions, Source
from floatline.formats.tables.assembly import assemble
from floatline.formats.tables.blocks import Sheet
from floatline.formats.tables.cells import cell_text
from floatline.model.errors import InputError
from floatline.model.project import Project
from floatline.results.notebook import notebook_package


def from_pandas(tables: Any, *, start: date | str | None = None, columns: Columns | None = None) -> Project:
    """Read a DataFrame of tasks, or a dict of DataFrames that stand for the sheets of a workbook.

    The columns are those of a spreadsheet, and a named index counts as one. In messages the header is row 1.

    >>> import pandas
    >>> tasks = pandas.DataFrame({"ID": ["dig", "pour"], "Duration": [3, 2], "Predecessors": [None, "dig"]})
    >>> [(link.predecessor, link.successor) for link in from_pandas(tasks).links]
    [('dig', 'pour')]
    """
    frames = tables if isinstance(tables, Mapping) else {"": tables}
    if not frames:
        raise InputError("from_pandas was given no DataFrame")
    sheets = [Sheet(str(name), _rows(frame)) for name, frame in frames.items()]
    return assemble(
        Source("", b"", ReadOptions(start=_date(start, "start"), columns=_pairs(columns))), sheets
    )


def _rows(frame: Any) -> list[list[str]]:
    if not isinstance(frame, notebook_package("pandas").DataFrame):
        raise InputError(f"from_pandas takes a DataFrame or a dict of them, not {type(frame).__name__}")
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(named)
    cells = frame.astype(object).where(frame.notna(), None)
    return [list(map(_text, row)) for row in (frame.columns, *cells.to_numpy())]


def _text(value: Any) -> str:
    return cell_text(value.tolist() if hasattr(value, "tolist") else value)  # NumPy's scalars and arrays
