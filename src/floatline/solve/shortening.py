"""``schedule --crash`` for fixed tasks with no resources or stocks, by the flow algorithm of ``crash``."""

from dataclasses import replace

from floatline.crashing.flow import OutOfTimeError
from floatline.crashing.plans import best_plan, cheapest
from floatline.crashing.reasons import ImpossibleError
from floatline.crashing.setting import Limits, Setting
from floatline.crashing.spending import crashed_project
from floatline.model.numbers import Number, as_number, show, tidy
from floatline.model.project import Project
from floatline.network.compile import compile_plain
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


def _over_budget(project: Project, excess: Number) -> Reason:
    tasks = tuple(task.id for task in project.tasks if task.cost > 0 or task.crash)
    return Reason(f"The cheapest plan that keeps the dates is {show(excess)} over the budget.", tasks)


def _at_normal_durations(project: Project, request: Request) -> Schedule:
    plan = critical_path(project)
    if plan.cost is None or (request.budget is not None and plan.cost > request.budget):
        return Schedule.unknown(None, METHOD)
    return replace(plan, status="feasible")
