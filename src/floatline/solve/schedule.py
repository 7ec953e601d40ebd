"""``schedule``: sends each kind of project to the method that suits it."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Literal

from floatline.model.errors import Fault, InputError, suggestion
from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.results.schedule import Schedule
from floatline.runtime.search import DEFAULT_TIME_LIMIT, searching
from floatline.solve.dated import with_deadline
from floatline.solve.limits import GivenLimits, wishes_of
from floatline.solve.naming import task_named
from floatline.solve.question import Question, is_levelled
from floatline.solve.request import Request, amount
from floatline.solve.solver import METHODS


def schedule(
    project: Project,
    *,
    method: str = "auto",
    level: bool | None = None,
    resources: Iterable[str] | str | None = None,
    limits: GivenLimits | None = None,
    deadline: Number | float | date | str | None = None,
    budget: Number | float | None = None,
    crash: bool = False,
    minimize: Literal["finish", "cost", "peak"] = "finish",
    why: str | None = None,
    explain: bool = True,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
) -> Schedule:
    """Find the fastest schedule, or with ``minimize="cost"`` the cheapest, or prove that there is none.

    ``resources`` names those to level, and ``limits`` sets theirs: ``{"crew": 6}``, ``"crew=80%"`` of its
    unlevelled peak, or ``"80%"`` for all. ``minimize="peak"`` finds the smallest that finish on time.
    With ``crash``, shorter durations may be bought. ``why`` names a task whose start is to be traced. Unless
    ``explain`` is off, an impossible project gets a minimal conflict and its repairs, which may take seconds.
    At ``time_limit`` seconds, or on Ctrl-C, the best schedule so far comes back with a lower bound.

    >>> from floatline import Project, Resource, Task
    >>> tasks = (Task("a", 2, uses={"crew": 1}), Task("b", 3, uses={"crew": 1}))
    >>> project = Project(tasks, resources=(Resource("crew", 1),))
    >>> schedule(project).finish, schedule(project, limits={"crew": 2}).finish
    (5, 3)
    >>> [mend.text for mend in schedule(project, deadline=4).reason.mends]
    ['allow 1 more day', 'raise the capacity of crew by 1']
    """
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}{suggestion(method, METHODS)}: use {', '.join(METHODS)}")
    if minimize not in ("finish", "cost", "peak"):
        raise InputError(Fault(f"{minimize!r} is not 'finish', 'cost' or 'peak'", "minimize"))
    traced = None if why is None else task_named(project, why)
    crashing = crash and any(task.crash for task in project.tasks)
    request = Request(method, amount("budget", budget), crashing, minimize)
    wishes = wishes_of(project, resources, limits)
    levelled = is_levelled(project, level, wishes, request)
    project = with_deadline(project, deadline)
    with searching(time_limit, workers, seed) as search:
        question = Question(project, request, wishes if levelled else None, search)
        answer = question.answer()._replace(levelled=levelled)
        result = answer.schedule
        if explain and result.status == "infeasible":
            from floatline.solve.explaining import reason_for

            result = replace(result, reason=reason_for(project, answer, request, search))
    if crash and not crashing:
        result = replace(result, notes=(*result.notes, "No task has crash data, so none is shortened."))
    if minimize != "finish":
        result = (
            _by_cost(project, request, result) if minimize == "cost" else replace(result, minimize="peak")
        )
    if traced is not None and result.tasks:
        from floatline.solve.tracing import traced_schedule

        result = traced_schedule(project, answer._replace(schedule=result), traced, request)
    return result


def _by_cost(project: Project, request: Request, result: Schedule) -> Schedule:
    """Where every plan costs the same, the search was for the finish, and any plan is a cheapest one."""
    chooses = project.has_options or project.has_alternatives
    if result.status == "feasible" and not (
        request.crash or (chooses and any(t.cost for t in project.tasks))
    ):
        note = "Every plan costs the same, and another may finish sooner."
        result = replace(result, status="optimal", notes=(*result.notes, note))
    return replace(result, minimize="cost")
