"""The rules on which tasks are performed: options, conditions and unused alternatives."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from floatline.model.project import Project, Task
from floatline.results.base import listing
from floatline.results.violation import Violation


def presence(
    project: Project,
    performed: Collection[str],
    picks: Mapping[str, str] | None = None,
    network: tuple[Sequence[Task], Iterable[tuple[str, str]]] | None = None,
) -> tuple[set[str], list[Violation]]:
    """The tasks that the picks and conditions leave in, and what is wrong with the set performed.

    A performed task shows its option to be picked. ``picks`` tells of options whose tasks are all unused.
    ``network`` gives the tasks and the pairs that are linked, if not the project's own.
    """
    tasks, pairs = network or (project.tasks, ((link.predecessor, link.successor) for link in project.links))
    if len(performed) == len(tasks) and not project.has_options:
        return set(performed), []
    picked, found = _picks(project, tasks, performed, picks or {})
    successors: dict[str, list[str]] = defaultdict(list)
    predecessors: dict[str, list[str]] = defaultdict(list)
    for first, second in pairs:
        successors[first].append(second)
        predecessors[second].append(first)
    allowed = {task.id for task in tasks if task.option is None or task.option in picked}
    certain = [task.id for task in tasks if task.id in allowed and not task.conditional]
    present = _reach(certain, successors, allowed)
    # A task may be dropped only if it leads to a performed one; the link rules then demand an either-or link.
    served = _reach(performed, predecessors, present)
    for task in tasks:
        if task.id in performed and task.id not in present:
            text = f"{task.label} is performed, though the picks or its condition leave it out"
            found.append(Violation("option", text, (task.id,)))
        elif task.id in present and task.id not in served:
            found.append(Violation("task", f"{task.label} must be performed, but is not", (task.id,)))
        elif task.option in picked and task.id not in present:
            text = f"{task.option} is picked, but no predecessor of {task.label} is performed"
            found.append(Violation("option", text, (task.id,)))
    return present, found


def _picks(
    project: Project, tasks: Sequence[Task], performed: Collection[str], picks: Mapping[str, str]
) -> tuple[set[str], list[Violation]]:
    seen: dict[str, set[str]] = defaultdict(set)
    may_go_unused = project.has_alternatives
    for task in tasks:
        if task.option is not None:
            choice, _, option = task.option.partition("/")
            shown = task.id in performed or (picks.get(choice) == option and may_go_unused)
            seen[choice].update([task.option] if shown else [])
    picked = set().union(*seen.values())
    within = {choice.id: choice.within for choice in project.choices}
    found = []
    for choice, options in seen.items():
        arises = within.get(choice) is None or within[choice] in picked
        if len(options) != arises:
            expected = "exactly one option" if arises else f"no option without {within[choice]}"
            text = f"the choice {choice} must pick {expected}, but picks {listing(sorted(options)) or 'none'}"
            found.append(Violation("option", text))
    return picked, found


def _reach(roots: Iterable[str], neighbours: Mapping[str, list[str]], inside: set[str]) -> set[str]:
    waiting = list(roots)
    reached = set(waiting)
    while waiting:
        for task in neighbours.get(waiting.pop(), ()):
            if task in inside and task not in reached:
                reached.add(task)
                waiting.append(task)
    return reached
