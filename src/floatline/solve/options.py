"""``options``: the ways of doing the job that fit the deadline and the budget."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import cache

from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.results.base import Reason
from floatline.results.options import Options, Variant
from floatline.results.schedule import Schedule
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search, searching
from floatline.solve.request import Request, amount, prepare
from floatline.timing.axis import date_at, with_dates
from floatline.timing.critical_path import critical_path
from floatline.variants.choices import fixed_project, menu_of
from floatline.variants.explorer import Explorer, nearest_misses, option_usage
from floatline.variants.linked import LinkedExplorer
from floatline.verify import verified

_SECONDS_FOR_NEAREST = 5.0


def options(
    project: Project,
    *,
    deadline: Number | float | date | str | None = None,
    budget: Number | float | None = None,
    all: bool = False,
    on_variant: Callable[[Variant], object] | None = None,
    level: bool | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
) -> Options:
    """Find the exact time-cost frontier of the variants within the deadline and the budget.

    With ``all``, the result also holds every acceptable variant. ``on_variant`` is given each of them as
    it is found, which needs no memory for them. The problem is NP-hard: at ``time_limit`` seconds, or on
    Ctrl-C, what was found comes back marked as not proved.

    >>> from floatline import Project, Task
    >>> crane = Task("crane", 1, cost=900, option="lift/crane")
    >>> hoist = Task("hoist", 4, cost=200, option="lift/hoist")
    >>> [(v.finish, v.cost, v.picks) for v in options(Project((crane, hoist))).frontier]
    [(1, 900, {'lift': 'crane'}), (4, 200, {'lift': 'hoist'})]
    """
    money = amount("budget", budget)
    flat = prepare(project, deadline=deadline, level=level)
    with searching(time_limit, workers, seed) as search:
        explorer = explorer_for(flat, money)
        listing = all or on_variant is not None
        share = search.part(search.remaining * 0.75 if listing else None)
        result = _frontier(project, flat, money, explorer, share)
        if result.frontier:
            known = [variant.picks for variant in result.frontier]
            share = search.part(search.remaining / 2 if listing else None)
            result = replace(result, usage=option_usage(menu_of(flat), explorer, known, share))
        if listing:
            result = _with_variants(project, result, explorer, search, all, on_variant)
    return result


def explorer_for(project: Project, budget: Number | None) -> Explorer:
    """The one place that picks the method for a flattened project."""
    if project.has_limits or project.has_alternatives:
        from floatline.solve.general_options import GeneralExplorer

        return GeneralExplorer(project, budget)
    return LinkedExplorer(project, budget)


def schedule_options(project: Project, request: Request, search: Search) -> Schedule | None:
    """The fastest acceptable variant of a flattened project, and the cheapest among equals (or the reverse).

    None if resources, stocks, either-or links or crashing come into it.
    """
    crashing = request.crash and any(task.crash for task in project.tasks)
    if project.has_limits or project.has_alternatives or crashing:
        return None
    if request.method not in ("auto", "cp"):
        raise UnsupportedError(f"the method {request.method!r} cannot pick between options: use auto or cp")
    explorer = LinkedExplorer(project, request.budget, request.method)
    plans, proved = explorer.frontier(search, request.minimize)
    if plans:
        plan = _with_floats(project, plans[0])
        bound = plan.finish if proved and request.minimize == "finish" else explorer.least_finish()
        return replace(plan, status="optimal" if proved else "feasible", lower_bound=bound)
    if proved:
        return Schedule.impossible(why_none(project, request.budget, search)[0], explorer.method)
    return Schedule.unknown(explorer.least_finish(), explorer.method)


def why_none(project: Project, budget: Number | None, search: Search) -> tuple[Reason, list[Schedule]]:
    """Why a flattened project is known to have no acceptable variant, and the nearest misses."""
    explorer = explorer_for(replace(project, deadline=None), None)
    if project.deadline is None and budget is None:
        return explorer.contradiction(search), []
    free = explorer.frontier(search)
    if free.plans:
        return nearest_misses(project, budget, free)
    if free.proved:
        return explorer.contradiction(search), []
    return Reason("None keeps within the limits. Allow more time to learn how near they come.", ()), []


def _frontier(
    project: Project, flat: Project, budget: Number | None, explorer: Explorer, search: Search
) -> Options:
    found, proved = explorer.frontier(search)
    plans = tuple(_dated(project, verified(flat, plan)) for plan in found)
    names = [name for names in menu_of(flat).options.values() for name in names]
    result = Options(
        status=("optimal" if proved else "feasible") if plans else ("infeasible" if proved else "unknown"),
        proved=proved,
        frontier=tuple(map(_variant, plans)),
        usage=dict.fromkeys(names, "none" if proved else "unknown"),
        plans=plans,
        notes=flat.notes + ("Crash data are ignored.",) * any(task.crash for task in flat.tasks),
    )
    if result.status != "infeasible":
        return result
    from floatline.solve.explaining import explained

    if isinstance(explorer, LinkedExplorer):
        told, nearest = why_none(flat, budget, search)
        reason = explained(project, flat, Request(budget=budget), told, search)
    else:
        reason = explained(project, flat, Request(budget=budget), None, search)
        nearest = why_none(flat, budget, search.part(_SECONDS_FOR_NEAREST))[1]
    return replace(result, reason=reason, nearest=tuple(_variant(_dated(project, p)) for p in nearest))


def _dated(project: Project, plan: Schedule) -> Schedule:
    if plan.tasks:
        return with_dates(project, plan)
    return replace(plan, finish_date=date_at(project, plan.finish or 0, True))


def _variant(plan: Schedule) -> Variant:
    return Variant(plan.finish or 0, plan.cost or 0, plan.picks or {}, plan.finish_date)


def _with_variants(
    project: Project,
    result: Options,
    explorer: Explorer,
    search: Search,
    keep: bool,
    on_variant: Callable[[Variant], object] | None,
) -> Options:
    kept, count, date_of = [], 0, cache(lambda finish: date_at(project, finish, True))
    for variant in explorer.variants(search) if result.frontier else ():
        count += 1
        if project.start is not None:
            variant = replace(variant, finish_date=date_of(variant.finish))
        if keep:
            kept.append(variant)
        if on_variant is not None:
            on_variant(variant)
    complete = result.status == "infeasible" or (bool(result.frontier) and not search.expired)
    return replace(
        result,
        status="feasible" if result.frontier and not complete else result.status,
        variants=tuple(sorted(kept, key=lambda variant: (variant.finish, variant.cost))) if keep else None,
        listed=count,
        complete=complete,
    )


def _with_floats(project: Project, plan: Schedule) -> Schedule:
    if not any(task.performed for task in plan.tasks):
        return plan
    fixed = critical_path(fixed_project(project, plan.picks or {}))
    timed = {task.id: task for task in fixed.tasks}
    tasks = tuple(timed.get(task.id, task) for task in plan.tasks)
    return replace(plan, tasks=tasks, critical_path=fixed.critical_path)
