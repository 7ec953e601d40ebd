"""Learned nogoods: sets of rules that cannot all hold, each watched at two rules that do not hold yet."""

from floatline.rcpsp.branch_and_bound.distances import enforce, new_rule
from floatline.rcpsp.branch_and_bound.state import NOGOOD, Records, State
from floatline.runtime.kernel import Ints, lean_kernel


@lean_kernel
def swap(literals: Records, one: int, other: int) -> None:
    a, b = literals[one], literals[other]
    a.tail, a.head, a.lag, b.tail, b.head, b.lag = b.tail, b.head, b.lag, a.tail, a.head, a.lag


@lean_kernel
def watch(watcher: Ints, next_watch: Ints, literal: Records, number: int) -> None:
    next_watch[number] = watcher[literal.tail, literal.head]
    watcher[literal.tail, literal.head] = number


@lean_kernel
def forbid(s: State, number: int, side: int) -> bool:
    """Post the opposite of the one rule of a nogood that does not hold."""
    s.nogoods[number].used = s.now[0].conflicts
    literal = s.literals[s.nogoods[number].first + side]
    new_rule(s, literal.head, literal.tail, 1 - literal.lag, NOGOOD, number)
    return enforce(s)


@lean_kernel
def wake_nogoods(s: State) -> bool:
    """Visit the nogoods that watch a changed distance. False on a dead end."""
    now, distance, literals = s.now[0], s.distance, s.literals
    while now.watched < now.changes:
        tail, head = s.changes[now.watched].tail, s.changes[now.watched].head
        now.watched += 1
        waiting, alive = s.watcher[tail, head], True
        if waiting >= 0:
            s.watcher[tail, head] = -1
        while waiting >= 0:
            number, waiting = waiting, s.next_watch[waiting]
            nogood = s.nogoods[number >> 1]
            own, other = nogood.first + (number & 1), literals[nogood.first + 1 - (number & 1)]
            now.work += 4
            if (
                alive
                and distance[tail, head] >= literals[own].lag
                and distance[other.head, other.tail] <= -other.lag
            ):
                for position in range(nogood.first + 2, nogood.first + nogood.length):
                    if distance[literals[position].tail, literals[position].head] < literals[position].lag:
                        swap(literals, own, position)
                        break
                else:
                    alive = forbid(s, number >> 1, 1 - (number & 1))
            watch(s.watcher, s.next_watch, literals[own], number)
        if not alive:
            return False
    return True


@lean_kernel
def thin_out(s: State, age: int) -> None:
    """At the root, keep only the nogoods that span few levels or were used in the last ``age`` conflicts."""
    now, distance, literals = s.now[0], s.distance, s.literals
    for tail in range(len(distance)):
        for head in range(len(distance)):
            s.watcher[tail, head] = -1
    kept, top = 0, 0
    for number in range(now.nogoods):
        nogood, first = s.nogoods[number], top
        wanted = (now.conflicts - nogood.used) * nogood.levels * nogood.levels < 36 * age
        for position in range(nogood.first, nogood.first + nogood.length if wanted else 0):
            literal = literals[position]
            wanted &= distance[literal.head, literal.tail] <= -literal.lag
            if distance[literal.tail, literal.head] < literal.lag:
                swap(literals, top, position)
                top += 1
        if wanted and top - first >= 2:
            moved = s.nogoods[kept]
            moved.first, moved.length, moved.levels, moved.used = (
                first,
                top - first,
                nogood.levels,
                nogood.used,
            )
            watch(s.watcher, s.next_watch, literals[first], 2 * kept)
            watch(s.watcher, s.next_watch, literals[first + 1], 2 * kept + 1)
            kept += 1
        else:
            top = first
    now.nogoods, now.literals = kept, top
