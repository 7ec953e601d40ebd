"""A result as a notebook takes it: as HTML, and as a data frame."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from html import escape
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from floatline.model.errors import InputError, UnsupportedError, suggestion
from floatline.results.table import Cell, Table, show_cell

if TYPE_CHECKING:
    from floatline.results.base import Result

_MOST_ROWS = 60
_MAIN_PARTS = ("curve", "frontier", "tasks", "bounds", "violations", "warnings")


def notebook_package(name: str) -> ModuleType:
    """Import pandas or networkx, or say how to get it."""
    try:
        return import_module(name)
    except ImportError:
        raise UnsupportedError(f"this needs {name}, which is not installed: pip install {name}") from None


def result_html(result: "Result") -> str:
    """The sentences, the tables and the notes. A long table shows its two ends."""
    lines = [escape(line) for line in result.summary()]
    parts = [f"<p><strong>{line}</strong></p>" for line in lines[:1]]
    parts += [f"<p>{line}</p>" for line in lines[1:]]
    parts += map(_table_html, result._brief_tables())
    parts += [f"<p><small>Note: {escape(note)}</small></p>" for note in result.notes]
    # The classes stop Jupyter from typesetting what lies between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table_html(table: Table) -> str:
    count, half = len(table.rows), _MOST_ROWS // 2
    shown = table.rows if count <= _MOST_ROWS else [*table.rows[:half], *table.rows[-half:]]
    sides = [_side([row[number] for row in shown]) for number in range(len(table.columns))]

    def row_html(tag: str, row: Any) -> str:
        cells = (f"<{tag}{side}>{escape(show_cell(cell))}</{tag}>" for side, cell in zip(sides, row))
        return f"<tr>{''.join(cells)}</tr>"

    rows = [row_html("td", row) for row in shown]
    if count > _MOST_ROWS:
        gap = f"{count - _MOST_ROWS:,} more rows: to_pandas() has them all"
        rows.insert(half, f'<tr><td colspan="{len(sides)}" style="text-align:center">{gap}</td></tr>')
    head = f"<caption>{escape(table.title)}</caption><thead>{row_html('th', table.columns)}</thead>"
    return f"<table>{head}<tbody>{''.join(rows)}</tbody></table>"


def _side(cells: list[Cell]) -> str:
    numeric = any(type(cell) in (int, float, Fraction) for cell in cells)
    return f' style="text-align:{"right" if numeric else "left"}"'


def result_frame(result: "Result", part: str | None) -> Any:
    """One list of a result as a ``pandas.DataFrame``: the one named, or else the main one."""
    parts = {name: value for name, value in _members(result) if _is_list(value)}
    if part is None:
        mains = [name for name in (*_MAIN_PARTS, *parts) if name in parts]
        part = next((name for name in mains if parts[name]), None)
    elif part not in parts:
        raise InputError(
            f"this result has no list {part!r}{suggestion(part, parts)}: only {', '.join(parts)}"
        )
    items = () if part is None else parts[part]
    if isinstance(items, Mapping):
        records = [{"name": name, "value": _scalar(value)} for name, value in items.items()]
    else:
        records = [dict(_flat("", item)) for item in items]
    return notebook_package("pandas").DataFrame.from_records(records)


def _members(item: Any) -> Iterator[tuple[str, Any]]:
    for field in fields(item):
        value = getattr(item, field.name)
        if field.metadata.get("json", True) and (value is not None or field.default is not None):
            yield field.name, value


def _is_list(value: object) -> bool:
    if isinstance(value, tuple):
        return all(is_dataclass(item) or hasattr(item, "_asdict") for item in value[:1])
    return isinstance(value, Mapping)


def _flat(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if is_dataclass(value) or isinstance(value, Mapping):
        for key, item in value.items() if isinstance(value, Mapping) else _members(value):
            yield from _flat(f"{name}.{key}" if name else key, item)
    elif isinstance(value, tuple) and len(value) == 2 and isinstance(value[0], int | Fraction):
        yield from zip((f"{name}_min", f"{name}_max"), map(_scalar, value))
    else:
        yield name, _scalar(value)


def _scalar(value: object) -> object:
    return float(value) if isinstance(value, Fraction) else value
