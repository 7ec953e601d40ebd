"""Timetabling (thesis 4.3.1.1): what must weigh on a load at each fixed time, whatever the schedule.

For a stock this sets deliveries at their earliest and withdrawals at their latest under the finish to
beat, so an overflow here is exactly the shifting bound (3.3.4) reaching that finish.
"""

from floatline.network.loads import Loads
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.branch_and_bound.balance import deduce, may_move_windows
from floatline.rcpsp.branch_and_bound.distances import sort_by_time
from floatline.rcpsp.branch_and_bound.state import AT_POINT, Records, State
from floatline.runtime.kernel import Ints, inline_kernel, lean_kernel


@lean_kernel
def timetable(s: State, loads: Loads, load: int) -> bool:
    """Narrow the windows of a load's items. False on a dead end."""
    origin = s.now[0].origin
    steps = profile(s, loads, load, s.by_time, False)
    times, rooms = s.step_time, s.step_room
    tightest = 0
    for step in range(steps):
        if rooms[step] < rooms[tightest]:
            tightest = step
    if rooms[tightest] < 0:
        return deduce(s, (origin, origin, 1), AT_POINT, load, (origin, times[tightest]), -1)
    for item in range(loads.first[load], loads.first[load + 1]):
        if loads.weight[item] > rooms[tightest] and not _narrow(s, loads, load, item, steps):
            return False
    return True


@lean_kernel
def profile(s: State, loads: Loads, load: int, order: Records, earliest: bool) -> int:
    """The room on a load over time, under its compulsory parts or else under the earliest schedule.

    Returns the number of steps; step ``k`` lasts from ``step_time[k]`` to ``step_time[k + 1]`` with
    ``step_room[k]`` to spare.
    """
    distance, origin = s.distance, s.now[0].origin
    first, last = 2 * loads.first[load], 2 * loads.first[load + 1]
    s.now[0].work += 8 * (last - first)
    for position in range(first, last):
        entry = order[position]
        item, node = entry.key >> 1, loads.node[entry.key >> 1]
        start = distance[origin, node] if earliest else -distance[node, origin]
        begin = max(0, start + loads.begin[item])
        end = min(distance[origin, node] + loads.end[item], NO_LIMIT)
        entry.time = max(begin, end) if entry.key & 1 else begin
    sort_by_time(order, first, last)
    times, rooms, steps = s.step_time, s.step_room, 0
    times[0], rooms[0] = 0, loads.capacity[load]
    for position in range(first, last):
        entry = order[position]
        if entry.time == NO_LIMIT:
            break
        if entry.time > times[steps]:
            steps += 1
            times[steps], rooms[steps] = entry.time, rooms[steps - 1]
        rooms[steps] += loads.weight[entry.key >> 1] * (2 * (entry.key & 1) - 1)
    times[steps + 1] = NO_LIMIT
    return steps + 1


@inline_kernel
def _narrow(s: State, loads: Loads, load: int, item: int, steps: int) -> bool:
    # The profile may be stale, which only makes it roomier. The item's own part is never looked at.
    distance, origin, node = s.distance, s.now[0].origin, loads.node[item]
    times, rooms = s.step_time, s.step_room
    begin, end, weight = loads.begin[item], loads.end[item], loads.weight[item]
    early, late = distance[origin, node], -distance[node, origin]
    if not may_move_windows(s):
        return True
    if begin > -NO_LIMIT:
        time = _last_shortage(times, rooms, steps, weight, early + begin, min(late + begin, early + end))
        if time >= 0:
            return deduce(s, (origin, node, time + 1 - begin), AT_POINT, load, (origin, time), item)
    if end < NO_LIMIT:
        since = max(early + end, late + begin)
        for step in range(steps):
            if rooms[step] < weight and max(since, times[step]) < min(late + end, times[step + 1]):
                time = max(since, times[step])
                return deduce(s, (node, origin, end - time), AT_POINT, load, (origin, time), item)
    return True


@lean_kernel
def _last_shortage(times: Ints, rooms: Ints, steps: int, weight: int, since: int, until: int) -> int:
    for step in range(steps - 1, -1, -1):
        if rooms[step] < weight and max(since, times[step]) < min(until, times[step + 1]):
            return int(min(until, times[step + 1]) - 1)
    return -1
