"""The rules of levelling on real dates: resource loads, stock levels, and the tasks that may not move."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from floatline.model.calendar import DAY, Spans
from floatline.model.numbers import Number
from floatline.model.project import Resource, Stock, Task
from floatline.results.schedule import Schedule
from floatline.results.violation import Violation
from floatline.verify.dated.clock import Clock, minute_of
from floatline.verify.dated.plan import FIXED, Plan, has_given_finish, shown
from floatline.verify.levels import breaches, is_pinned, leading_to, overloaded

_MUST = FIXED | {"start_on", "finish_on"}


class Use(NamedTuple):
    """What a task holds of a resource. With a ``clock``, it does so only in that working time."""

    task: str
    start: int
    finish: int
    amount: Number
    clock: Clock | None


class Stretch(NamedTuple):
    """A time in which no task starts or finishes, and the capacity stays the same.

    ``loads`` is the amount held on each calendar. ``uses`` is valid only until the next stretch is made.
    """

    start: int
    end: int
    capacity: Number
    loads: Mapping[Clock | None, Number]
    uses: Mapping[str, Use]

    def moments(self) -> Iterator[tuple[int, Number, list[Clock | None]]]:
        """For each set of calendars that work together: when they first do, their load, and the set.

        It stops at the set of them all, beside which the others do not matter.
        """
        clocks = [clock for clock in self.loads if clock is not None]
        if not clocks:
            yield self.start, sum(self.loads.values()), [None]
            return
        seen = set()
        for day in range(self.start // DAY, (self.end - 1) // DAY + 1):
            for begin, end, members in _working_together(tuple(clock.spans(day) for clock in clocks)):
                at = max(self.start, day * DAY + begin)
                if members not in seen and at < min(self.end, day * DAY + end):
                    seen.add(members)
                    yield at, sum(self.loads[clocks[k]] for k in members), [clocks[k] for k in members]
                    if len(members) == len(clocks):
                        return


@lru_cache(maxsize=4096)
def _working_together(days: tuple[Spans, ...]) -> list[tuple[int, int, tuple[int, ...]]]:
    """The parts of a day in which the same calendars work, with their numbers."""
    edges = sorted({edge for spans in days for span in spans for edge in span})
    parts = (
        (begin, end, tuple(k for k, spans in enumerate(days) if any(a <= begin < b for a, b in spans)))
        for begin, end in pairwise(edges)
    )
    return [part for part in parts if part[2]]


def limit_violations(plan: Plan, schedule: Schedule, unlevelled: Schedule | None) -> Iterator[Violation]:
    """Overloads, stocks outside their limits, and tasks that have left dates which they must keep."""
    before = plan.spans if unlevelled is None else plan.spans_of(unlevelled)
    moved = {task.id for task in plan.unfinished if _has_moved(plan, task, before)}
    fixed = {task.id for task in plan.unfinished if _is_fixed(task)}
    for name in sorted(moved & (fixed | _going_on(plan)) if moved else ()):
        was, now = _remaining_start(plan, plan.tasks[name], before[name]), plan.spans[name]
        text = (
            f"{plan.tasks[name].label} may not be moved by levelling, but its work starts on "
            f"{shown(_remaining_start(plan, plan.tasks[name], now))}, not {shown(was)}"
        )
        yield Violation("moved", text, (name,))
    staying = fixed | {task.id for task in plan.unfinished if task.actual_start and task.id not in moved}
    if schedule.overloads:
        has_choices = plan.project.has_options or plan.project.has_alternatives or plan.shares
        held = (name for name in staying if _follows_links(plan.tasks[name]))
        staying |= leading_to(plan.project, held) - (set() if has_choices else moved)
    ignored, uses = {item.id for item in schedule.resources or () if not item.levelled}, uses_of(plan)
    for resource in plan.project.resources:
        if resource.id not in ignored:
            listed = [
                (plan.instant(item.start, evening=True), plan.instant(item.end))
                for item in schedule.overloads or ()
                if item.resource == resource.id
            ]
            yield from _overloads(plan, resource, uses[resource.id], staying, listed)
    for stock in plan.project.stocks:
        flows = stock_flows(plan, stock)
        for (at, position), rising, text in breaches(stock, stock_levels(plan, stock, flows)):
            causes = (
                t for when, n, t in flows if t and (n > 0) == rising and plan.position(when) == position
            )
            yield Violation("stock", f"on {shown(at)}, {text}", tuple(causes))


def _is_fixed(task: Task) -> bool:
    """A date for the start no longer fixes a task that has started."""
    kinds = [item.type for item in task.constraints if item.type in _MUST and item.at]
    return is_pinned(task) or any(task.actual_start is None or "finish" in kind for kind in kinds)


def _follows_links(task: Task) -> bool:
    """No link holds work that is to start on a mandatory or manual date."""
    return task.actual_start is not None or not any(item.type in FIXED for item in task.constraints)


def _has_moved(plan: Plan, task: Task, before: Mapping[str, tuple[int, int]]) -> bool:
    """Crashing changes one end of a task without moving it."""
    if (was := before.get(task.id)) is None or was == (now := plan.spans[task.id]):
        return False
    starts = _remaining_start(plan, task, was, whole=True), _remaining_start(plan, task, now)
    kept = [plan.position(first) == plan.position(last) for first, last in (starts, (was[1], now[1]))]
    return not (any(kept) if task.crash else kept[1])


def _going_on(plan: Plan) -> set[str]:
    """The started tasks that no chain of links reaches from a task that may move or is shortened."""
    followers = defaultdict(list)
    for link in plan.project.links:
        followers[link.predecessor].append(link.successor)
    for chain in plan.performed:
        for summary in chain[1:]:
            followers[chain[0].id].append(summary.id)
            followers[summary.id].append(chain[0].id)
    waiting = [task.id for task in plan.unfinished if task.actual_start is None]
    waiting += [follower for name in plan.shares for follower in followers[name]]
    held = set(waiting)
    while waiting:
        fresh = set(followers[waiting.pop()]) - held
        held |= fresh
        waiting += fresh
    return {task.id for task in plan.unfinished} - held


def _remaining_start(plan: Plan, task: Task, span: tuple[int, int], whole: bool = False) -> int:
    """Where the remaining work starts, crashed unless ``whole``. Microsoft Project shows the actual start."""
    start, finish = span
    if not (plan.in_msproject and task.actual_start):
        return start
    clock, share = plan.clock_of(task), 1 if whole else plan.shares.get(task.id, 1)
    parts = plan.parts(task) or [(clock, clock.minutes(task.duration_left * share))]
    latest = min(own.reaching(own.worked(finish) - length + 1, finish) - 1 for own, length in parts)
    if has_given_finish(task) and task.resume is not None:
        latest = max(latest, minute_of(task.resume))
    return max(start, min(latest, finish))


def uses_of(plan: Plan) -> dict[str, list[Use]]:
    """Each resource's uses by remaining work."""
    uses: dict[str, list[Use]] = {resource.id: [] for resource in plan.project.resources}
    released = {resource.id for resource in plan.project.resources if resource.released}
    for task in (task for task in plan.unfinished if task.uses and task.duration_left):
        start, finish = _remaining_start(plan, task, plan.spans[task.id]), plan.spans[task.id][1]
        for name, amount in task.uses.items():
            if amount and start < finish:
                clock = plan.clock_of(task) if name in released else None
                uses[name].append(Use(task.id, start, finish, amount, clock))
    return uses


