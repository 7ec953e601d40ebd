"""Bounds on floats that interval arithmetic misses, since it forgets that late dates follow early ones.

Float is not negative unless a date limit makes it so. And the tasks on the commonest calendar form a
network of constant lags, for which the paper's method is exact.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floatline.intervals.analysis import FloatRanges, analyse
from floatline.intervals.dated.expressions import Term, ends, is_instant_of
from floatline.intervals.dated.network import Box
from floatline.intervals.dated.passes import Dates
from floatline.intervals.network import IntervalNetwork
from floatline.network.arrays import Network
from floatline.network.nodes import LONG_AGO, NEVER, Arc, Node
from floatline.network.scale import NO_LIMIT, Scale
from floatline.network.working_time import WorkingTime
from floatline.runtime.kernel import Flags, Ints
from floatline.runtime.search import Search

# What is proved of one end of a node: its late date is no sooner than its early date, either in working
# minutes of its own calendar only, or on the clock too.
_UNPROVED, _IN_WORKING_TIME, _ON_THE_CLOCK = range(3)


def never_negative(box: Box) -> Flags:
    """The tasks whose float is proved to be 0 or more, by induction from the end of the network."""
    passes, network = box.passes, box.passes.network
    proved = _not_overdue(box, passes.earliest)
    if moved := {node for node in proved if passes.early[node] != passes.earliest[node]}:
        keeps_finish = not (network.convention.late_takes_total_float or network.rules.open_ends_critical)
        proved -= moved - (_not_overdue(box, passes.early) if keeps_finish else set())
    return np.array([node in proved for node in box.network.nodes], np.bool_)


def _not_overdue(box: Box, early: dict[Node, Dates]) -> set[Node]:
    passes, proved = box.passes, dict[Node, tuple[int, int]]()
    for node in reversed(passes.steps):
        if not isinstance(node, Node) or node.under or node.parts or node.overrides_links:
            continue
        level = min(_levels(box, node, early[node], proved), default=_ON_THE_CLOCK)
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


def _levels(box: Box, node: Node, early: Dates, proved: dict[Node, tuple[int, int]]) -> Iterator[int]:
    """What is proved of each limit on a node's late dates."""
    passes, latest = box.passes, [ends(at)[1] for at in early]
    end = NEVER if passes.network.project.target_finish is None else ends(passes.end)[0]
    start_by = min(node.start_by, box.network.idle.get(node, node).start_by)
    if start_by < latest[0] or min(end, node.finish_by) < latest[1]:
        yield _UNPROVED
    for arc, at in passes.ceilings[node]:
        if ends(at)[0] >= latest[arc.from_finish]:
            continue
        head = arc.head
        is_kept = not (head.delay or arc in node.trailing or arc.tail.is_manual_summary)
        is_kept &= not (node.finished and arc.tail.under) and not (head.finished and node.as_late)
        level = proved[head][arc.to_finish] if is_kept and head in proved else _UNPROVED
        if level == _IN_WORKING_TIME and not head.time.same_as(arc.time if arc.lag else node.time):
            level = _UNPROVED
        yield level


class Relaxed(NamedTuple):
    """Bounds on the late starts, as instants, and on the floats of some ``tasks``, in rows 0 and 1.

    The ``reached`` ones are also known to occur. ``witnesses`` are scenarios worth trying.
    """

    tasks: Ints
    late_start: Ints
    total_float: Ints
    late_start_reached: Flags
    total_float_reached: Flags
    witnesses: list[Ints]


def relaxed_ranges(box: Box, wanted: Flags, why: int | None, search: Search, calls: int) -> Relaxed | None:
    """The paper's method on the constant-lag relaxation. None where it would add nothing."""
    passes, nodes = box.passes, box.network.nodes
    weight = Counter(node.time for node in nodes if node.finished is None)
    if passes.network.project.target_finish is not None or not weight:
        return None  # Late dates that count back from a fixed date do not follow the early ones.
    model = _Relaxation(box, weight.most_common(1)[0][0])
    tasks = np.array([number for number, node in enumerate(nodes) if node in model.number], np.int64)
    if not len(tasks):
        return None
    own = np.array([model.number[nodes[task]] for task in tasks])
    asked = np.zeros(len(model.shortest), np.bool_)
    asked[own] = wanted[tasks]
    watched = None if why is None else model.number.get(nodes[why])

    def analysed(end: int) -> FloatRanges:
        return analyse(model.network(end), search.part(search.remaining / (2 - end)), asked, watched, calls)

    tight = analysed(0)
    loose = tight if model.due[0] == model.due[1] else analysed(1)
    bounds, reached = [], []
    for column in (2, 3):
        bounds.append(np.array([tight.outer[column][0, own], loose.outer[column][1, own]]))
        inner = np.array([loose.inner[column][0, own], tight.inner[column][1, own]])
        reached.append((inner == bounds[-1]) & model.is_faithful)
    for place, task in enumerate(tasks.tolist()):
        node, (low, high) = nodes[task], (bounds[0][:, place] + model.origin).tolist()
        bounds[0][:, place] = model.time.finish_at(low), model.time.start_at(high)
        if passes.early[node] != passes.earliest[node]:
            keeps_upper = not passes.network.convention.late_takes_total_float
            bounds[1][:, place] = -NO_LIMIT, bounds[1][1, place] if keeps_upper else NO_LIMIT
            reached[1][:, place] = False
    witnesses = [box.low.copy() for _ in (*tight.witnesses, *loose.witnesses)]
    for work, witness in zip(witnesses, (*tight.witnesses, *loose.witnesses)):
        work[tasks] = witness[own]
    reached[0] &= model.time.same_as(passes.network.calendars.main)
    return Relaxed(tasks, bounds[0], bounds[1], reached[0], reached[1], witnesses)


