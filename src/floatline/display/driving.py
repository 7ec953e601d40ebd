"""The tasks that set the finish of a schedule that has no floats, such as a levelled one."""

from floatline.model.numbers import Number
from floatline.model.project import Link, Project
from floatline.results.schedule import Schedule


def unused_alternatives(project: Project, schedule: Schedule) -> set[int]:
    """The positions of the either-or links that the schedule does not rely on."""
    used = {(item.task, item.group, item.uses) for item in schedule.alternatives or ()}
    return {
        number
        for number, link in enumerate(project.links)
        if link.any is not None and (link.successor, link.any, link.predecessor) not in used
    }


def driving_tasks(flat: Project, schedule: Schedule) -> set[str]:
    """The tasks that finish last, and all that hold up one of those, directly or not.

    A task is held up by the predecessors whose links allow it no earlier. If it has none, it is held up by
    the tasks that free one of its resources, or deliver one of its stocks, at the instant that it starts.
    """
    tasks = {task.id: task for task in flat.tasks}
    times = {
        row.id: {"S": row.start, "F": row.finish}
        for row in schedule.tasks
        if row.performed and row.id in tasks and row.start is not None and row.finish is not None
    }

    def is_tight(link: Link) -> bool:
        before, after = times.get(link.predecessor), times.get(link.successor)
        return bool(before and after and after[link.type[1]] - before[link.type[0]] == link.lag)

    unused, linked = unused_alternatives(flat, schedule), dict[str, list[str]]()
    for number, link in enumerate(flat.links):
        if number not in unused and is_tight(link):
            linked.setdefault(link.successor, []).append(link.predecessor)
    producers: dict[tuple[Number, str], list[str]] = {}
    for name, time in times.items():
        for given in (*tasks[name].uses, *tasks[name].produces):
            producers.setdefault((time["F"], given), []).append(name)
    waiting = [name for name, time in times.items() if time["F"] == schedule.finish]
    found = set(waiting)
    while waiting:
        task = tasks[waiting.pop()]
        start, needs = times[task.id]["S"], (*task.uses, *task.consumes)
        holders = linked.get(task.id) or [name for need in needs for name in producers.pop((start, need), ())]
        waiting += (new := set(holders) - found)
        found |= new
    return found
