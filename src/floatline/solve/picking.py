"""``schedule`` for a project in plain numbers where options are all that there is to decide."""

from dataclasses import replace

from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number, as_number
from floatline.model.project import Project
from floatline.network.options import fixed_project
from floatline.results.base import Reason
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.request import Request
from floatline.timing.critical_path import critical_path
from floatline.variants.explorer import nearest_misses, why_missed
from floatline.variants.linked import LinkedExplorer


def schedule_options(project: Project, request: Request, search: Search) -> Schedule | None:
    """The fastest acceptable variant, and the cheapest among equals (or the reverse).

    None if resources, stocks, either-or links or crashing come into it.
    """
    crashing = request.crash and any(task.crash for task in project.tasks)
    if project.has_limits or project.has_alternatives or crashing:
        return None
    if request.method not in ("auto", "cp"):
        raise UnsupportedError(f"the method {request.method!r} cannot pick between options: use auto or cp")
    explorer = LinkedExplorer(project, request.budget, request.method)
    plans, proved = explorer.frontier(search, request.goal)
    if plans:
        plan = _with_floats(project, plans[0])
        bound = plan.finish if proved and request.minimize == "finish" else explorer.least_finish()
        return replace(plan, status="optimal" if proved else "feasible", lower_bound=bound)
    if proved:
        return Schedule.impossible(why_none(project, request.budget, search)[0], explorer.method)
    return Schedule.unknown(explorer.least_finish(), explorer.method)


def why_none(project: Project, budget: Number | None, search: Search) -> tuple[Reason, list[Schedule]]:
    """Why the project is known to have no acceptable variant, and the nearest misses."""
    explorer, due = LinkedExplorer(replace(project, deadline=None), None), project.deadline
    if due is None and budget is None:
        return explorer.contradiction(search), []
    free = explorer.frontier(search)
    if free.plans:
        on_time = None if due is None else lambda plan: (plan.finish or 0) <= as_number(due)
        misses = nearest_misses(free, budget, on_time)
        return why_missed(project, budget, misses, free.proved), misses.plans
    if free.proved:
        return explorer.contradiction(search), []
    return Reason("None keeps within the limits. Allow more time to learn how near they come.", ()), []


def _with_floats(project: Project, plan: Schedule) -> Schedule:
    if not any(task.performed for task in plan.tasks):
        return plan
    fixed = critical_path(fixed_project(project, plan.picks or {}))
    timed = {task.id: task for task in fixed.tasks}
    tasks = tuple(timed.get(task.id, task) for task in plan.tasks)
    return replace(plan, tasks=tasks, critical_path=fixed.critical_path)
