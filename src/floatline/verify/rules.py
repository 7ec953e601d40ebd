"""The rules on each task and link, and the door to all the others."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from floatline.model.numbers import Number, as_number, show
from floatline.model.project import Link, Project, Task
from floatline.results.base import listing
from floatline.results.levelling import Overload
from floatline.results.schedule import ScheduledTask
from floatline.results.violation import Violation
from floatline.verify.levels import resource_violations, stock_violations
from floatline.verify.presence import presence

Spans: TypeAlias = Mapping[str, tuple[Number, Number]]


def violations(
    project: Project,
    tasks: Iterable[ScheduledTask],
    *,
    finish: Number | None = None,
    cost: Number | None = None,
    picks: Mapping[str, str] | None = None,
    budget: Number | None = None,
    level: bool = True,
    crash: bool = False,
    overloads: Sequence[Overload] = (),
    unlevelled: Collection[str] = (),
) -> list[Violation]:
    """Every rule of a project in plain numbers that these task times break.

    ``finish``, ``cost`` and ``budget`` are checked if given. Resources and stocks count only with ``level``,
    and durations may lie between a task's crash duration and its normal one only with ``crash``.
    Pinned tasks may cause the listed ``overloads``, and the ``unlevelled`` resources have no limit.
    """
    spans, found = _spans(project, tasks)
    performed = [task for task in project.tasks if task.id in spans]
    for task in performed:
        found += _task_violations(task, *spans[task.id], crash)
    present, absent_or_extra = presence(project, spans.keys(), picks)
    found += absent_or_extra
    found += _link_violations(project, spans, present)
    if level and (project.resources or project.stocks):
        found += resource_violations(project, spans, overloads, unlevelled)
        found += stock_violations(project, spans)
    last = max((end for _, end in spans.values()), default=0)
    if project.deadline is not None and last > (deadline := as_number(project.deadline)):
        late = tuple(name for name, (_, end) in spans.items() if end > deadline)
        text = f"the project finishes at {show(last)}, after the deadline {show(deadline)}"
        found.append(Violation("deadline", text, late))
    if finish is not None and finish != last:
        found.append(Violation("finish", f"the finish is given as {show(finish)}, but is {show(last)}"))
    if cost is not None or budget is not None:
        total = sum(cost_at(task, spans[task.id][1] - spans[task.id][0]) for task in performed)
        if budget is not None and total > budget:
            found.append(Violation("budget", f"the cost is {show(total)}, over the budget {show(budget)}"))
        if cost is not None and cost != total:
            found.append(Violation("cost", f"the cost is given as {show(cost)}, but is {show(total)}"))
    return found


def _spans(project: Project, tasks: Iterable[ScheduledTask]) -> tuple[Spans, list[Violation]]:
    unseen = {task.id for task in project.tasks}
    spans, found = {}, []
    for task in tasks:
        if task.id not in unseen:
            found.append(
                Violation("task", f"{task.id} is listed twice, or is not in the project", (task.id,))
            )
            continue
        unseen.remove(task.id)
        if not task.performed:
            continue
        if task.start is None or task.finish is None:
            found.append(Violation("task", f"{task.id} is performed but has no times", (task.id,)))
            continue
        spans[task.id] = (task.start, task.finish)
        if task.finish - task.start != task.duration:
            text = (
                f"{task.id} runs from {show(task.start)} to {show(task.finish)}, "
                f"which is not its stated duration {show(task.duration)}"
            )
            found.append(Violation("duration", text, (task.id,)))
    return spans, found


def _task_violations(task: Task, start: Number, end: Number, crash: bool) -> Iterator[Violation]:
    shortest = task.crash[-1].duration if crash and task.crash else task.duration
    if not shortest <= end - start <= task.duration:
        needed = show(shortest) + ("" if shortest == task.duration else f" to {show(task.duration)}")
        yield Violation("duration", f"{task.label} lasts {show(end - start)}, not {needed}", (task.id,))
    earliest = 0 if task.not_before is None else max(0, as_number(task.not_before))
    if start < earliest:
        text = f"{task.label} starts at {show(start)}, but may not start before {show(earliest)}"
        yield Violation("not_before", text, (task.id,))
    if task.not_after is not None and end > (latest := as_number(task.not_after)):
        text = f"{task.label} finishes at {show(end)}, but must finish by {show(latest)}"
        yield Violation("not_after", text, (task.id,))


def cost_at(task: Task, duration: Number) -> Number:
    """What a task costs if it is crashed to this duration."""
    cost, longer = task.cost, task.duration
    for step in task.crash:
        cost += step.rate * max(0, longer - max(duration, step.duration))
        longer = step.duration
    return cost


def _link_violations(project: Project, spans: Spans, present: set[str]) -> Iterator[Violation]:
    groups: dict[tuple[str, str], list[Link]] = defaultdict(list)
    for link in project.links:
        before, after = spans.get(link.predecessor), spans.get(link.successor)
        is_plain = link.type == "FS" and link.max_lag is None and link.any is None
        if is_plain and before and after and after[0] - before[1] >= link.lag:
            continue
        if after is None or link.predecessor not in present:
            continue
        if link.any is not None:
            groups[link.successor, link.any].append(link)
        elif cause := _unmet(link, spans):
            text = f"the {link.type} link from {link.predecessor} to {link.successor} {cause}"
            yield Violation("link", text, (link.predecessor, link.successor))
    for (task, label), links in groups.items():
        if all(_unmet(link, spans) for link in links):
            names = [link.predecessor for link in links]
            text = f"{task} meets none of its either-or links {label!r}, from {listing(names)}"
            yield Violation("any", text, (*names, task))


def _unmet(link: Link, spans: Spans) -> str:
    if link.predecessor not in spans:
        return "has a predecessor that is not performed"
    gap = spans[link.successor][link.type[1] == "F"] - spans[link.predecessor][link.type[0] == "F"]
    if gap < link.lag:
        return f"needs a gap of at least {show(link.lag)}, but has {show(gap)}"
    if link.max_lag is not None and gap > link.max_lag:
        return f"allows a gap of at most {show(link.max_lag)}, but has {show(gap)}"
    return ""
