"""The rows of a schedule found on one axis: their dates, and the rows that flattening left out."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache
from typing import Any

from floatline.model.dated import SPANNING_KINDS
from floatline.model.numbers import Number
from floatline.model.project import Project, Task
from floatline.network.outline import Outline
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import instant, moment
from floatline.results.schedule import ScheduledTask


def dated_rows(project: Project, rows: Sequence[ScheduledTask]) -> tuple[ScheduledTask, ...]:
    """The rows with the dates of their times on the main calendar."""
    axis = calendars_of(project)
    tasks = {task.id: task for task in project.tasks}

    @cache
    def at(time: Number | None, finish: bool) -> datetime | None:
        return None if time is None else moment(axis.instant_of(time, finish), project.source)

    def opens_a_day(task: Task, row: ScheduledTask) -> bool:
        waits = task.not_before is not None and axis.on_axis(task.not_before) == row.start
        return waits or task.kind == "start_milestone"

    dated = []
    for row in rows:
        # A milestone is one instant: the evening when its predecessors end, or the morning it waited for.
        evening = not row.duration and not (row.id in tasks and opens_a_day(tasks[row.id], row))
        late_evening = not row.duration and (evening or row.late_start != row.start)
        dates: dict[str, Any] = {
            "start_date": at(row.start, evening),
            "finish_date": at(row.finish, evening or bool(row.duration)),
            "late_start_date": at(row.late_start, late_evening),
            "late_finish_date": at(row.late_finish, late_evening or bool(row.duration)),
        }
        dated.append(replace(row, **dates))
    return tuple(dated)


def with_followers(project: Project, rows: Sequence[ScheduledTask]) -> tuple[ScheduledTask, ...]:
    """A row for each task: finished ones at their actual dates, and summaries over the tasks under them."""
    found = {row.id: row for row in rows}
    if project.start is not None:
        _date_the_rest(project, found)
    for name, inner in Outline(project).under.items():
        members = [found[task.id] for task in inner if task.id in found and found[task.id].performed]
        if members and (name not in found or found[name].performed):
            found[name] = _summary_row(name, members, found.get(name))
    return tuple(
        replace(found[task.id], name=task.name or None)
        if task.id in found
        else ScheduledTask(task.id, False, None, None, task.duration, task.name or None)
        for task in project.tasks
    )


def _date_the_rest(project: Project, rows: dict[str, ScheduledTask]) -> None:
    from floatline.network.activities import Activities
    from floatline.timing.spanning import span_followers

    if not any(task.actual_finish or task.kind in SPANNING_KINDS for task in project.tasks):
        return
    network = Activities(project)
    for node in network.driving:
        row = rows.get(node.task.id)
        if row and row.start_date and row.finish_date and not node.under:
            node.early_start = node.late_start = instant(row.start_date)
            node.early_finish = node.late_finish = instant(row.finish_date)
    span_followers(network)
    blank: dict[str, Any] = dict.fromkeys(
        ["late_start", "late_finish", "late_start_date", "late_finish_date", "total_float", "free_float"]
    )
    for name, node in network.nodes.items():
        if name not in rows or node.under or not rows[name].performed:
            continue
        if node.started is not None and node.finished is not None:
            rows[name] = replace(
                rows[name],
                start_date=moment(node.started),
                finish_date=moment(node.finished),
                critical=rows[name].critical and False,
                **blank,
            )
        elif node.spans:
            first, last = moment(node.early_start), moment(node.early_finish)
            start, finish = network.calendars.on_axis(first), network.calendars.on_axis(last)
            rows[name] = ScheduledTask(
                name, True, start, finish, finish - start, start_date=first, finish_date=last
            )


def _summary_row(name: str, members: list[ScheduledTask], end: ScheduledTask | None) -> ScheduledTask:
    def extreme(pick: Any, field: str) -> Any:
        return pick((value for row in members if (value := getattr(row, field)) is not None), default=None)

    start, finish = extreme(min, "start"), extreme(max, "finish") if end is None else end.finish
    least = ("late_start", "total_float", "start_date", "late_start_date")
    most = ("late_finish", "critical", "finish_date", "late_finish_date")
    values = {field: extreme(min, field) for field in least} | {field: extreme(max, field) for field in most}
    return ScheduledTask(name, True, start, finish, finish - start, **values)
