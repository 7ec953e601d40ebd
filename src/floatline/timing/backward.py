"""The backward pass: the late dates of one node, from those of its successors."""

from collections.abc import Iterator

from floatline.network.activities import Activities
from floatline.network.nodes import NEVER, Arc, Node


def visit_late(network: Activities, node: Node, end: int) -> tuple[int, int]:
    """Set and return a node's late start and finish, in a project that is to finish at ``end``."""
    if node.under:
        return NEVER, NEVER
    if node.finished is not None and end >= network.finish:
        end = max(end, node.early_finish)  # A lag into finished work does not delay the project's finish.
    start, finish = node.start_by, min(end, node.finish_by)
    is_open = True
    for arc in leaving(node) if node.above or node.trailing else node.outgoing:
        is_open = False
        at = arc.head.late_finish if arc.to_finish else arc.head.late_start
        if at == NEVER:
            continue
        if arc.head.started is not None and network.convention.shows_actual_start and not arc.to_finish:
            at = max(at, arc.head.early_start)  # Work in progress is not needed before it resumes.
        at -= arc.head.delay
        if arc.lag:
            at = arc.before(at)
        if arc.from_finish:
            finish = at if at < finish else finish
        elif at < start:
            start = at
    if node.manual:
        start = NEVER  # Microsoft Project lets no link from a manual task's start limit its late dates.
    if is_open and network.rules.open_ends_critical and node.finished is None:
        finish = min(finish, max(node.early_finish, network.start))
    if node.overrides_links and not node.manual:
        start, finish = _pinned(network, node, end) or (start, finish)
    node.late_start, node.late_finish = latest(network, node, start, finish)
    # A finish that a link holds open past the last working minute must not look late for that.
    if node.work and node.late_finish < node.early_finish <= finish and node.early_start <= node.late_start:
        node.late_finish = node.early_finish
    return node.late_start, node.late_finish


def _pinned(network: Activities, node: Node, end: int) -> tuple[int, int] | None:
    """The limits from a mandatory date.

    In P6 the project's finish and a second constraint still hold, and in Microsoft Project a deadline.
    """
    start, finish, fixed = NEVER, NEVER, node.start_at
    if network.rules.convention == "p6":
        start, finish = node.start_by, min(end, node.finish_by)
    elif network.rules.convention == "msproject":
        finish, fixed = node.finish_by, fixed and max(fixed, node.early_start)
    if fixed is not None:
        return min(start, fixed), finish
    return None if node.finish_at is None else (start, min(finish, node.finish_at))


def leaving(node: Node) -> Iterator[Arc]:
    """A node's own arcs, and those of its summaries that wait for it."""
    yield from node.outgoing
    yield from node.trailing
    for summary in node.above:
        for arc in summary.outgoing:
            if arc.from_finish or (node.early_start == summary.early_start and not summary.is_manual_summary):
                yield arc


def latest(network: Activities, node: Node, start: int, finish: int) -> tuple[int, int]:
    """The last dates on a node's calendar that keep a limit on its start and one on its finish."""
    if not node.work:
        at = _milestone_date(network, node, min(start, finish))
        return at, at
    dates = node.back_from(finish) if finish < NEVER else (NEVER, NEVER)
    if start < dates[0]:
        finish = node.forward_from(start)[1]
        return start if network.rules.convention == "msproject" else node.time.previous_start(start), finish
    if network.rules.convention == "msproject" and node.manual:
        return dates[0], finish
    return dates


def free_limits(network: Activities, node: Node) -> tuple[int, int]:
    """The latest start and finish that delay no successor; NEVER where nothing limits one."""
    start = finish = NEVER
    is_p6 = network.rules.convention == "p6"
    arcs = leaving(node) if node.above or node.trailing else node.outgoing
    if node.trailing and network.rules.out_of_sequence == "progress_override":
        arcs = [arc for arc in arcs if arc not in node.trailing]
    for arc in arcs:
        if (is_p6 or arc.head.finished is None) and arc.head is not node:
            at = (arc.head.early_finish if arc.to_finish else arc.head.early_start) - arc.head.delay
            if arc.lag:
                at = arc.before(at)
            if arc.from_finish:
                finish = at if at < finish else finish
            elif at < start:
                start = at
    if start == finish == NEVER or not is_p6:
        finish = min(finish, network.finish)
    return start, finish


def _milestone_date(network: Activities, node: Node, at: int) -> int:
    kind, convention = node.task.kind, network.rules.convention
    if node.finished is not None or convention == "msproject":
        return at
    if kind == "start_milestone":
        return node.time.previous_start(at)
    before = node.time.previous_finish(at)
    if convention != "p6" and before < node.early_finish <= node.time.next_start(at):
        return node.early_finish
    return before
