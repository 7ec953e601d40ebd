"""The sections on resources and stocks, and on the tasks that levelling moved."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from floatline.display.levels import Level, by_interest
from floatline.display.moves import reasons_for_moves
from floatline.display.page.section import Section
from floatline.display.page.timeline import plain
from floatline.explain.words import day_text
from floatline.model.numbers import Number, show
from floatline.model.project import Project
from floatline.results.base import listing
from floatline.results.levelling import levelling_tables
from floatline.results.schedule import Schedule, ScheduledTask
from floatline.results.table import Cell, Table

_MOST_MOVES = 300


def levels_section(project: Project, plan: Schedule, levels: list[Level]) -> Section:
    """A chart for each resource and stock, with the overloads that remain."""
    charts = [
        {
            "places": list(map(plain, level.places)),
            "values": list(map(plain, level.values)),
            "least": plain(level.least),
            "most": level.most and list(map(plain, level.most)),
            "before": _before(level),
            "applies": not level.is_set_aside,
            "name": level.name,
            "remark": _remark(level),
            "broken": not level.within_limits and not level.is_set_aside,
        }
        for level in by_interest(levels)
    ]
    lead = [" ".join(_verdicts(levels)), " ".join(_key(project, levels))]
    return Section("levels", lead, {"charts": charts}, levelling_tables(plan)[1:])


def moves_section(project: Project, plan: Schedule) -> Section | None:
    """The tasks that wait for a resource or stock come first, as the others only follow them."""
    if not (reasons := reasons_for_moves(project, plan)):
        return None
    before = {row.id: row for row in plan.unlevelled.tasks} if plan.unlevelled else {}
    moved = [row for row in plan.tasks if row.id in reasons]
    moved.sort(key=lambda row: (row.waits_for is None, -(row.delay or 0)))
    rows = [
        (
            row.id,
            row.name,
            _start(before.get(row.id)),
            _start(row),
            round(float(row.delay or 0), 2),
            reasons[row.id],
        )
        for row in moved[:_MOST_MOVES]
    ]
    waiting = sum(row.waits_for is not None for row in moved)
    lead = (
        f"Waiting for a resource or stock: {waiting:,}. Moved with them by links: {len(moved) - waiting:,}."
    )
    columns = ("ID", "Name", "Unlevelled start", "Start", "Delay", "Why")
    notes = [f"The first {_MOST_MOVES} are listed. The Gantt chart gives the reason for each."]
    return Section(
        "moves", [lead], None, [Table("", columns, rows)], notes=notes * (len(moved) > _MOST_MOVES)
    )


def _start(row: ScheduledTask | None) -> Cell:
    if row is None:
        return None
    return day_text(row.start_date) if isinstance(row.start_date, date) else row.start


def _before(level: Level) -> dict[str, Any] | None:
    if level.before is None:
        return None
    return {"places": list(map(plain, level.before.places)), "values": list(map(plain, level.before.values))}


def _verdicts(levels: list[Level]) -> Iterator[str]:
    broken = [level.name for level in levels if not level.within_limits and not level.is_set_aside]
    aside = [level.name for level in levels if level.is_set_aside]
    if broken:
        yield f"Outside their limits in this plan: {listing(broken)}."
    elif len(aside) < len(levels):
        yield f"All {'that were levelled ' * bool(aside)}keep within their limits."
    if aside:
        yield f"Not levelled: {listing(aside)}."


def _key(project: Project, levels: list[Level]) -> Iterator[str]:
    yield "Dashed lines are the limits."
    if any(level.before for level in levels):
        yield "Blue and green are this plan, and grey is the plan before levelling."
    if project.start is not None and any(item.released for item in project.resources):
        yield "Tasks that work at different times do not add up."
    if any(task.actual_start or task.actual_finish for task in project.tasks):
        yield "Resources count only the work that remains."


def _remark(level: Level) -> str:
    low, high = _brief(min(level.values)), _brief(max(level.values))
    most = " to ".join(dict.fromkeys(_brief(pick(level.most)) for pick in (min, max))) if level.most else ""
    if level.least is not None:
        return f"in hand: lowest {low}, minimum {show(level.least)}" + (
            most and f"; highest {high}, maximum {most}"
        )
    was = f" ({_brief(max(level.before.values))} before)" if level.before else ""
    if level.use is not None and level.is_set_aside:
        return f"not levelled: peak {high}{was}, {'placeholder ' * level.use.placeholder}limit {most}"
    return f"in use: peak {high}{was}, limit {most}"


def _brief(number: Number) -> str:
    return show(round(float(number), 2))
