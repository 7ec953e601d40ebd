"""The serial schedule generation scheme on calendars: each candidate start has its own finish.

Tasks are taken in the order of a list, each just after any predecessors that the list has later. Each is put
at the first time that its links and the balances leave for it. A task that a stock cannot serve yet waits for
the next delivery.
A maximum lag that ends up broken raises the release of the task that it holds, and the list is tried again.
"""

from typing import NamedTuple

import numpy as np

from floatline.network.calendars import ALWAYS, CalendarTable, first_at, position
from floatline.network.graph import Graph, group_arcs, label_components
from floatline.network.order import Balance
from floatline.network.placement import demanded, earliest_times, ready_for
from floatline.network.resources import Steps
from floatline.network.scale import NO_LIMIT
from floatline.network.times import Times, Timing, bounds_from_links
from floatline.runtime.kernel import Ints, inline_kernel, lean_kernel

# Scores from LATE on are for schedules that miss a date or a limit, and from STUCK on for unfinished ones.
LATE = NO_LIMIT
STUCK = 2 * NO_LIMIT
_MOST_RESTARTS = 20


class Profiles(NamedTuple):
    """Balance ``b`` has ``length[b]`` steps from ``first[b]``, each with ``level`` left from ``time`` on."""

    first: Ints
    length: Ints
    time: Ints
    level: Ints


class Layout(NamedTuple):
    """A network as the scheme reads it. Task ``t`` has the uses ``first_use[t]:first_use[t + 1]``."""

    timing: Timing
    due: Ints
    ready_by: Ints
    successors: Graph  # an acyclic part of the arcs, which a list must follow
    predecessors: Ints  # how many each task has in it
    last_first: Ints  # the tasks, each before its predecessors in it
    backward_arcs: Ints  # the rest, which are checked afterwards
    first_use: Ints
    balance: Ints
    takes: Ints
    gives: Ints
    when: Ints
    opening: Profiles


class Workspace(NamedTuple):
    times: Times
    profiles: Profiles
    release: Ints
    finish_from: Ints
    rank: Ints  # the first place in the list of a task or any that follows it, times the size, plus its own
    waiting: Ints  # predecessors that are not placed yet
    heap: Ints  # the ranks of the eligible tasks
    deferred: Ints


def layout_of(timing: Timing, due: Ints, ready_by: Ints, balances: list[Balance], early: Ints) -> Layout:
    """``early`` orders the tasks of each cycle of links."""
    size, arcs = len(due), timing.arcs
    component = label_components(size, arcs.tail, arcs.head)[1]
    inner = ~arcs.is_maximum & (component[arcs.tail] == component[arcs.head])
    rank = np.lexsort((early, label_components(size, arcs.tail[inner], arcs.head[inner])[1])).argsort()
    ahead = (component[arcs.tail] != component[arcs.head]) | (rank[arcs.tail] < rank[arcs.head])
    takes, gives = (
        np.array([getattr(balance, side) for balance in balances], np.int64).reshape(-1, size).T
        for side in ("takes", "gives")
    )
    task, balance = np.nonzero(takes | gives)
    count = np.array([len(item.base.time) for item in balances], np.int64)
    first = np.append(0, (count + 2 * np.bincount(balance, minlength=len(count))).cumsum())
    opening = Profiles(first, count, *np.zeros((2, first[-1]), np.int64))
    for at, item in zip(first.tolist(), balances):
        opening.time[at : at + len(item.base.time)] = item.base.time
        opening.level[at : at + len(item.base.time)] = item.base.level
    return Layout(
        timing=timing,
        due=due,
        ready_by=ready_by,
        successors=group_arcs(size, arcs.tail[ahead], arcs.head[ahead], arcs.head[ahead]),
        predecessors=np.bincount(arcs.head[ahead], minlength=size),
        last_first=np.lexsort((-rank, -component)),
        backward_arcs=np.flatnonzero(~ahead),
        first_use=np.searchsorted(task, np.arange(size + 1)),
        balance=np.ascontiguousarray(balance),
        takes=takes[task, balance],
        gives=gives[task, balance],
        when=np.array([item.when for item in balances], np.int64),
        opening=opening,
    )


def mirrored_balance(balance: Balance) -> Balance:
    """A balance with time running backwards, from the level at which every task leaves it."""
    time = np.append(-NO_LIMIT, -balance.base.time[:0:-1])
    level = balance.base.level[::-1] + (balance.gives - balance.takes).sum()
    return balance._replace(base=Steps(time, level), takes=balance.gives, gives=balance.takes)


