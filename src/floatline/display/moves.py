"""Which tasks levelling moved, and why."""

from collections import defaultdict

from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.results.base import listing
from floatline.results.schedule import Schedule


def reasons_for_moves(project: Project, schedule: Schedule) -> dict[str, str]:
    """For each task that was moved, what it waits for. Summaries only follow their tasks, and have none."""
    tasks, summaries = {task.id: task for task in project.tasks}, project.summaries
    rows = {row.id: row for row in schedule.tasks if row.performed}
    names = {item.id: item.name or item.id for item in project.resources}
    names |= {item.id: item.name or item.id for item in project.stocks}
    freed_by: dict[tuple[str, Number | None], list[str]] = defaultdict(list)
    for row in (row for row in rows.values() if row.id not in summaries):
        for name in (*tasks[row.id].uses, *tasks[row.id].produces):
            freed_by[name, row.finish].append(row.id)
    moved_before = defaultdict(list)
    for link in project.links:
        if link.predecessor in rows and rows[link.predecessor].delay:
            moved_before[link.successor].append(link.predecessor)

    def named(ids: list[str]) -> str:
        return listing([tasks[name].name or name for name in dict.fromkeys(ids)], 2)

    reasons = {}
    for row in (row for row in rows.values() if row.delay and row.id not in summaries):
        if row.waits_for is not None:
            others = [name for name in freed_by[row.waits_for, row.start] if name != row.id]
            until = f", until the end of {named(others)}" if others else ""
            reasons[row.id] = f"Waits for {names.get(row.waits_for, row.waits_for)}{until}"
        elif before := moved_before[row.id]:
            reasons[row.id] = f"Follows {named(before)}, which moved"
        else:
            reasons[row.id] = "Keeps its links to work that moved"
    return reasons
