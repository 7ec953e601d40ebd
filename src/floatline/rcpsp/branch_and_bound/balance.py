"""The balance constraint (thesis 4.3.1.2): what must weigh on a load at an item's first and last instant.

A *point* is a time relative to a node's start. The distances say which items surely weigh there. If they
leave too little room for another item, that item is ordered away from the point.
"""

from floatline.network.loads import Loads
from floatline.rcpsp.branch_and_bound.distances import enforce, new_rule, sort_by_time
from floatline.rcpsp.branch_and_bound.state import AT_POINT, TOO_EARLY, TOO_LATE, State
from floatline.runtime.kernel import inline_kernel, lean_kernel


@lean_kernel
def balance(s: State, loads: Loads, node: int) -> bool:
    """Check the first and last instant of each item of a node. False on a dead end."""
    for position in range(s.points.first[node], s.points.first[node + 1]):
        if not _check_point(s, loads, s.points.head[position], node, s.points.weight[position]):
            return False
    return True


@inline_kernel
def _check_point(s: State, loads: Loads, load: int, node: int, offset: int) -> bool:
    """Draw what follows from a load fitting at one point. False on a dead end."""
    distance, origin = s.distance, s.now[0].origin
    if distance[origin, node] + offset < 0:
        return True
    first, last = loads.first[load], loads.first[load + 1]
    s.now[0].work += 3 * (last - first)
    room, doubtful = loads.capacity[load], 0
    for item in range(first, last):
        other, weight = loads.node[item], loads.weight[item]
        most, least = offset - distance[node, other], offset + distance[other, node]
        begun, unfinished = least >= loads.begin[item], most < loads.end[item]
        possible = (most >= loads.begin[item]) & (least < loads.end[item])
        room -= weight * (begun & unfinished)
        doubtful += weight * ((begun != unfinished) & possible)
    if room < 0:
        return deduce(s, (origin, origin, 1), AT_POINT, load, (node, offset), -1)
    if doubtful <= room:
        return True
    if not _keep_off(s, loads, load, node, offset, room):
        return False
    # Deeper than the probe of the finish, moving windows costs more than it saves.
    if s.now[0].level > 1 or not may_move_windows(s):
        return True
    return _not_too_early(s, loads, load, node, offset, room) and _not_too_late(s, loads, load, node, offset)


@lean_kernel
def _keep_off(s: State, loads: Loads, load: int, node: int, offset: int, room: int) -> bool:
    # If an item that has begun were unfinished at the point, so would be all that surely end after it.
    # Likewise, if an unfinished item had begun, so would all that surely begin before it.
    distance, begun, unfinished = s.distance, s.step_time, s.step_room
    ending, beginning, end_weight, begin_weight = 0, 0, 0, 0
    for item in range(loads.first[load], loads.first[load + 1]):
        other, begin, end = loads.node[item], loads.begin[item], loads.end[item]
        most, least = offset - distance[node, other], offset + distance[other, node]
        if begin <= least < end <= most:
            begun[ending] = item
            ending, end_weight = ending + 1, end_weight + loads.weight[item]
        elif least < begin <= most < end:
            unfinished[beginning] = item
            beginning, begin_weight = beginning + 1, begin_weight + loads.weight[item]
    for item in begun[: ending if end_weight > room else 0]:
        other, end, total = loads.node[item], loads.end[item], 0
        s.now[0].work += ending
        for rival in begun[:ending]:
            total += loads.weight[rival] * (distance[other, loads.node[rival]] + loads.end[rival] >= end)
        needed = total > room and distance[other, node] < end - offset
        if needed and not deduce(s, (other, node, end - offset), TOO_EARLY, load, (node, offset), end - 1):
            return False
    for item in unfinished[: beginning if begin_weight > room else 0]:
        other, begin, total = loads.node[item], loads.begin[item], 0
        s.now[0].work += beginning
        for rival in unfinished[:beginning]:
            total += loads.weight[rival] * (distance[loads.node[rival], other] + begin >= loads.begin[rival])
        needed = total > room and distance[node, other] <= offset - begin
        if needed and not deduce(s, (node, other, offset - begin + 1), TOO_LATE, load, (node, offset), begin):
            return False
    return True


@inline_kernel
def may_move_windows(s: State) -> bool:
    """Windows can creep a tick at a time, so moving them is given up when the stack grows deep."""
    return bool(2 * s.now[0].rules < len(s.rules))


@lean_kernel
def deduce(
    s: State, rule: tuple[int, int, int], cause: int, load: int, point: tuple[int, int], detail: int
) -> bool:
    """Post a rule that a load demands. A rule from the origin to itself stands for a dead end."""
    posted = new_rule(s, rule[0], rule[1], rule[2], cause, load)
    posted.node, posted.offset, posted.detail = point[0], point[1], detail
    return enforce(s)


@lean_kernel
def _not_too_early(s: State, loads: Loads, load: int, node: int, offset: int, room: int) -> bool:
    # The point must wait until enough of the items begun by then can have ended.
    distance, origin, count, total = s.distance, s.now[0].origin, 0, 0
    earliest = distance[origin, node] + offset
    for item in range(loads.first[load], loads.first[load + 1]):
        other, end = loads.node[item], loads.end[item]
        begun = offset + distance[other, node] >= loads.begin[item]
        if begun and offset - distance[node, other] >= end and distance[origin, other] + end > earliest:
            s.entries[count].key, s.entries[count].time = item, -distance[origin, other] - end
            count, total = count + 1, total + loads.weight[item]
    if total <= room:
        return True
    pivot = -_time_that_overflows(s, loads, count, room) - 1
    return deduce(s, (origin, node, pivot + 1 - offset), TOO_EARLY, load, (node, offset), pivot)


@lean_kernel
def _not_too_late(s: State, loads: Loads, load: int, node: int, offset: int) -> bool:
    # The point must come before too many of the items unfinished by then have had to begin.
    distance, origin, count, total = s.distance, s.now[0].origin, 0, 0
    latest, room = offset - distance[node, origin], loads.capacity[load]
    for item in range(loads.first[load], loads.first[load + 1]):
        other, begin = loads.node[item], loads.begin[item]
        if offset - distance[node, other] < loads.end[item]:
            if offset + distance[other, node] >= begin:
                room -= loads.weight[item]
            elif begin - distance[other, origin] <= latest:
                s.entries[count].key, s.entries[count].time = item, begin - distance[other, origin]
                count, total = count + 1, total + loads.weight[item]
    if total <= room or room < 0:
        return True
    pivot = _time_that_overflows(s, loads, count, room)
    return deduce(s, (node, origin, offset + 1 - pivot), TOO_LATE, load, (node, offset), pivot)


@lean_kernel
def _time_that_overflows(s: State, loads: Loads, count: int, room: int) -> int:
    sort_by_time(s.entries, 0, count)
    position = -1
    while room >= 0:
        position += 1
        room -= loads.weight[s.entries[position].key]
    return int(s.entries[position].time)
