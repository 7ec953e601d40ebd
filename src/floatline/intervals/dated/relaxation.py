"""Bounds on late starts and floats from a constant-lag relaxation, on which the paper's method is exact.

Each task is timed in working minutes of its own calendar, scaled so that all calendars run at about one
rate. A link within one calendar then has a constant lag. Any other has a lag that depends on the date, and
becomes a dummy activity whose range holds every value that the lag takes.

The real forward pass is one scenario of this network and the real backward pass is another, which differs
only in those dummies. So a real float lies within the relaxed range, widened by the *error*: the greatest
sum of their widths along a path to the end. The lower bound needs no widening if no float from the task
on is negative. Give the path that sets its late date the backward lags, its predecessors the forward ones,
and all else the lesser: in that scenario the project ends no later, so the task has no more float.
"""

from collections import Counter
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from floatline.intervals.analysis import analyse
from floatline.intervals.dated.expressions import Conversion, Term, ends
from floatline.intervals.dated.network import Box
from floatline.intervals.dated.nonnegative import never_overdue
from floatline.intervals.dated.program import converted
from floatline.intervals.network import FloatRanges, IntervalNetwork
from floatline.model.calendar import DAY
from floatline.network.arrays import Arcs, ConstantNetwork
from floatline.network.nodes import LONG_AGO, NEVER, Arc, Node
from floatline.network.paths import longest_paths
from floatline.network.scale import NO_LIMIT, Scale
from floatline.network.working_time import WorkingTime
from floatline.runtime.kernel import Flags, Ints
from floatline.runtime.search import Search

_TICKS_A_MINUTE = 5040  # of the commonest calendar, where there are others: usual weeks divide it
_MARGIN = 1 << 44  # ticks: keeps every time above 0, and every task clear of the end
_WEEK = 7 * DAY
_CELLS = 1 << 14  # into which a window of dates is cut to bound a lag over it

