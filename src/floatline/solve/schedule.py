"""``schedule``: sends each kind of project to the method that suits it."""

from dataclasses import replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Literal

from floatline.model.errors import Fault, InputError, suggestion
from floatline.model.numbers import Number, show, tidy
from floatline.model.project import Project
from floatline.results.base import Reason
from floatline.results.schedule import Schedule
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search, searching
from floatline.solve.levelling import METHODS, level_project
from floatline.solve.naming import task_named
from floatline.solve.request import Request, amount, prepare
from floatline.timing.axis import fits_one_axis, with_dates
from floatline.timing.critical_path import critical_path
from floatline.verify import verified

if TYPE_CHECKING:
    from floatline.mixed.calendars import Redated

# These methods say for themselves why a project is impossible.
_TELLING = ("critical-path", "dated-critical-path", "either-or", "budget", "crash")


def schedule(
    project: Project,
    *,
    method: str = "auto",
    level: bool | None = None,
    deadline: Number | float | date | str | None = None,
    budget: Number | float | None = None,
    crash: bool = False,
    minimize: Literal["finish", "cost"] = "finish",
    why: str | None = None,
    explain: bool = True,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
) -> Schedule:
    """Find the fastest schedule, or with ``minimize="cost"`` the cheapest, or prove that there is none.

    With ``crash``, shorter durations may be bought. ``why`` names a task whose start is to be traced. Unless
    ``explain`` is off, an impossible project gets a minimal conflict and its mends, which may take seconds.
    At ``time_limit`` seconds, or on Ctrl-C, the best schedule so far comes back with a lower bound.

    >>> from floatline import Project, Resource, Task
    >>> tasks = (Task("a", 2, uses={"crew": 1}), Task("b", 3, uses={"crew": 1}))
    >>> project = Project(tasks, resources=(Resource("crew", 1),))
    >>> schedule(project).finish
    5
    >>> [mend.text for mend in schedule(project, deadline=4).reason.mends]
    ['allow 1 more day', 'raise the capacity of crew by 1']
    """
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}{suggestion(method, METHODS)}: use {', '.join(METHODS)}")
    if minimize not in ("finish", "cost"):
        raise InputError(Fault(f"{minimize!r} is neither 'finish' nor 'cost'", "minimize"))
    traced = None if why is None else task_named(project, why)
    crashing = crash and any(task.crash for task in project.tasks)
    request = Request(method, amount("budget", budget), crashing, minimize)
    with searching(time_limit, workers, seed) as search:
        result, flat, dates = _answer(project, request, deadline, level, search)
        if explain and result.status == "infeasible":
            flat = flat or prepare(project, deadline=deadline, level=level)
            result = replace(result, reason=_reason(project, flat, request, result, search))
    if crash and not crashing:
        result = replace(result, notes=(*result.notes, "No task has crash data, so none is shortened."))
    if minimize == "cost":
        result = _by_cost(project, request, result)
    if traced is not None and result.tasks:
        from floatline.solve.tracing import traced_schedule

        result = traced_schedule(project, flat, dates, result, traced)
    return result


def solve_flat(project: Project, request: Request, search: Search) -> Schedule:
    """Schedule a prepared project. The result is not yet verified, nor a conflict explained."""
    special = None
    if project.has_options:
        from floatline.solve.options import schedule_options

        special = schedule_options(project, request, search)
    elif project.has_alternatives:
        from floatline.solve.either import schedule_either

        special = schedule_either(project, request, search)
    elif not (request.crash and any(task.crash for task in project.tasks)):
        result = _over_budget(project, request) or critical_path(project)
        if result.status == "infeasible" or not project.has_limits:
            return result
        return level_project(project, request.method, search)
    elif not project.has_limits and request.method != "cp":
        from floatline.solve.shortening import schedule_crashed

        special = schedule_crashed(project, request, search)
    if special is not None:
        return special
    from floatline.solve.general import schedule_general

    return schedule_general(project, request, search)


def _answer(
    project: Project, request: Request, deadline: object, level: bool | None, search: Search
) -> "tuple[Schedule, Project | None, Redated | None]":
    """The checked answer, the flattened project unless none was needed, and its network if it was redated."""
    levelled = (project.level if level is None else level) and project.has_limits
    searched = levelled or project.has_options or project.has_alternatives or request.crash
    if project.start is not None and not searched and not _over_budget(project, request):
        from floatline.solve.dated import schedule_dated

        if dated := schedule_dated(project, deadline):
            return dated, None, None
    flat = prepare(project, deadline=deadline, level=level)
    if searched and project.start is not None and not fits_one_axis(project):
        from floatline.mixed.calendars import leaves_the_axis, with_visible_work
        from floatline.solve.dated import with_deadline
        from floatline.solve.redating import schedule_on_calendars

        if leaves_the_axis(project):
            flat, solve = with_visible_work(project, flat), partial(_checked, request)
            result, dates = schedule_on_calendars(
                with_deadline(project, deadline), flat, request, search, solve
            )
            return result if dates else with_dates(project, result), flat, dates
    return with_dates(project, _checked(request, flat, search)), flat, None


def _checked(request: Request, flat: Project, search: Search) -> Schedule:
    result = solve_flat(flat, request, search)
    if result.tasks and not (flat.has_options or flat.has_alternatives or request.crash):
        if flat.has_limits:
            from floatline.mixed.order import shifted_left

            result = shifted_left(flat, result)
        if result.finish == result.lower_bound:
            result = replace(result, status="optimal")
    if request.crash and result.tasks:
        saved = {task.id: tidy(task.duration - row.duration) for task, row in zip(flat.tasks, result.tasks)}
        result = replace(result, shortened={name: time for name, time in saved.items() if time})
    return verified(flat, result, crash=request.crash, budget=request.budget)


def _by_cost(project: Project, request: Request, result: Schedule) -> Schedule:
    """Where every plan costs the same, the search was for the finish, and any plan is a cheapest one."""
    chooses = project.has_options or project.has_alternatives
    if result.status == "feasible" and not (
        request.crash or (chooses and any(t.cost for t in project.tasks))
    ):
        note = "Every plan costs the same, and another may finish sooner."
        result = replace(result, status="optimal", notes=(*result.notes, note))
    return replace(result, minimize="cost")


def _reason(
    project: Project, flat: Project, request: Request, result: Schedule, search: Search
) -> Reason | None:
    from floatline.solve.explaining import explained

    if result.method == "dated-critical-path" and solve_flat(flat, request, search).status != "infeasible":
        return result.reason  # Only the real calendars show it.
    options_alone = flat.has_options and not (flat.has_limits or flat.has_alternatives or request.crash)
    known = result.reason if result.method in _TELLING or options_alone else None
    return explained(project, flat, request, known, search)


def _over_budget(project: Project, request: Request) -> Schedule | None:
    if request.budget is None or (cost := sum(task.cost for task in project.tasks)) <= request.budget:
        return None
    text = f"The tasks cost {show(cost)}, which is {show(cost - request.budget)} over the budget."
    return Schedule.impossible(Reason(text, tuple(t.id for t in project.tasks if t.cost > 0)), "budget")
