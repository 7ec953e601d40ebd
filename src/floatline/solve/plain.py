"""A project in plain numbers: the papers' special algorithms first, and else the search on its network."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from floatline.model.numbers import show, tidy
from floatline.model.project import Project
from floatline.network.network import Network, Solution
from floatline.network.order import shifted_left
from floatline.results.base import Reason
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.answers import plan_of, schedule_of
from floatline.solve.general import solve
from floatline.solve.request import Request, compile_network, without_limits
from floatline.timing.critical_path import critical_path


def solve_flat(project: Project, request: Request, search: Search) -> Schedule:
    """Schedule a prepared project. The result is not yet verified, nor a conflict explained."""
    return special_answer(project, request, search) or schedule_general(project, request, search)


def schedule_general(project: Project, request: Request, search: Search) -> Schedule:
    """As ``solve_flat``, by the search on the network alone."""
    network = compile_network(project, request)
    solution = solve(network, request, search, partial(advice, network, request))
    if solution.plan is not None:
        solution = solution._replace(plan=shifted_left(network, solution.plan))
    return schedule_of(network, solution)


def special_answer(project: Project, request: Request, search: Search) -> Schedule | None:
    """The answer of the algorithm that is made for this kind of project, if there is one and it can tell."""
    crashing = request.crash and any(task.crash for task in project.tasks)
    if project.has_options:
        from floatline.solve.picking import schedule_options

        return schedule_options(project, request, search)
    if project.has_alternatives:
        from floatline.solve.either import schedule_either

        return schedule_either(project, request, search)
    if not crashing:
        result = over_budget(project, request) or critical_path(project)
        return result if result.status == "infeasible" or not project.has_limits else None
    if project.has_limits or request.method == "cp":
        return None
    from floatline.solve.shortening import schedule_crashed

    result = schedule_crashed(project, request, search)
    saved = {task.id: tidy(task.duration - row.duration) for task, row in zip(project.tasks, result.tasks)}
    return (
        replace(result, shortened={name: time for name, time in saved.items() if time}) if saved else result
    )


def over_budget(project: Project, request: Request) -> Schedule | None:
    if request.budget is None or (cost := sum(task.cost for task in project.tasks)) <= request.budget:
        return None
    text = f"The tasks cost {show(cost)}, which is {show(cost - request.budget)} over the budget."
    return Schedule.impossible(Reason(text, tuple(t.id for t in project.tasks if t.cost > 0)), "budget")


def advice(network: Network, request: Request, search: Search) -> Iterator[Solution]:
    """The choices that would be best without resources and stocks, which also bound the finish."""
    project = network.project
    alone = request.crash and not (project.has_options or project.has_alternatives)
    found = special_answer(
        without_limits(project), Request("auto", request.budget, alone, request.goal), search
    )
    is_relaxation = alone or not request.crash
    if found is not None and (is_relaxation or found.tasks):
        bound = network.time.up(found.lower_bound or 0) if is_relaxation else 0
        yield Solution(found.status, plan_of(network, found) if found.tasks else None, bound, found.method)
