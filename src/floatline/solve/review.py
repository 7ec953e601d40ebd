"""The usual faults of a schedule, and where its dates differ from those that another tool stored."""

from collections.abc import Collection, Iterator
from datetime import date, datetime
from operator import attrgetter

from floatline.model.dated import HARD_CONSTRAINTS, SPANNING_KINDS
from floatline.model.numbers import Number, show
from floatline.model.project import Project, Resource, Task
from floatline.network.outline import Outline
from floatline.results.check import Difference
from floatline.results.schedule import Schedule
from floatline.verify import Violation

_DATES = {
    "early_start": "start_date",
    "early_finish": "finish_date",
    "late_start": "late_start_date",
    "late_finish": "late_finish_date",
}
_stored_dates, _own_dates = attrgetter(*_DATES), attrgetter(*_DATES.values())


def comparable(project: Project) -> list[Task]:
    """The unfinished tasks that have stored dates."""
    return [
        task
        for task in project.tasks
        if task.stored and task.active and task.actual_finish is None and any(_stored_dates(task.stored))
    ]


def differences(project: Project, schedule: Schedule) -> Iterator[Difference]:
    """Each stored date of an unfinished task that is not ours to the minute."""
    rows = {row.id: row for row in schedule.tasks}
    for task in comparable(project):
        theirs, ours = _stored_dates(task.stored), _own_dates(rows[task.id])
        for field, stored, computed in zip(_DATES, theirs, ours) if theirs != ours else ():
            if stored is not None and computed is not None and not _agree(stored, computed):
                yield Difference(task.id, task.name, field, stored, computed)


def _agree(stored: date, computed: datetime) -> bool:
    if isinstance(stored, datetime):
        return abs((stored - computed).total_seconds()) < 60
    return stored == computed.date()


def usual_faults(project: Project, schedule: Schedule | None) -> Iterator[Violation]:
    """Open ends, leads, hard constraints, progress out of sequence and negative float."""
    yield from _open_ends(project, schedule)
    tasks = {task.id: task for task in project.tasks}
    for link in project.links:
        before, after = tasks[link.predecessor], tasks[link.successor]
        name, ids = f"the {link.type} link from {before.label} to {after.label}", (before.id, after.id)
        if link.lag < 0 and link.max_lag is None and after.actual_finish is None:
            yield Violation("lead", f"{name} has a lead (a negative lag) of {show(-link.lag)}", ids)
        waits_for = before.actual_finish if link.type[0] == "F" else before.actual_start
        happened = after.actual_finish if link.type[1] == "F" else after.actual_start
        if (
            happened
            and not waits_for
            and link.lag >= 0
            and link.any is None
            and before.kind != "level_of_effort"
        ):
            yield Violation("out_of_sequence", f"progress has run ahead of {name}", ids)
    for task in project.tasks:
        for constraint in task.constraints if task.actual_finish is None else ():
            if constraint.type in HARD_CONSTRAINTS:
                words = f"{constraint.type.replace('_', ' ')} {constraint.at:%Y-%m-%d}"
                yield Violation("hard_constraint", f"{task.label} has a hard constraint: {words}", (task.id,))
    summaries = project.summaries
    for row in schedule.tasks if schedule else ():
        if row.total_float is not None and row.total_float < 0 and row.id not in summaries:
            text = f"{tasks[row.id].label} has a total float of {show(row.total_float)}"
            yield Violation("negative_float", text, (row.id,))


def highest_limit(resource: Resource) -> Number:
    """The most of a resource that there ever is."""
    return max([resource.capacity, *(step.capacity for step in resource.changes)])


def oversized_tasks(project: Project, ignored: Collection[str] = ()) -> Iterator[Violation]:
    """Unfinished tasks that alone need more of a resource than there ever is."""
    limits, summaries = {item.id: highest_limit(item) for item in project.resources}, project.summaries
    for task in project.tasks:
        works = task.duration_left and task.active and task.id not in summaries
        for name, amount in task.uses.items() if works else ():
            if amount > limits[name] and name not in ignored:
                text = f"{task.label} needs {show(amount)} of {name}, whose limit is {show(limits[name])}"
                yield Violation("over_limit", text, (task.id,))


def _open_ends(project: Project, schedule: Schedule | None) -> Iterator[Violation]:
    """Tasks with no predecessor or no successor, but for one that opens and one that closes the project."""
    outline = Outline(project)
    work = [t for t in outline.tasks if t.id not in outline.under and t.kind not in SPANNING_KINDS]
    rows = {row.id: row for row in schedule.tasks} if schedule else {}
    for missing, linked, is_end in (
        ("predecessor", {link.successor for link in project.links}, False),
        ("successor", {link.predecessor for link in project.links}, True),
    ):
        loose = [t for t in work if t.id not in linked and not any(s.id in linked for s in outline.above(t))]
        if loose and is_end:
            loose.remove(max(reversed(loose), key=lambda t: t.id in rows and (rows[t.id].finish or 0)))
        elif loose:
            loose.remove(min(loose, key=lambda t: t.id in rows and (rows[t.id].start or 0)))
        for task in loose:
            if (task.actual_finish if is_end else task.actual_start) is None:
                yield Violation("open_end", f"{task.label} has no {missing}", (task.id,))
