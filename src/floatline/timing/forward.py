"""The forward pass: the early dates of one node, from those of its predecessors."""

from collections.abc import Iterable

from floatline.network.activities import Activities
from floatline.network.nodes import LONG_AGO, NEVER, Arc, Node
from floatline.network.project_calendars import minutes


def visit_early(network: Activities, node: Node) -> tuple[int, int]:
    """Set and return a node's early start and finish."""
    if node.under:
        dates = _summary_dates(node)
    else:
        start, finish, node.driver = earliest(network, node, node.incoming)
        dates = _overridden(network, node, start, finish) if node.overrides_links else (start, finish)
    node.early_start, node.early_finish = dates
    return dates


def earliest(network: Activities, node: Node, arcs: Iterable[Arc]) -> tuple[int, int, Arc | None]:
    """The early dates under a node's own bounds and these arcs, and the arc that sets them."""
    start, finish = max(node.start_from, _floor(network, node)), node.finish_from
    start_driver = finish_driver = None
    for arc in arcs:
        at = arc.tail.early_finish if arc.from_finish else arc.tail.early_start
        if at == LONG_AGO:
            continue
        if arc.lag or arc.closes:
            at = arc.after(at)
        if arc.to_finish:
            if at >= finish:
                finish, finish_driver = at, arc
        elif at >= start:
            start, start_driver = at, arc
    if node.finished is not None:
        return _relayed(network, node, max(start, finish), start_driver or finish_driver)
    if start == finish == LONG_AGO:
        start = network.start
    if node.expected_finish is not None:
        node.work = _expected_work(node, node.expected_finish, start, finish)
    if node.delay:
        start = placed(network, node, start, finish)[0] + node.delay
    if finish == LONG_AGO and node.work:
        return *node.forward_from(start), start_driver
    dates = placed(network, node, start, finish)
    by_finish = start == LONG_AGO or dates[1] > placed(network, node, start, LONG_AGO)[1]
    return *dates, finish_driver if by_finish else start_driver or finish_driver


def _expected_work(node: Node, expected: int, start: int, finish: int) -> int:
    """An expected finish sets the length of the work, unless something holds the finish later."""
    if start == LONG_AGO or finish > expected:
        return minutes(node.task.duration_left, node.time.day)
    return max(0, node.time.between(start, expected))


def placed(network: Activities, node: Node, start: int, finish: int) -> tuple[int, int]:
    """The first dates on a node's calendar that keep a bound on its start and one on its finish."""
    if not node.work:
        at = _milestone_date(network, node, max(start, finish))
        return at, at
    dates = node.forward_from(start) if start > LONG_AGO else (LONG_AGO, LONG_AGO)
    if finish <= dates[1]:
        return dates
    dates = node.forward_from(max(dates[0], node.back_from(finish)[0]))
    if network.convention.keeps_working_time and not node.parts:
        finish = node.time.next_finish(finish)
    return dates[0], max(finish, dates[1])


def _floor(network: Activities, node: Node) -> int:
    now = LONG_AGO if network.now is None else network.now
    if node.started is not None:
        return now
    if network.convention.may_precede_start:
        kinds = [arc.link.type for arc in node.incoming]
        if "FF" not in kinds and (kinds or node.has_floor):
            return now
    return max(now, network.start)


def _milestone_date(network: Activities, node: Node, at: int) -> int:
    kind, convention = node.task.kind, network.rules.convention
    if kind == "finish_milestone" and convention == "p6":
        return node.time.next_finish(at)
    if kind == "start_milestone" or convention == "p6":
        return node.time.next_start(at)
    if convention == "floatline" and at in (network.start, network.now, node.start_from):
        return node.time.next_start(at)
    return at


def _relayed(network: Activities, node: Node, at: int, driver: Arc | None) -> tuple[int, int, Arc | None]:
    """A finished task takes no time, at the data date or when its predecessors let it."""
    assert node.started is not None and node.finished is not None
    if not network.convention.finished_work_relays:
        return node.started, node.finished, None
    at = max(at, node.finished) if network.now is None else at
    return at, at, driver


def _overridden(network: Activities, node: Node, start: int, finish: int) -> tuple[int, int]:
    dates = start, finish
    if node.start_at is not None and node.finish_at is not None:
        dates = node.start_at, max(node.start_at, node.finish_at)
    elif node.start_at is not None:
        dates = _starting(node, node.start_at)
    elif node.finish_at is not None:
        dates = _finishing(network, node, node.finish_at)
    elif node.start_cap < NEVER and start > node.time.next_start(node.start_cap):
        dates = _starting(node, node.start_cap)
    elif finish > node.finish_cap:
        dates = _finishing(network, node, node.finish_cap)
    if network.now is not None and dates[0] < network.now and not node.manual:
        dates = _starting(node, network.now)
    if node.started is not None:
        resumes = network.convention.shows_actual_start and not node.manual
        if dates[0] < max(node.started, node.start_from if resumes else LONG_AGO):
            dates = start, finish
    node.overrun = max(0, node.time.between(dates[0], start))
    if dates != (start, finish):
        node.driver = None
    return dates


def _starting(node: Node, at: int) -> tuple[int, int]:
    return node.forward_from(at) if node.work or node.task.kind == "start_milestone" else (at, at)


def _finishing(network: Activities, node: Node, at: int) -> tuple[int, int]:
    if not node.work:
        return at, at
    start, finish = node.back_from(at)
    return start, at if network.rules.convention == "msproject" else finish


def _summary_dates(node: Node) -> tuple[int, int]:
    if node.is_manual_summary and node.start_at and node.finish_at:
        return node.start_at, max(node.start_at, node.finish_at)
    dated = [inner for inner in node.under if inner.early_start > LONG_AGO]
    start = min((inner.started or inner.early_start for inner in dated), default=LONG_AGO)
    return start, max((inner.finished or inner.early_finish for inner in dated), default=LONG_AGO)
