"""Proves that floats are not negative, which interval arithmetic on early and late dates cannot."""

from collections.abc import Iterator

import numpy as np

from floatline.intervals.dated.expressions import ends, is_instant_of
from floatline.intervals.dated.network import Box
from floatline.intervals.dated.passes import Dates, Passes
from floatline.network.nodes import NEVER, Node
from floatline.runtime.kernel import Flags

# What is proved of one end of a node: its late date is no sooner than its early date, either in working
# minutes of its own calendar only, or on the clock too.
_UNPROVED, _IN_WORKING_TIME, _ON_THE_CLOCK = range(3)


def never_negative(box: Box) -> Flags:
    """The tasks whose float is proved to be 0 or more, by induction from the end of the network."""
    passes, network = box.passes, box.passes.network
    proved = never_overdue(passes, box.network.idle, passes.earliest)
    if moved := {node for node in proved if passes.early[node] != passes.earliest[node]}:
        keeps_finish = not (network.convention.late_takes_total_float or network.rules.open_ends_critical)
        proved -= moved - (never_overdue(passes, box.network.idle, passes.early) if keeps_finish else set())
    return np.array([node in proved for node in box.network.nodes], np.bool_)


def never_overdue(passes: Passes, idle: dict[Node, Node], early: dict[Node, Dates]) -> set[Node]:
    """The nodes whose late dates are never before these early ones."""
    proved: dict[Node, tuple[int, int]] = {}
    for node in reversed(passes.steps):
        if not isinstance(node, Node) or node.under or node.parts or node.overrides_links:
            continue
        level = min(_levels(passes, node, idle.get(node, node), early[node], proved), default=_ON_THE_CLOCK)
        if level == _UNPROVED:
            continue
        is_milestone = not ends(passes.work[node])[0] or node.expected_finish is not None
        if passes.network.rules.convention == "p6" and is_milestone and node.task.kind != "start_milestone":
            level = _IN_WORKING_TIME  # Its early date may be a morning, and its late date the evening before.
        start, finish = (
            _ON_THE_CLOCK
            if is_instant_of(first, node.time, finish=True) or is_instant_of(last, node.time, finish=False)
            else level
            for first, last in zip(early[node], passes.late[node])
        )
        proved[node] = start, finish
    return set(proved)


def _levels(
    passes: Passes, node: Node, idle: Node, early: Dates, proved: dict[Node, tuple[int, int]]
) -> Iterator[int]:
    """What is proved of each limit on a node's late dates. ``idle`` is the node when it has no work."""
    latest = [ends(at)[1] for at in early]
    end = NEVER if passes.network.project.target_finish is None else ends(passes.end)[0]
    start_by = min(node.start_by, idle.start_by)
    if start_by < latest[0] or min(end, node.finish_by) < latest[1]:
        yield _UNPROVED
    for arc, at in passes.ceilings[node]:
        if ends(at)[0] >= latest[arc.from_finish]:
            continue
        head = arc.head
        is_kept = not ((head.delay and arc.to_finish) or arc in node.trailing or arc.tail.is_manual_summary)
        is_kept &= not (node.finished and arc.tail.under) and not (head.finished and node.as_late)
        level = proved[head][arc.to_finish] if is_kept and head in proved else _UNPROVED
        if level == _IN_WORKING_TIME and (
            head.delay or not head.time.same_as(arc.time if arc.lag else node.time)
        ):
            level = _UNPROVED
        yield level
