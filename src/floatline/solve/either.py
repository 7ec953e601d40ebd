"""``schedule`` for a project with either-or links and no options."""

from dataclasses import replace

import numpy as np

from floatline.alternatives.planning import Plan, Planner, UndecidedError
from floatline.alternatives.reasons import Blockage, dispute_reason
from floatline.model.numbers import Number, show
from floatline.model.project import Project
from floatline.network.arrays import network_of
from floatline.network.compile import compile_plain
from floatline.network.network import UNPROVED_TIE, Solution
from floatline.network.scale import Scale
from floatline.results.base import Reason
from floatline.results.schedule import Alternative, Schedule, ScheduledTask
from floatline.runtime.search import Search
from floatline.solve.answers import plan_of, schedule_of
from floatline.solve.request import Request
from floatline.timing.critical_path import critical_path

METHOD = "either-or"

# The question is the finish. The cost, which breaks ties, gets a search only within these limits.
_SECONDS_FOR_COST = 5.0
_MOST_TASKS_FOR_COST = 5000


def schedule_either(project: Project, request: Request, search: Search) -> Schedule | None:
    """The plan of a project in plain numbers that finishes first, or ``None`` if this cannot prove one.

    It cannot under resources, stocks or crashing, when cost is to be least, or when a budget or the
    maximum lags call for a long search. At the time limit, the best plan so far comes back.
    Each task starts at its least time, unless a budget asks for the cheapest of the fastest plans.
    """
    if request.crash and any(task.crash for task in project.tasks):
        return None
    network, scale = network_of(project)
    planner = Planner(network, [task.cost for task in project.tasks], request.budget)
    if reason := _evident_conflict(project, planner, scale):
        return Schedule.impossible(reason, METHOD)
    if project.has_limits or request.minimize != "finish":
        return None
    try:
        planner.optimise(search)
    except UndecidedError:
        if not search.expired:
            return None
        if planner.best is None:
            return Schedule.unknown(scale.down(planner.lower_bound), METHOD)
    if planner.best is None:
        budget = "" if request.budget is None else show(request.budget)
        reason = dispute_reason(project, planner.disputed_links, planner.disputed_tasks, budget)
        return Schedule.impossible(reason, METHOD)
    bound = scale.down(planner.lower_bound)
    priced = request.budget is not None and any(planner.cost)
    if search.satisfied or planner.finish > planner.lower_bound or not priced:
        return _schedule_of(project, planner.best, bound)
    part = search.part(_SECONDS_FOR_COST)
    try:
        planner.economise(part)
    except UndecidedError:
        return _cheapened(project, _schedule_of(project, planner.best, bound), part)
    return _schedule_of(project, planner.best, bound)


def _cheapened(project: Project, plan: Schedule, search: Search) -> Schedule:
    """Leave the search for a cheaper plan that finishes as soon to the general model."""
    note = UNPROVED_TIE["finish"]
    if search.expired or len(project.tasks) > _MOST_TASKS_FOR_COST:
        return replace(plan, notes=(note,))
    from floatline.cpsat.objectives import best_plan

    network = compile_plain(project)
    known = Solution("feasible", (given := plan_of(network, plan)), given.makespan, METHOD)
    network = network.having(deadline=np.full(network.size, given.makespan))
    found = schedule_of(network, best_plan(network, "cost", search, known))
    cheapest = found if (found.cost or 0) < (plan.cost or 0) else plan
    return replace(cheapest, status="optimal", notes=() if found.status == "optimal" else (note,))


def _evident_conflict(project: Project, planner: Planner, scale: Scale) -> Reason | None:
    sure, firm = planner.relaxation.sure, planner.relaxation.firm
    if planner.is_blocked:
        plain = critical_path(_part(project, Plan(sure, firm)), advise=False).reason
        return plain or Blockage(project, planner.network, scale, planner.relaxation).reason()
    if planner.budget is None or (cost := planner.least_cost(sure)) <= planner.budget:
        return None
    text = (
        f"Whichever alternatives are used, the tasks cost at least {show(cost)}, "
        f"which is {show(cost - planner.budget)} over the budget."
    )
    return Reason(text, tuple(task.id for task, paid in zip(project.tasks, sure) if paid and task.cost > 0))


def _part(project: Project, plan: Plan) -> Project:
    tasks = tuple(project.tasks[number] for number in np.flatnonzero(plan.performed).tolist())
    links = tuple(project.links[number] for number in np.flatnonzero(plan.used).tolist())
    return replace(project, tasks=tasks, links=links)


def _schedule_of(project: Project, plan: Plan, lower_bound: Number) -> Schedule:
    chosen = _part(project, plan)
    timed = critical_path(chosen)
    rows = iter(timed.tasks)
    return replace(
        timed,
        status="optimal" if timed.finish == lower_bound else "feasible",
        lower_bound=lower_bound,
        method=METHOD,
        tasks=tuple(
            next(rows)
            if done
            else ScheduledTask(task.id, False, None, None, task.duration, task.name or None)
            for task, done in zip(project.tasks, plan.performed.tolist())
        ),
        alternatives=tuple(
            Alternative(link.successor, link.any, link.predecessor)
            for link in chosen.links
            if link.any is not None
        ),
    )
