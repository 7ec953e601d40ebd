"""What is left of each resource and stock over time, as a linked list of steps."""

from typing import NamedTuple

import numpy as np

from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.sgs.layout import Layout, Needs
from floatline.runtime.kernel import Ints, inline_kernel, lean_kernel

_FIRST, LAST = 0, 1  # the steps at time 0 and at the end of time
_LONGEST_SCAN = 3000


class Profile(NamedTuple):
    """Step ``k`` lasts from ``time[k]`` to ``time[next[k]]``. ``previous[0]`` counts the steps in use."""

    time: Ints
    next: Ints
    previous: Ints
    level: Ints  # [column, step]
    frontier: Ints  # by column: where the last long scan ended


def new_profile(layout: Layout) -> Profile:
    # Blocks are placed more than once, and leave their unused steps behind.
    steps = 2 * len(layout.duration) * (1 if layout.block_size.max() == 1 else 40) + len(layout.changes) + 4
    time, following, previous = np.empty((3, steps), np.int64)
    columns = len(layout.opening)
    return Profile(
        time, following, previous, np.empty((columns, steps), np.int64), np.empty(columns, np.int64)
    )


@lean_kernel
def reset(profile: Profile, opening: Ints, changes: Ints) -> None:
    profile.time[_FIRST], profile.time[LAST] = 0, 2 * NO_LIMIT
    profile.next[_FIRST], profile.previous[LAST], profile.previous[_FIRST] = LAST, _FIRST, 2
    for column in range(len(opening)):
        profile.level[column, _FIRST], profile.frontier[column] = opening[column], _FIRST
    for row in range(len(changes)):
        step = split(profile, profile.previous[LAST], changes[row, 0])
        while step != LAST:
            profile.level[changes[row, 1], step] += changes[row, 2]
            step = profile.next[step]


@inline_kernel
def locate(profile: Profile, step: int, time: int) -> int:
    """The step that holds a time, walking from a step nearby."""
    while profile.time[step] > time:
        step = profile.previous[step]
    while profile.time[profile.next[step]] <= time:
        step = profile.next[step]
    return step


@inline_kernel
def split(profile: Profile, near: int, time: int) -> int:
    """The step that begins at a time, made if there is none."""
    step = locate(profile, near, time)
    if profile.time[step] == time:
        return step
    new: int = profile.previous[_FIRST]
    profile.previous[_FIRST] += 1
    following = profile.next[step]
    profile.time[new], profile.next[new], profile.previous[new] = time, following, step
    profile.next[step] = profile.previous[following] = new
    for column in range(len(profile.level)):
        profile.level[column, new] = profile.level[column, step]
    return new


@inline_kernel
def earliest_fit(
    profile: Profile, needs: Needs, task: int, duration: int, time: int, near: int
) -> tuple[int, int]:
    """The first time from ``time`` on at which a task fits, and the step there; -1 if stock is short."""
    first, last = needs.first[task], needs.first[task + 1]
    for need in range(first, last):
        if needs.after[need] > 0:
            level, step = profile.level[needs.column[need]], profile.previous[LAST]
            if not (level[step] - needs.after[need]) & needs.guard[need]:
                return -1, near
            while profile.time[step] > time + duration:
                if not (level[profile.previous[step]] - needs.after[need]) & needs.guard[need]:
                    time, near = profile.time[step] - duration, step
                    break
                step = profile.previous[step]
    near = locate(profile, near, time)
    need, unmoved = first, 0
    while unmoved < last - first:
        if needs.during[need] > 0:
            step = _first_room(profile, needs, need, duration, time, near)
            if step == LAST:
                return -1, near
            if step != near:
                time, near, unmoved = profile.time[step], step, 0
        need, unmoved = need + 1 if need + 1 < last else first, unmoved + 1
    return time, near


@inline_kernel
def _first_room(profile: Profile, needs: Needs, need: int, duration: int, time: int, begin: int) -> int:
    column, amount, guard = needs.column[need], needs.during[need], needs.guard[need]
    level, step, end, scanned = profile.level[column], begin, time + duration, 0
    while profile.time[step] < end and step != LAST:
        following = profile.next[step]
        if (level[step] - amount) & guard != guard:
            scanned += 1
            # Gaps this far back are rare, and looking for them would make large projects quadratic.
            if scanned == _LONGEST_SCAN and profile.time[profile.frontier[column]] > profile.time[following]:
                following = profile.frontier[column]
            begin, end = following, profile.time[following] + duration
        step = following
    if scanned >= _LONGEST_SCAN and begin != LAST:
        profile.frontier[column] = begin
    return begin


@inline_kernel
def book(profile: Profile, needs: Needs, task: int, begin: int, end: int, sign: int) -> None:
    """Take a task's needs between two steps (sign 1), or give them back (sign -1)."""
    for need in range(needs.first[task], needs.first[task + 1]):
        level, step = profile.level[needs.column[need]], begin
        during, after = sign * needs.during[need], sign * needs.after[need]
        while step != end:
            level[step] -= during
            step = profile.next[step]
        while after and step != LAST:
            level[step] -= after
            step = profile.next[step]