def new_workspace(layout: Layout) -> Workspace:
    columns = np.zeros((9, len(layout.due)), np.int64)
    return Workspace(
        Times(*columns[:3]), Profiles._make(part.copy() for part in layout.opening), *columns[3:]
    )


@lean_kernel
def generate(layout: Layout, space: Workspace, order: Ints, floor: int) -> int:
    """Schedule a list with no task ready before ``floor``. A valid plan scores its makespan."""
    timing = layout.timing
    for at in range(len(order)):
        space.release[at], space.finish_from[at] = max(floor, timing.release[at]), timing.finish_from[at]
    _inherit_ranks(layout, space.rank, order)
    missed = 0
    for _ in range(_MOST_RESTARTS):
        left = _one_pass(layout, space, order)
        if left:
            return STUCK + left
        missed = _raise_releases(layout, space)
        if not missed:
            break
    makespan = -NO_LIMIT
    for task in range(len(order)):
        makespan = max(makespan, space.times.finish[task])
        missed += max(0, space.times.finish[task] - layout.due[task])
        missed += max(0, space.times.ready[task] - layout.ready_by[task])
    missed += _shortfall(layout, space.profiles)
    return LATE + missed if missed else makespan


@inline_kernel
def _inherit_ranks(layout: Layout, rank: Ints, order: Ints) -> None:
    # A task may start or finish before its predecessor does. Left to wait for that, it would lose its turn.
    size, successors = len(order), layout.successors
    for at in range(size):
        rank[order[at]] = at
    for task in layout.last_first:
        first = rank[task]
        for arc in range(successors.first[task], successors.first[task + 1]):
            first = min(first, rank[successors.head[arc]] // size)
        rank[task] += first * size


@lean_kernel
def _one_pass(layout: Layout, space: Workspace, order: Ints) -> int:
    """Place every task once, and return how many found no place."""
    _open(layout, space)
    eligible = deferred = 0
    for task in order:
        if not space.waiting[task]:
            eligible = _push(space.heap, eligible, space.rank[task])
    left = len(order)
    while eligible:
        task = order[space.heap[0] % len(order)]
        eligible = _pop(space.heap, eligible)
        if not _place(layout, space, task):
            space.deferred[deferred] = task
            deferred += 1
            continue
        left -= 1
        for arc in range(layout.successors.first[task], layout.successors.first[task + 1]):
            head = layout.successors.head[arc]
            space.waiting[head] -= 1
            if not space.waiting[head]:
                eligible = _push(space.heap, eligible, space.rank[head])
        if _book(layout, space, task):
            for at in range(deferred):
                eligible = _push(space.heap, eligible, space.rank[space.deferred[at]])
            deferred = 0
    return left


@lean_kernel
def _open(layout: Layout, space: Workspace) -> None:
    opening, profiles = layout.opening, space.profiles
    for balance in range(len(opening.length)):
        profiles.length[balance] = opening.length[balance]
        for step in range(opening.first[balance], opening.first[balance] + opening.length[balance]):
            profiles.time[step], profiles.level[step] = opening.time[step], opening.level[step]
    for task in range(len(layout.due)):
        space.waiting[task] = layout.predecessors[task]
        space.times.start[task] = space.times.finish[task] = -NO_LIMIT


@lean_kernel
def _place(layout: Layout, space: Workspace, task: int) -> bool:
    """Give a task its first times that fit. False if there are none until a stock changes."""
    timing, table, work = layout.timing, layout.timing.calendars, layout.timing.duration[task]
    ready, held = bounds_from_links(timing, space.times, task, space.release[task], space.finish_from[task])
    while True:
        ready, start, finish = earliest_times(table, timing.pace, task, ready, held, work)
        later = ready
        for use in range(layout.first_use[task], layout.first_use[task + 1]):
            balance, takes, net = (
                layout.balance[use],
                layout.takes[use],
                layout.takes[use] - layout.gives[use],
            )
            when, during, after = layout.when[balance], start, finish
            if takes > 0 and start < finish:
                during = _blocked_until(table, when, space.profiles, balance, start, finish, takes)
            if net > 0:
                after = _blocked_until(table, when, space.profiles, balance, finish, NO_LIMIT, net)
            if max(during, after) >= NO_LIMIT:
                return False
            later = max(later, ready + during - start)
            if after > finish:
                later = max(later, ready + 1, ready_for(table, timing.pace, task, after, work))
        if later == ready:
            space.times.ready[task], space.times.start[task], space.times.finish[task] = ready, start, finish
            return True
        ready = later


@inline_kernel
def _blocked_until(
    table: CalendarTable, when: int, profiles: Profiles, balance: int, begin: int, end: int, need: int
) -> int:
    """The end of the last shortage that meets this span; ``begin`` if none does."""
    low, high = profiles.first[balance], profiles.first[balance] + profiles.length[balance]
    step = low + np.searchsorted(profiles.time[low:high], end, side="left") - 1
    while step >= low:
        until = profiles.time[step + 1] if step + 1 < high else NO_LIMIT
        if profiles.level[step] < need and _works(
            table, when, max(begin, profiles.time[step]), min(end, until)
        ):
            while when == ALWAYS and step + 1 < high and profiles.level[step + 1] < need:
                step += 1
            if step + 1 == high:
                return NO_LIMIT
            return int(first_at(table, when, position(table, when, profiles.time[step + 1])))
        if profiles.time[step] <= begin:
            break
        step -= 1
    return begin


@inline_kernel
def _works(table: CalendarTable, when: int, begin: int, end: int) -> bool:
    return bool(position(table, when, end) > position(table, when, begin))


@lean_kernel
def _book(layout: Layout, space: Workspace, task: int) -> bool:
    """Enter a placed task in the profiles. True if it leaves more of something than there was."""
    profiles, delivers = space.profiles, False
    for use in range(layout.first_use[task], layout.first_use[task + 1]):
        balance, net = layout.balance[use], layout.takes[use] - layout.gives[use]
        start = _step_at(profiles, balance, space.times.start[task])
        finish = _step_at(profiles, balance, space.times.finish[task])
        for step in range(start, finish):
            profiles.level[step] -= layout.takes[use]
        for step in range(finish, profiles.first[balance] + profiles.length[balance] if net else finish):
            profiles.level[step] -= net
        delivers |= net < 0 or layout.takes[use] < 0
    return delivers


@inline_kernel
def _step_at(profiles: Profiles, balance: int, time: int) -> int:
    """The step that begins at a time, made if need be."""
    low, high = profiles.first[balance], profiles.first[balance] + profiles.length[balance]
    step = low + int(np.searchsorted(profiles.time[low:high], time, side="left"))
    if step == high or profiles.time[step] != time:
        for at in range(high, step - 1, -1):
            profiles.time[at], profiles.level[at] = profiles.time[at - 1], profiles.level[at - 1]
        profiles.time[step] = time
        profiles.length[balance] += 1
    return int(step)


@lean_kernel
def _raise_releases(layout: Layout, space: Workspace) -> int:
    """Have the next pass keep the arcs that this one broke, and return by how much it did."""
    arcs, times, missed = layout.timing.arcs, space.times, 0
    for arc in layout.backward_arcs:
        tail, head = arcs.tail[arc], arcs.head[arc]
        end = times.finish[tail] if arcs.from_finish[arc] else times.start[tail]
        bound = demanded(layout.timing.calendars, arcs, arc, end)
        if arcs.to_finish[arc] and bound > times.finish[head]:
            missed += bound - times.finish[head]
            space.finish_from[head] = max(space.finish_from[head], bound)
        elif not arcs.to_finish[arc] and bound > times.ready[head]:
            missed += bound - times.ready[head]
            space.release[head] = max(space.release[head], bound)
    return missed


@lean_kernel
def _shortfall(layout: Layout, profiles: Profiles) -> int:
    """How many steps lie below zero. A fixed withdrawal can put one there before any task is placed."""
    count = 0
    for balance in range(len(profiles.length)):
        if layout.when[balance] == ALWAYS:
            for step in range(profiles.first[balance], profiles.first[balance] + profiles.length[balance]):
                count += profiles.level[step] < 0
    return count


@inline_kernel
def _push(heap: Ints, size: int, value: int) -> int:
    at = size
    while at and heap[(at - 1) // 2] > value:
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at] = value
    return size + 1


@inline_kernel
def _pop(heap: Ints, size: int) -> int:
    size, value, at = size - 1, heap[size - 1], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1 + (2 * at + 2 < size and heap[2 * at + 2] < heap[2 * at + 1])
        if heap[child] >= value:
            break
        heap[at], at = heap[child], child
    heap[at] = value
    return size
