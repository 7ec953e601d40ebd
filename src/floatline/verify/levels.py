"""The rules on resource loads and stock levels."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from floatline.model.numbers import Number, as_number, show
from floatline.model.project import Project, Stock, Task
from floatline.results.base import listing
from floatline.results.levelling import Overload
from floatline.results.violation import Violation

_Steps = dict[str, dict[Number, Number]]
_Spans = Mapping[str, tuple[Number, Number]]
_Time = TypeVar("_Time")
_DO_NOT_LEVEL = 1000  # Microsoft Project's highest priority


def resource_loads(project: Project, spans: _Spans) -> dict[str, list[tuple[Number, Number]]]:
    """For each resource, ``(time, load)`` wherever its load may change, given tasks' ``(start, finish)``."""
    steps: _Steps = {resource.id: defaultdict(int, {0: 0}) for resource in project.resources}
    for task in project.tasks:
        for name, amount in task.uses.items() if task.id in spans else ():
            steps[name][spans[task.id][0]] += amount
            steps[name][spans[task.id][1]] -= amount
    return {name: list(_running_total(changes)) for name, changes in steps.items()}


def stock_levels(project: Project, spans: _Spans) -> dict[str, list[tuple[Number, Number]]]:
    """For each stock, ``(time, level)`` at time 0 and after each instant with changes."""
    steps: _Steps = {stock.id: defaultdict(int, {0: stock.initial}) for stock in project.stocks}
    for stock in project.stocks:
        for change in stock.changes:
            steps[stock.id][as_number(change.at)] += change.amount
    for task in project.tasks:
        if task.id in spans:
            for name, amount in task.consumes.items():
                steps[name][spans[task.id][0]] -= amount
            for name, amount in task.produces.items():
                steps[name][spans[task.id][1]] += amount
    return {name: list(_running_total(changes)) for name, changes in steps.items()}


def _running_total(changes: Mapping[Number, Number]) -> Iterator[tuple[Number, Number]]:
    total: Number = 0
    for time in sorted(changes):
        total += changes[time]
        yield time, total


def is_pinned(task: Task) -> bool:
    """Whether the planner has told levelling to leave a task alone."""
    return task.pinned or task.priority >= _DO_NOT_LEVEL


def leading_to(project: Project, fixed: Iterable[str]) -> set[str]:
    """These tasks, and those that could push one of them along a chain of links."""
    pushers, summaries = defaultdict(list), project.summaries
    started = {task.id for task in project.tasks if task.actual_start is not None}
    for link in project.links:
        pushers[link.successor, "into"].append((link.predecessor, "out of"))
        if link.max_lag is not None and link.predecessor not in started:
            pushers[link.predecessor, "into"].append((link.successor, "out of"))
    for task in project.tasks:
        if task.id not in summaries:
            pushers[task.id, "out of"].append((task.id, "into"))
        if task.parent is not None:  # A summary's links stand for those of the tasks under it.
            pushers[task.id, "into"].append((task.parent, "into"))
            pushers[task.parent, "out of"].append((task.id, "out of"))
    waiting = [(name, "into") for name in fixed]
    found = set(waiting)
    while waiting:
        fresh = set(pushers[waiting.pop()]) - found
        found |= fresh
        waiting += fresh
    return {name for name, _ in found}


def resource_violations(
    project: Project, spans: _Spans, overloads: Sequence[Overload] = (), unlevelled: Collection[str] = ()
) -> Iterator[Violation]:
    """One violation for each stretch of overload, unless it is listed and none of its tasks may move."""
    staying = (
        leading_to(project, (task.id for task in project.tasks if is_pinned(task))) if overloads else set()
    )
    loads = resource_loads(project, spans)
    for resource in (item for item in project.resources if item.id not in unlevelled):
        users = [task for task in project.tasks if task.uses.get(resource.id) and task.id in spans]
        listed = [(as_number(o.start), as_number(o.end)) for o in overloads if o.resource == resource.id]
        used, limits = dict(loads[resource.id]), {as_number(c.at): c.capacity for c in resource.changes}
        load: Number = 0
        capacity, was_over = resource.capacity, False
        for time in sorted(used.keys() | limits.keys()):
            load, capacity = used.get(time, load), limits.get(time, capacity)
            over = load > capacity
            if over and not was_over:
                running = [task.id for task in users if spans[task.id][0] <= time < spans[task.id][1]]
                over = not (staying.issuperset(running) and any(a <= time < b for a, b in listed))
                if over:
                    yield overloaded(f"at {show(time)}", resource.id, load, capacity, running)
            was_over = over


def overloaded(when: str, resource: str, load: Number, capacity: Number, tasks: list[str]) -> Violation:
    """The violation of a resource's limit."""
    text = (
        f"{when}, {resource} is overloaded: {show(load)} in use by {listing(tasks)}, "
        f"with a capacity of {show(capacity)}"
    )
    return Violation("resource", text, tuple(tasks))


def stock_violations(project: Project, spans: _Spans) -> Iterator[Violation]:
    """One violation for each stretch below a floor or above a ceiling."""
    levels = stock_levels(project, spans)
    for stock in project.stocks:
        for time, rising, text in breaches(stock, levels[stock.id]):
            causes = tuple(
                task.id
                for task in project.tasks
                if (task.produces if rising else task.consumes).get(stock.id)
                and task.id in spans
                and spans[task.id][rising] == time
            )
            yield Violation("stock", f"at {show(time)}, {text}", causes)


def breaches(stock: Stock, levels: Iterable[tuple[_Time, Number]]) -> Iterator[tuple[_Time, bool, str]]:
    """Each time that a stock leaves its limits, whether by the ceiling, and the words for it."""
    previous = ""
    for time, level in levels:
        broken = f"below its minimum {show(stock.min)}" if level < stock.min else ""
        if stock.max is not None and level > stock.max:
            broken = f"above its maximum {show(stock.max)}"
        if broken and broken != previous:
            yield time, level > stock.min, f"{stock.id} is {show(level)}, {broken}"
        previous = broken
