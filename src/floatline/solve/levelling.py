"""Schedules fixed tasks under resources and stocks, by a named method."""

from importlib import import_module

from floatline.mixed.settling import row_of
from floatline.model.numbers import tidy
from floatline.model.project import Project
from floatline.network.problem import Outcome, Problem, problem_of
from floatline.network.scale import Scale
from floatline.results.base import Reason
from floatline.results.schedule import Schedule
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search

# Each method is a function ``(problem, search) -> Outcome``, loaded on use.
METHODS = {
    "auto": "rcpsp.portfolio:solve",
    "bnb": "rcpsp.branch_and_bound:branch_and_bound",
    "cp": "rcpsp.cp:solve",
    "list": "rcpsp.list_method:solve",
    "chains": "rcpsp.special.chains_method:solve",
    "milp-dt": "rcpsp.milp:solve_dt",
    "milp-ddt": "rcpsp.milp:solve_ddt",
    "milp-flow": "rcpsp.milp:solve_flow",
    "milp-partition": "rcpsp.milp:solve_partition",
}
_SECONDS_TO_CHECK_A_TASK = 5e-5  # kept back from the search, so that the answer is on time


def solve_problem(problem: Problem, search: Search, method: str = "auto") -> Outcome:
    """Run a method on arrays."""
    module, name = METHODS[method].split(":")
    outcome: Outcome = getattr(import_module(f"floatline.{module}"), name)(problem, search)
    return outcome


def level_project(project: Project, method: str, search: Search) -> Schedule:
    """Schedule a flattened project that has no options and no either-or links."""
    problem, units = problem_of(project)
    left = search.remaining
    search = search.part(max(left * 3 / 4, left - _SECONDS_TO_CHECK_A_TASK * len(project.tasks)))
    search.ticks = 0 if search.satisfied else units.time.ticks
    outcome = solve_problem(problem, search, method)
    if outcome.status == "infeasible":
        limited = tuple(task.id for task in project.tasks if task.uses or task.consumes or task.produces)
        reason = Reason("No order of these tasks keeps within the resources and stocks.", limited)
        return Schedule.impossible(reason, outcome.method)
    if outcome.start is None:
        return Schedule.unknown(units.time.down(outcome.lower_bound), outcome.method)
    return schedule_at(project, units.time, outcome, outcome.start)


def schedule_at(project: Project, time: Scale, outcome: Outcome, start: Ints) -> Schedule:
    """An outcome that has starts, as a schedule of every task."""
    rows = tuple(row_of(task, at, task.duration) for task, at in zip(project.tasks, time.numbers(start)))
    return Schedule(
        status=outcome.status,
        finish=max(row.finish or 0 for row in rows),
        lower_bound=time.down(outcome.lower_bound),
        cost=tidy(sum(task.cost for task in project.tasks)),
        method=outcome.method,
        tasks=rows,
    )
