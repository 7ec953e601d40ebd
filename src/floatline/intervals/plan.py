"""From a project to what is analysed: a range for every task, and one plan."""

from dataclasses import replace
from fractions import Fraction

from floatline.model.errors import Fault, InputError
from floatline.model.numbers import Number, show, tidy
from floatline.model.project import Project
from floatline.results.base import listing
from floatline.results.schedule import Schedule


def with_ranges(project: Project, under: Number | None, over: Number | None) -> Project:
    """Give each task without a range one from ``under`` % below its duration to ``over`` % above."""
    if under is not None and not 0 <= under <= 100:
        raise InputError(Fault(f"give a percentage from 0 to 100, not {show(under)}", "under"))
    if over is not None and over < 0:
        raise InputError(Fault(f"give a percentage of 0 or more, not {show(over)}", "over"))
    notes, bare = [], [task for task in project.tasks if task.range is None and task.duration]
    if strays := [t.label for t in project.tasks if t.range and not t.range[0] <= t.duration <= t.range[1]]:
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
    tasks = tuple(
        t if t.range else replace(t, range=(t.duration * low, t.duration * high)) for t in project.tasks
    )
    return replace(project, tasks=tasks, notes=(*project.notes, *notes))


def with_durations(project: Project, durations: list[Number]) -> Project:
    """The project when its tasks take these durations."""
    tasks = tuple(
        replace(task, duration=duration, crash=()) for task, duration in zip(project.tasks, durations)
    )
    return replace(project, tasks=tasks)


def plan_note(project: Project, plan: Schedule) -> str:
    """Says which options and alternatives a plan holds fixed, and which tasks it leaves out."""
    choices = [f"{choice}/{option}" for choice, option in (plan.picks or {}).items()]
    choices += [f"{used.task} waits for {used.uses}" for used in plan.alternatives or ()]
    note = "The ranges are those of the plan that schedule chooses, held fixed"
    note += f": {listing(choices)}." if choices else "."
    performed = {row.id for row in plan.tasks if row.performed}
    if dropped := [task.label for task in project.tasks if task.id not in performed]:
        note += f" Not performed, and so not listed: {listing(dropped)}."
    return note
