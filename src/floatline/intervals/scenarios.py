"""Forward and backward passes for many sets of durations at once, on links of any kind."""

from typing import NamedTuple

import numpy as np

from floatline.intervals.network import IntervalNetwork, Spans
from floatline.intervals.witnesses import trimmed
from floatline.network.graph import group_arcs, label_components
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Flags, Ints, at_speed, lean_kernel
from floatline.runtime.search import Search


class EventGraph(NamedTuple):
    """Links as arcs between events: ``2 * task`` is a start and ``2 * task + 1`` a finish."""

    order: Ints
    release: Ints
    due: Ints
    first_in: Ints
    tail: Ints
    lag_in: Ints
    first_out: Ints
    head: Ints
    lag_out: Ints
    sweeps: int  # enough to settle any times that can be settled


class Times(NamedTuple):
    """A column for each set of durations. ``early`` and ``late`` have a row an event, and a last to spare.

    Early starts and late finishes that no link reads go to the spare row, which saves memory traffic.
    """

    early: Ints
    late: Ints
    finish: Ints
    valid: Flags  # no loop of links is broken


def event_graph(network: IntervalNetwork) -> EventGraph:
    """Order the tasks, and turn each maximum lag into an arc back."""
    links, size = network.links, len(network.shortest)
    leaves, enters = 2 * links.tail + links.from_finish, 2 * links.head + links.to_finish
    capped = links.max_lag < NO_LIMIT
    tail, head = np.concatenate([leaves, enters[capped]]), np.concatenate([enters, leaves[capped]])
    lag = np.concatenate([links.lag, -links.max_lag[capped]])
    order = label_components(size, tail // 2, head // 2)[0]
    place = np.argsort(order)
    backward = len(np.unique(head[place[head // 2] <= place[tail // 2]] // 2))
    into, out = group_arcs(2 * size, head, tail, lag), group_arcs(2 * size, tail, head, lag)
    return EventGraph(order, links.release, links.due, *into, *out, backward + 1)


def blank_times(size: int, lanes: int, ticks: type = np.int64) -> Times:
    """Room for ``lanes`` sets of durations. Only links without loops can take a narrower type."""
    both: Ints = np.empty((2, 2 * size + 1, lanes), ticks)
    return Times(both[0], both[1], np.empty(lanes, ticks), np.empty(lanes, np.bool_))


class Attained:
    """The ranges that the durations tried so far have reached, and one task's best durations."""

    def __init__(self, network: IntervalNetwork, watched: int | None = None) -> None:
        self.graph, self.watched, self._work = event_graph(network), watched, 0
        self.shortest = network.shortest
        size = len(network.shortest)
        empty = np.array([NO_LIMIT, -NO_LIMIT])
        self.spans = Spans(empty, *(np.repeat(empty[:, None], size, axis=1) for _ in range(3)))
        self.witnesses: list[Ints] = [network.likely, network.likely]

    def add(self, durations: list[Ints] | Ints) -> None:
        """Try several sets of durations. Those that break a loop of links count for nothing."""
        duration = np.ascontiguousarray(np.transpose(durations))
        times = self._timed(duration)
        if not times.valid.any():
            return
        early, late = (times.early[1::2] - duration)[:, times.valid], times.late[:-1:2][:, times.valid]
        slack = late - early
        if self.watched is not None:
            for end, sign in enumerate((1, -1)):
                lane = np.argmin(sign * slack[self.watched])
                if sign * slack[self.watched, lane] < sign * self.spans.total_float[end, self.watched]:
                    self.witnesses[end] = duration[:, times.valid][:, lane]
        for span, values in zip(self.spans, (times.finish[times.valid], early, late, slack)):
            span[0], span[1] = np.minimum(span[0], values.min(-1)), np.maximum(span[1], values.max(-1))

    def plain_witnesses(self, search: Search) -> tuple[Ints, ...]:
        """The watched task's best durations, with tasks that need not be long put back to their shortest."""
        return tuple(trimmed(work, self.shortest, self._float_under, search) for work in self.witnesses)

    def _float_under(self, duration: Ints) -> int | None:
        times, task = self._timed(duration.reshape(-1, 1).copy()), self.watched or 0
        slack = times.late[2 * task, 0] + duration[task] - times.early[2 * task + 1, 0]
        return int(slack) if times.valid[0] else None

    def _timed(self, duration: Ints) -> Times:
        times = blank_times(*duration.shape)
        self._work += 2 * self.graph.sweeps * (len(duration) + len(self.graph.tail)) * duration.shape[1]
        at_speed(time_lanes, self._work)(self.graph, duration, times)
        return times


@lean_kernel
def time_lanes(graph: EventGraph, duration: Ints, times: Times) -> None:
    """Fill in the times for durations ``[task, lane]``. The innermost loops run along the lanes."""
    early, late, finish, valid = times
    for lane in range(len(valid)):
        valid[lane] = True
    if graph.sweeps == 1:
        _forward(graph, duration, early, finish)
        _backward(graph, duration, late, finish)
        return
    # Each sweep works every time out afresh from its neighbours', so times only move one way.
    for event in range(len(early)):
        for lane in range(len(valid)):
            early[event, lane], late[event, lane] = -NO_LIMIT, NO_LIMIT
    settled = 0
    for _ in range(graph.sweeps):
        _forward(graph, duration, early, finish)
        settled = _count_settled(graph, early, valid)
        if settled == len(valid):
            break
    for _ in range(graph.sweeps):
        _backward(graph, duration, late, finish)
        if _count_settled(graph, late, valid) == settled:
            break


@lean_kernel
def _forward(graph: EventGraph, duration: Ints, early: Ints, finish: Ints) -> None:
    # Casting back to the arrays' own width lets 32-bit times go eight to an instruction.
    lanes, ticks = len(finish), early.dtype.type
    for lane in range(lanes):
        finish[lane] = 0
    for task in graph.order:
        kept = graph.sweeps > 1 or graph.first_out[2 * task] < graph.first_out[2 * task + 1]
        start, end = early[2 * task if kept else -1], early[2 * task + 1]
        length, release = duration[task], graph.release[task]
        for lane in range(lanes):
            start[lane] = release
        for arc in range(graph.first_in[2 * task], graph.first_in[2 * task + 1]):
            other, lag = early[graph.tail[arc]], graph.lag_in[arc]
            for lane in range(lanes):
                start[lane] = max(start[lane], ticks(other[lane] + lag))
        for arc in range(graph.first_in[2 * task + 1], graph.first_in[2 * task + 2]):
            other, lag = early[graph.tail[arc]], graph.lag_in[arc]
            for lane in range(lanes):
                start[lane] = max(start[lane], ticks(other[lane] + lag - length[lane]))
        for lane in range(lanes if graph.sweeps > 1 else 0):
            start[lane] = min(start[lane], NO_LIMIT)
        for lane in range(lanes):
            end[lane] = start[lane] + length[lane]
            finish[lane] = max(finish[lane], end[lane])


@lean_kernel
def _backward(graph: EventGraph, duration: Ints, late: Ints, finish: Ints) -> None:
    lanes, ticks = len(finish), late.dtype.type
    for position in range(len(graph.order) - 1, -1, -1):
        task = graph.order[position]
        kept = graph.sweeps > 1 or graph.first_in[2 * task + 1] < graph.first_in[2 * task + 2]
        start, end = late[2 * task], late[2 * task + 1 if kept else -1]
        length, due = duration[task], ticks(graph.due[task])
        for lane in range(lanes):
            end[lane] = min(finish[lane], due)
        for arc in range(graph.first_out[2 * task + 1], graph.first_out[2 * task + 2]):
            other, lag = late[graph.head[arc]], graph.lag_out[arc]
            for lane in range(lanes):
                end[lane] = min(end[lane], ticks(other[lane] - lag))
        for arc in range(graph.first_out[2 * task], graph.first_out[2 * task + 1]):
            other, lag = late[graph.head[arc]], graph.lag_out[arc]
            for lane in range(lanes):
                end[lane] = min(end[lane], ticks(other[lane] - lag + length[lane]))
        for lane in range(lanes if graph.sweeps > 1 else 0):
            end[lane] = max(end[lane], -NO_LIMIT)
        for lane in range(lanes):
            start[lane] = end[lane] - length[lane]


@lean_kernel
def _count_settled(graph: EventGraph, time: Ints, holds: Flags) -> int:
    """Mark the lanes in which every arc holds, and count them."""
    for lane in range(len(holds)):
        holds[lane] = True
    for event in range(len(time) - 1):
        for arc in range(graph.first_in[event], graph.first_in[event + 1]):
            head, tail, lag = time[event], time[graph.tail[arc]], graph.lag_in[arc]
            for lane in range(len(holds)):
                holds[lane] &= head[lane] >= tail[lane] + lag
    count = 0
    for lane in range(len(holds)):
        count += holds[lane]
    return count
