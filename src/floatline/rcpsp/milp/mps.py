"""Writes a model in free MPS format, for any other solver."""

from collections.abc import Iterator, Sequence

import numpy as np

from floatline.rcpsp.bounds.linear import Model


def mps_text(model: Model, name: str, ticks: int, comments: Sequence[str]) -> str:
    """The model as text. Times are in ``ticks`` to a unit, but the objective is the finish in units."""
    rows, names = model.rows(), list(_names(model))
    lines = [f"* {comment}" for comment in comments]
    lines += [f"NAME {name}", "ROWS", " N objective"]
    lines += [f" {'E' if equal else 'G'} r{row}" for row, equal in enumerate(rows.equal.tolist())]
    lines.append("COLUMNS")
    order = np.argsort(rows.column, kind="stable")
    cells = [f"r{row} {value}" for row, value in zip(rows.row[order].tolist(), rows.value[order].tolist())]
    first = np.searchsorted(rows.column[order], np.arange(len(names) + 1)).tolist()
    marked = False
    for column, whole in enumerate(model.whole.tolist()):
        if whole != marked:
            lines.append(_marker(marked := whole))
        own = cells[first[column] : first[column + 1]]
        if column == model.objective or not own:  # A column with no entry would be undeclared.
            own.insert(0, f"objective {1 / ticks if column == model.objective else 0}")
        lines += [f"    {names[column]} {cell}" for cell in own]
    lines += [_marker(False)] * marked
    lines.append("RHS")
    lines += [f"    rhs r{row} {right}" for row, right in enumerate(rows.right.tolist()) if right]
    lines.append("BOUNDS")
    for variable, low, high in zip(names, model.low.tolist(), model.high.tolist()):
        lines += [f" LO bound {variable} {low}"] * (low != 0) + [f" UP bound {variable} {high}"]
    return "\n".join([*lines, "ENDATA", ""])


def _marker(whole: bool) -> str:
    return f"    MARKER 'MARKER' '{'INTORG' if whole else 'INTEND'}'"


def _names(model: Model) -> Iterator[str]:
    for name, indices in model.blocks:
        for numbers in zip(*(index.tolist() for index in indices)) if indices else [()]:
            yield "_".join([name, *map(str, numbers)])
