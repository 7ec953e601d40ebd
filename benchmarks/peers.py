"""What somebody would write without floatline: a plain CP-SAT model, or a PyJobShop model.

Both take the project as the readers give it, and are left at their default settings.
"""

from typing import TYPE_CHECKING, NamedTuple

from floatline import Project
from floatline.network.problem import Problem, horizon_of, problem_of
from floatline.network.scale import NO_LIMIT

if TYPE_CHECKING:
    from pyjobshop import Result


class Answer(NamedTuple):
    status: str
    finish: int | None
    bound: int | None = None


def plain_cpsat(project: Project, seconds: float, workers: int) -> Answer:
    """Intervals and cumulatives for the resources, and a reservoir for each stock."""
    from ortools.sat.python import cp_model

    problem, _ = problem_of(project)
    model, horizon, duration = cp_model.CpModel(), horizon_of(problem), problem.duration.tolist()
    starts = [
        model.new_int_var(release, min(due, horizon) - length, "")
        for release, due, length in zip(problem.release.tolist(), problem.due.tolist(), duration)
    ]
    ends = [start + length for start, length in zip(starts, duration)]
    for tail, head, lag in zip(*(array.tolist() for array in problem.arcs)):
        model.add(starts[head] >= starts[tail] + lag)
    intervals = [model.new_fixed_size_interval_var(start, size, "") for start, size in zip(starts, duration)]
    for demand, capacity in zip(problem.demand.T.tolist(), problem.capacity.tolist()):
        model.add_cumulative(intervals, demand, capacity)
    for stock in range(len(problem.initial)):
        model.add_reservoir_constraint(*_reservoir(problem, stock, starts, ends))
    finish = model.new_int_var(0, horizon, "")
    model.add_max_equality(finish, ends)
    model.minimize(finish)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    status = solver.status_name(solver.solve(model)).lower()
    return Answer(status, solver.value(finish) if status in ("optimal", "feasible") else None)


def _reservoir(problem: Problem, stock: int, starts: list, ends: list) -> tuple[list, list, int, int]:
    # A reservoir opens at 0 and must allow 0, so levels count from the floor and open with an event.
    floor, dated = int(problem.floor[stock]), problem.change_stock == stock
    events = [(0, int(problem.initial[stock]) - floor)]
    events += zip(problem.change_time[dated].tolist(), problem.change_amount[dated].tolist())
    events += zip(starts, (-problem.consumes[:, stock]).tolist())
    events += zip(ends, problem.produces[:, stock].tolist())
    times, amounts = zip(*(event for event in events if event[1]))
    ceiling = int(problem.ceiling[stock])
    room = sum(map(abs, amounts)) if ceiling == NO_LIMIT else ceiling - floor
    return list(times), list(amounts), 0, room


def pyjobshop(project: Project, seconds: float, workers: int) -> Answer:
    """Renewable resources and lags. PyJobShop has no model for stocks that tasks fill."""
    from pyjobshop import Model

    problem, _ = problem_of(project)
    model, duration = Model(), problem.duration.tolist()
    resources = [model.add_renewable(capacity) for capacity in problem.capacity.tolist()]
    tasks = [model.add_task(earliest_start=release) for release in problem.release.tolist()]
    for task, length, demand in zip(tasks, duration, problem.demand.tolist()):
        model.add_mode(task, resources, length, demand)
    for tail, head, lag in zip(*(array.tolist() for array in problem.arcs)):
        if lag == duration[tail]:
            model.add_end_before_start(tasks[tail], tasks[head])
        else:
            model.add_start_before_start(tasks[tail], tasks[head], lag)
    return _answer(model.solve(time_limit=seconds, num_workers=workers, display=False))


def pyjobshop_modes(project: Project, seconds: float, workers: int) -> Answer:
    """A multi-mode file: one task a job, with a mode for each option."""
    from pyjobshop import Model

    model = Model()
    limits = {item.id: model.add_renewable(item.capacity) for item in project.resources}
    limits |= {item.id: model.add_consumable(item.initial) for item in project.stocks}
    job_of = {task.id: task.id.partition(".")[0] for task in project.tasks}
    jobs = {name: model.add_task() for name in dict.fromkeys(job_of.values())}
    for task in project.tasks:
        needs = {name: amount for name, amount in {**task.uses, **task.consumes}.items() if amount}
        held = [limits[name] for name in needs]
        model.add_mode(jobs[job_of[task.id]], held, task.duration, [*needs.values()])
    for before, after in dict.fromkeys((job_of[k.predecessor], job_of[k.successor]) for k in project.links):
        model.add_end_before_start(jobs[before], jobs[after])
    return _answer(model.solve(time_limit=seconds, num_workers=workers, display=False))


def pyjobshop_options(project: Project, seconds: float, workers: int) -> Answer:
    """Alternative subgraphs: optional tasks, with PyJobShop's rules for selecting them."""
    from pyjobshop import Model

    model = Model()
    limits = {item.id: model.add_renewable(item.capacity) for item in project.resources}
    tasks = {
        task.id: model.add_task(optional=bool(task.option or task.conditional)) for task in project.tasks
    }
    before: dict[str, list] = {name: [] for name in tasks}
    for link in project.links:
        model.add_end_before_start(tasks[link.predecessor], tasks[link.successor])
        before[link.successor].append(tasks[link.predecessor])
    first = {task.option: tasks[task.id] for task in project.tasks if task.option}
    for task in project.tasks:
        model.add_mode(
            tasks[task.id], [limits[name] for name in task.uses], task.duration, [*task.uses.values()]
        )
        for predecessor in before[task.id] if task.conditional else ():
            model.add_select_at_least_one([tasks[task.id]], predecessor)
    for choice in project.choices:
        branches = [task for option, task in first.items() if option.startswith(f"{choice.id}/")]
        model.add_select_exactly_one(branches, first.get(choice.within))
    return _answer(model.solve(time_limit=seconds, num_workers=workers, display=False))


def _answer(result: "Result") -> Answer:
    status = result.status.value.lower()
    if status in ("optimal", "feasible"):
        return Answer(status, int(result.objective), int(result.lower_bound))
    return Answer("infeasible" if status == "infeasible" else "unknown", None)
