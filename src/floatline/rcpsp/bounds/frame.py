"""What every bound and model starts from: time windows, events and, on request, distances."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from floatline.network.arrays import Arcs
from floatline.network.events import balances_of
from floatline.network.paths import longest_paths, reverse
from floatline.network.problem import Problem, horizon_of
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search

MAX_MATRIX_NODES = 1200
NO_PATH = -NO_LIMIT

# Up to this many arcs, a few whole-array rounds beat a kernel that runs uncompiled.
_FEW_ARCS = 4000
_ROUNDS = 100


class Events(NamedTuple):
    """One balance, opening at 0: each event adds ``amount`` at ``offset`` after the start of ``node``."""

    node: Ints
    offset: Ints
    amount: Ints

    def at(self, start: Ints) -> Ints:
        """When the events happen, given the start of each node."""
        return start[self.node] + self.offset

    def pick(self, which: np.ndarray) -> "Events":
        return Events(self.node[which], self.offset[which], self.amount[which])


class Frame:
    """A problem whose links and dates can be met. Its nodes are the tasks, the origin and the end.

    If any schedule exists, a best one has whole times and finishes by ``horizon``.
    """

    def __init__(self, problem: Problem, earliest: Ints, tail: Ints, limit: Ints) -> None:
        self.problem = problem
        self.origin, self.end = len(earliest), len(earliest) + 1
        self.critical = int((earliest + problem.duration).max())
        self.horizon = max(horizon_of(problem), self.critical)
        self.earliest = np.append(earliest, [0, self.critical])
        self.tail = np.append(tail, [self.critical, 0])  # the least time from a node's start to the end
        self._limit = np.append(limit, [0, NO_LIMIT])
        self._paths: Ints | None = None
        self._pivots = 0

    def latest(self, finish: int) -> Ints:
        """The latest start of each node, if the project is to end by ``finish``."""
        latest: Ints = np.minimum(self._limit, finish - self.tail)
        return latest

    @cached_property
    def balances(self) -> list[Events]:
        """Every limit that a schedule could break, in its largest whole unit."""
        return list(self._balances())

    def _balances(self) -> Iterator[Events]:
        every = balances_of(self.problem)
        for opening, begin, end in zip(every.opening, every.first, every.first[1:]):
            events = Events(
                np.concatenate([every.node[begin:end], [self.origin]]),
                np.concatenate([np.maximum(every.offset[begin:end], 0), [0]]),
                np.concatenate([every.amount[begin:end], [opening]]),
            )
            events = events if opening else events.pick(events.amount != 0)
            yield events._replace(amount=events.amount // np.gcd.reduce(np.abs(events.amount)))

    @cached_property
    def arcs(self) -> Arcs:
        """The problem's arcs, and one to the end from each task that no longer path leads on from."""
        arcs, duration = self.problem.arcs, self.problem.duration
        last = np.flatnonzero(self.tail[: self.origin] == duration)
        return Arcs(
            np.append(arcs.tail, last),
            np.append(arcs.head, np.full(len(last), self.end)),
            np.append(arcs.lag, duration[last]),
        )

    @property
    def fits_matrix(self) -> bool:
        return self.origin <= MAX_MATRIX_NODES

    def paths(self, search: Search) -> Ints:
        """The longest path between each two nodes, or about ``NO_PATH``.

        If time runs out, some paths are shorter than the longest, and the next call carries on.
        """
        if self._paths is None:
            self._paths = np.full((self.end + 1, self.end + 1), NO_PATH)
            np.fill_diagonal(self._paths, 0)
            np.maximum.at(self._paths, (self.arcs.tail, self.arcs.head), self.arcs.lag)
        paths = self._paths
        while (via := self._pivots) < self.origin and not search.expired:
            rows = np.flatnonzero(paths[:, via] > NO_PATH // 2)
            paths[rows] = np.maximum(paths[rows], paths[rows, via, None] + paths[via])
            self._pivots += 1
        return paths

    def distances(self, finish: int, search: Search) -> Ints:
        """The least ``start[column] - start[row]`` in any schedule that ends by ``finish``."""
        return np.maximum(self.paths(search), self.earliest - self.latest(finish)[:, None])


def frame_of(problem: Problem) -> Frame | None:
    """The frame of a problem, or None if its links and dates cannot be met."""
    earliest = _least_times(problem.arcs, problem.release)
    if earliest is None or (earliest + problem.duration > problem.due).any():
        return None
    back = reverse(problem.arcs)
    tail = _least_times(back, problem.duration)
    dated = problem.due.min() < NO_LIMIT
    room = _least_times(back, problem.duration - problem.due) if dated else -problem.due
    return None if tail is None or room is None else Frame(problem, earliest, tail, -room)


def _least_times(arcs: Arcs, floor: Ints) -> Ints | None:
    if len(arcs.lag) <= _FEW_ARCS and arcs.lag.max(initial=0) < NO_LIMIT // _ROUNDS:
        time = floor.copy()
        for _ in range(_ROUNDS):
            pushed = time[arcs.tail] + arcs.lag
            if not (pushed > time[arcs.head]).any():
                return time
            np.maximum.at(time, arcs.head, pushed)
    paths = longest_paths(arcs, floor)
    return None if len(paths.loop) else paths.time


def points_of(frame: Frame) -> tuple[Events, list[Ints]]:
    """The distinct instants that events happen at, the origin first, and each balance's events among them."""
    number = {(frame.origin, 0): 0}
    places = [
        np.array([number.setdefault(key, len(number)) for key in zip(e.node.tolist(), e.offset.tolist())])
        for e in frame.balances
    ]
    node, offset = np.array(list(number), np.int64).T
    return Events(node, offset, np.zeros_like(node)), places


def gaps(distances: Ints, before: Events, after: Events) -> Ints:
    """The least time from each event of ``before`` (a row) to each of ``after``."""
    return distances[np.ix_(before.node, after.node)] + after.offset - before.offset[:, None]
