"""The rules on resource loads and stock levels."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from floatline.model.numbers import Number, as_number, show
from floatline.model.project import Project
from floatline.results.base import listing
from floatline.results.violation import Violation

_Steps = dict[str, dict[Number, Number]]
_Spans = Mapping[str, tuple[Number, Number]]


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


def resource_violations(project: Project, spans: _Spans) -> Iterator[Violation]:
    """One violation for each stretch of overload."""
    loads = resource_loads(project, spans)
    for resource in project.resources:
        users = [task.id for task in project.tasks if task.uses.get(resource.id) and task.id in spans]
        was_over = False
        for time, load in loads[resource.id]:
            if load > resource.capacity and not was_over:
                running = [name for name in users if spans[name][0] <= time < spans[name][1]]
                text = (
                    f"at {show(time)}, {resource.id} is overloaded: {show(load)} in use by "
                    f"{listing(running)}, with a capacity of {show(resource.capacity)}"
                )
                yield Violation("resource", text, tuple(running))
            was_over = load > resource.capacity


def stock_violations(project: Project, spans: _Spans) -> Iterator[Violation]:
    """One violation for each stretch below a floor or above a ceiling."""
    levels = stock_levels(project, spans)
    for stock in project.stocks:
        previous = ""
        for time, level in levels[stock.id]:
            broken = f"below its minimum {show(stock.min)}" if level < stock.min else ""
            if stock.max is not None and level > stock.max:
                broken = f"above its maximum {show(stock.max)}"
            if broken and broken != previous:
                rising = level > stock.min
                causes = tuple(
                    task.id
                    for task in project.tasks
                    if (task.produces if rising else task.consumes).get(stock.id)
                    and task.id in spans
                    and spans[task.id][rising] == time
                )
                yield Violation("stock", f"at {show(time)}, {stock.id} is {show(level)}, {broken}", causes)
            previous = broken
