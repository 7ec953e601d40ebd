"""Both phases of the lexico-bounded flow algorithm, as a parametric network simplex method.

The flow lies on a spanning tree of tight constraints. It has three parts, compared in order: money, the side
quantity, and time saved, which makes the plan that shortens least win among equals. Arcs off the tree carry
nothing, so every part stays whole. Ties go to the lowest arc (Bland's constraint), so the pivots cannot
cycle.

Phase 1 is parametric in the deadline. Taking the deadline's arc out of the tree leaves the lexicographically
least cut. Its far side moves earlier until another arc becomes tight, and that arc enters the basis. No slack
falls faster than the finish does, so a candidate list of nearly tight arcs is enough.

Phase 2 is parametric in the price φ of the side quantity. An arc's flow is ``money + φ * side``. The first to
turn negative limits φ (formula 4.2), and one side of its cut moves as far as the constraints allow (4.5).
"""

from typing import NamedTuple

import numpy as np

from floatline.crashing.arrows import END, ORIGIN, Arrows
from floatline.crashing.corners import ABOVE, BELOW, CORNERS, MOVED, Log, is_full, record
from floatline.crashing.tournament import Tournament, clear, enter, is_less
from floatline.network.arrays import Arcs, start_arcs
from floatline.network.graph import build_graph, group_arcs, strong_components
from floatline.network.paths import Paths, settle
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints, if_ready, kernel, lean_kernel

MONEY, SIDE, TIME = 0, 1, 2
PARTS = 3

# Why a phase returned to Python. An arc's number instead means that this arc closes a rigid loop.
DONE, PAUSED = -1, -2


class Tree(NamedTuple):
    """Every constraint holds at ``time``, and is tight on the arcs ``up``, which join events to parents."""

    tail: Ints
    head: Ints
    length: Ints
    flow: Ints  # [arc, part]
    first: Ints  # event v is an end of the arcs touching[first[v] : first[v + 1]]
    touching: Ints
    across: Ints  # the other end of each of those
    time: Ints
    up: Ints  # -1 at the root
    parent: Ints
    child: Ints  # the first one, or -1
    following: Ints  # the next and the previous child of the same parent
    preceding: Ints
    moving: Ints  # 1 on the side of the cut that moves; all 0 between calls
    members: Ints  # room for the events of a subtree


@lean_kernel
def link_children(tree: Tree) -> None:
    """Fill in the lists of children from ``parent``."""
    for event in range(len(tree.time)):
        tree.child[event] = -1
    for event in range(len(tree.time)):
        if tree.parent[event] >= 0:
            _attach(tree.child, tree.following, tree.preceding, event, tree.parent[event])


@lean_kernel
def _attach(child: Ints, following: Ints, preceding: Ints, event: int, parent: int) -> None:
    following[event], preceding[event] = child[parent], -1
    if child[parent] >= 0:
        preceding[child[parent]] = event
    child[parent] = event


@lean_kernel
def rehang(tree: Tree, top: int, event: int, parent: int, arc: int) -> None:
    """Cut off the subtree of ``top``, and hang it by ``event`` from ``parent`` (-1 to make it the root)."""
    while True:
        old_parent, old_arc = tree.parent[event], tree.up[event]
        if old_parent >= 0:
            before, after = tree.preceding[event], tree.following[event]
            if before >= 0:
                tree.following[before] = after
            else:
                tree.child[old_parent] = after
            if after >= 0:
                tree.preceding[after] = before
        tree.parent[event], tree.up[event] = parent, arc
        if parent >= 0:
            _attach(tree.child, tree.following, tree.preceding, event, parent)
        if event == top:
            return
        event, parent, arc = old_parent, event, old_arc


@lean_kernel
def mark_subtree(tree: Tree, top: int, moving: int) -> int:
    """List the subtree of ``top`` in ``members``, put it on one side of the cut, and return its size."""
    tree.members[0] = top
    done, count = 0, 1
    while done < count:
        tree.moving[tree.members[done]] = moving
        event = tree.child[tree.members[done]]
        done += 1
        while event >= 0:
            tree.members[count] = event
            count += 1
            event = tree.following[event]
    return count


@lean_kernel
def push(tree: Tree, arc: int, apex: int, money: int, side: int, time: int) -> None:
    """Send flow along an arc off the tree, and back through the tree by way of ``apex``."""
    _add(tree.flow, arc, 1, money, side, time)
    for event, forward in ((tree.head[arc], tree.tail), (tree.tail[arc], tree.head)):
        while event != apex:
            up = tree.up[event]
            _add(tree.flow, up, 1 if forward[up] == event else -1, money, side, time)
            event = tree.parent[event]


