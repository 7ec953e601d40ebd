"""Picks the pair to order next, from the overflows of the earliest schedule.

The thesis takes the first shortage, and the pair with the most amount per unit of delay. Here the pair
that was in most recent dead ends comes first, then the one that threatens the finish least.
"""

from floatline.network.loads import Loads
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.branch_and_bound.state import State
from floatline.rcpsp.branch_and_bound.timetable import profile
from floatline.runtime.kernel import Ints, lean_kernel

_URGENT = 1e300


@lean_kernel
def choose(s: State, loads: Loads) -> tuple[int, int, int]:
    """A rule that is still open, or a tail of -1 if the earliest schedule fits."""
    chosen, highest, first_time = (-1, -1, 0), -1.0, NO_LIMIT
    for load in range(len(loads.capacity)):
        for step in range(profile(s, loads, load, s.by_start, True)):
            time = s.step_time[step]
            if s.step_room[step] < 0 and (time < first_time or s.now[0].conflicts):
                count = _weighing_at(s, loads, load, time)
                rule, score = _separate(s, loads, s.listed[:count], time)
                if score > highest or (score == highest and time < first_time):
                    chosen, highest, first_time = rule, score, time
    return chosen


@lean_kernel
def _weighing_at(s: State, loads: Loads, load: int, time: int) -> int:
    items, count = s.listed, 0
    for item in range(loads.first[load], loads.first[load + 1]):
        start = s.distance[s.now[0].origin, loads.node[item]]
        items[count] = item
        count += (start + loads.begin[item] <= time) & (time < start + loads.end[item])
    return count


@lean_kernel
def _separate(s: State, loads: Loads, items: Ints, time: int) -> tuple[tuple[int, int, int], float]:
    # Intervals that overlap in pairs share an instant, so one of these must end before another begins.
    distance, origin = s.distance, s.now[0].origin
    rule, highest, least_harm = (-1, -1, 0), -1.0, 4 * NO_LIMIT
    last, last_offset = origin, 0
    for later in items:
        node, offset = loads.node[later], loads.begin[later]
        if offset == -NO_LIMIT:
            if time > 0:
                continue
            node, offset = origin, 0
        if distance[origin, node] + offset > distance[origin, last] + last_offset:
            last, last_offset = node, offset
        s.now[0].work += len(items)
        for earlier in items:
            other, lag = loads.node[earlier], loads.end[earlier] - offset
            if loads.end[earlier] < NO_LIMIT and distance[node, other] + lag <= 0:
                harm = distance[origin, other] + lag + distance[node, origin + 1]
                score = s.activity[other, node]
                if score > highest or (score == highest and harm < least_harm):
                    rule, highest, least_harm = (other, node, lag), score, harm
    if rule[0] >= 0:
        return rule, highest
    # None can. Making one of them surely the last to begin lets the balance there see the dead end.
    for item in items:
        if distance[loads.node[item], last] + last_offset < loads.begin[item]:
            rule = (loads.node[item], last, loads.begin[item] - last_offset)
    return (rule if rule[0] >= 0 else (last, last, 1)), _URGENT
