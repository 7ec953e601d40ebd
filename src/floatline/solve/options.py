"""``options``: the ways of doing the job that fit the deadline and the budget."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from functools import cache, partial

from floatline.model.numbers import Number, Time, as_number
from floatline.model.project import Project
from floatline.network.options import Menu, menu_of
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import instant
from floatline.results.options import Options, Variant
from floatline.results.schedule import Schedule
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search, searching
from floatline.solve.limits import GivenLimits
from floatline.solve.network_explorer import NetworkExplorer
from floatline.solve.picking import why_none
from floatline.solve.question import Question, question_for
from floatline.solve.request import Request, amount
from floatline.timing.axis import date_at
from floatline.timing.plain import with_dates
from floatline.variants.explorer import Explorer, finish_order, nearest_misses, option_usage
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
    resources: Iterable[str] | str | None = None,
    limits: GivenLimits | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
) -> Options:
    """Find the exact time-cost frontier of the variants within the deadline and the budget.

    With ``all``, the result also holds every acceptable variant. ``on_variant`` is given each of them as
    it is found, which needs no memory for them. The problem is NP-hard: at ``time_limit`` seconds, or on
    Ctrl-C, what was found comes back marked as not proved.
    ``resources`` and ``limits`` are as in ``schedule``.

    >>> from floatline import Project, Task
    >>> crane = Task("crane", 1, cost=900, option="lift/crane")
    >>> hoist = Task("hoist", 4, cost=200, option="lift/hoist")
    >>> [(v.finish, v.cost, v.picks) for v in options(Project((crane, hoist))).frontier]
    [(1, 900, {'lift': 'crane'}), (4, 200, {'lift': 'hoist'})]
    """
    request = Request(budget=amount("budget", budget))
    with searching(time_limit, workers, seed) as search:
        question = question_for(project, request, search, level, resources, limits, deadline)
        explorer = _explorer_for(question)
        listing = all or on_variant is not None
        result = _frontier(question, explorer, search.part(search.remaining * (0.75 if listing else 0.9)))
        if result.frontier:
            known = [variant.picks for variant in result.frontier]
            share = search.part(search.remaining / 2 if listing else None)
            result = replace(result, usage=option_usage(_menu(question), explorer, known, share))
        if listing:
            result = _with_variants(project, result, explorer, search, all, on_variant)
    return result


def _explorer_for(question: Question) -> Explorer:
    """The one place that picks the method."""
    plain = question.plain
    if plain is None or plain.has_limits or plain.has_alternatives:
        return NetworkExplorer(question, question.in_force.network)
    return LinkedExplorer(plain, question.request.budget)


def _menu(question: Question) -> Menu:
    return menu_of(question.plain or question.in_force.network)


def _frontier(question: Question, explorer: Explorer, search: Search) -> Options:
    project, plain = question.project, question.plain
    plans, proved = explorer.frontier(search)
    if isinstance(explorer, LinkedExplorer) and plain is not None:
        plans = [_dated(project, verified(plain, plan)) for plan in plans]
    names = [name for names in _menu(question).options.values() for name in names]
    result = Options(
        status=("optimal" if proved else "feasible") if plans else ("infeasible" if proved else "unknown"),
        proved=proved,
        frontier=tuple(map(_variant, plans)),
        usage=dict.fromkeys(names, "none" if proved else "unknown"),
        plans=tuple(plans),
        notes=question.notes + ("Crash data are ignored.",) * any(task.crash for task in project.tasks),
    )
    if result.status != "infeasible":
        return result
    from floatline.solve.explaining import explained, explained_on

    if isinstance(explorer, LinkedExplorer) and plain is not None:
        told, nearest = why_none(plain, question.request.budget, search)
        reason = explained(project, plain, question.request, told, search)
        nearest = [_dated(project, plan) for plan in nearest]
    else:
        reason = explained_on(project, question.in_force.network, question.request, None, search)
        nearest = _nearest(question, search.part(_SECONDS_FOR_NEAREST))
    return replace(result, reason=reason, nearest=tuple(map(_variant, nearest)))


def _nearest(question: Question, search: Search) -> list[Schedule]:
    """The variants that come closest to a deadline and a budget that none keeps."""
    project, budget = question.project, question.request.budget
    if project.deadline is None and budget is None:
        return []
    free = Question(replace(project, deadline=None), Request(), question.wishes, search)
    frontier = NetworkExplorer(free, free.in_force.network).frontier(search)
    on_time = None if project.deadline is None else partial(_is_on_time, project, project.deadline)
    return nearest_misses(frontier, budget, on_time).plans


def _is_on_time(project: Project, deadline: Time, plan: Schedule) -> bool:
    if plan.finish_date is None:
        return (plan.finish or 0) <= as_number(deadline)
    return instant(plan.finish_date) <= calendars_of(project).last_instant(deadline)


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
        if project.start is not None and variant.finish_date is None:
            variant = replace(variant, finish_date=date_of(variant.finish))
        if keep:
            kept.append(variant)
        if on_variant is not None:
            on_variant(variant)
    complete = result.status == "infeasible" or (bool(result.frontier) and not search.expired)
    return replace(
        result,
        status="feasible" if result.frontier and not complete else result.status,
        variants=tuple(sorted(kept, key=finish_order)) if keep else None,
        listed=count,
        complete=complete,
    )
