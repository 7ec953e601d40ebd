"""From a schedule to the project of fixed tasks that it settles on, and back."""

from collections import defaultdict
from dataclasses import replace

from floatline.mixed.work import cost_at
from floatline.model.numbers import Number, tidy
from floatline.model.project import Link, Project, Task
from floatline.results.schedule import Schedule, ScheduledTask


def row_of(task: Task, start: Number | None, duration: Number) -> ScheduledTask:
    """A task's row. Without a start it is not performed."""
    finish = None if start is None else tidy(start + duration)
    return ScheduledTask(task.id, start is not None, start, finish, duration, task.name or None)


def gap_of(link: Link, before: ScheduledTask, after: ScheduledTask) -> Number:
    """The time between the two ends that a link joins."""
    first = before.finish if link.type[0] == "F" else before.start
    last = after.finish if link.type[1] == "F" else after.start
    return (last or 0) - (first or 0)


def settled(project: Project, plan: Schedule, *, durations: bool = True) -> Project:
    """The performed tasks of a flattened project, with the alternatives in use as plain links.

    With ``durations``, crashed tasks have the plan's durations and costs. The plan must perform a task.
    """
    rows = {row.id: row for row in plan.tasks if row.performed}
    tasks = tuple(_fixed(task, rows[task.id], durations) for task in project.tasks if task.id in rows)
    if not (project.has_options or project.has_alternatives) and tasks == project.tasks:
        return project
    used = {(item.task, item.group, item.uses) for item in plan.alternatives or ()}
    links: list[Link] = []
    groups: dict[tuple[str, str], list[Link]] = defaultdict(list)
    for link in project.links:
        if link.predecessor in rows and link.successor in rows:
            if link.any is None:
                links.append(link)
            elif (link.successor, link.any, link.predecessor) in used:
                groups[link.successor, link.any].append(link)

    def merit(link: Link) -> tuple[bool, Number]:
        gap = gap_of(link, rows[link.predecessor], rows[link.successor])
        return link.lag <= gap and (link.max_lag is None or gap <= link.max_lag), gap - link.lag

    links += [replace(max(group, key=merit), any=None) for group in groups.values()]
    return replace(project, tasks=tasks, links=tuple(links), choices=())


def retimed(plan: Schedule, timed: Schedule) -> Schedule:
    """A plan with the times of a schedule of its settled project."""
    rows = {row.id: row for row in timed.tasks}
    tasks = tuple(rows.get(row.id, row) for row in plan.tasks)
    return replace(plan, tasks=tasks, finish=timed.finish, cost=timed.cost, critical_path=timed.critical_path)


def _fixed(task: Task, row: ScheduledTask, durations: bool) -> Task:
    if durations and row.duration != task.duration:
        task = replace(task, duration=row.duration, cost=cost_at(task, row.duration), crash=())
    return replace(task, option=None, conditional=False) if task.option or task.conditional else task
