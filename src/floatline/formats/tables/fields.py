"""Turns the columns of a task table into the fields of its tasks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, TypeAlias

from floatline.formats.tables.assignments import named_uses
from floatline.formats.tables.crashing import crash_steps
from floatline.formats.tables.estimates import Estimate, estimates, midpoint
from floatline.formats.tables.further import Limits
from floatline.formats.tables.notation import brief, flag
from floatline.formats.tables.outline import own_costs, parents
from floatline.formats.tables.table import Table
from floatline.formats.tables.vocabulary import BOUNDARIES, CONSTRAINTS, KINDS, MILESTONES, NOTHING, fold
from floatline.model.dated import Constraint, ConstraintType
from floatline.model.numbers import Number
from floatline.model.project import Task
from floatline.results.base import Note, listing

# A value for each row under the name of each field; ``None`` where a row says nothing.
Fields: TypeAlias = dict[str, list[Any]]


def task_fields(
    table: Table, ids: Sequence[str], limits: Limits, base: Sequence[Task] | None = None
) -> Fields:
    """What the rows say about their tasks: new ones, or the ``base`` tasks that they add to."""
    fields = _plain_fields(table) | _amounts(table, limits)
    if any(named := named_uses(table, ids, limits, base is None)):
        given = fields.get("uses", [None] * len(table))
        fields["uses"] = [more | (uses or {}) or None for more, uses in zip(named, given)]
    fields |= _durations(table, ids, base)
    if "parent" in fields and "cost" in fields and not table.column("parent"):
        fields["cost"] = own_costs(table, ids, fields["parent"], fields["cost"])
    if table.every("crash duration", "max reduction"):
        costs = fields.get("cost", [None] * len(table))
        durations = fields["duration"]
        if base:
            costs = [task.cost if cost is None else cost for cost, task in zip(costs, base)]
        steps = crash_steps(table, durations, [cost or 0 for cost in costs])
        fields["crash"] = [row or None for row in steps]
    if table.column("constraint"):
        fields["constraints"] = _dated_constraints(table, ids)
    return fields


def by_row(fields: Fields) -> Iterator[dict[str, Any]]:
    """The keyword arguments of each row's task."""
    names = list(fields)
    for row in zip(*fields.values()):
        yield {name: value for name, value in zip(names, row) if value is not None}


def constraints(table: Table) -> list[list[Constraint]]:
    found: list[list[Constraint]] = [[] for _ in table.rows]
    for column in table.every("constraint"):
        dates = table.column("constraint date", column.step)
        rows = zip(table.values(column, _constraint), table.values(dates, table.reading.dates.read))
        for position, ((kind, at), cell) in enumerate(zip(rows, table.peek(dates))):
            if kind and (at or cell in NOTHING):
                found[position].append(Constraint(kind, at))
        for position, (cell, day) in enumerate(zip(table.peek(column), table.peek(dates))):
            if cell in NOTHING and day not in NOTHING:
                table.fault(position, "there is a constraint date, but no type of constraint", column)
    return found


def _dated_constraints(table: Table, ids: Sequence[str]) -> list[list[Constraint] | None]:
    rows = constraints(table)
    kept = [[c for c in row if c.at or c.type == "as_late_as_possible"] for row in rows]
    if dateless := [brief(name) for name, row, own in zip(ids, rows, kept) if row != own]:
        table.reading.notes.append(f"A constraint with no date is left out, on {listing(dateless)}.")
    return [row or None for row in kept]


def has_constraints(table: Table) -> bool:
    """Whether any task has a constraint, which takes a project with dates."""
    return any(
        kind == "as_late_as_possible" or (kind and day not in NOTHING)
        for column in table.every("constraint")
        for cell, day in set(
            zip(table.peek(column), table.peek(table.column("constraint date", column.step)))
        )
        for kind in [CONSTRAINTS.get(fold(cell))]
    )


def pinned_start(table: Table) -> date | None:
    """The earliest date on which a constraint starts a task that waits for no other."""
    if not table.column("constraint"):
        return None
    before = len(table.reading.faults)
    rows = zip(constraints(table), table.peek(table.column("predecessors")))
    del table.reading.faults[before:]  # They are found again with the other fields.
    dates = [
        constraint.at
        for row, links in rows
        for constraint in row
        if constraint.at and constraint.type in ("start_on", "mandatory_start") and links in NOTHING
    ]
    return min(dates, key=str, default=None)


def _constraint(cell: str) -> ConstraintType | None:
    if fold(cell) not in CONSTRAINTS:
        raise ValueError(f"{brief(cell)} is not a constraint such as 'Start on or after' or 'Finish on'")
    return CONSTRAINTS[fold(cell)]


