"""What the four models have in common."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from floatline.network.arrays import Arcs
from floatline.network.paths import longest_paths
from floatline.rcpsp.bounds.frame import Events, Frame, gaps
from floatline.rcpsp.bounds.linear import Model
from floatline.runtime.kernel import Ints, Reals
from floatline.runtime.search import Search

# Rows for each three events only cut off fractional solutions, so larger models do without them.
MOST_FOR_CUBIC_CUTS = 32


class Formulation(NamedTuple):
    """A model, and how to read the nodes' starts from a solution (None if it stands for no schedule)."""

    model: Model
    starts: Callable[[Reals], Ints | None]


class Builder(NamedTuple):
    """``check_size`` raises ``TooLargeError``; ``build`` models the schedules that end by a given time."""

    name: str
    check_size: Callable[[Frame, int], None]
    build: Callable[[Frame, int, Search], Formulation]


def add_starts(model: Model, frame: Frame, finish: int, *, whole: bool = False) -> Ints:
    """Add a start for each node, within its window, and the links (4.2, 4.11, 4.16, 4.27, 4.31)."""
    latest, tasks = frame.latest(finish), np.arange(frame.origin)
    start = np.concatenate(
        [
            model.variables("start", frame.earliest[tasks], latest[tasks], tasks, whole=whole),
            model.variables("origin", 0, 0, whole=False),
            model.variables("finish", frame.critical, finish, whole=True),
        ]
    )
    model.objective = int(start[frame.end])
    model.each(frame.arcs.lag, (1, start[frame.arcs.head]), (-1, start[frame.arcs.tail]))
    return start


def earliest_in_order(frame: Frame, before: Events, after: Events) -> Ints | None:
    """The exact earliest starts with each of ``before`` no later than its fellow: no real is ever rounded."""
    chosen = Arcs(before.node, after.node, before.offset - after.offset)
    paths = longest_paths(Arcs(*map(np.append, frame.arcs, chosen)), frame.earliest)
    return None if len(paths.loop) or paths.time[frame.origin] else paths.time


def least_gaps(frame: Frame, points: Events, finish: int, search: Search) -> Ints:
    """The least time from each point (a row) to each other."""
    if frame.fits_matrix:
        return gaps(frame.distances(finish, search), points, points)
    return points.at(frame.earliest) - points.at(frame.latest(finish))[:, None]
