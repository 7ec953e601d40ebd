"""What the writers of P6 and Microsoft Project files share."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import TypeVar

from floatline.formats.vendor import special_days, workdays
from floatline.model.calendar import DAY, Calendar
from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number
from floatline.model.project import CapacityChange, Link, Project, Resource, Task
from floatline.network.activities import Activities
from floatline.network.project_calendars import Calendars, calendars_of, days, minutes
from floatline.network.working_time import WorkingTime, instant, moment
from floatline.results.base import listing
from floatline.results.schedule import Schedule
from floatline.timing.dated_schedule import schedule_of
from floatline.timing.passes import ordered, plan_dates
from floatline.timing.plain import with_dates

# The custom field that marks each task whose dates are held by something that floatline added.
HOLD_FIELD = "floatline hold"
_HOLIDAY_HORIZON = 3660  # days past the finish

T = TypeVar("T")
Dates = dict[str, tuple[int, int]]
# An unfinished task's calendar, its dates that are still to come, and its minutes of total float.
_Timing = tuple[WorkingTime, tuple[int, ...], int | None]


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


def with_dated_limits(resource: Resource, calendars: Calendars) -> Resource:
    """A resource whose changes of capacity are in order, each at a date and time."""
    steps = sorted((calendars.instant_of(step.at), step.capacity) for step in resource.changes)
    return replace(resource, changes=tuple(CapacityChange(moment(at), limit) for at, limit in steps))


def shortened(task: Task, saved: Number, time: WorkingTime, dates: tuple[int, int]) -> Task:
    """A task that a schedule crashes, with its shorter work and the cost of that."""
    if not task.assignments and task.actual_start is None:
        saved = task.duration_left - days(time.between(*dates), time.day)
    saved = min(max(0, saved), task.duration_left)
    share = 1 - Fraction(saved) / (task.duration_left or 1)
    # The steps of work in progress shrink with what is left of it.
    scale = Fraction(task.duration_left) / (task.duration or 1)
    ends: list[Number] = [
        length * scale for length in (task.duration, *(step.duration for step in task.crash))
    ]
    left: Number = task.duration_left - saved
    kept: list[Number] = [end if end > left else left for end in ends]
    bought = (longer - shorter for longer, shorter in pairwise(kept))
    return replace(
        task,
        duration=max(0, task.duration - saved),
        remaining=task.remaining and task.remaining * share,
        cost=task.cost + sum(step.rate * length for step, length in zip(task.crash, bought)),
        crash=(),
        assignments=tuple(
            replace(part, duration=part.duration * share, delay=part.delay * share)
            for part in task.assignments
        ),
        expected_finish=task.expected_finish and moment(dates[1]),
    )


def links_in_force(project: Project, schedule: Schedule) -> Iterator[Link]:
    """The links, without the either-or links that the schedule says it does not wait for."""
    chosen = {(item.task, item.group, item.uses) for item in schedule.alternatives or ()}
    for link in project.links:
        if link.any is None or not chosen or (link.successor, link.any, link.predecessor) in chosen:
            yield link


def lag_on(time: WorkingTime, at: int, bound: int, actual: int) -> int:
    """The minutes of a calendar from one instant to a bound, as a lag that allows the ``actual`` date."""
    count = time.between(at, bound)
    # Counting back ends where work resumes, which may be long after the bound.
    return count - 1 if count < 0 and bound <= actual < time.add(at, count) else count


def fitting(calendars: Iterable[tuple[T, WorkingTime]], start: int | None, finish: int) -> T | None:
    """The first calendar on which work can finish at this instant, and start at that one if it is given."""
    fits = (
        name
        for name, time in calendars
        if time.previous_finish(finish) == finish and (start is None or time.next_start(start) == start)
    )
    return next(fits, None)


def differences(
    ours: tuple[Project, Schedule], theirs: tuple[Project, Schedule], ids: Mapping[str, str], tool: str
) -> Iterator[str]:
    """Notes on the dates and floats that a written file does not give back. ``ids`` are the tasks' there."""
    before, after = _timings(*ours), _timings(*theirs)
    moved, floated = [], []
    for name, (time, dates, spare) in before.items():
        if ids.get(name) in after:
            _, their_dates, their_spare = after[ids[name]]
            if any(map(time.between, reversed(dates), reversed(their_dates))):
                moved.append(name)
            elif spare is not None and spare != their_spare:
                floated.append(name)
    if moved:
        yield f"By {tool}'s rules, these tasks cannot keep their dates: {listing(moved)}."
    if floated:
        count = f"{len(floated):,} of the {len(before):,} unfinished tasks"
        yield f"By {tool}'s rules, the total float differs for {count}: {listing(floated)}."


def _timings(project: Project, schedule: Schedule) -> dict[str, _Timing]:
    calendars, dates, summaries = calendars_of(project), dates_of(schedule), project.summaries
    floats = {row.id: row.total_float for row in schedule.tasks}
    timings: dict[str, _Timing] = {}
    for task in project.tasks:
        if task.id in dates and task.id not in summaries and not task.actual_finish:
            time, spare = calendars.of_task(task), floats[task.id]
            to_come = dates[task.id][1:] if task.actual_start else dates[task.id]
            timings[task.id] = time, to_come, None if spare is None else minutes(spare, time.day)
    return timings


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
