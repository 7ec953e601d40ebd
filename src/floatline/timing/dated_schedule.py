"""The floats, the critical path and the rows of a network that has its dates."""

from functools import cache, partial

from floatline.model.numbers import Number, total
from floatline.model.project import Task
from floatline.network.activities import Activities
from floatline.network.nodes import NEVER, Node
from floatline.network.project_calendars import days, minutes
from floatline.network.working_time import moment
from floatline.results.schedule import DATED_METHOD, DatedSchedule, DatedTask
from floatline.timing.backward import free_limits
from floatline.timing.forward import earliest


def schedule_of(network: Activities) -> DatedSchedule:
    """The schedule of a network that ``plan_dates`` has dated."""
    rows = _Rows(network)
    nodes = network.nodes
    tasks = tuple(rows.of(nodes[t.id]) if t.id in nodes else _left_out(t) for t in network.project.tasks)
    end = max((node.finished or node.early_finish for node in nodes.values()), default=network.start)
    last = _last_nodes(network)
    return DatedSchedule(
        status="optimal",
        finish=rows.number(end),
        lower_bound=rows.number(end),
        cost=total(node.task.cost for node in nodes.values()),
        method=DATED_METHOD,
        tasks=tasks,
        finish_date=moment(end),
        critical_path=tuple(node.task.id for node in driving_chain(last[-1])) if last else None,
    )


def driving_chain(node: Node) -> list[Node]:
    """The unfinished tasks that set one another's dates, up to this one."""
    chain = {node: None}
    while (previous := _driven_by(node)) and previous not in chain:
        node = previous
        chain[node] = None
    return [member for member in reversed(chain) if member.finished is None and not member.under]


def total_float(network: Activities, node: Node) -> int:
    """A node's total float, in minutes of its own calendar."""
    time, rule = node.time, network.rules.total_float
    at_finish = time.between(node.early_finish, node.late_finish) - node.shortfall
    if rule == "finish" or node.spans or (node.started is not None and network.convention.shows_actual_start):
        return at_finish
    if node.parts and node.gates_parts and (rule == "start" or node.started is not None):
        return at_finish
    at_start = time.between(node.early_start, node.late_start)
    if node.overrun and network.rules.convention == "msproject" and not node.manual:
        at_start = min(at_start, -node.overrun)
    return at_start if rule == "start" else min(at_start, at_finish)


def _driven_by(node: Node) -> Node | None:
    if node.driver is None:
        return None
    tail, at_finish = node.driver.tail, node.driver.from_finish
    if not tail.under:
        return tail
    if at_finish:
        return max(reversed(tail.under), key=lambda inner: inner.early_finish)
    return min(tail.under, key=lambda inner: inner.early_start)


def _last_nodes(network: Activities) -> list[Node]:
    """The unfinished nodes that end last; at the very end, one that no other of them waits for."""
    open_nodes = [node for node in network.driving if node.finished is None and not node.under]
    end = max((node.early_finish for node in open_nodes), default=0)
    last = [node for node in open_nodes if node.early_finish == end]
    return sorted(last, key=lambda node: (node.early_start, not node.outgoing))


def _longest_path(network: Activities) -> set[Node]:
    waiting = _last_nodes(network)
    found = set(waiting)
    while waiting:
        node = waiting.pop()
        for arc in node.incoming:
            drives = arc is node.driver or earliest(network, node, [arc])[1] >= node.early_finish
            if drives and node.driver is not None and arc.tail not in found:
                found.add(arc.tail)
                waiting.append(arc.tail)
    return found


def _left_out(task: Task) -> DatedTask:
    return DatedTask(task.id, False, None, None, task.duration, task.name or None)


class _Rows:
    """Makes rows. Many tasks share each instant and each float, and fractions are slow to make."""

    def __init__(self, network: Activities) -> None:
        self._network = network
        self._longest = _longest_path(network) if network.rules.critical == "longest_path" else None
        self._threshold = minutes(network.rules.critical_hours, 60)
        calendars = network.calendars
        self.number = cache(lambda at: days(calendars.offset(at), calendars.main.day))
        self._moment, self._days = cache(partial(moment, file=network.project.source)), cache(days)

    def of(self, node: Node) -> DatedTask:
        task, number, when = node.task, self.number, self._moment
        start, finish, late_start, late_finish = self._dates(node)
        spare = free = None
        critical = False
        if node.finished is None:
            slack = total_float(self._network, node)
            spare, free = self._days(slack, node.time.day), self._days(self._free(node, slack), node.time.day)
            critical = slack <= self._threshold if self._longest is None else node in self._longest
        return DatedTask(
            task.id,
            True,
            number(start),
            number(finish),
            self._duration(node, start, finish),
            task.name or None,
            number(late_start),
            number(late_finish),
            spare,
            free,
            critical,
            when(start),
            when(finish),
            when(late_start),
            when(late_finish),
            None if node.started is None else when(node.started),
            None if node.finished is None else when(node.finished),
        )

    def _dates(self, node: Node) -> tuple[int, int, int, int]:
        if node.started is not None and not node.is_manual_summary:
            if node.finished is not None:
                return node.started, node.finished, node.started, node.finished
            if self._network.convention.shows_actual_start:
                return node.started, node.early_finish, node.started, node.late_finish
        return node.early_start, node.early_finish, node.late_start, node.late_finish

    def _duration(self, node: Node, start: int, finish: int) -> Number:
        task = node.task
        if node.under or node.finished or node.expected_finish or node.spans:
            return self._days(node.time.between(start, finish), node.time.day)
        return task.duration if self._network.convention.shows_actual_start else task.duration_left

    def _free(self, node: Node, slack: int) -> int:
        if node.task.kind == "wbs_summary":
            return max(0, node.time.between(node.early_finish, self._network.finish))
        if node.spans or (node.expected_finish is not None and self._network.rules.convention == "p6"):
            return 0
        start, finish = free_limits(self._network, node)
        free = min(
            NEVER if self._network.rules.convention == "p6" and not node.under else slack,
            NEVER if start == NEVER else node.time.between(node.early_start, start),
            NEVER if finish == NEVER else node.time.between(node.early_finish, finish),
        )
        return free if free > 0 else 0
