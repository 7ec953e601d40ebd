"""From a project to what is analysed: a range for every task, and one plan."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import Any

from floatline.model.calendar import Calendar, Workdays
from floatline.model.dated import DEFAULT_RULES, SPANNING_KINDS
from floatline.model.errors import Fault, InputError, UnsupportedError
from floatline.model.numbers import Number, as_number, show, tidy
from floatline.model.project import Link, Project
from floatline.results.base import listing
from floatline.results.schedule import Schedule
from floatline.timing.summaries import first_task_links


def with_ranges(project: Project, under: Number | None, over: Number | None) -> Project:
    """Give each task without a range one from ``under`` % below its duration to ``over`` % above."""
    if under is not None and not 0 <= under <= 100:
        raise InputError(Fault(f"give a percentage from 0 to 100, not {show(under)}", "under"))
    if over is not None and over < 0:
        raise InputError(Fault(f"give a percentage of 0 or more, not {show(over)}", "over"))
    summaries, notes = project.summaries, []
    working = [
        t for t in project.tasks if t.active and t.id not in summaries and t.kind not in SPANNING_KINDS
    ]
    bare = [task for task in working if task.range is None and task.duration_left]
    if strays := [t.label for t in working if t.range and not t.range[0] <= t.duration <= t.range[1]]:
        notes.append(
            f"The duration lies outside the range for {listing(strays)}: the range is used, "
            "with its nearer end as the most likely value."
        )
    if under is None and over is None:
        if bare:
            notes.append(f"Taken as certain, having no range: {listing([task.label for task in bare], 5)}.")
        return replace(project, notes=(*project.notes, *notes))
    if not bare:
        notes.append("--under and --over change nothing: they apply only to tasks that have no range.")
    low, high = tidy(1 - Fraction(under or 0, 100)), tidy(1 + Fraction(over or 0, 100))
    spread = {t.id: (length * low, length * high) for t in bare for length in [t.duration or t.duration_left]}
    tasks = tuple(replace(t, range=spread[t.id]) if t.id in spread else t for t in project.tasks)
    return replace(project, tasks=tasks, notes=(*project.notes, *notes))


def with_durations(project: Project, durations: list[Number]) -> Project:
    """The project when its unstarted tasks take these durations."""
    tasks = tuple(
        task if task.actual_start else replace(task, duration=duration, crash=())
        for task, duration in zip(project.tasks, durations)
    )
    return replace(project, tasks=tasks)


def first_task_may_change(project: Project, plain: Project) -> bool:
    """Whether a link leaves the start of a summary whose first task may depend on the durations."""
    if not (firsts := first_task_links(project, plain)):
        return False
    bounds: dict[str, set[tuple[str, str, Number]]] = {task.id: set() for task in plain.tasks}
    for link in plain.links:
        bounds[link.successor].add((link.predecessor, link.type, link.lag))
    release = {task.id: as_number(task.not_before or 0) for task in plain.tasks}

    def never_sooner(task: str, first: str, members: set[str]) -> bool:
        if any(tail in members and kind[1] == "S" and lag >= 0 for tail, kind, lag in bounds[task]):
            return True
        shared = all(bound in bounds[task] and bound[1][1] == "S" for bound in bounds[first])
        return task == first or (shared and release[first] <= release[task])

    for at, numbers in firsts.items():
        members = {plain.tasks[number].id for number in numbers}
        if not all(never_sooner(task, plain.links[at].predecessor, members) for task in members):
            return True
    return False


def on_unbroken_calendar(project: Project) -> Project:
    """An undated project on a calendar that always works, where the dated passes give the same times."""
    calendar = Calendar("always", week=(Workdays("mon-sun", ("00:00-24:00",)),))
    tasks = tuple(
        replace(task, calendar=None, kind="task", elapsed=False, delay=0, assignments=())
        for task in project.tasks
    )
    changes: dict[str, Any] = {"calendars": (calendar,), "calendar": calendar.id, "rules": DEFAULT_RULES}
    return replace(project, tasks=tasks, start=date(2000, 1, 1), **changes)


def held_fixed(project: Project, plan: Schedule) -> Project:
    """The tasks that a plan performs, with the alternatives that it uses as plain links."""
    rows = {row.id: row for row in plan.tasks if row.performed}
    if not rows:
        raise UnsupportedError("the fastest plan performs no task, so there are no ranges")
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
        before, after = rows[link.predecessor], rows[link.successor]
        first = before.finish if link.type[0] == "F" else before.start
        gap = ((after.finish if link.type[1] == "F" else after.start) or 0) - (first or 0)
        return link.lag <= gap and (link.max_lag is None or gap <= link.max_lag), gap - link.lag

    links += [replace(max(group, key=merit), any=None) for group in groups.values()]
    tasks = tuple(replace(t, option=None, conditional=False) for t in project.tasks if t.id in rows)
    notes = *project.notes, _plan_note(project, plan)
    return replace(project, tasks=tasks, links=tuple(links), choices=(), notes=notes)


def _plan_note(project: Project, plan: Schedule) -> str:
    """Says which options and alternatives a plan holds fixed, and which tasks it leaves out."""
    choices = [f"{choice}/{option}" for choice, option in (plan.picks or {}).items()]
    choices += [f"{used.task} waits for {used.uses}" for used in plan.alternatives or ()]
    note = "The ranges are those of the plan that schedule chooses, held fixed"
    note += f": {listing(choices)}." if choices else "."
    performed = {row.id for row in plan.tasks if row.performed}
    if dropped := [task.label for task in project.tasks if task.id not in performed]:
        note += f" Not performed, and so not listed: {listing(dropped)}."
    return note
