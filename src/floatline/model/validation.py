"""Finds everything that makes a project meaningless, as opposed to merely impossible."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from typing import TYPE_CHECKING, Protocol, get_args

from floatline.model.calendar import calendar_causes
from floatline.model.coercion import NO_AMOUNTS
from floatline.model.dated import ConstraintType, TaskKind
from floatline.model.errors import Fault, suggestion
from floatline.model.limits import MAX_TASKS
from floatline.model.numbers import show

if TYPE_CHECKING:
    from floatline.model.project import Link, Project, Task

# Finding the nearest name reads every name, which is too slow to repeat in a large project.
_MOST_NAMES_TO_SUGGEST_FROM = 500
_KINDS, _CONSTRAINTS = get_args(TaskKind), get_args(ConstraintType)


class _Named(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def origin(self) -> str: ...


def find_faults(project: Project) -> list[Fault]:
    """List every fault, each with the row or key it came from."""
    if not project.tasks:
        return [Fault("the project has no tasks")]
    if len(project.tasks) > MAX_TASKS:
        return [Fault(f"{len(project.tasks):,} tasks are more than the limit of {MAX_TASKS:,}")]
    return [
        *_repeats("task", project.tasks),
        *_repeats("resource", project.resources),
        *_repeats("stock", project.stocks),
        *_repeats("choice", project.choices),
        *_repeats("calendar", project.calendars),
        *_repeats("WBS node", project.wbs),
        *_task_faults(project),
        *_link_faults(project),
        *_limit_faults(project),
        *_choice_faults(project),
        *_date_faults(project),
        *_calendar_faults(project),
        *_outline_faults(project),
    ]


def _place(kind: str, item: _Named) -> str:
    return f"{item.origin} ({kind} {item.id!r})" if item.origin else f"{kind} {item.id!r}"


def _unknown(kind: str, name: str, known: Collection[str]) -> str:
    hint = suggestion(str(name), map(str, known)) if len(known) <= _MOST_NAMES_TO_SUGGEST_FROM else ""
    return f"unknown {kind} {name!r}{hint}"


def _repeats(kind: str, items: Iterable[_Named]) -> Iterator[Fault]:
    first: dict[str, str] = {}
    for item in items:
        if not isinstance(item.id, str) or not item.id:
            yield Fault("the id must be text, and not empty", _place(kind, item))
        elif item.id in first:
            where = f", first used at {first[item.id]}" if first[item.id] else ""
            yield Fault(f"repeated id {item.id!r}{where}", _place(kind, item))
        else:
            first[item.id] = item.origin


def _task_faults(project: Project) -> Iterator[Fault]:
    resources = {resource.id for resource in project.resources}
    stocks = {stock.id for stock in project.stocks}
    for task in project.tasks:
        for cause in _task_causes(task, resources, stocks):
            yield Fault(cause, _place("task", task))


def _task_causes(task: Task, resources: set[str], stocks: set[str]) -> Iterator[str]:
    if task.duration < 0:
        yield f"the duration {show(task.duration)} is negative"
    if task.kind not in _KINDS:
        yield _unknown("kind", task.kind, _KINDS)
    if task.constraints or task.actual_finish or task.remaining or task.delay or task.assignments:
        yield from _dated_causes(task)
    if task.range is not None:
        yield from _range_causes(task)
    if task.crash:
        yield from _crash_causes(task)
    if task.uses is not NO_AMOUNTS or task.consumes is not NO_AMOUNTS or task.produces is not NO_AMOUNTS:
        yield from _amount_causes(task, resources, stocks)
    if task.option is not None and not all(task.option.partition("/")):
        yield f"the option {task.option!r} must read choice/option, such as 'roof/prefab'"


def _amount_causes(task: Task, resources: set[str], stocks: set[str]) -> Iterator[str]:
    for verb, amounts, kind, known in (
        ("uses", task.uses, "resource", resources),
        ("consumes", task.consumes, "stock", stocks),
        ("produces", task.produces, "stock", stocks),
    ):
        for name, amount in amounts.items():
            if name not in known:
                yield f"{verb} {_unknown(kind, name, known)}"
            if amount < 0:
                yield f"{verb} a negative amount of {name!r}"


def _dated_causes(task: Task) -> Iterator[str]:
    for constraint in task.constraints:
        if constraint.type not in _CONSTRAINTS:
            yield _unknown("constraint", constraint.type, _CONSTRAINTS)
        elif constraint.at is None and constraint.type != "as_late_as_possible":
            yield f"the constraint {constraint.type} needs a date in 'at'"
    if task.actual_finish and task.actual_start is None:
        yield "an actual finish needs an actual start"
    if (task.remaining or 0) < 0:
        yield f"the remaining duration {show(task.remaining or 0)} is negative"
    if task.delay < 0 or any(part.duration < 0 or part.delay < 0 for part in task.assignments):
        yield "a delay or an assignment's duration is negative"


def _range_causes(task: Task) -> Iterator[str]:
    if task.range is None or len(task.range) != 2:
        yield "the range needs two numbers: [shortest, longest]"
    elif task.range[0] > task.range[1]:
        low, high = map(show, task.range)
        yield f"the range [{low}, {high}] is reversed: give the shortest duration first, as [{high}, {low}]"
    elif task.range[0] < 0:
        yield f"the range starts at the negative duration {show(task.range[0])}"


def _crash_causes(task: Task) -> Iterator[str]:
    duration, before, rate = task.duration, "the normal duration", None
    for step in task.crash:
        if step.duration < 0:
            yield f"the crash duration {show(step.duration)} is negative"
        elif step.duration > duration:
            yield f"the crash duration {show(step.duration)} is above {before} {show(duration)}"
        if rate is not None and step.rate < rate:
            yield f"crash steps must not fall in cost, but the rate {show(step.rate)} follows {show(rate)}"
        duration, before, rate = step.duration, "the previous step's", step.rate


def _link_faults(project: Project) -> Iterator[Fault]:
    ids = {task.id for task in project.tasks}
    for link in project.links:
        if link.predecessor not in ids:
            yield Fault(_unknown("predecessor", link.predecessor, ids), _link_place(link))
        if link.successor not in ids:
            yield Fault(_unknown("successor", link.successor, ids), _link_place(link))
        if link.type not in ("FS", "SS", "FF", "SF"):
            yield Fault(f"the link type {link.type!r} is not FS, SS, FF or SF", _link_place(link))


def _link_place(link: Link) -> str:
    name = f"link {link.predecessor!r} to {link.successor!r}"
    return f"{link.origin} ({name})" if link.origin else name


def _limit_faults(project: Project) -> Iterator[Fault]:
    for resource in project.resources:
        if resource.capacity < 0:
            yield Fault(f"the capacity {show(resource.capacity)} is negative", _place("resource", resource))
        for step in resource.changes:
            if step.capacity < 0:
                yield Fault(f"the capacity {show(step.capacity)} is negative", _place("resource", resource))
        if len({step.at for step in resource.changes}) < len(resource.changes):
            yield Fault("two changes of capacity have the same time", _place("resource", resource))
    for stock in project.stocks:
        if stock.max is not None and stock.max < stock.min:
            yield Fault(f"max {show(stock.max)} is below min {show(stock.min)}", _place("stock", stock))
        for change in stock.changes:
            if not isinstance(change.at, date) and change.at < 0:
                cause = f"a change at {show(change.at)} is before time 0: add it to the initial level"
                yield Fault(cause, _place("stock", stock))


def _choice_faults(project: Project) -> Iterator[Fault]:
    options = {task.option for task in project.tasks if task.option is not None}
    offered = {option.partition("/")[0] for option in options}
    outer = {choice.id: choice.within.partition("/")[0] for choice in project.choices if choice.within}
    for choice in project.choices:
        place = _place("choice", choice)
        if choice.id not in offered:
            yield Fault(f"no task has an option of this choice: mark one '{choice.id}/...'", place)
        if choice.within is not None and choice.within not in options:
            yield Fault(f"it is within {_unknown('option', choice.within, options)}", place)
        path = {choice.id: None}
        name = outer.get(choice.id)
        while name is not None and name not in path:
            path[name] = None
            name = outer.get(name)
        if name == choice.id:
            yield Fault(f"the choice is nested in itself: {' within '.join([*path, name])}", place)


def _date_faults(project: Project) -> Iterator[Fault]:
    if project.start is not None:
        return
    cause = "a date needs the project to have a start date"
    for key in ("deadline", "data_date", "target_finish"):
        if isinstance(getattr(project, key), date):
            yield Fault(cause, key)
    for task in project.tasks:
        dated = task.constraints or task.actual_start or task.resume or task.expected_finish
        if dated or isinstance(task.not_before, date) or isinstance(task.not_after, date):
            yield Fault(cause, _place("task", task))
    for stock in project.stocks:
        if any(isinstance(change.at, date) for change in stock.changes):
            yield Fault(cause, _place("stock", stock))
    for resource in project.resources:
        if any(isinstance(step.at, date) for step in resource.changes):
            yield Fault(cause, _place("resource", resource))


def _calendar_faults(project: Project) -> Iterator[Fault]:
    known = {calendar.id for calendar in project.calendars}
    for calendar in project.calendars:
        for cause in calendar_causes(calendar):
            yield Fault(cause, _place("calendar", calendar))
    if project.calendar is not None and project.calendar not in known:
        yield Fault(_unknown("calendar", project.calendar, known), "calendar")
    for task in project.tasks:
        if task.calendar is not None and task.calendar not in known:
            yield Fault(_unknown("calendar", task.calendar, known), _place("task", task))
        for part in task.assignments:
            if part.calendar not in known:
                yield Fault(_unknown("calendar", part.calendar, known), _place("task", task))


def _outline_faults(project: Project) -> Iterator[Fault]:
    if not project.wbs and all(task.parent is None for task in project.tasks):
        return
    nodes = {node.id: node.parent for node in project.wbs}
    parents = {task.id: task.parent for task in project.tasks} | nodes
    for node in project.wbs:
        if node.parent is not None and node.parent not in nodes:
            yield Fault(_unknown("parent", node.parent, nodes), _place("WBS node", node))
    for task in project.tasks:
        if task.id in nodes:
            yield Fault("a WBS node has the same id", _place("task", task))
        if task.parent is not None and task.parent not in parents:
            yield Fault(_unknown("parent", task.parent, parents), _place("task", task))
    reached_from: dict[str, str] = {}
    for first in parents:
        name: str | None = first
        while name is not None and name not in reached_from:
            reached_from[name] = first
            name = parents.get(name)
        if name is not None and reached_from[name] == first:
            yield Fault("it lies under itself in the outline", f"parent of {name!r}")
