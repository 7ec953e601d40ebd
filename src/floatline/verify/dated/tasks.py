"""The rules on each task's own dates."""

from collections.abc import Iterator
from datetime import datetime

from floatline.model.project import Task
from floatline.results.violation import Violation
from floatline.verify.dated.clock import minute_of
from floatline.verify.dated.plan import FIXED, Plan, has_given_finish, hours, shown

# The kind of rule, and what the task does wrong.
_Faults = Iterator[tuple[str, str]]


def task_violations(plan: Plan) -> Iterator[Violation]:
    """Tasks that last wrongly, or break their dates or their progress."""
    for chain in plan.performed:
        for rule, text in _faults(plan, chain):
            yield Violation(rule, f"{chain[0].label} {text}", (chain[0].id,))


def _faults(plan: Plan, chain: list[Task]) -> _Faults:
    task = chain[0]
    start, finish = plan.spans[task.id]
    if task.actual_finish is not None:
        for actual, at in ((task.actual_start, start), (task.actual_finish, finish)):
            if isinstance(actual, datetime) and at != minute_of(actual):
                yield "progress", f"has the actual date {shown(minute_of(actual))}, not {shown(at)}"
        return
    yield from _length(plan, task, start, finish)
    for item in chain:
        if item.not_after is not None and plan.past(finish, item.not_after, True) > 0:
            yield "not_after", f"finishes on {shown(finish)}, after its latest finish"
    if task.id in plan.overridden:
        yield from _fixed_date(plan, task, start, finish)
    elif plan.now is not None and plan.precedes(start, plan.now):
        yield "progress", f"has work on {shown(start)}, before the data date"
    elif task.actual_start is None:
        yield from _earliest_dates(plan, chain, start, finish)


def _length(plan: Plan, task: Task, start: int, finish: int) -> _Faults:
    if finish < start:
        yield "duration", "finishes before it starts"
    if has_given_finish(task):
        return
    clock, share = plan.clock_of(task), plan.shares.get(task.id, 1)
    needed, worked = clock.minutes(task.duration_left * share), clock.between(start, finish)
    if parts := plan.parts(task):
        if any(own.between(start, finish) < length for own, length in parts):
            yield "duration", "is too short for the work of one of its resources"
    elif worked < needed or (worked > needed and not (plan.in_msproject and task.actual_start)):
        yield "duration", f"lasts {hours(worked)} of its calendar, not {hours(needed)}"


def _earliest_dates(plan: Plan, chain: list[Task], start: int, finish: int) -> _Faults:
    task = chain[0]
    if plan.precedes(start, plan.start) and not plan.in_msproject and plan.rules.schedule_from == "start":
        yield "not_before", f"starts on {shown(start)}, before the project does"
    for item in chain:
        if item.not_before is not None and plan.past(start, item.not_before) < 0:
            yield "not_before", f"starts on {shown(start)}, before its earliest start"
        for limit in item.constraints:
            is_floor = limit.type in ("start_on", "start_on_or_after")
            if limit.at and is_floor and plan.precedes(start, minute_of(limit.at)):
                yield "constraint", f"starts on {shown(start)}, before {shown(minute_of(limit.at))}"
    for limit in task.constraints:
        at = (
            minute_of(limit.at, True) if limit.at and limit.type in ("finish_on", "finish_on_or_after") else 0
        )
        if at > finish and plan.clock_of(task).between(finish, at):
            yield "constraint", f"finishes on {shown(finish)}, before {shown(at)}"


def _fixed_date(plan: Plan, task: Task, start: int, finish: int) -> _Faults:
    """Only a lone fixed date must hold: several may conflict, and the data date outranks them all."""
    clock = plan.clock_of(task)
    fixed, *others = task.constraints or [None]
    if others or fixed is None or fixed.type not in FIXED or fixed.at is None:
        return
    if task.actual_start or task.assignments or (plan.now and not clock.between(plan.now, start)):
        return
    is_finish = "finish" in fixed.type
    if clock.between(at := minute_of(fixed.at, is_finish), finish if is_finish else start):
        yield "constraint", f"does not keep its {fixed.type.replace('_', ' ')} of {shown(at)}"
