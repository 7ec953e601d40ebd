"""Writes out the summary tasks of a project without dates as plain tasks and links."""

from collections.abc import Iterable
from dataclasses import fields, replace
from math import inf
from typing import Any

from floatline.model.dated import DEFAULT_RULES, SPANNING_KINDS
from floatline.model.numbers import Number, as_number
from floatline.model.project import Link, Project, Task
from floatline.network.outline import Outline
from floatline.results.schedule import ScheduledTask

DATED_FIELDS = (
    *("calendar", "kind", "elapsed", "active", "constraints", "delay", "assignments"),
    *("actual_start", "actual_finish", "remaining", "resume", "expected_finish"),
)
_CLEARED: dict[str, Any] = {
    item.name: item.default for item in fields(Task) if item.name in (*DATED_FIELDS, "parent", "stored")
}


def plain(task: Task, **changes: Any) -> Task:
    """The task with no calendar, progress, constraints or parent."""
    return replace(task, **_CLEARED, **changes)


def end_milestone(task: Task, not_before: Number | None) -> Task:
    """The end of a summary or of a finished task, which carries its cost."""
    return Task(
        task.id,
        0,
        name=task.name,
        cost=task.cost,
        not_before=not_before,
        option=task.option,
        origin=task.origin,
    )


def bare(project: Project, **changes: Any) -> Project:
    """The project with no dates, calendars, rules or WBS. ``changes`` must leave none on its tasks."""
    cleared: dict[str, Any] = {"start": None, "data_date": None, "target_finish": None, "calendar": None}
    cleared["_dated"] = None if project.start is None else project
    return replace(project, **cleared, calendars=(), wbs=(), rules=DEFAULT_RULES, **changes)


def without_outline(project: Project) -> Project:
    """``plain_form`` for a project with no start date."""
    outline = Outline(project)
    links = list(outline.links())
    ends = {link.predecessor for link in links if link.predecessor in outline.under and link.type[0] == "F"}
    tasks = []
    for task in outline.tasks:
        if task.id not in outline.under:
            tasks.append(_inheriting(task, [task, *outline.above(task)]))
        elif task.id in ends or task.cost:
            tasks.append(end_milestone(task, None))
            if task.id in ends or not project.has_alternatives:
                links += [Link(inner.id, task.id) for inner in outline.under[task.id]]
    notes = [*project.notes, *outline.notes()]
    timed = [
        task for task in project.tasks if task.elapsed or task.calendar or task.delay or task.assignments
    ]
    if timed or any(link.elapsed for link in links):
        notes.append("With no start date there are no calendars: elapsed time counts as working time.")
        links = [replace(link, elapsed=False) for link in links]
    if any(task.kind in SPANNING_KINDS or task.delay for task in project.tasks):
        notes.append("With no start date, delays are ignored and every kind of task is an ordinary one.")
    early = [link for link in links if link.predecessor in outline.under and link.type[0] == "S"]
    links = [link for link in links if link.predecessor not in outline.under or link.type[0] == "F"]
    flat = bare(project, tasks=tuple(tasks), links=tuple(links), notes=tuple(notes))
    return _from_earliest(flat, outline, early) if early else flat


def _inheriting(task: Task, outer: list[Task]) -> Task:
    return plain(
        task,
        duration=task.duration_left,
        crash=[step for step in task.crash if step.duration <= task.duration_left],
        not_before=max((as_number(t.not_before) for t in outer if t.not_before is not None), default=None),
        not_after=min((as_number(t.not_after) for t in outer if t.not_after is not None), default=None),
        option=next((t.option for t in outer if t.option is not None), None),
    )


def _from_earliest(flat: Project, outline: Outline, links: list[Link]) -> Project:
    from floatline.timing.critical_path import critical_path

    # Which task starts first may itself depend on such links, so choose again until nothing changes.
    trial = flat
    chosen: tuple[Link, ...] = ()
    for _ in range(min(len(links), 20) + 1):
        starts = {row.id: row.start or 0 for row in critical_path(trial).tasks}
        first = {
            name: min(tasks, key=lambda task: starts.get(task.id, 0)).id
            for name, tasks in outline.under.items()
        }
        if chosen == (chosen := tuple(replace(link, predecessor=first[link.predecessor]) for link in links)):
            break
        trial = replace(flat, links=flat.links + chosen)
    return trial


def first_task_links(project: Project, plain: Project) -> dict[int, tuple[int, ...]]:
    """The links of the ``plain`` form that leave a summary's start, each with the tasks that may be first.

    They leave the task that starts first in the earliest schedule, which a search may change.
    """
    if project.start is not None or not project.summaries:
        return {}
    outline, number = Outline(project), {task.id: k for k, task in enumerate(plain.tasks)}
    early = [link for link in outline.links() if link.predecessor in outline.under and link.type[0] == "S"]
    return {
        at: tuple(number[task.id] for task in outline.under[link.predecessor])
        for at, link in enumerate(early, len(plain.links) - len(early))
        if len(outline.under[link.predecessor]) > 1 and link.max_lag is None
    }


def from_first_tasks(project: Project, plain: Project, rows: Iterable[ScheduledTask]) -> Project:
    """The ``plain`` form, with the ``first_task_links`` leaving the tasks that start first in these rows."""
    if not (firsts := first_task_links(project, plain)):
        return plain
    starts, links = {row.id: row.start or 0 for row in rows if row.performed}, list(plain.links)
    for at, tasks in firsts.items():
        names = (plain.tasks[task].id for task in tasks)
        links[at] = replace(links[at], predecessor=min(names, key=lambda name: starts.get(name, inf)))
    return replace(plain, links=tuple(links))