@lean_kernel
def _add(flow: Ints, arc: int, sign: int, money: int, side: int, time: int) -> None:
    flow[arc, MONEY] += sign * money
    flow[arc, SIDE] += sign * side
    flow[arc, TIME] += sign * time


# The initial basis: every task at its cheapest duration and its earliest start.


def initial_basis(arrows: Arrows, money: Ints, side: Ints) -> tuple[Tree, list[int]]:
    """The tree for these rates, and the arcs that its times break, which are left slack for now."""
    kinds, (tail, head, lengths) = arrows.kinds, arrows.arcs
    gains = (money < 0) | ((money == 0) & (side < 0))
    held_by = np.arange(len(money)) + np.where(gains, kinds.crashed.start, kinds.normal.start)
    flow = np.zeros((len(tail), PARTS), np.result_type(money, side))
    flow[held_by] = (np.stack([money, side, np.ones_like(money)]) * np.where(gains, -1, 1)).T
    time, up = _earliest(arrows, np.where(gains, 0, arrows.span), held_by)
    parent = np.where(up < 0, -1, tail[up] + head[up] - np.arange(len(up)))
    broken = time[head] - time[tail] < lengths
    ends = np.concatenate([tail, head])
    order = np.argsort(ends, kind="stable")
    first = np.searchsorted(ends[order], np.arange(len(up) + 1))
    touching = (first, order % len(tail), np.concatenate([head, tail])[order])
    scratch = np.zeros((5, len(up)), np.int64)
    tree = Tree(tail, head, np.where(broken, -NO_LIMIT, lengths), flow, *touching, time, up, parent, *scratch)
    return tree, np.flatnonzero(broken).tolist()


def _earliest(arrows: Arrows, lasting: Ints, held_by: Ints) -> tuple[Ints, Ints]:
    # The times of the events, and the arc that joins each to the tree.
    kinds, tasks = arrows.kinds, np.arange(len(arrows.start))
    duration = arrows.shortest.copy()
    np.add.at(duration, arrows.task, lasting)
    arcs = start_arcs(arrows.network._replace(duration=duration))
    start, parent, _ = _starts(arrows, arcs)
    driving = (parent[arcs.head] == arcs.tail) & (start[arcs.head] - start[arcs.tail] == arcs.lag)
    entry = kinds.release.start + tasks
    entry[arcs.head[driving]] = kinds.link.start + np.flatnonzero(driving)
    entered = arrows.arcs.head[entry]
    up = np.full(arrows.events, -1, np.int64)
    up[entered] = entry
    up[arrows.event + (entered == arrows.start)[arrows.task]] = held_by
    up[END] = kinds.finish.start + np.argmax(start + duration)
    time = np.zeros(arrows.events, np.int64)
    time[arrows.event + 1] = lasting
    time = np.cumsum(time)
    time[END + 1 :] += np.repeat(start - time[arrows.start], arrows.last - arrows.start + 1)
    time[ORIGIN], time[END] = 0, (start + duration).max()
    return time, up


def _starts(arrows: Arrows, arcs: Arcs) -> Paths:
    # At the speed of the phases that follow, which on its own a single pass would not earn.
    release = arrows.network.release
    run = if_ready(_longest_paths, arrows.work, arcs, release)
    paths = run(arcs, release)
    if not len(paths.loop):
        return paths
    # Crashing may yet mend the loop. Start without the arcs that lead backwards.
    links = arrows.network
    rank = np.argsort(strong_components(group_arcs(len(release), links.tail, links.head, links.lag))[0])
    forward = rank[arcs.tail] < rank[arcs.head]
    return run(Arcs(*(column[forward] for column in arcs)), release)


@kernel
def _longest_paths(arcs: Arcs, floor: Ints) -> Paths:
    return settle(build_graph(len(floor), arcs.tail, arcs.head, arcs.lag), floor)


# Phase 1.


class Candidates(NamedTuple):
    """The first ``size[0]`` of ``arcs`` include every arc that can become tight before the horizon."""

    arcs: Ints
    listed: Ints  # by arc: 1 if it is among them
    size: Ints


