"""``schedule --crash`` for fixed tasks without resources or stocks, by the algorithms of ``crash``."""

from collections.abc import Iterator
from dataclasses import replace

from floatline.crashing.calendar_plans import Goal, Timing
from floatline.crashing.calendar_search import CalendarSearch
from floatline.crashing.flow import OutOfTimeError
from floatline.crashing.plans import best_plan, cheapest
from floatline.crashing.reasons import ImpossibleError
from floatline.crashing.setting import Limits, Setting
from floatline.crashing.spending import crashed_project
from floatline.model.numbers import Number, as_number, show, tidy
from floatline.model.project import Project
from floatline.network.activities import Activities
from floatline.network.compile import compile_plain
from floatline.network.network import Network, Solution
from floatline.network.nodes import NEVER
from floatline.rcpsp.bounds.choices import least_finish
from floatline.results.base import Reason
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.request import Request
from floatline.timing.critical_path import critical_path

METHOD = "crash"


def schedule_crashed(project: Project, request: Request, search: Search) -> Schedule:
    """As in the general model, time is saved in whole ticks, and the budget covers the tasks' own costs."""
    due = None if project.deadline is None else as_number(project.deadline)
    setting = Setting(project, replace(project, deadline=None), due)
    network = compile_plain(project, crash=True)
    time, bound = network.time, network.time.down(least_finish(network))
    normal = tidy(sum(task.cost for task in project.tasks))
    try:
        plan = cheapest(setting, Limits(due), search)
        least = normal + (plan.cost or 0)
        if request.budget is not None and least > request.budget:
            return Schedule.impossible(_over_budget(project, least - request.budget), METHOD)
        extra = None if request.budget is None else request.budget - normal
        limits = Limits(due, budget=plan.cost if request.minimize == "cost" else extra)
        plan = best_plan(setting, limits, None, search)
        finish = time.down(-time.up(-(plan.finish or 0)))
        if finish != plan.finish:
            plan = cheapest(setting, Limits(finish), search)
    except ImpossibleError as error:
        return Schedule.impossible(error.facts["reason"], METHOD)
    except OutOfTimeError:
        return replace(_at_normal_durations(project, request), lower_bound=bound)
    timed = critical_path(crashed_project(project, plan.shortened, late=False))
    return replace(timed, method=METHOD, lower_bound=timed.finish if request.minimize == "finish" else bound)


def dated_advice(network: Network, request: Request, search: Search) -> Iterator[Solution]:
    """The durations that would be best without resources and stocks, rounded to the network's steps."""
    project, axis = network.project, network.axis
    assert axis is not None
    timing, soonest = Timing(Activities(project)), request.minimize != "cost"
    deadline = (
        NEVER if project.deadline is None else timing.activities.calendars.last_instant(project.deadline)
    )
    extra = (
        None if request.budget is None else request.budget - network.money.down(sum(network.cost.tolist()))
    )
    found = CalendarSearch(timing).best(Goal(deadline, budget=extra, soonest=soonest), search)
    if found.plan is None:
        return
    duration = network.duration.copy()
    for number, (task, steps) in enumerate(zip(network.tasks, network.steps)):
        if steps and (saved := found.plan.saved.get(task.id)):
            count = -(-saved // (steps[0].grain * axis.minutes))
            duration[number] = max(network.shortest[number], duration[number] - count * steps[0].grain)
    bound = axis.tick(int(found.bound)) if soonest and found.bound is not None else 0
    yield Solution("feasible", network.plan_at(network.release)._replace(duration=duration), bound, METHOD)


def _over_budget(project: Project, excess: Number) -> Reason:
    tasks = tuple(task.id for task in project.tasks if task.cost > 0 or task.crash)
    return Reason(f"The cheapest plan that keeps the dates is {show(excess)} over the budget.", tasks)


def _at_normal_durations(project: Project, request: Request) -> Schedule:
    plan = critical_path(project)
    if plan.cost is None or (request.budget is not None and plan.cost > request.budget):
        return Schedule.unknown(None, METHOD)
    return replace(plan, status="feasible")