class _Relaxation:
    """The ordinary tasks of one calendar, in its working minutes from ``origin``.

    What any other node asks of their early dates becomes a dummy task that lasts as long as its interval
    says, and what it asks of their late dates becomes a due date, between a least and a greatest.
    """

    def __init__(self, box: Box, time: WorkingTime) -> None:
        passes = box.passes
        self.passes, self.time, self._idle = passes, time, box.network.idle
        self.origin = min(self._position(dates[0])[0] for dates in passes.earliest.values())
        self.shortest, self.longest, self.release = list[int](), list[int](), list[int]()
        self.due = list[int](), list[int]()
        self.links: list[tuple[int, int, bool, bool, int]] = []
        self.is_faithful = True  # Every scenario of the relaxation is one of the project.
        self.number: dict[Node, int] = {}
        for node in passes.steps:
            if isinstance(node, Node) and self._is_ordinary(node):
                release = self._position(passes.earliest[node][0])[0] - self.origin
                self.number[node] = self._task(*ends(passes.work.get(node, 0)), release)
        for node, task in self.number.items():
            if node.under:
                self._gather(node.under, task)
            else:
                self._add_floors(node, task)
                self._add_ceilings(node, task)
        self._gather(tuple(node for node in passes.network.driving if not node.under), None)
        for node in passes.network.driving:
            if node.is_manual_summary:
                self._dummy(passes.earliest[node][1], None)

    def network(self, end: int) -> IntervalNetwork:
        """With the due dates at their least, or with ``end`` 1 at their greatest."""
        tail, head, from_finish, to_finish, lag = np.array(self.links, np.int64).reshape(-1, 5).T.copy()
        low, high, release, due = np.array([self.shortest, self.longest, self.release, self.due[end]])
        none = np.full(len(tail), NO_LIMIT), np.full(len(tail), -1)
        links = Network(low, release, due, tail, head, from_finish > 0, to_finish > 0, lag, *none)
        return IntervalNetwork(links, low, low, high, Scale(1))

    def _is_ordinary(self, node: Node) -> bool:
        if node.under:
            return not node.is_manual_summary and any(arc.from_finish for arc in node.outgoing)
        is_held = node.started is not None and self.passes.network.convention.shows_actual_start
        is_special = node.parts or node.overrides_links or node.delay or node.expected_finish or node.finished
        return node.time.same_as(self.time) and not (is_held or is_special)

    def _is_constant(self, arc: Arc) -> bool:
        joins = (
            arc.tail in self.number and arc.head in self.number and (arc.from_finish or not arc.tail.under)
        )
        return joins and (not arc.lag or arc.time.same_as(self.time)) and arc not in arc.tail.trailing

    def _position(self, at: Term) -> tuple[int, int]:
        return ends(self.passes.graph.position(self.time, at))

    def _task(self, shortest: int, longest: int, release: int = 0) -> int:
        for column, value in zip((self.shortest, self.longest, self.release), (shortest, longest, release)):
            column.append(value)
        for column in self.due:
            column.append(NO_LIMIT)
        return len(self.shortest) - 1

    def _dummy(self, at: Term, head: int | None, to_finish: bool = False) -> None:
        low, high = (max(0, end - self.origin) for end in self._position(at))
        if head is None or high > self.release[head]:
            dummy = self._task(low, high)
            self.is_faithful &= low == high
            self.links += [] if head is None else [(dummy, head, True, to_finish, 0)]

    def _gather(self, nodes: tuple[Node, ...], task: int | None) -> None:
        """Make a summary's end, or without one the project's, wait for these nodes."""
        early = self.passes.earliest
        if others := [node.finished or early[node][1] for node in nodes if node not in self.number]:
            self._dummy(self.passes.graph.maximum(*others), task)
        if task is not None:
            self.links += [(self.number[node], task, True, False, 0) for node in nodes if node in self.number]

    def _add_floors(self, node: Node, task: int) -> None:
        if node.finish_from > LONG_AGO:
            self._dummy(node.finish_from, task, True)
        graph, floors = self.passes.graph, self.passes.first_floors
        cases = [floors[case] for case in (node, self._idle.get(node)) if case in floors]
        for arc, (_, busy), (_, idle) in zip(node.incoming, cases[0], cases[-1]):
            if self._is_constant(arc):
                self.links.append((self.number[arc.tail], task, arc.from_finish, arc.to_finish, arc.lag))
            else:
                at = graph.select(graph.at_most(self.passes.work[node], 0), idle, busy)
                self._dummy(at, task, arc.to_finish)

    def _add_ceilings(self, node: Node, task: int) -> None:
        passes = self.passes
        limits = [(arc.from_finish, at) for arc, at in passes.ceilings[node] if not self._is_constant(arc)]
        limits += [
            (is_finish, at)
            for is_finish, at in ((False, node.start_by), (True, node.finish_by))
            if at < NEVER
        ]
        for is_finish, at in limits:
            if not is_finish:
                self.links.append((task, self._task(0, 0), False, False, 0))
            for column, end in zip(self.due, self._position(at)):
                limited = task if is_finish else self.links[-1][1]
                column[limited] = min(column[limited], end - self.origin)
        if passes.network.rules.open_ends_critical and not (node.outgoing or node.trailing):
            self.due[0][task] = min(
                self.due[0][task], self._position(passes.earliest[node][1])[0] - self.origin
            )