@lean_kernel
def tighten(
    tree: Tree, candidates: Candidates, log: Log, arc: int, target: int, tracing: bool, most_work: int
) -> int:
    """Raise an arc's length towards ``target`` at least cost. With ``tracing``, log the corners passed.

    Returns ``DONE``, ``PAUSED``, or the arc that closes a loop in which nothing can give way.
    """
    root, tail = tree.head[arc], tree.tail[arc]
    begun = tree.time[root] - tree.time[tail]
    tree.length[arc] = min(target, begun)
    if begun >= target:
        return DONE
    _open_cut(tree, arc)
    # The moving events are `shift` earlier than `time` says.
    shift, horizon, lookahead, scanned, work, outcome = 0, 0, 1, 0, 0, PAUSED
    entering, candidates.size[0] = -1, 0
    while outcome == PAUSED and work < most_work and not is_full(log):
        if shift == horizon:  # Look as far ahead as keeps the scans about as dear as renewing the list.
            lookahead = 2 * lookahead if scanned < 2 * len(tree.tail) else (lookahead + 1) // 2
            horizon, scanned, work = shift + lookahead, 0, work + len(tree.tail)
            _renew(tree, candidates, shift, lookahead)
        reach = shift
        if not tree.moving[tail]:
            entering = arc
        elif entering < 0:
            entering, reach = _next_tight(tree, candidates, min(horizon, target - begun))
            scanned += candidates.size[0]
        if reach > shift:
            if tracing:
                _note_slope(tree, log, arc, shift, -begun - shift)
            shift = reach
            outcome = DONE if begun + shift == target else PAUSED
        else:
            spent = _pivot_cut(tree, candidates, entering, root, shift)
            outcome, work = entering if spent < 0 else PAUSED, work + spent + candidates.size[0]
            entering = -1
    if tracing and outcome >= 0:
        record(log, tree.time, tree.moving, shift, -begun - shift)
    tree.length[arc] = begun + shift
    for event in range(len(tree.time)):
        tree.time[event] -= shift * tree.moving[event]
        tree.moving[event] = 0
    return outcome


@lean_kernel
def _open_cut(tree: Tree, arc: int) -> None:
    link_children(tree)
    top = tree.head[arc]
    while tree.parent[top] >= 0:
        top = tree.parent[top]
    rehang(tree, top, tree.head[arc], -1, -1)
    if tree.up[tree.tail[arc]] == arc:
        mark_subtree(tree, tree.tail[arc], 1)


@lean_kernel
def _renew(tree: Tree, candidates: Candidates, shift: int, lookahead: int) -> None:
    count = 0
    for arc in range(len(tree.tail)):
        tail, head = tree.tail[arc], tree.head[arc]
        gap = tree.time[head] - tree.time[tail] + shift * (tree.moving[tail] - tree.moving[head])
        near = (gap - tree.length[arc] <= lookahead) & (tree.up[tail] != arc) & (tree.up[head] != arc)
        candidates.arcs[count], candidates.listed[arc] = arc, near
        count += candidates.listed[arc]
    candidates.size[0] = count


@lean_kernel
def _next_tight(tree: Tree, candidates: Candidates, limit: int) -> tuple[int, int]:
    # The first arc into the moving side to become tight, and the shift at which it does; -1 at the limit.
    best, reach = -1, limit
    for at in range(candidates.size[0]):
        arc = candidates.arcs[at]
        tail, head = tree.tail[arc], tree.head[arc]
        if tree.moving[head] > tree.moving[tail]:
            tight = tree.time[head] - tree.time[tail] - tree.length[arc]
            if tight < reach or (tight == reach and arc < best):
                best, reach = arc, tight
    return best, reach


@lean_kernel
def _note_slope(tree: Tree, log: Log, arc: int, shift: int, finish: int) -> None:
    # The curve begins where something first has to shorten, and turns where a day's price changes.
    slope = tree.flow[arc, MONEY]
    if (slope or tree.flow[arc, TIME]) and (log.state[MOVED] or slope != log.state[ABOVE]):
        record(log, tree.time, tree.moving, shift, finish)
        log.state[ABOVE] = slope


@lean_kernel
def _pivot_cut(tree: Tree, candidates: Candidates, entering: int, root: int, shift: int) -> int:
    # Returns the work done, or -1 if no flow falls round the loop, which can then take any amount.
    tail, head = tree.tail[entering], tree.head[entering]
    leaving, top, inner, work = -1, -1, -1, 0
    for end, forward in ((head, tree.tail), (tail, tree.head)):
        event = end
        while event != root:
            up = tree.up[event]
            if forward[up] != event and (leaving < 0 or _carries_less(tree.flow, up, leaving)):
                leaving, top, inner = up, event, end
            event = tree.parent[event]
            work += 1
    if leaving < 0:
        return -1
    money, side, time = tree.flow[leaving, MONEY], tree.flow[leaving, SIDE], tree.flow[leaving, TIME]
    if money or side or time:
        push(tree, entering, root, money, side, time)
    rehang(tree, top, inner, tail + head - inner, entering)
    if not candidates.listed[leaving]:
        candidates.arcs[candidates.size[0]], candidates.listed[leaving] = leaving, 1
        candidates.size[0] += 1
    count = mark_subtree(tree, inner, 1 - tree.moving[inner])
    offset = shift if tree.moving[inner] else -shift
    for member in range(count):
        tree.time[tree.members[member]] += offset
    return work + count


