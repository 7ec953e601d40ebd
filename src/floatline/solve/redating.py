"""``schedule`` for a project whose tasks or lags run on several calendars, and that needs a search.

The search works on one axis. Its choices and its order of work are then dated on the real calendars.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

from floatline.mixed.calendars import Redated, as_planned, redated
from floatline.model.numbers import Number, as_number
from floatline.model.project import Change, Project
from floatline.network.activities import Activities
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import instant
from floatline.results.base import listing
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.request import Request
from floatline.timing.dated_schedule import schedule_of
from floatline.timing.passes import plan_dates
from floatline.verify import Violation
from floatline.verify.dated import dated_violations
from floatline.verify.levels import resource_violations, stock_violations

PREFIX = "dated-"
_TRIES = 4
_DRIFT = "If they move, their real dates may differ."
_REDATED = (
    "Choices and the order of work are made on the main calendar's working days. "
    "The dates are then worked out on each task's own calendar."
)
_ON_AXIS = "This order of work could not be dated on each task's own calendar, so its dates are approximate."
_IMPOSSIBLE_ON_AXIS = (
    "The proof and the mends hold for those measured lengths. A near miss may yet fit the real calendars."
)
_NO_FLOATS: dict[str, Any] = dict.fromkeys(
    [
        "late_start",
        "late_finish",
        "total_float",
        "free_float",
        "critical",
        "late_start_date",
        "late_finish_date",
    ]
)


class Dated(NamedTuple):
    """An answer. Without ``dates`` it is still on the axis."""

    schedule: Schedule
    dates: Redated | None = None


def schedule_on_calendars(
    project: Project,
    flat: Project,
    request: Request,
    search: Search,
    solve: Callable[[Project, Search], Schedule],
) -> Dated:
    """``solve`` gives a checked schedule on the axis. ``project`` must hold the deadline in force.

    Where the real dates miss the deadline and money can buy time, the axis is asked again for as much less.
    """
    retries = flat.deadline is not None and request.minimize == "cost"
    first = plan = solve(flat, search.part(search.remaining / 2) if retries else search)
    if plan.status == "infeasible" and flat.deadline is not None and request.minimize == "finish":
        plan = solve(
            replace(flat, deadline=None), search.part(search.remaining / 4)
        )  # The axis may overstate.
    missed = None
    for _ in range(_TRIES):
        if not any(row.performed for row in plan.tasks):
            break
        dated, late = _dated(project, flat, plan, request)
        if not late and (dated.dates is not None or first.tasks):
            return dated
        missed = late[0] if late else None
        excess = (dated.schedule.finish or 0) - as_number(flat.deadline or 0)
        if not retries or search.expired or excess < 0:
            break
        sooner = (plan.finish or 0) - max(excess, Fraction(1, calendars_of(project).main.day))
        plan = solve(replace(flat, deadline=sooner), search.part(search.remaining / 2))
    if first.status == "infeasible":
        return Dated(replace(first, notes=(*first.notes, _IMPOSSIBLE_ON_AXIS)))
    if missed is None or not first.tasks:
        return Dated(first)
    note = f"A plan was found on the main calendar, but on each task's own, {missed.text}."
    return Dated(replace(Schedule.unknown(None, first.method), notes=(*first.notes, note)))


def _dated(
    project: Project, flat: Project, plan: Schedule, request: Request
) -> tuple[Dated, list[Violation]]:
    """The plan on real dates, and the latest finishes that it then misses."""
    shares = {
        task.id: Fraction(row.duration) / task.duration
        for task, row in zip(flat.tasks, plan.tasks)
        if row.duration != task.duration
    }
    fixed = as_planned(project, plan, dict(shares))
    on_axis = Dated(replace(plan, status="feasible", lower_bound=None, notes=(*plan.notes, _ON_AXIS)))
    if (dates := redated(fixed, flat, plan)) is None:
        return on_axis, []
    real = schedule_of(dates.network)
    broken = dated_violations(fixed, real)
    late = [item for item in broken if item.rule in ("deadline", "not_after")]
    moved = [item for item in broken if item.rule == "constraint"]
    if len(broken) > len(late) + len(moved) or any(_overloads(project, flat, real)):
        return on_axis, []
    notes = [*(note for note in plan.notes if _DRIFT not in note and "proved" not in note), _REDATED]
    if moved:
        notes.append(f"Levelling moves tasks off their fixed dates: {listing([v.tasks[0] for v in moved])}.")
    bound = None if request.crash or flat.has_options or flat.has_alternatives else _unlevelled_finish(fixed)
    rows = tuple(replace(row, **_NO_FLOATS) for row in real.tasks) if flat.has_limits else real.tasks
    result = replace(
        plan,
        status="optimal" if real.finish == bound else "feasible",
        finish=real.finish,
        finish_date=real.finish_date,
        lower_bound=bound,
        method=PREFIX + plan.method,
        tasks=rows,
        critical_path=None if flat.has_limits else real.critical_path,
        notes=tuple(notes),
    )
    return Dated(result, dates), late


def _unlevelled_finish(project: Project) -> Number | None:
    network = Activities(project)
    return schedule_of(network).finish if plan_dates(network) else None


def _overloads(project: Project, flat: Project, real: Schedule) -> Iterator[Violation]:
    """The limits that real dates break, with times in minutes from the start."""
    calendars = calendars_of(project)

    def minute(time: Number | date) -> int:
        return max(0, calendars.instant_of(time, finish=not isinstance(time, date)) - calendars.start)

    spans = {
        row.id: (max(0, instant(row.start_date) - calendars.start), minute(row.finish_date))
        for row in real.tasks
        if row.start_date and row.finish_date
    }
    stocks = []
    for given, stock in zip(project.stocks, flat.stocks):
        changes = (*given.changes, *stock.changes[len(given.changes) :])  # The rest stand for progress.
        stocks.append(replace(stock, changes=tuple(Change(minute(c.at), c.amount) for c in changes)))
    yield from resource_violations(flat, spans)
    yield from stock_violations(replace(flat, stocks=tuple(stocks)), spans)
