"""What the writers of P6 and Microsoft Project files share."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta

from floatline.formats.vendor import special_days, workdays
from floatline.model.calendar import DAY, Calendar
from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number
from floatline.model.project import Link, Project, Task
from floatline.network.activities import Activities
from floatline.network.project_calendars import days
from floatline.network.working_time import WorkingTime, instant
from floatline.results.base import listing
from floatline.results.schedule import Schedule
from floatline.timing.axis import with_dates
from floatline.timing.dated_schedule import schedule_of
from floatline.timing.passes import ordered, plan_dates

# The custom field that marks each task whose dates are held by something that floatline added.
HOLD_FIELD = "floatline hold"
_HOLIDAY_HORIZON = 3660  # days past the finish

Dates = dict[str, tuple[int, int]]


def warn(notes: Iterable[str]) -> None:
    """Log what a written file leaves out or states differently."""
    for note in notes:
        logging.getLogger("floatline").warning("note: %s", note)


def dated(project: Project, schedule: Schedule | None, tool: str, extension: str) -> tuple[Project, Schedule]:
    """The project with a start date, and its schedule on real dates: by default the early dates."""
    if schedule is None and (project.has_options or project.has_alternatives):
        raise UnsupportedError(
            f"{tool} has no options or either-or links: "
            f"write one way of doing the job with 'floatline schedule FILE -o plan{extension}'"
        )
    if schedule is not None and not schedule.tasks:
        raise UnsupportedError("there is no schedule to write")
    if project.start is None:
        monday = date.today() + timedelta(7 - date.today().weekday())
        warn([f"{tool} needs a start date: next Monday, {monday}, is used (see --start)."])
        project = replace(project, start=monday)
        schedule = schedule and with_dates(project, schedule)
    if schedule is None:
        network = Activities(project)
        if not plan_dates(network):
            refuse_loops(network, tool)
        schedule = schedule_of(network)
    return project, schedule


def rescheduled(project: Project, tool: str) -> Schedule:
    """The dates that the other tool's own scheduling gives a project stated in its terms."""
    network = Activities(project)
    refuse_loops(network, tool)
    plan_dates(network)
    return schedule_of(network)


def refuse_loops(network: Activities, tool: str) -> None:
    for step in ordered(network.driving):
        if isinstance(step, list) and (len(step) > 1 or any(arc.tail is step[0] for arc in step[0].incoming)):
            names = listing([node.task.label for node in step])
            raise UnsupportedError(f"{tool} does not allow links that form a loop, as between {names}")


def dates_of(schedule: Schedule) -> Dates:
    """The start and finish of each performed task, as instants."""
    return {
        row.id: (instant(row.start_date), instant(row.finish_date))
        for row in schedule.tasks
        if row.performed and row.start_date and row.finish_date
    }


def spelled_out(calendar: Calendar, time: WorkingTime, dates: Dates, day: int) -> Calendar:
    """A calendar with a day of ``day`` minutes, its holidays as dates, and no shift that passes midnight."""
    horizon = max(finish for _, finish in dates.values()) // DAY + _HOLIDAY_HORIZON
    special = {at: spans for at, spans in time.special.items() if at < horizon or not calendar.holidays}
    week, exceptions = workdays(time.week), special_days(special)
    return Calendar(calendar.id, time.name, week=week, exceptions=exceptions, hours_per_day=days(day, 60))


def crash_cost(task: Task, saved: Number) -> Number:
    """What it costs to take that many of its own days off a task."""
    lengths = [task.duration, *(step.duration for step in task.crash)]
    return sum(
        step.rate * max(0, longer - max(task.duration - saved, step.duration))
        for step, longer in zip(task.crash, lengths)
    )


def links_in_force(project: Project, schedule: Schedule) -> Iterator[Link]:
    """The links, without the either-or links that the schedule says it does not wait for."""
    chosen = {(item.task, item.group, item.uses) for item in schedule.alternatives or ()}
    for link in project.links:
        if link.any is None or not chosen or (link.successor, link.any, link.predecessor) in chosen:
            yield link


def losses(project: Project, tool: str, **others: bool) -> Iterator[str]:
    """A note on what the project holds and the tool has no place for. ``others`` name more such things."""
    lost = {
        "ranges": any(task.range for task in project.tasks),
        "crash data": any(task.crash for task in project.tasks),
        "stocks": bool(project.stocks),
        "maximum lags": any(link.max_lag is not None for link in project.links),
        "unused options and alternatives": project.has_options or project.has_alternatives,
    } | others
    if names := [name.replace("_", " ") for name, present in lost.items() if present]:
        yield f"{tool} has no place for {listing(names, 20)}: they are left out."
