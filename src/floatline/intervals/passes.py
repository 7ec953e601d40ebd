"""The linear passes over steps that every algorithm here is made of."""

from typing import NamedTuple, cast

import numpy as np

from floatline.intervals.steps import Steps
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Flags, Ints, at_speed, kernel, lean_kernel

# Numba would compile a kernel a second time for an argument that is the literal 0.
ZERO = cast(int, np.int64(0))


class Corners(NamedTuple):
    """Each step's starts when all are shortest (low) and all longest (high), and what follows at once."""

    early_low: Ints
    early_high: Ints
    late_low: Ints
    late_high: Ints
    least_late: Ints  # exact
    least_float: Ints  # a lower bound


def corners_of(steps: Steps, backward: Steps) -> Corners:
    """The optimistic and pessimistic passes (Proposition 4), and the least late starts."""
    return Corners(*at_speed(_corners, 8 * size_of(steps))(steps, backward))


def size_of(steps: Steps) -> int:
    """The work of one pass."""
    return len(steps.shortest) + len(steps.head)


def reached(steps: Steps, origin: int, calls: int = 1) -> Flags:
    """A step and all that follow it."""
    time = np.full(len(steps.shortest), -NO_LIMIT)
    time[origin] = 0
    at_speed(forward_pass, calls * size_of(steps))(steps, steps.shortest, time, origin)
    return time > -NO_LIMIT // 2


@kernel
def _corners(steps: Steps, backward: Steps) -> Ints:
    size = len(steps.shortest)
    rows = np.empty((8, size), np.int64)
    early_low, early_high, least_late, least_after = rows[0], rows[1], rows[4], rows[6]
    both_passes(steps, steps.shortest, early_low, rows[2])
    both_passes(steps, steps.longest, early_high, rows[3])
    late_low, late_high, last = rows[2], rows[3], size - 1
    for step in range(size):
        least_late[step] = early_low[step]
        least_after[last - step] = early_low[last] - late_low[step] - steps.shortest[step]
    least_critical_starts(steps, least_late, ZERO)
    least_critical_starts(backward, least_after, ZERO)
    for step in range(size):
        most_after = early_high[last] - late_high[step] - steps.longest[step]
        rows[5, step] = max(0, least_late[step] - early_high[step], least_after[last - step] - most_after)
    return rows[:6]


@lean_kernel
def both_passes(steps: Steps, length: Ints, early: Ints, late: Ints) -> None:
    """Fill in the early and late starts under one set of lengths."""
    last = len(length) - 1
    early[0] = 0
    for step in range(1, last + 1):
        time = -NO_LIMIT
        for arc in range(steps.first_in[step], steps.first_in[step + 1]):
            time = max(time, early[steps.tail[arc]] + length[steps.tail[arc]] + steps.lag_in[arc])
        early[step] = time
    late[last] = early[last]
    for step in range(last - 1, -1, -1):
        time = NO_LIMIT
        for arc in range(steps.first_out[step], steps.first_out[step + 1]):
            time = min(time, late[steps.head[arc]] - steps.lag_out[arc])
        late[step] = time - length[step]


@lean_kernel
def forward_pass(steps: Steps, length: Ints, time: Ints, begin: int) -> None:
    """Raise the given starts until the arcs out of steps ``begin`` and later hold."""
    for step in range(begin, len(time)):
        finish = time[step] + length[step]
        for arc in range(steps.first_out[step], steps.first_out[step + 1]):
            time[steps.head[arc]] = max(time[steps.head[arc]], finish + steps.lag_out[arc])


@lean_kernel
def least_critical_starts(steps: Steps, time: Ints, begin: int) -> None:
    """Turn a competing arrival at each step into the earliest start from which a path can *dominate* it.

    A path dominates if, at its longest, it reaches each of its steps no sooner than the competing one, up to
    the sink. Nothing then delays it, so it is critical.
    """
    for step in range(len(time) - 2, begin - 1, -1):
        finish = NO_LIMIT
        for arc in range(steps.first_out[step], steps.first_out[step + 1]):
            finish = min(finish, time[steps.head[arc]] - steps.lag_out[arc])
        time[step] = max(time[step], finish - steps.longest[step])


@lean_kernel
def critical_arrivals(
    steps: Steps, competing: Ints, origin: int, start: int, time: Ints, parent: Ints
) -> None:
    """The latest arrivals of paths that leave ``origin`` at ``start`` and dominate all the way.

    Steps after ``origin`` that no such path reaches get the time ``-NO_LIMIT``.
    """
    for step in range(origin, len(time)):
        time[step] = -NO_LIMIT
    time[origin] = start
    for step in range(origin, len(time)):
        if time[step] == -NO_LIMIT or (time[step] < competing[step] and step != origin):
            time[step] = -NO_LIMIT
            continue
        finish = time[step] + steps.longest[step]
        for arc in range(steps.first_out[step], steps.first_out[step + 1]):
            head = steps.head[arc]
            if finish + steps.lag_out[arc] > time[head]:
                time[head] = finish + steps.lag_out[arc]
                parent[head] = step


@lean_kernel
def mark_path(parent: Ints, origin: int, on_path: Flags) -> None:
    """Mark the path that ``critical_arrivals`` found from ``origin`` to the sink."""
    step = len(parent) - 1
    while step != origin:
        on_path[step] = True
        step = parent[step]
    on_path[origin] = True
