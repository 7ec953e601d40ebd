"""Statusing a project: progress, new durations and the data date."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

from floatline.model.dated import SPANNING_KINDS, Constraint
from floatline.model.errors import Fault, InputError
from floatline.model.numbers import Number, show, tidy
from floatline.model.project import Project, Task
from floatline.network.activities import Activities
from floatline.network.conventions import CONVENTIONS
from floatline.network.working_time import instant, moment
from floatline.results.base import Remarks
from floatline.timing.passes import early_dates

_AS_PLANNED = "Progress with no actual date is taken to have happened as planned, by the data date"
_NOTHING_DONE = "Started tasks with neither Remaining nor % complete have their whole duration to go"
_SPANS = "Summaries and level of effort follow other tasks, so their own {} moves no date"
_NO_DATA_DATE = "There is no data date, so work that is not done may lie in the past: add --data-date."


class Progress(NamedTuple):
    """What is reported of one task. ``complete`` runs from 0 to 1, and ``remaining`` outranks it."""

    actual_start: date | None = None
    actual_finish: date | None = None
    remaining: Number | None = None
    complete: Number | None = None


def with_remaining(task: Task, left: Number) -> Task:
    """The task with this much work to go, and with nothing else that would set its length."""
    share = Fraction(left) / task.duration_left if task.duration_left else 0
    parts = [
        replace(part, duration=part.duration * share, delay=part.delay * share) for part in task.assignments
    ]
    is_manual = any(constraint.type == "manual_start" for constraint in task.constraints)
    return replace(
        task,
        remaining=None if left == task.duration and task.actual_start is None else left,
        assignments=tuple(parts) if share else (),
        expected_finish=None,
        constraints=tuple(c for c in task.constraints if not is_manual or c.type != "manual_finish"),
    )


def with_duration(task: Task, duration: Number, is_summary: bool, remarks: Remarks) -> Task:
    """The task with a new duration. Once it has started, its remaining work changes by as much.

    Raises ``ValueError`` if more than that is already done.
    """
    if duration == task.duration:
        return task
    if duration < 0:  # The project's own validation words this.
        return replace(task, duration=duration)
    if is_summary or task.kind in SPANNING_KINDS:
        remarks.add(_SPANS.format("duration"), task.id)
        return replace(task, duration=duration)
    if task.actual_finish is not None:
        remarks.add("A new duration moves no date of a finished task", task.id)
        return replace(task, duration=duration)
    done = task.duration - task.duration_left if task.actual_start else 0
    if duration < done:
        raise ValueError(
            f"the duration {show(duration)} is less than the {show(done)} already done: "
            "give Remaining or an Actual finish"
        )
    if task.expected_finish is not None:
        remarks.add("The new duration replaces the expected finish", task.id)
    return replace(
        with_remaining(task, duration - done),
        duration=duration,
        remaining=None if task.remaining is None or task.actual_start is None else duration - done,
        kind="task" if duration else task.kind,
    )


def with_progress(project: Project, reports: Mapping[str, Progress]) -> Project:
    """The project with progress on these tasks, and with notes on what had to be assumed.

    Raises ``InputError`` for progress that cannot have happened, placed at the task's ``origin``.
    """
    reports = {name: report for name, report in reports.items() if report != Progress()}
    if not reports:
        return project
    if project.start is None and any(r.actual_start or r.actual_finish for r in reports.values()):
        raise InputError("actual dates need the project to have a start date: add --start")
    remarks, faults, tasks = Remarks(), [], []
    summaries, reports = project.summaries, _with_planned_dates(project, reports, remarks)
    for task in project.tasks:
        if task.id in reports:
            if task.id in summaries or task.kind in SPANNING_KINDS:
                remarks.add(_SPANS.format("progress"), task.id)
            try:
                task = _progressed(task, reports[task.id], project.data_date, remarks)
            except ValueError as error:
                faults.append(Fault(str(error), task.origin))
        tasks.append(task)
    if faults:
        raise InputError(faults)
    notes = [*remarks.notes(), *[_NO_DATA_DATE] * (project.start is not None and project.data_date is None)]
    return replace(project, tasks=tuple(tasks), notes=(*project.notes, *notes))


def _with_planned_dates(
    project: Project, reports: dict[str, Progress], remarks: Remarks
) -> dict[str, Progress]:
    """The reports, with the plan's dates standing in for the actual dates that they imply but lack."""
    lacking = {}
    for task in project.tasks if project.start is not None else ():
        if (report := reports.get(task.id)) is not None:
            finish = report.actual_finish or task.actual_finish
            starts = (finish or report.complete) and not (report.actual_start or task.actual_start)
            ends = report.complete == 1 and not report.remaining and not finish
            if starts or ends:
                lacking[task.id] = task, report, bool(ends)
    if not lacking:
        return reports
    network = Activities(replace(project, data_date=None))
    early_dates(network)
    now = None if project.data_date is None else instant(project.data_date)
    for name, (task, report, ends) in lacking.items():
        if (node := network.nodes.get(name)) is None or node.spans:
            continue
        start, finish = report.actual_start or task.actual_start, report.actual_finish or task.actual_finish
        if ends:
            end = node.forward_from(instant(start))[1] if report.actual_start and start else node.early_finish
            end = end if now is None else min(end, node.time.previous_finish(now))
            finish = moment(end if start is None else max(end, instant(start)))
        if start is None and finish is not None and not task.duration:
            start = finish
        elif start is None:
            last = instant(finish, finish=True) if finish else now
            done = node.work if finish else int(node.work * (report.complete or 0))
            start = moment(min(node.early_start, node.time.add(last, -done)) if last else node.early_start)
        if ends or task.duration:
            remarks.add(_AS_PLANNED, name)
        reports[name] = report._replace(actual_start=start, actual_finish=finish)
    return reports


