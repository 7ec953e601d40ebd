"""The schedule that a live job is judged by, even when it runs late."""

from dataclasses import replace
from typing import Any

from floatline.model.dated import Constraint
from floatline.model.project import Project, Task
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import instant, moment
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.schedule import schedule

MISSED = "The deadline or a latest finish cannot be met, so they are taken as targets, which may be missed."


def forecast(project: Project, level: bool | None, search: Search, **options: Any) -> Schedule:
    """The project's schedule. If its deadline or latest finishes allow none, they only limit the float."""
    plan = planned(project, search, level=level, explain=False, **options)
    if plan.status == "infeasible" and (late := with_targets(project)) != project:
        plan = planned(late, search, level=level, explain=False, **options)
        return replace(plan, notes=(*plan.notes, MISSED))
    return plan


def planned(project: Project, search: Search, **options: Any) -> Schedule:
    """``schedule``, in the time that a search has left."""
    return schedule(project, time_limit=search.remaining, workers=search.workers, seed=search.seed, **options)


def with_targets(project: Project) -> Project:
    """The project with targets in place of its deadline and latest finishes; without dates, with neither."""

    def targeted(task: Task) -> Task:
        if task.not_after is None:
            return task
        if project.start is None:
            return replace(task, not_after=None)
        target = Constraint("target_finish", moment(calendars_of(project).instant_of(task.not_after, True)))
        return replace(task, not_after=None, constraints=(*task.constraints, target))

    target = project.target_finish
    if project.start is not None and project.deadline is not None:
        due = calendars_of(project).instant_of(project.deadline, True)
        target = moment(due if target is None else min(due, instant(target, True)))
    return replace(project, tasks=tuple(map(targeted, project.tasks)), deadline=None, target_finish=target)
