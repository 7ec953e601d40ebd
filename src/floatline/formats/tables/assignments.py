"""Reads which resources a task uses, from a column of names or from a table of assignments."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias

from floatline.formats.tables.further import Limits
from floatline.formats.tables.notation import brief
from floatline.formats.tables.table import Table
from floatline.formats.tables.vocabulary import NOTHING
from floatline.model.numbers import Number, exact
from floatline.results.base import listing

Uses: TypeAlias = dict[str, Number]

_ASSIGNMENT = re.compile(r"(.+?) ?(?:\[([\d.,]+) ?(%?)\])?")
_MATERIAL = re.compile(r"\[.*[^\d.,% ].*\]\Z")


def named_uses(table: Table, ids: Sequence[str], limits: Limits, is_new: bool) -> list[Uses]:
    """What each row's task uses. A new project that declares no limits gets the resources that it names."""
    found: list[Uses] = [{} for _ in ids]
    is_open = is_new and not limits.resources and not limits.stocks
    if not (is_open or limits.resources):
        return found
    for more in table.reading.of_kind("assignments"):
        for position, name, units in _assignments(more, table, ids, limits):
            found[position][name] = units
    column = table.column("resources")
    if column and (not is_open or all(re.search(r"[^\W\d]", c) for c in set(table.peek(column)) - NOTHING)):
        for uses, named in zip(
            found, table.values(column, lambda cell: _names(table, cell, limits, is_open))
        ):
            uses |= named or {}
    return limits.imply(found) if is_open else found


def _names(table: Table, cell: str, limits: Limits, is_open: bool) -> Uses:
    # Microsoft Project's "Crane;Fitter[200%];Sand[3 t]".
    uses: Uses = {}
    for part in map(str.strip, re.split(";" if ";" in cell else r",(?![^\[\]]*\])", cell)):
        if part.partition("[")[0].strip().casefold() in limits.unlimited or (
            is_open and _MATERIAL.search(part)
        ):
            continue
        if match := _ASSIGNMENT.fullmatch(part):
            amount = table.reading.notation.number(match[2] or "1")
            uses[limits.resource_id(match[1]) or match[1]] = exact(Fraction(amount, 100 if match[3] else 1))
    return uses


def _assignments(
    table: Table, tasks: Table, ids: Sequence[str], limits: Limits
) -> Iterator[tuple[int, str, Number]]:
    rows: dict[str, list[int]] = {}
    for position, name in enumerate(tasks.peek(tasks.column("name") or tasks.column("activity"))):
        rows.setdefault(name, []).append(position)
    by_id = {name: [position] for position, name in enumerate(ids)}
    rows = rows | by_id if table.column("task") else by_id | rows
    labels = table.texts(table.column("task") or table.column("task name"))
    names = table.texts(table.column("resource"))
    work = [
        p for p, name in enumerate(names) if name not in NOTHING and name.casefold() not in limits.unlimited
    ]
    doubtful = []
    for at, units in zip(
        work, table.only(work).values(table.column("units"), lambda cell: _units(cell, limits))
    ):
        if len(rows.get(labels[at], ())) != 1:
            doubtful.append(brief(labels[at]))
        elif units != 0:
            yield rows[labels[at]][0], limits.resource_id(names[at]) or names[at], units or 1
    if doubtful:
        table.reading.notes.append(
            f"The assignments of {listing(list(dict.fromkeys(doubtful)))} on sheet {table.block.sheet!r} "
            "are not read: no task has that name, or several do."
        )


def _units(cell: str, limits: Limits) -> Number:
    return 0 if re.search(r"\d ?[^\W\d]", cell) else limits.units(cell)  # "3 t" is a material.
