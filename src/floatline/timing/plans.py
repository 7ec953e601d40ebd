"""From a dated project to its network, and from a plan on that network to dates and floats."""

from typing import NamedTuple

import numpy as np

from floatline.model.numbers import Number
from floatline.model.project import Link, Project
from floatline.network.activities import Activities, join
from floatline.network.calendars import retreat
from floatline.network.compile_dated import compile_dated
from floatline.network.network import Network, Plan
from floatline.network.nodes import LONG_AGO, NEVER, Arc, Node
from floatline.network.order import FIXED_TIME, Balance, plan_balances, waits_of
from floatline.network.working_time import moment
from floatline.timing.forward import visit_early
from floatline.timing.passes import early_dates, levelled_dates, plan_dates


class Wait(NamedTuple):
    """What holds a task on a balance: an end of ``producer``, or else a change, ``at`` an instant."""

    balance: Balance
    producer: Node | None
    at: int


class Dates(NamedTuple):
    """A plan's activities with their dates, and the waits that drive them."""

    activities: Activities
    waits: dict[Node, Wait]


class _ShiftArc(Arc):
    """The tail may run on after the head starts, but only until their common shift next works."""

    shift: tuple[Network, int]

    def before(self, at: int) -> int:
        network, when = self.shift
        assert network.axis is not None
        if at < self.head.early_start - self.head.delay:
            return super().before(at)
        resumes = retreat(network.calendars, when, network.axis.tick(at + self.head.delay), 0)
        return max(network.axis.instant(min(resumes, network.axis.last)), self.tail.early_finish)


def dated_network(
    project: Project,
    *,
    crash: bool = False,
    budget: Number | None = None,
    finest: bool = False,
    tick: int = 0,
    daily: bool = False,
) -> Network:
    """Compile a project that has a start date. See ``compile_dated``."""
    activities = Activities(project)
    early_dates(activities)
    moment(activities.finish, project.source)  # Refuses a finish past the year 9999.
    return compile_dated(activities, crash=crash, budget=budget, finest=finest, tick=tick, daily=daily)


def unlevelled_dates(network: Network, plan: Plan) -> Activities | None:
    """The dates that the passes give to a plan's choices. None if a cycle of links never settles."""
    activities = _activities(network, plan)
    return activities if plan_dates(activities) else None


def plan_on_dates(network: Network, plan: Plan) -> Dates:
    """The dates of a plan's ticks, with late dates that keep its order of work on each resource and stock."""
    axis, activities = network.axis, _activities(network, plan)
    assert axis is not None
    numbers = {
        activities.nodes[task.id]: number
        for number, task in enumerate(network.tasks)
        if plan.performed[number] and task.id in activities.nodes
    }
    ready, starts = axis.mornings(plan.ready).tolist(), axis.evenings(plan.start).tolist()
    finishes, mornings = axis.evenings(plan.finish).tolist(), axis.mornings(plan.finish).tolist()
    delayed: set[Node] = set()

    def visit(node: Node) -> tuple[int, int]:
        # The passes settle what ticks leave open: whether a milestone is in the evening or the morning.
        start, finish = visit_early(activities, node)
        task = numbers.get(node)
        if task is None or node.under or node.finished is not None:
            return start, finish
        if network.fixed[task] and (node.overrides_links or not plan.ready[task]):
            return start, finish
        if start < starts[task] or finish < finishes[task]:
            delayed.add(node)
            node.start_cap = node.finish_cap = NEVER
            if node.expected_finish is not None and node.work:
                node.expected_finish = finishes[task]
            if node.work or node.delay:
                node.start_from = max(node.start_from, ready[task])
                _drop_overridden_links(node, start, ready[task], mornings[task])
            if visit_early(activities, node)[1] < finishes[task]:
                node.finish_from = finishes[task]
        return visit_early(activities, node) if node in delayed else (start, finish)

    waits: dict[Node, Wait] = {}
    levelled_dates(
        activities, visit, lambda: waits.update(_add_order(network, plan, activities, numbers, delayed))
    )
    return Dates(activities, waits)


def _drop_overridden_links(node: Node, start: int, ready: int, finish: int) -> None:
    """A task whose late constraint overrides its links has moved, so only the links that it keeps remain."""
    for arc in node.incoming[:] if node.overrides_links else ():
        at = arc.after(arc.tail.early_finish if arc.from_finish else arc.tail.early_start)
        if at > (finish if arc.to_finish else max(start, ready)):
            node.incoming.remove(arc)
            arc.tail.outgoing.remove(arc)


def _activities(network: Network, plan: Plan) -> Activities:
    assert network.axis is not None
    left_out = {network.tasks[task].id for task in np.flatnonzero(~plan.performed).tolist()}
    used = (network.links[link] for link in np.flatnonzero(plan.used & (network.group >= 0)).tolist())
    activities = Activities(network.project, left_out, used)
    for task in np.flatnonzero(plan.performed & (plan.duration < network.duration)).tolist():
        saved = int(network.duration[task] - plan.duration[task]) * network.axis.minutes
        activities.nodes[network.tasks[task].id].shorten(saved)
    return activities


def _add_order(
    network: Network, plan: Plan, activities: Activities, numbers: dict[Node, int], delayed: set[Node]
) -> dict[Node, Wait]:
    """Join the arcs of the partial-order schedule, and return the wait that drives each delayed task."""
    fixed, axis, nodes = network.settled(plan), network.axis, {task: node for node, task in numbers.items()}
    assert axis is not None
    balances, clock = plan_balances(fixed), activities.calendars.elapsed
    waits = waits_of(fixed, plan, balances)
    driving: dict[Node, Wait] = {}
    rows = zip(*(column.tolist() for column in waits._replace(time=axis.mornings(waits.time))))
    for producer, from_finish, consumer, to_finish, at, balance in rows:
        tail, head = nodes.get(producer), nodes.get(consumer)
        if tail is not None and consumer == FIXED_TIME:
            if from_finish:
                tail.finish_by = min(tail.finish_by, max(at, tail.early_finish))
            else:
                tail.start_by = min(tail.start_by, max(at, tail.early_start))
        if head is None:
            continue
        arc = None
        if tail is not None:
            # Tasks on different calendars may overlap while one of them rests.
            at, own = (
                tail.early_finish if from_finish else tail.early_start,
                head.early_finish if to_finish else head.early_start,
            )
            link = Link(tail.task.id, head.task.id, "SF"[from_finish] + "SF"[to_finish])  # type: ignore[arg-type]
            lag = min(0, own - head.delay - at)
            arc = Arc(tail, head, from_finish, to_finish, lag, clock, link, is_order=True)
            if lag and balances[balance].when:
                arc = _ShiftArc(*arc)
                arc.shift = network, balances[balance].when
            join(arc)
        if head in delayed and at > (driving[head].at if head in driving else LONG_AGO):
            driving[head], head.driver = Wait(balances[balance], tail, at), arc
    for node, task in numbers.items():
        if network.fixed[task] and node.started is None:
            node.start_by = min(node.start_by, node.early_start)
    return driving
