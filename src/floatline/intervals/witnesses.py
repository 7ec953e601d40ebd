"""Durations under which a task reaches the ends of its ranges."""

from collections.abc import Callable

import numpy as np

from floatline.intervals.greatest_float import critical_path_from, greatest_float_path
from floatline.intervals.network import IntervalNetwork
from floatline.intervals.passes import both_passes, reached, size_of
from floatline.intervals.steps import IN_FINISH, Layout, Steps
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Flags, Ints, at_speed
from floatline.runtime.search import Search


def stretched(
    network: IntervalNetwork, layout: Layout, on_path: Flags, pivot: int = NO_LIMIT, calls: int = 1
) -> Ints:
    """The tasks' durations that make one path of steps longest, and every other as short as it can be.

    A task whose finish is entered gets the duration that makes both its ends earliest; from step
    ``pivot`` on, the one that leaves both latest.
    """
    steps = layout.steps
    length = np.where(on_path, steps.longest, steps.shortest)
    duration = length[layout.work]
    if layout.split.any():
        early, late = np.empty((2, len(length)), np.int64)
        at_speed(both_passes, 2 * calls * size_of(steps))(steps, length, early, late)
        tasks = np.flatnonzero(layout.split)
        entry, start, finish = layout.entry[tasks], layout.start[tasks], layout.finish[tasks]
        room = np.where(entry < pivot, early[entry + IN_FINISH] - early[entry], late[finish] - late[start])
        backwards = on_path[layout.work[tasks] + 1]
        duration[tasks] = room.clip(
            duration[tasks], np.where(backwards, duration[tasks], network.longest[tasks])
        )
    return duration


def for_greatest_float(network: IntervalNetwork, layout: Layout, task: int, own: int, calls: int = 1) -> Ints:
    """Durations that give a task its greatest float while it takes ``own``."""
    _, on_path = greatest_float_path(layout, task, own, calls)
    duration = stretched(network, layout, on_path, layout.entry[task], calls)
    duration[task] = own
    return duration


def for_greatest_late_start(network: IntervalNetwork, layout: Layout, task: int, calls: int = 1) -> Ints:
    """Durations that give a task its greatest late start."""
    competing = np.full(len(layout.steps.shortest), -NO_LIMIT)
    competing[layout.entry[task]] = 0
    on_path = critical_path_from(layout.steps, competing, 0, calls)
    return stretched(network, layout, on_path, layout.entry[task], calls)


def with_others_longest(
    network: IntervalNetwork, layout: Layout, task: int, calls: int, *, before: bool
) -> Ints:
    """Durations that leave a task most room under date limits: what follows it short, and the rest long.

    With ``before``, what precedes it is short too.
    """
    related = reached(layout.steps, layout.entry[task], calls)
    if before:
        related |= reached(layout.backward, len(related) - 1 - layout.finish[task], calls)[::-1]
    return stretched(network, layout, ~related, layout.entry[task], calls)


def tight_path(steps: Steps, early: Ints, late: Ints, through: int) -> Flags:
    """The path through a step that sets its early and late starts when all steps are longest."""
    on_path = np.zeros(len(early), np.bool_)
    finish = early + steps.longest
    step = through
    while step:
        on_path[step] = True
        arcs = slice(steps.first_in[step], steps.first_in[step + 1])
        step = steps.tail[arcs][np.argmax(finish[steps.tail[arcs]] + steps.lag_in[arcs])]
    step = through
    while step < len(early) - 1:
        on_path[step] = True
        arcs = slice(steps.first_out[step], steps.first_out[step + 1])
        limits = late[steps.head[arcs]] - steps.lag_out[arcs]
        if limits.min() > late[step] + steps.longest[step]:
            break
        step = steps.head[arcs][np.argmin(limits)]
    return on_path


def quickest(network: IntervalNetwork) -> Ints:
    """Durations that make every start and finish earliest, where links form no loop; else the shortest."""
    if (layout := network.layout) is None:
        return network.shortest
    return stretched(network, layout, np.zeros(len(layout.steps.shortest), np.bool_))


def trimmed(
    duration: Ints, shortest: Ints, float_under: Callable[[Ints], int | None], search: Search
) -> Ints:
    """Durations that give the same float, with the tasks that need not be long at their shortest."""
    target, groups = float_under(duration), [np.flatnonzero(duration > shortest)]
    while groups and not search.expired:
        group, trial = groups.pop(), duration.copy()
        trial[group] = shortest[group]
        if float_under(trial) == target:
            duration = trial
        elif len(group) > 1:
            groups += np.array_split(group, 2)
    return duration
