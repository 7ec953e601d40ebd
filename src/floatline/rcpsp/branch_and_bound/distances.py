"""The all-pairs distances: posting a rule, taking rules back, and looking into the past."""

from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.branch_and_bound.state import UNUSED, Records, State
from floatline.runtime.kernel import Ints, lean_kernel

NEVER = 1 << 40


@lean_kernel
def close(distance: Ints, first: int, last: int) -> bool:
    """Floyd and Warshall's rounds ``first`` up to ``last``. False if a cycle has positive length."""
    for via in range(first, last):
        onward = distance[via]
        for tail in range(len(distance)):
            row, reach = distance[tail], distance[tail, via]
            if tail != via and reach > -NO_LIMIT:
                for head in range(len(row)):
                    row[head] = max(
                        row[head], reach + onward[head] if onward[head] > -NO_LIMIT else -NO_LIMIT
                    )
            if row[tail] > 0:
                return False
    return True


@lean_kernel
def new_rule(s: State, tail: int, head: int, lag: int, cause: int, source: int) -> Records:
    """Put a rule on the stack. ``enforce`` must follow."""
    now = s.now[0]
    rule = s.rules[now.rules]
    rule.tail, rule.head, rule.lag, rule.cause, rule.source = tail, head, lag, cause, source
    rule.mark, rule.level, rule.need = now.changes, now.level, UNUSED
    now.rules += 1
    return rule


@lean_kernel
def enforce(s: State) -> bool:
    """Bring the distances up to date with the newest rule. False if it cannot hold, or memory is full."""
    now, distance = s.now[0], s.distance
    size, origin, number = len(distance), now.origin, now.rules - 1
    tail, head, lag = s.rules[number].tail, s.rules[number].head, s.rules[number].lag
    if distance[head, tail] + lag > 0:
        return False
    if now.changes + size * size > len(s.changes) or now.rules + 2 > len(s.rules):
        now.full = 1
        return False
    # A distance can grow only if both its halves do: from its tail to `head`, and from `tail` to its head.
    heads, count, top = s.listed, 0, now.changes
    for node in range(size):
        heads[count] = node
        count += lag + distance[head, node] > distance[tail, node]
    for node in range(size):
        reach = distance[node, tail] + lag
        if reach <= distance[node, head]:
            continue
        for other in heads[:count]:
            old, new = distance[node, other], reach + distance[head, other]
            if new > old:
                change = s.changes[top]
                change.tail, change.head, change.old = node, other, old
                change.previous, change.rule = s.latest[node, other], number
                distance[node, other], s.latest[node, other] = new, top
                top += 1
                if node == origin or other == origin:
                    s.dirty[node] = s.dirty[other] = True
                    now.windows_moved = 1
                elif new >= -s.duration[other] and old <= s.duration[node]:
                    s.dirty[node] = s.dirty[other] = True
    now.work += 2 * size + 8 * (top - now.changes)
    now.changes = top
    return True


@lean_kernel
def backtrack(s: State, level: int) -> None:
    """Take back every rule posted below this depth of the tree."""
    now = s.now[0]
    if level >= now.level:
        return
    while now.rules and s.rules[now.rules - 1].level > level:
        now.rules -= 1
    mark = s.rules[now.rules].mark
    for position in range(now.changes - 1, mark - 1, -1):
        change = s.changes[position]
        s.distance[change.tail, change.head] = change.old
        s.latest[change.tail, change.head] = change.previous
    now.changes, now.watched, now.level, now.windows_moved = mark, mark, level, 0
    for node in range(len(s.dirty)):
        s.dirty[node] = False


@lean_kernel
def forget_root(s: State) -> None:
    """At the root, drop the history: what holds there needs no reason."""
    now = s.now[0]
    for position in range(now.changes):
        s.latest[s.changes[position].tail, s.changes[position].head] = -1
    now.changes, now.watched, now.rules = 0, 0, 0


@lean_kernel
def since(distance: Ints, latest: Ints, changes: Records, tail: int, head: int, lag: int) -> int:
    """The change that first made a rule hold: -1 if it holds at the root, ``NEVER`` if it does not hold."""
    if distance[tail, head] < lag:
        return NEVER
    position: int = latest[tail, head]
    while position >= 0 and changes[position].old >= lag:
        position = changes[position].previous
    return position


@lean_kernel
def distance_before(distance: Ints, latest: Ints, changes: Records, tail: int, head: int, mark: int) -> int:
    """A distance as it was when the trail had ``mark`` changes."""
    value: int = distance[tail, head]
    position = latest[tail, head]
    while position >= mark:
        value, position = changes[position].old, changes[position].previous
    return value


@lean_kernel
def sort_by_time(entries: Records, first: int, last: int) -> None:
    """Insertion sort, since the entries are few or nearly in order already."""
    for position in range(first + 1, last):
        key, time = entries[position].key, entries[position].time
        while position > first and entries[position - 1].time > time:
            entries[position].key = entries[position - 1].key
            entries[position].time = entries[position - 1].time
            position -= 1
        entries[position].key, entries[position].time = key, time
