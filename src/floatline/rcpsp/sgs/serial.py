"""The serial schedule generation scheme (SGS): each task of a list goes to the first time at which it fits.

Tasks tied by maximum lags are placed as a block: one by one if that works, else rigidly by a template.
"""

from typing import Any, NamedTuple

import numpy as np

from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.sgs.layout import NO_TEMPLATE, STOCK_GUARD, Layout
from floatline.rcpsp.sgs.profile import LAST, Profile, book, earliest_fit, locate, new_profile, reset, split
from floatline.runtime.kernel import Ints, inline_kernel, lean_kernel

_BLOCKS = np.dtype(
    [
        ("retries", np.int64),  # how often a block may be taken apart
        ("misfit", np.int64),  # the last block that did not fit, or -1
        ("work", np.int64),  # steps spent on blocks
    ]
)


class Workspace(NamedTuple):
    """Arrays are by task, or by block, which is a position among the tasks."""

    profile: Profile
    ending: Ints  # by step: a task that finishes there
    blocks: Any  # one record: mypy cannot see its fields
    start: Ints
    ready: Ints  # the earliest start that the blocks already placed allow
    near: Ints  # a step of the profile close to that time
    waiting: Ints  # by block: arcs from blocks not yet placed
    stage: Ints  # by block: how far the list has come with it
    deferred: Ints  # a stack of blocks to try now
    starved: Ints  # blocks that wait for stock
    rank: Ints  # position in the list
    begin: Ints  # the step at the task's start, or -1 while it is not placed
    end: Ints  # the step at its finish
    floor: Ints  # inside a block: the start below which it has failed to fit
    queue: Ints
    queued: Ints
    sequence: Ints  # all tasks in the order of their placing
    same_end: Ints  # the next task that finishes at the same step


def new_workspace(layout: Layout) -> Workspace:
    profile, blocks = new_profile(layout), np.array([(10, -1, 0)], _BLOCKS).view(np.recarray)
    by_task = np.zeros((len(Workspace._fields) - 3, len(layout.duration)), np.int64)
    return Workspace(profile, np.empty_like(profile.time), blocks, *by_task)


@inline_kernel
def place(layout: Layout, space: Workspace, task: int, time: int, near: int) -> None:
    begin = split(space.profile, near, time)
    end = split(space.profile, begin, time + layout.duration[task])
    book(space.profile, layout.needs, task, begin, end, 1)
    space.start[task], space.begin[task], space.end[task] = time, begin, end


@lean_kernel
def unplace(layout: Layout, space: Workspace, task: int) -> None:
    book(space.profile, layout.needs, task, space.begin[task], space.end[task], -1)
    space.begin[task] = -1


# A score is a valid schedule's finish, LATE plus how far it misses its limits, or STUCK plus tasks left out.
LATE = NO_LIMIT
STUCK = 2 * NO_LIMIT

_UNSEEN, _SEEN = 0, 1


@lean_kernel
def generate(layout: Layout, space: Workspace, order: Ints) -> int:
    """Schedule the tasks in any order, and score the result.

    A task whose predecessors or stock are not there yet is placed as soon as they are.
    """
    size = len(order)
    stage, waiting, deferred, starved = space.stage, space.waiting, space.deferred, space.starved
    reset(space.profile, layout.opening, layout.changes)
    for task in range(size):
        space.ready[task], space.near[task], space.begin[task] = layout.release[task], 0, -1
        waiting[task], stage[task], space.rank[order[task]] = layout.waiting[task], _UNSEEN, task
    placed, hungry = 0, 0
    for listed in order:
        block = layout.block[listed]
        if stage[block] == _SEEN:
            continue
        stage[block], deferred[0] = _SEEN, block
        top, supplied = int(waiting[block] == 0), False
        while top:
            top -= 1
            block = deferred[top]
            task = layout.members[block]
            count = layout.block_size[task]
            if count == 1:
                time, near = earliest_fit(
                    space.profile,
                    layout.needs,
                    task,
                    layout.duration[task],
                    space.ready[task],
                    space.near[task],
                )
                fitted = time >= 0
                if fitted:
                    place(layout, space, task, time, near)
                    space.sequence[placed] = task
            else:
                fitted = place_block(layout, space, block, space.sequence[placed : placed + count])
            if fitted:
                for position in range(placed, placed + count):
                    task = space.sequence[position]
                    top = _release_successors(layout, space, task, top)
                    supplied = supplied or (hungry > 0 and _supplies(layout, task))
                placed += count
            else:
                starved[hungry] = block
                hungry += 1
            if supplied and not top:
                for position in range(hungry):
                    deferred[hungry - 1 - position] = starved[position]
                top, hungry, supplied = hungry, 0, False
    return _score(layout, space) if placed == size else STUCK + size - placed


@lean_kernel
def latest_first(space: Workspace, order: Ints) -> None:
    """List a whole schedule's tasks by falling finish, as the pass in the other direction wants them."""
    profile, ending, same_end = space.profile, space.ending, space.same_end
    for step in range(profile.previous[0]):
        ending[step] = -1
    for task in space.sequence:
        step = space.end[task]
        same_end[task], ending[step] = ending[step], task
    count, step = 0, LAST
    while count < len(order):
        step = profile.previous[step]
        task = ending[step]
        while task >= 0:
            order[count], task = task, same_end[task]
            count += 1


@inline_kernel
def _release_successors(layout: Layout, space: Workspace, task: int, top: int) -> int:
    graph = layout.onward
    for arc in range(graph.first[task], graph.first[task + 1]):
        head, time = graph.head[arc], space.start[task] + graph.weight[arc]
        later = time > space.ready[head]
        space.near[head] = space.end[task] if later else space.near[head]
        space.ready[head] = max(time, space.ready[head])
        block = layout.block[head]
        space.waiting[block] -= 1
        if space.stage[block] == _SEEN and space.waiting[block] == 0:
            space.deferred[top] = block
            top += 1
    return top