@lean_kernel
def _carries_less(flow: Ints, arc: int, other: int) -> bool:
    for part in range(PARTS):
        if flow[arc, part] != flow[other, part]:
            return bool(flow[arc, part] < flow[other, part])
    return arc < other


# Phase 2.


@lean_kernel
def raise_price(tree: Tree, queue: Tournament, log: Log, corners: int, most_work: int) -> int:
    """Raise φ to infinity, or until the log holds this many corners. Returns ``DONE`` or ``PAUSED``."""
    link_children(tree)
    clear(queue)
    for arc in tree.up:
        if arc >= 0:
            _requeue(tree, queue, log, arc)
    work = 0
    while work < most_work and not is_full(log):
        leaving = queue.winner[1]
        above, below = queue.above[leaving], queue.below[leaving]
        if is_less(log.state[ABOVE], log.state[BELOW], above, below):
            if log.state[MOVED]:
                record(log, tree.time, tree.moving, 0, 0)
            if below == 0 or log.state[CORNERS] == corners:
                return DONE
            log.state[ABOVE], log.state[BELOW] = above, below
        work += _pivot_price(tree, queue, log, leaving)
    return PAUSED


@lean_kernel
def _requeue(tree: Tree, queue: Tournament, log: Log, arc: int) -> None:
    # An arc's key is the price at which its flow becomes lexicographically negative.
    money, side = tree.flow[arc, MONEY], tree.flow[arc, SIDE]
    if side < 0:
        enter(queue, arc, money, -side)
    elif money == 0 and side == 0 and tree.flow[arc, TIME] < 0:
        enter(queue, arc, log.state[ABOVE], log.state[BELOW])
    elif queue.below[arc]:
        enter(queue, arc, 1, 0)


@lean_kernel
def _pivot_price(tree: Tree, queue: Tournament, log: Log, leaving: int) -> int:
    later = tree.up[tree.head[leaving]] == leaving
    top = tree.head[leaving] if later else tree.tail[leaving]
    count = mark_subtree(tree, top, 1)
    entering, room = _first_to_bind(tree, count, later)
    for member in range(count):
        tree.time[tree.members[member]] += room if later else -room
        tree.moving[tree.members[member]] = 0
    if room:
        log.state[MOVED] = 1
    tail, head = tree.tail[entering], tree.head[entering]
    apex, depth = _apex(tree, tail, head)
    flow = tree.flow
    push(tree, entering, apex, -flow[leaving, MONEY], -flow[leaving, SIDE], -flow[leaving, TIME])
    _requeue(tree, queue, log, entering)
    for event in (tail, head):
        while event != apex:
            _requeue(tree, queue, log, tree.up[event])
            event = tree.parent[event]
    inner = tail if later else head
    rehang(tree, top, inner, tail + head - inner, entering)
    return 8 * (count + depth)


@lean_kernel
def _first_to_bind(tree: Tree, count: int, later: bool) -> tuple[int, int]:
    # There always is one: only a step that crosses the cut can make it negative, and steps have two limits.
    inside = tree.tail if later else tree.head
    best, least = -1, NO_LIMIT
    for member in range(count):
        event = tree.members[member]
        for at in range(tree.first[event], tree.first[event + 1]):
            arc = tree.touching[at]
            if not tree.moving[tree.across[at]] and inside[arc] == event:
                slack = tree.time[tree.head[arc]] - tree.time[tree.tail[arc]] - tree.length[arc]
                if slack < least or (slack == least and arc < best):
                    best, least = arc, slack
    return best, least


@lean_kernel
def _apex(tree: Tree, one: int, other: int) -> tuple[int, int]:
    # Two climbers who each start again from the other's event, once past the root, meet where the paths do.
    left, right, steps = one, other, 0
    while left != right:
        left = other if left < 0 else tree.parent[left]
        right = one if right < 0 else tree.parent[right]
        steps += 1
    return left, steps