def stretches(plan: Plan, resource: Resource, uses: Sequence[Use]) -> Iterator[Stretch]:
    """The stretches from a resource's first use or change to its last, except those with no working time."""
    limits = {plan.instant(change.at): change.capacity for change in resource.changes}
    ends = defaultdict(list)
    for use in uses:
        ends[use.start].append(use)
        ends[use.finish].append(use)
    capacity = resource.capacity
    loads: dict[Clock | None, Number] = {}
    running: dict[str, Use] = {}
    for start, end in pairwise(sorted(ends.keys() | limits.keys())):
        capacity = limits.get(start, capacity)
        for use in ends.get(start, ()):
            if use.start == start:
                running[use.task] = use
                loads[use.clock] = loads.get(use.clock, 0) + use.amount
            else:
                del running[use.task]
                if left := loads.pop(use.clock) - use.amount:
                    loads[use.clock] = left
        if plan.precedes(start, end):
            yield Stretch(start, end, capacity, loads, running)


def _overloads(
    plan: Plan, resource: Resource, uses: list[Use], staying: set[str], listed: list[tuple[int, int]]
) -> Iterator[Violation]:
    """One violation for each spell of overload, unless it is listed and none of its tasks may move."""
    was_over = False
    for stretch in stretches(plan, resource, uses):
        found = None
        for at, load, clocks in stretch.moments() if sum(stretch.loads.values()) > stretch.capacity else ():
            tasks = [use.task for use in stretch.uses.values() if use.clock in clocks]
            is_listed = any(not plan.precedes(at, first) and at < last for first, last in listed)
            if load > stretch.capacity and not (is_listed and staying.issuperset(tasks)):
                found = overloaded(f"on {shown(at)}", resource.id, load, stretch.capacity, tasks)
                break
        if found and not was_over:
            yield found
        was_over = found is not None


def stock_flows(plan: Plan, stock: Stock) -> list[tuple[int, Number, str]]:
    """When a stock changes, by how much, and through which task. Its history counts at the data date."""
    flows = [(plan.instant(change.at, evening=True), change.amount, "") for change in stock.changes]
    for task, *_ in plan.performed:
        start, finish = plan.spans[task.id]
        if taken := task.consumes.get(stock.id):
            flows.append((minute_of(task.actual_start) if task.actual_start else start, -taken, task.id))
        if given := task.produces.get(stock.id):
            flows.append((finish, given, task.id))
    opening = max(plan.start, minute_of(plan.project.data_date or plan.first_day))
    return sorted((max(at, opening), amount, name) for at, amount, name in [*flows, (opening, 0, "")])


def stock_levels(
    plan: Plan, stock: Stock, flows: list[tuple[int, Number, str]]
) -> list[tuple[tuple[int, int], Number]]:
    """The instant and its position, and the level after all the flows that count as simultaneous."""
    level, levels = stock.initial, {}
    for at, amount, _ in flows:
        level += amount
        levels[plan.position(at)] = (at, plan.position(at)), level
    return list(levels.values())