# From a calendar, with 0, through others: take the position on each, and move it by so many minutes.
_Route = tuple[tuple[WorkingTime, int], ...]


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
    """The paper's method on the relaxation. None where it would add nothing."""
    passes, nodes = box.passes, box.network.nodes
    tasks = np.flatnonzero([_is_ordinary(box, node) for node in nodes])
    if passes.network.project.target_finish is not None or not len(tasks):
        return None  # Late dates that count back from a fixed date do not follow the early ones.
    model = _Relaxation(box)
    own = np.array([model.number[nodes[task]] for task in tasks])
    asked = np.zeros(len(model.shortest), np.bool_)
    asked[own] = wanted[tasks]
    watched = None if why is None else model.number.get(nodes[why])

    def analysed(end: int) -> FloatRanges:
        return analyse(model.network(end), search.part(search.remaining / (2 - end)), asked, watched, calls)

    tight = analysed(0)
    loose = tight if model.due[0] == model.due[1] else analysed(1)
    rate, error = np.array([model.clock.rate(nodes[task].time) for task in tasks]), model.errors()[:, own]

    def bounds(column: int) -> tuple[Ints, Flags]:
        low, high = tight.outer[column][0, own] - error[0], loose.outer[column][1, own] + error[1]
        inner = np.array([loose.inner[column][0, own], tight.inner[column][1, own]])
        return np.array([low, high]), (inner == [low, high]) & model.is_exact

    (late, late_reached), (spare, spare_reached) = bounds(2), bounds(3)
    spare = np.array([-(-spare[0] // rate), spare[1] // rate])
    for place, node in enumerate(nodes[task] for task in tasks):
        late[:, place] = model.clock.instants(node.time, *late[:, place].tolist())
        late_reached[:, place] &= node.time.same_as(passes.network.calendars.main)
        if passes.early[node] != passes.earliest[node]:  # postponed to be as late as possible
            keeps_upper = not passes.network.convention.late_takes_total_float
            spare[:, place] = -NO_LIMIT, spare[1, place] if keeps_upper else NO_LIMIT
            spare_reached[:, place] = False
    witnesses = [box.low.copy() for _ in (*tight.witnesses, *loose.witnesses)]
    for work, witness in zip(witnesses, (*tight.witnesses, *loose.witnesses)):
        work[tasks] = witness[own] // rate
    return Relaxed(tasks, late, spare, late_reached, spare_reached, witnesses)


def _is_ordinary(box: Box, node: Node) -> bool:
    """Whether a node's dates follow from its links and its work alone."""
    if node in box.passes.in_cycles:
        return False
    if node.under:
        return not node.is_manual_summary and any(arc.from_finish for arc in node.outgoing)
    has_finish_floor = node.finish_from > LONG_AGO or any(arc.to_finish for arc in node.incoming)
    if node.delay and (has_finish_floor or node in box.network.idle):
        return False
    is_held = node.started is not None and box.passes.network.convention.shows_actual_start and node.incoming
    return not (is_held or node.parts or node.overrides_links or node.expected_finish or node.finished)


class _Clock:
    """Ticks as a linear function of each calendar's position. Calendars that work alike count as one."""

    def __init__(self, box: Box, times: list[WorkingTime]) -> None:
        passes = box.passes
        self._alike: dict[WorkingTime, WorkingTime] = {}
        used = Counter(map(self.shared, times))
        self.main = used.most_common(1)[0][0]
        self._unit = _TICKS_A_MINUTE if len(used) > 1 else 1
        self._first = min(ends(dates[0])[0] for dates in passes.earliest.values())
        self._last = ends(passes.end)[1] + _WEEK
        self._window = min(self._first, *(ends(dates[0])[0] for dates in passes.late.values())), self._last
        self.rate, self._gains = cache(self._rate), cache(self._tabulate)

    def shared(self, time: WorkingTime) -> WorkingTime:
        if time not in self._alike:
            self._alike[time] = next(filter(time.same_as, self._alike.values()), time)
        return self._alike[time]

    def _rate(self, time: WorkingTime) -> int:
        last = self._last + (self._first - self._last) % _WEEK
        usual, own = (max(1, one.between(self._first, last)) for one in (self.main, time))
        return max(1, round(self._unit * usual / own))

    def _zero(self, time: WorkingTime) -> int:
        return _MARGIN - self.rate(time) * time.position(self._first)

    def ticks(self, time: WorkingTime, position: int) -> int:
        return self.rate(time) * position + self._zero(time)

    def instants(self, time: WorkingTime, low: int, high: int) -> tuple[int, int]:
        """The instants that hold a range of ticks, no further out than any real date."""
        rate, zero = self.rate(time), self._zero(time)
        first, last = map(time.position, self._window)
        return time.finish_at(max(first, -((zero - low) // rate))), time.start_at(
            min(last, (high - zero) // rate)
        )

    def gain(self, route: _Route, low: int, high: int) -> tuple[int, int]:
        """A range for the ticks gained along a route, from any position from ``low`` to ``high``."""
        cells, least, most = self._gains(route)
        if low < cells[0] or high > cells[-1]:
            cells, least, most = self._tabulate(route, (low, high))
        part = slice(cells.searchsorted(low, "right") - 1, cells.searchsorted(high, "right"))
        return int(least[part].min()), int(most[part].max())

    def _tabulate(self, route: _Route, window: tuple[int, int] | None = None) -> tuple[Ints, Ints, Ints]:
        """The first position of each cell, and the least and greatest gain from within it."""
        source, target = route[0][0], route[-1][0]
        low, high = window or map(source.position, self._window)
        step = (high - low) // _CELLS + 1
        first = np.arange(low, high + step, step)
        earliest, latest = first, first + step - 1
        for (before, _), (after, move) in pairwise(route):
            if before is not after:
                earliest = converted(Conversion(before, True, after), earliest)
                latest = converted(Conversion(before, False, after), latest)
            earliest, latest = earliest + move, latest + move
        start = self.rate(source) * first + self._zero(source) - self._zero(target)
        least = self.rate(target) * earliest - start - self.rate(source) * (step - 1)
        return first, least, self.rate(target) * latest - start


class _Link(NamedTuple):
    tail: int
    head: int
    from_finish: bool = True
    to_finish: bool = False
    lag: int = 0


class _Relaxation:
    """The ordinary nodes as activities with constant lags.

    What any other node asks of their early dates becomes a dummy activity that lasts as long as its interval
    says, and what it asks of their late dates becomes a due date, between a least and a greatest.
    """

    def __init__(self, box: Box) -> None:
        self.passes = passes = box.passes
        self._idle = box.network.idle
        ordinary = [node for node in passes.network.driving if _is_ordinary(box, node)]
        self.clock = _Clock(box, [node.time for node in ordinary if not node.under])
        self.shortest, self.longest, self.release = list[int](), list[int](), list[int]()
        self.due = list[int](), list[int]()
        self.links: list[_Link] = []
        self.is_exact = True  # Every scenario of the relaxation is one of the project.
        self._variable_lags: list[int] = []
        self.number: dict[Node, int] = {}
        for node in ordinary:
            time = self._time(node)
            low, high = (self.clock.rate(time) * end for end in ends(passes.work.get(node, 0)))
            release = self._ticks(time, passes.earliest[node][0])[0]
            self.number[node] = self._activity(low, high, release)
        for node, activity in self.number.items():
            if node.under:
                self._join(node.under, activity)
            else:
                self._add_floors(node, activity)
                self._add_ceilings(node, activity)
        self._add_end()

    def network(self, end: int) -> IntervalNetwork:
        """With the due dates at their least, or with ``end`` 1 at their greatest."""
        tail, head, from_finish, to_finish, lag = np.array(self.links, np.int64).T.copy()
        low, high, release, due = np.array([self.shortest, self.longest, self.release, self.due[end]])
        none = np.full(len(tail), NO_LIMIT), np.full(len(tail), -1)
        links = ConstantNetwork(low, release, due, tail, head, from_finish > 0, to_finish > 0, lag, *none)
        return IntervalNetwork(links, low, low, high, Scale(1))

    def errors(self) -> Ints:
        """How far each activity's real late dates may lie below the relaxed range (row 0), and above it."""
        width, overdue = np.zeros((2, len(self.shortest)), np.int64)
        if not self._variable_lags:
            return np.array([width, width])
        tail, head = np.array(self.links, np.int64).T[:2].copy()
        width[self._variable_lags] = np.array(self.longest)[self._variable_lags]
        error = longest_paths(Arcs(head, tail, width[head]), 0 * width).time
        proved = never_overdue(self.passes, self._idle, self.passes.earliest)
        overdue[[k for node, k in self.number.items() if not node.under and node not in proved]] = 1
        return np.array([error * longest_paths(Arcs(head, tail, 0 * head), overdue).time, error])

    def _time(self, node: Node) -> WorkingTime:
        return self.clock.main if node.under else self.clock.shared(node.time)

    def _ticks(self, time: WorkingTime, at: Term) -> tuple[int, int]:
        low, high = ends(self.passes.graph.position(time, at))
        return self.clock.ticks(time, low), self.clock.ticks(time, high)

    def _activity(self, shortest: int = 0, longest: int = 0, release: int = 0) -> int:
        for column, value in zip((self.shortest, self.longest, self.release), (shortest, longest, release)):
            column.append(value)
        for column in self.due:
            column.append(NO_LIMIT)
        return len(self.shortest) - 1

    def _add_release(self, ticks: tuple[int, int], head: int, to_finish: bool = False) -> None:
        """A floor on one end of an activity, which may lie anywhere in a range."""
        low, high = ticks
        if high > self.release[head]:
            self.links.append(_Link(self._activity(0, high - low, low), head, True, to_finish))
            self.is_exact &= low == high

    def _add_variable_lag(self, link: _Link, route: _Route, early: Term, back: _Route, late: Term) -> None:
        """A link that takes ``route`` from its tail's early date, and ``back`` from its head's late one."""
        position = self.passes.graph.position
        forward = self.clock.gain(route, *ends(position(route[0][0], early)))
        backward = self.clock.gain(back, *ends(position(back[0][0], late)))
        low, high = min(forward[0], -backward[1]), max(forward[1], -backward[0])
        dummy = self._activity(0, high - low)
        self.links += [
            _Link(link.tail, dummy, link.from_finish, lag=low),
            _Link(dummy, link.head, True, link.to_finish),
        ]
        self._variable_lags.append(dummy)
        self.is_exact = False

    def _join(self, nodes: tuple[Node, ...], activity: int, time: WorkingTime | None = None) -> None:
        """Make an activity wait for the finishes of these nodes."""
        early, time = self.passes.earliest, time or self.clock.main
        joined = {node: None for node in nodes if node in self.number and self._time(node) is time}
        self.links += [_Link(self.number[node], activity) for node in joined]
        if others := [node.finished or early[node][1] for node in nodes if node not in joined]:
            self._add_release(self._ticks(time, self.passes.graph.maximum(*others)), activity)

    def _add_end(self) -> None:
        """The project's finish follows each calendar's last task."""
        passes, main, finish = self.passes, self.clock.main, self._activity()
        groups: dict[WorkingTime, list[Node]] = {main: []}
        for node in passes.network.driving:
            if node.is_manual_summary or not node.under:
                groups.setdefault(self._time(node) if node in self.number else main, []).append(node)
        self._join(tuple(groups.pop(main)), finish)
        for time, nodes in groups.items():
            last, route = self._activity(), ((time, 0), (main, 0))
            self._join(tuple(nodes), last, time)
            early = passes.graph.maximum(*(passes.earliest[node][1] for node in nodes))
            self._add_variable_lag(_Link(last, finish), route, early, route[::-1], passes.end)
        self.links.append(_Link(finish, self._activity(), lag=_MARGIN))

    def _is_constant(self, arc: Arc) -> bool:
        times = {self._time(arc.tail), self._time(arc.head), *([self.clock.shared(arc.time)] * bool(arc.lag))}
        return len(times) == 1 and not arc.head.delay

    def _is_kept(self, arc: Arc) -> bool:
        if arc.tail not in self.number or arc.head not in self.number or arc in arc.tail.trailing:
            return False
        return not arc.tail.under or (arc.from_finish and self._is_constant(arc))

    def _add_link(self, arc: Arc) -> None:
        tail, head = self._time(arc.tail), self._time(arc.head)
        link = _Link(self.number[arc.tail], self.number[arc.head], arc.from_finish, arc.to_finish)
        if self._is_constant(arc):
            self.links.append(link._replace(lag=arc.lag * self.clock.rate(head)))
            return
        lag = [(self.clock.shared(arc.time), arc.lag)] * bool(arc.lag)
        delay = [(head, 0), (self.passes.network.calendars.elapsed, arc.head.delay)] * bool(arc.head.delay)
        back = (head, 0), *((time, -move) for time, move in [*delay[1:], *lag]), (tail, 0)
        early, late = (
            self.passes.earliest[arc.tail][arc.from_finish],
            self.passes.late[arc.head][arc.to_finish],
        )
        self._add_variable_lag(link, ((tail, 0), *lag, *delay, (head, 0)), early, back, late)

    def _add_floors(self, node: Node, activity: int) -> None:
        graph, floors, time = self.passes.graph, self.passes.first_floors, self._time(node)
        if node.finish_from > LONG_AGO:
            self._add_release(self._ticks(time, node.finish_from), activity, True)
        cases = [floors[case] for case in (node, self._idle.get(node)) if case in floors]
        for arc, (_, busy), (_, idle) in zip(node.incoming, cases[0], cases[-1]):
            if self._is_kept(arc):
                self._add_link(arc)
                continue
            at = graph.select(graph.at_most(self.passes.work[node], 0), idle, busy)
            latest = graph.add(graph.next_start(time, at), node.delay) if node.delay else at
            self._add_release(
                (self._ticks(time, at)[0], self._ticks(time, latest)[1]), activity, arc.to_finish
            )

    def _add_ceilings(self, node: Node, activity: int) -> None:
        passes, time = self.passes, self._time(node)
        limits = [
            (arc.from_finish, at)
            for arc, at in passes.ceilings[node]
            if not self._is_kept(arc) or self._time(arc.tail) is not time
        ]
        limits += [(end > 0, at) for end, at in enumerate((node.start_by, node.finish_by)) if at < NEVER]
        for is_finish, at in limits:
            limited = activity if is_finish else self._activity()
            if not is_finish:
                self.links.append(_Link(activity, limited, from_finish=False))
            for column, ticks in zip(self.due, self._ticks(time, at)):
                column[limited] = min(column[limited], ticks)
        if passes.network.rules.open_ends_critical and not (node.outgoing or node.trailing):
            own = self._ticks(time, passes.earliest[node][1])[0]
            self.due[0][activity] = min(self.due[0][activity], own)