def _plain_fields(table: Table) -> Fields:
    fields: Fields = {}
    if column := table.column("name") or table.column("activity"):
        fields["name"] = [name or None for name in table.texts(column)]
    if column := table.column("cost"):
        fields["cost"] = table.values(column, table.reading.notation.money)
    for column in table.every("not before", "not after"):
        fields[column.role.replace(" ", "_")] = table.times(column)
    for column in table.every("conditional", "active"):
        fields[column.role] = table.values(column, flag)
    if column := table.column("option"):
        fields["option"] = [
            None
            if option in NOTHING
            else option
            if choice in NOTHING or "/" in option
            else f"{choice}/{option}"
            for option, choice in zip(table.texts(column), table.texts(table.column("choice")))
        ]
    if (column := table.column("kind")) and any(
        fold(c) in KINDS | MILESTONES for c in set(table.peek(column))
    ):
        fields["kind"] = table.values(column, lambda cell: KINDS.get(fold(cell)))
    return fields


def _durations(table: Table, ids: Sequence[str], base: Sequence[Task] | None) -> Fields:
    found = estimates(table)
    durations = [estimate.likely.length if estimate and estimate.likely else None for estimate in found]
    fields: Fields = {"duration": durations}
    if any(estimate and estimate.likely and estimate.likely.elapsed for estimate in found):
        fields["elapsed"] = [
            estimate.likely.elapsed if estimate and estimate.likely else None for estimate in found
        ]
    if base:
        durations[:] = [task.duration if given is None else given for given, task in zip(durations, base)]
    else:
        _fill_midpoints(table, found, durations)
        blank = [duration is None for duration in durations]
        if None in durations:
            cells = zip(
                *map(table.peek, table.every("duration", "most likely", "optimistic", "pessimistic", "range"))
            )
            blank = [gap and NOTHING.issuperset(row) for gap, row in zip(blank, cells)]
        if above := parents(table, ids, blank, [duration or 0 for duration in durations]):
            fields["parent"] = above
        _fill_blanks(table, ids, durations, blank, set(above or ()))
    if any(estimate and (estimate.low, estimate.high) != (None, None) for estimate in found):
        fields["range"] = list(map(_range, found, durations))
    return fields


def _fill_midpoints(table: Table, found: list[Estimate | None], durations: list[Number | None]) -> None:
    missing = [position for position, estimate in enumerate(found) if estimate and not estimate.likely]
    for position in missing:
        durations[position] = midpoint(found[position] or Estimate(None))
        if durations[position] is None:
            table.fault(position, "the duration is missing")
    if any(durations[position] is not None for position in missing):
        table.reading.notes.append(
            Note("A task with a range but no duration lasts to the middle of its range.", routine=True)
        )


def _fill_blanks(
    table: Table,
    ids: Sequence[str],
    durations: list[Number | None],
    blank: list[bool],
    summaries: set[str | None],
) -> None:
    if not any(blank):
        return
    kinds, marks = table.peek(table.column("kind")), table.values(table.column("milestone"), flag)
    names, boundaries = table.peek(table.column("name") or table.column("activity")), []
    for position in (position for position, is_blank in enumerate(blank) if is_blank):
        if marks[position] or fold(kinds[position]) in MILESTONES or ids[position] in summaries:
            durations[position] = 0
        elif fold(ids[position]) in BOUNDARIES or fold(names[position]) in BOUNDARIES:
            durations[position] = 0
            boundaries.append(brief(names[position] or ids[position]))
        else:
            table.fault(
                position, f"the duration of {brief(ids[position])} is missing: write 0 for a milestone"
            )
    if boundaries:
        table.reading.notes.append(
            f"Rows with no duration that are read as milestones: {listing(boundaries)}."
        )


def _range(estimate: Estimate | None, duration: Number | None) -> tuple[Number, Number] | None:
    if estimate is None or duration is None or (estimate.low, estimate.high) == (None, None):
        return None
    return (
        duration if estimate.low is None else estimate.low,
        duration if estimate.high is None else estimate.high,
    )


def _amounts(table: Table, limits: Limits) -> Fields:
    fields: Fields = {}
    table.columns += [
        replace(column, role="uses", name=column.title)
        for column in table.unknown()
        if limits.resource_id(column.title) and not column.title.isdecimal()
    ]
    for column in table.every("uses", "consumes", "produces"):
        amounts = table.values(
            column, limits.units if column.role == "uses" else table.reading.notation.money
        )
        if (name := limits.declare(table, column, any(amount is not None for amount in amounts))) is None:
            continue
        rows = fields.setdefault(column.role, [None] * len(table))
        for position, amount in enumerate(amounts):
            if amount is not None:
                rows[position] = (rows[position] or {}) | {name: amount}
    return fields
