"""Carries a plan from one axis over to the real calendars: the same choices and order, on new dates."""

from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from floatline.mixed.order import timing_of, waits_of
from floatline.model.numbers import Number
from floatline.model.project import Link, Project, Task
from floatline.network.activities import Activities
from floatline.network.nodes import NEVER, Arc, Node
from floatline.network.outline import Outline
from floatline.network.project_calendars import calendars_of
from floatline.results.schedule import Schedule
from floatline.timing.axis import fits_one_axis
from floatline.timing.passes import plan_dates


class Wait(NamedTuple):
    """``task`` waits on a limit, numbered as in ``Waits``, for ``producer``; or if None, a dated change."""

    task: Task
    producer: Task | None
    limit: int


class Redated(NamedTuple):
    """A network with its dates. ``waits`` explains the arcs that were added, and ``floors`` the bounds."""

    network: Activities
    waits: dict[tuple[Node, Node], Wait]
    floors: dict[Node, tuple[int, Wait]]


def leaves_the_axis(project: Project) -> bool:
    """Whether any work or lag runs on another calendar, so that its length on the axis depends on when."""
    if project.start is None or fits_one_axis(project):
        return False
    calendars, tasks = calendars_of(project), {task.id: task for task in project.tasks}
    return any(
        task.assignments or task.delay or calendars.of_task(task) is not calendars.main
        for task in project.tasks
        if task.actual_finish is None
    ) or any(
        calendars.of_lag(link, tasks[link.predecessor], tasks[link.successor]) is not calendars.main
        for link in project.links
        if link.lag or link.max_lag is not None
    )


def with_visible_work(project: Project, flat: Project) -> Project:
    """Work that falls wholly outside the main calendar lasts a minute, so that it still takes its turn."""
    working = {task.id for task in project.tasks if task.duration_left}
    minute = Fraction(1, calendars_of(project).main.day)
    tasks = tuple(
        replace(task, duration=minute)
        if not task.duration and task.id in working and (task.uses or task.consumes or task.produces)
        else task
        for task in flat.tasks
    )
    return replace(flat, tasks=tasks)


def as_planned(project: Project, plan: Schedule, shares: dict[str, Number]) -> Project:
    """A dated project with the plan's choices made, and crashed tasks at these shares of their work."""
    dropped = {row.id for row in plan.tasks if not row.performed} - project.summaries
    used = {(item.task, item.group, item.uses) for item in plan.alternatives or ()}

    def decided(task: Task) -> Task:
        if task.id in shares:
            task = _shortened(task, shares[task.id])
        if task.id in dropped or task.option or task.conditional:
            return replace(
                task, active=task.active and task.id not in dropped, option=None, conditional=False
            )
        return task

    links: dict[object, Link] = {}
    for number, link in enumerate(Outline(project).links() if project.has_alternatives else project.links):
        if link.any is None:
            links[number] = link
        elif (key := (link.successor, link.any, link.predecessor)) in used:
            links[key] = min(links.get(key, plain := replace(link, any=None)), plain, key=lambda k: k.lag)
    return replace(project, tasks=tuple(map(decided, project.tasks)), links=tuple(links.values()), choices=())


def _shortened(task: Task, share: Number) -> Task:
    parts = tuple(replace(part, duration=part.duration * share) for part in task.assignments)
    saved = task.duration_left * (1 - share)
    return replace(
        task,
        duration=max(0, task.duration - saved),
        remaining=None if task.remaining is None else task.remaining - saved,
        crash=(),
        assignments=parts,
    )


def redated(fixed: Project, flat: Project, plan: Schedule) -> Redated | None:
    """The earliest dates of ``fixed`` in the plan's order. None if maximum lags then never settle."""
    result = Redated(Activities(fixed), {}, {})
    if flat.has_limits:
        _release(result.network)
        _add_order(result, flat, plan)
    return result if plan_dates(result.network) else None


def _release(network: Activities) -> None:
    """As on the axis, a fixed date becomes an earliest one, and nothing is as late as possible."""
    if any(node.overrides_links and not node.under for node in network.driving):
        free = Activities(network.project)
        plan_dates(free)
        for node in (node for node in network.driving if node.overrides_links and not node.under):
            twin = free.nodes[node.task.id]
            if node.manual and node.finish_at is not None and not node.parts:
                node.work = node.time.between(twin.early_start, twin.early_finish)
            for arc in node.incoming:
                arc.tail.outgoing.remove(arc)
            node.incoming, node.start_from, node.overrides_links = [], twin.early_start, False
            node.start_at = node.finish_at = None
            node.start_cap = node.finish_cap = NEVER
    for node in network.driving:
        node.as_late = False


def _add_order(result: Redated, flat: Project, plan: Schedule) -> None:
    network = result.network
    settled, problem, time, start = timing_of(flat, plan)
    tasks, crews = settled.tasks, len(settled.resources)
    for producer, ready, consumer, needed, limit in zip(
        *(column.tolist() for column in waits_of(problem, start))
    ):
        if consumer == len(tasks) or producer == consumer:
            continue
        head = network.nodes[tasks[consumer].id]
        if producer == len(tasks):
            at = _instant_of_change(network, (limit - crews) // 2, time.down(ready))
            if at > (head.finish_from if needed else head.start_from):
                setattr(head, "finish_from" if needed else "start_from", at)
                result.floors[head] = at, Wait(tasks[consumer], None, limit)
            continue
        tail, kind = network.nodes[tasks[producer].id], "SF"[bool(ready)] + "SF"[bool(needed)]
        link = Link(tail.task.id, head.task.id, kind)  # type: ignore[arg-type]
        arc = Arc(tail, head, bool(ready), bool(needed), 0, network.calendars.main, link)
        tail.outgoing.append(arc)
        head.incoming.insert(0, arc)  # Among equals the last arc drives, and that should be a real link.
        result.waits[tail, head] = Wait(tasks[consumer], tasks[producer], limit)


def _instant_of_change(network: Activities, stock: int, time: Number) -> int:
    """The last of a stock's changes that share a time on the axis, as those of one weekend do."""
    calendars = network.calendars
    changes = (change.at for change in network.project.stocks[stock].changes)
    same = (at for at in changes if max(0, calendars.on_axis(at)) == time)
    instants = (calendars.instant_of(at, finish=not isinstance(at, date)) for at in same)
    return max(instants, default=calendars.instant_of(time, finish=True))