def _progressed(task: Task, report: Progress, data_date: date | None, remarks: Remarks) -> Task:
    start, finish = report.actual_start or task.actual_start, report.actual_finish or task.actual_finish
    left = report.remaining
    if left is None and report.complete is not None:
        left = tidy(task.duration * (1 - report.complete))
    if start and not finish and not task.duration and not left and report.actual_start:
        finish = start  # A milestone that has started is reached.
    dated = replace(task, actual_start=start, actual_finish=finish)
    if report.actual_start or report.actual_finish:
        for cause in _impossible(dated, data_date):
            raise ValueError(cause)
    if finish is not None:
        if left:
            raise ValueError(f"{task.label} finished on {_day(finish)}, so no work can remain")
        return replace(dated, remaining=None, resume=None, assignments=(), expected_finish=None)
    if left is None:
        if task.actual_start is None and task.duration:
            remarks.add(_NOTHING_DONE, task.id)
        return dated
    if left < 0:
        raise ValueError(f"the remaining duration {show(left)} is negative")
    if task.expected_finish is not None:
        remarks.add("The remaining duration replaces the expected finish", task.id)
    return with_remaining(dated, left)


def _impossible(task: Task, data_date: date | None) -> Iterator[str]:
    start, finish = task.actual_start, task.actual_finish
    if (
        start
        and finish
        and instant(finish, finish=True) - (not isinstance(finish, datetime)) < instant(start)
    ):
        yield f"the actual finish of {task.label}, {_day(finish)}, is before its actual start, {_day(start)}"
    # Planners write the data date for the morning or for the evening, so all of its day is allowed.
    elif data_date and (last := finish or start) and last.toordinal() > data_date.toordinal():
        yield (
            f"the actual {'finish' if finish else 'start'} of {task.label}, {_day(last)}, is after the data "
            f"date, {_day(data_date)}: correct it, or give a later --data-date"
        )


def impossible_progress(project: Project) -> list[Fault]:
    """Each actual finish before its start, and each actual date after the data date."""
    started = (task for task in project.tasks if task.actual_start is not None)
    return [Fault(cause, task.origin) for task in started for cause in _impossible(task, project.data_date)]


def with_work_after_data_date(project: Project) -> Project:
    """The project with no remaining work before its data date, where its convention would allow some.

    This is Microsoft Project's "Reschedule uncompleted work to start after": started tasks resume then,
    and those that no link holds back get a constraint.
    """
    if project.data_date is None or CONVENTIONS[project.rules.convention].data_date_binds:
        return project
    network, now = Activities(project), instant(project.data_date)
    early_dates(network)
    overdue = [n for n in network.driving if n.finished is None and not n.under and n.early_start < now]
    network.now = now
    early_dates(network)
    moved, remarks = {}, Remarks()
    for node in overdue:
        task = node.task
        if node.manual:
            remarks.add("Manual tasks keep their dates before the data date", task.id)
        elif node.started is not None:
            moved[task.id] = replace(task, resume=moment(now))
        elif node.overrides_links:
            remarks.add("Constraints hold these tasks before the data date", task.id)
        elif node.driver is None or node.driver.to_finish:
            others = [c for c in task.constraints if c.type != "start_on_or_after"]
            moved[task.id] = replace(
                task, constraints=(*others, Constraint("start_on_or_after", moment(now)))
            )
            remarks.add("Overdue tasks get a constraint to start on or after the data date", task.id)
    tasks = tuple(moved.get(task.id, task) for task in project.tasks)
    return replace(project, tasks=tasks, notes=(*project.notes, *remarks.notes()))


def _day(when: date) -> str:
    has_time = isinstance(when, datetime) and (when.hour or when.minute)
    return f"{when.day} {when:%b %Y}" + (f" {when:%H:%M}" if has_time else "")
