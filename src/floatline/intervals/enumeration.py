"""The paper's algorithms for any finish-to-start network: two passes, all corners, and all paths.

Dubois, Fargier and Fortin (2005), sections 3.2, 3.3 and 3.6.
"""

from typing import NamedTuple

import numpy as np

from floatline.intervals.network import IntervalNetwork, Spans
from floatline.intervals.passes import both_passes, corners_of, size_of
from floatline.intervals.steps import Layout, Steps
from floatline.model.errors import UnsupportedError
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints, at_speed, kernel, lean_kernel

MOST_PASSES = 1 << 24


class Enumerated(NamedTuple):
    """Exact ranges, and the number of critical-path calculations that they took."""

    spans: Spans
    passes: int


def early_starts(network: IntervalNetwork) -> Ints:
    """The least (row 0) and greatest (row 1) early starts, by two passes (Proposition 4). Linear time.

    >>> from floatline import Link, Project, Task
    >>> project = Project((Task("a", 2, range=(1, 4)), Task("b", 3)), (Link("a", "b"),))
    >>> early_starts(IntervalNetwork.of(project)).T.tolist()
    [[0, 0], [1, 4]]
    """
    if (layout := network.layout) is None:
        raise UnsupportedError("the two-pass early starts need links that form no loop")
    corners = corners_of(layout.steps, layout.backward)
    return np.array([corners.early_low[layout.start], corners.early_high[layout.start]])


def brute_force(network: IntervalNetwork, *, most_passes: int = MOST_PASSES) -> Enumerated:
    """All ranges, by trying both ends of every duration (Algorithm 1): one pass for each of 2^n corners.

    >>> from floatline import Project, Task
    >>> found = brute_force(IntervalNetwork.of(Project((Task("a", 2, range=(1, 4)), Task("b", 3)))))
    >>> found.spans.total_float.T.tolist(), found.passes
    ([[0, 2], [0, 1]], 2)
    """
    layout = network.simple_layout("the brute force")
    varied = np.flatnonzero(layout.steps.shortest < layout.steps.longest)
    passes = _affordable("the brute force", 2 ** len(varied), most_passes)
    extremes = at_speed(_all_corners, 3 * passes * size_of(layout.steps))(layout.steps, varied)
    return Enumerated(_spans(layout, extremes), passes)


def path_algorithm(network: IntervalNetwork, *, most_passes: int = MOST_PASSES) -> Enumerated:
    """All ranges, by stretching each path from a task to the end in turn (section 3.6).

    It takes one pass a path, and two for the early starts.

    >>> from floatline import Project, Task
    >>> found = path_algorithm(IntervalNetwork.of(Project((Task("a", 2, range=(1, 4)), Task("b", 3)))))
    >>> found.spans.total_float.T.tolist(), found.passes
    ([[0, 2], [0, 1]], 4)
    """
    layout = network.simple_layout("the path algorithm")
    steps = layout.steps
    expected = at_speed(_count_paths, size_of(steps))(steps) + 2
    _affordable("the path algorithm", expected, most_passes)
    extremes, passes = at_speed(_all_paths, 3 * expected * size_of(steps))(steps)
    return Enumerated(_spans(layout, extremes), passes)


def _affordable(algorithm: str, passes: int, most: int) -> int:
    if passes > most:
        raise UnsupportedError(f"{algorithm} would take more than {most:,} passes: use float_ranges")
    return passes


def _spans(layout: Layout, extremes: Ints) -> Spans:
    early, late, slack = extremes[:6].reshape(3, 2, -1)
    return Spans(early[:, -1], early[:, layout.entry], late[:, layout.entry], slack[:, layout.entry])


@kernel
def _two_corners(steps: Steps) -> Ints:
    """Rows for the least and greatest early start, late start and float so far, and two to work in."""
    rows = np.empty((8, len(steps.shortest)), np.int64)
    both_passes(steps, steps.shortest, rows[0], rows[2])
    both_passes(steps, steps.longest, rows[1], rows[3])
    for step in range(len(steps.shortest)):
        low, high = rows[2, step] - rows[0, step], rows[3, step] - rows[1, step]
        rows[4, step], rows[5, step] = min(low, high), max(low, high)
        rows[2, step], rows[3, step] = min(rows[2, step], rows[3, step]), max(rows[2, step], rows[3, step])
    return rows


@lean_kernel
def _update(steps: Steps, length: Ints, rows: Ints) -> None:
    early, late = rows[6], rows[7]
    both_passes(steps, length, early, late)
    least, greatest = rows[2], rows[3]
    for step in range(len(length)):
        least[step], greatest[step] = min(least[step], late[step]), max(greatest[step], late[step])
    least, greatest = rows[4], rows[5]
    for step in range(len(length)):
        slack = late[step] - early[step]
        least[step], greatest[step] = min(least[step], slack), max(greatest[step], slack)


@kernel
def _all_corners(steps: Steps, varied: Ints) -> Ints:
    rows, length = _two_corners(steps), steps.shortest.copy()
    for corner in range(1 << len(varied)):
        for bit, step in enumerate(varied):
            length[step] = steps.longest[step] if corner >> bit & 1 else steps.shortest[step]
        _update(steps, length, rows)
    return rows


@kernel
def _count_paths(steps: Steps) -> int:
    count = np.zeros(len(steps.shortest), np.int64)
    count[-1], total = 1, 0
    for step in range(len(count) - 2, 0, -1):
        for arc in range(steps.first_out[step], steps.first_out[step + 1]):
            count[step] = min(count[step] + count[steps.head[arc]], NO_LIMIT)
        total = min(total + count[step], NO_LIMIT)
    return total


@kernel
def _all_paths(steps: Steps) -> tuple[Ints, int]:
    sink = len(steps.shortest) - 1
    rows, length = _two_corners(steps), steps.shortest.copy()
    path, next_arc, passes = np.empty(sink + 1, np.int64), np.empty(sink + 1, np.int64), 2
    for origin in range(1, sink):
        depth, path[0], next_arc[0] = 0, origin, steps.first_out[origin]
        length[origin] = steps.longest[origin]
        while depth >= 0:
            step, arc = path[depth], next_arc[depth]
            if arc < steps.first_out[step + 1]:
                next_arc[depth] += 1
                depth, head = depth + 1, steps.head[arc]
                path[depth], next_arc[depth], length[head] = head, steps.first_out[head], steps.longest[head]
                continue
            if step == sink:
                _update(steps, length, rows)
                passes += 1
            depth, length[step] = depth - 1, steps.shortest[step]
    return rows, passes