@inline_kernel
def _supplies(layout: Layout, task: int) -> bool:
    supplies = False
    for need in range(layout.needs.first[task], layout.needs.first[task + 1]):
        supplies |= layout.needs.after[need] < 0
    return supplies


@lean_kernel
def _score(layout: Layout, space: Workspace) -> int:
    # The deadline counts once, and not for each task, so lists that miss it still rank by their finish.
    finish, missed, deadline = 0, 0, layout.deadline
    for task in range(len(space.start)):
        end, due = space.start[task] + layout.duration[task], layout.due[task]
        finish = max(finish, end)
        if due < deadline:
            missed = min(missed + max(0, end - due), NO_LIMIT - 1)
    missed = min(missed + max(0, finish - deadline), NO_LIMIT - 1)
    for column in layout.fragile:
        for step in range(space.profile.previous[0]):
            if step != LAST and space.profile.level[column, step] < STOCK_GUARD:
                missed = min(missed + 1, NO_LIMIT - 1)
    return LATE + missed if missed else finish


@lean_kernel
def place_block(layout: Layout, space: Workspace, block: int, tasks: Ints) -> bool:
    """Place every task of a block, or none. ``tasks`` receives them in the order of their placing."""
    rank = space.rank
    for count in range(len(tasks)):
        task = layout.members[block + count]
        space.floor[task] = space.ready[task]
        while count and rank[tasks[count - 1]] > rank[task]:
            tasks[count] = tasks[count - 1]
            count -= 1
        tasks[count] = task
    if _place_one_by_one(layout, space, tasks):
        return True
    if layout.template[tasks[0]] == NO_TEMPLATE:
        space.blocks[0].misfit = block
        return False
    return _place_rigidly(layout, space, tasks)


@lean_kernel
def _place_one_by_one(layout: Layout, space: Workspace, tasks: Ints) -> bool:
    # `start` holds each task's earliest start. When a delay would move a task already placed, that task
    # gets a later floor and everything from it on is placed again (Franck, Neumann and Schwindt 2001).
    start, floor, near = space.start, space.floor, space.near[tasks[0]]
    placed, retries, skipped = 0, space.blocks[0].retries, 0
    _restart(layout, space, tasks, 0)
    while placed + skipped < len(tasks) and retries >= 0 and _has_room(space, len(tasks)):
        task = tasks[placed + skipped]
        space.blocks[0].work += 100
        time, near = earliest_fit(space.profile, layout.needs, task, layout.duration[task], start[task], near)
        if time < 0:
            skipped += 1
            continue
        tasks[placed + skipped], tasks[placed], skipped = tasks[placed], task, 0
        kept = placed
        if time > start[task]:
            start[task] = time
            space.queue[0] = task
            _push_on(layout, space, 1)
            for position in range(placed - 1, -1, -1):
                other = tasks[position]
                if start[other] > space.profile.time[space.begin[other]]:
                    floor[other], kept = start[other], position
        if kept == placed:
            place(layout, space, task, time, near)
            placed += 1
        else:
            for other in tasks[kept:placed]:
                unplace(layout, space, other)
            placed, retries = kept, retries - 1
            _restart(layout, space, tasks, placed)
    for task in tasks[: placed if placed < len(tasks) else 0]:
        unplace(layout, space, task)
    return placed == len(tasks)


@lean_kernel
def _has_room(space: Workspace, size: int) -> bool:
    return bool(space.profile.previous[0] + 2 * (len(space.start) + size) < len(space.profile.time))


@lean_kernel
def _restart(layout: Layout, space: Workspace, tasks: Ints, placed: int) -> None:
    for position in range(len(tasks)):
        task = tasks[position]
        if position >= placed:
            space.start[task] = space.floor[task]
        space.queue[position], space.queued[task] = task, 1
    _push_on(layout, space, len(tasks))


@lean_kernel
def _push_on(layout: Layout, space: Workspace, count: int) -> None:
    graph, start, queue, queued = layout.inward, space.start, space.queue, space.queued
    front = 0
    while count:
        task = queue[front]
        front, count, queued[task] = (front + 1) % len(queue), count - 1, 0
        space.blocks[0].work += 3 + graph.first[task + 1] - graph.first[task]
        for arc in range(graph.first[task], graph.first[task + 1]):
            head = graph.head[arc]
            if start[task] + graph.weight[arc] > start[head]:
                start[head] = start[task] + graph.weight[arc]
                if not queued[head]:
                    queue[(front + count) % len(queue)], queued[head] = head, 1
                    count += 1


@lean_kernel
def _place_rigidly(layout: Layout, space: Workspace, tasks: Ints) -> bool:
    profile, template, near = space.profile, layout.template, space.near[tasks[0]]
    shift = space.ready[tasks[0]] - template[tasks[0]]
    for task in tasks:
        shift = max(shift, space.ready[task] - template[task])
    # Find a shift at which each task fits alone, which is cheap, before trying them together.
    while _has_room(space, len(tasks)):
        delay, placed = 0, 0
        for together in (False, True):
            for task in tasks:
                if delay:
                    break
                wanted = shift + template[task]
                space.blocks[0].work += 50
                time, near = earliest_fit(profile, layout.needs, task, layout.duration[task], wanted, near)
                delay = time - wanted if time >= 0 else -int(together)
                if together and not delay:
                    place(layout, space, task, wanted, locate(profile, near, wanted))
                    placed += 1
        if placed == len(tasks):
            return True
        for task in tasks[:placed]:
            unplace(layout, space, task)
        if delay < 0:
            break
        shift += delay
    return False
