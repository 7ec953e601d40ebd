"""Early and late times and floats on arrays, laid out for millions of tasks.

Without cycles, the time goes into fetching memory. So task numbers are 32 bits wide, what is read together
sits together, and NumPy makes the arrays, since it asks the system for large pages and Numba does not. Where
the links jump about, each pass also asks for its rows some steps ahead.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from floatline.model.errors import FloatlineError, InputError
from floatline.network.arrays import Arcs
from floatline.network.paths import longest_paths, reverse
from floatline.network.scale import MAX_TOTAL, NO_LIMIT
from floatline.runtime.instructions import AHEAD, prefetch
from floatline.runtime.kernel import Ints, at_speed, inline_kernel, lean_kernel


class Floats(NamedTuple):
    """The result of the forward and backward passes. A task is critical where its total float is 0."""

    finish: int
    early_start: Ints
    late_start: Ints
    total_float: Ints
    free_float: Ints


class LoopError(FloatlineError):
    """The links cannot all be met. ``loop`` lists the tasks of a cycle of positive length."""

    def __init__(self, loop: list[int]) -> None:
        super().__init__(f"the links form a loop that cannot be met, through tasks {loop[:20]}")
        self.loop = loop


def floats(duration: ArrayLike, tail: ArrayLike, head: ArrayLike, lag: ArrayLike | None = None) -> Floats:
    """Floats of tasks ``0..n-1`` under finish-to-start links ``tail[k] -> head[k]``, from whole numbers.

    Lags may have any sign and links may form cycles. Without cycles, time and memory are linear.

    >>> floats([3, 1, 2], tail=[0, 1], head=[2, 2]).total_float.tolist()
    [0, 2, 0]
    """
    durations, tails, heads = _whole("duration", duration), _whole("tail", tail), _whole("head", head)
    lags = None if lag is None else _whole("lag", lag)
    if len(heads) != len(tails) or (lags is not None and len(lags) != len(tails)):
        raise InputError("tail, head and lag must have the same length")
    if not len(durations) or durations.min() < 0:
        raise InputError("there must be at least one duration, and none may be negative")
    if len(tails) and any(ends.min() < 0 or ends.max() >= len(durations) for ends in (tails, heads)):
        raise InputError(f"tail and head must be task numbers from 0 to {len(durations) - 1}")
    if durations.sum(dtype=float) + (0 if lags is None else np.abs(lags, dtype=float).sum()) > MAX_TOTAL:
        raise InputError("the durations and lags would overflow exact 64-bit arithmetic")
    links, size = Arcs(tails, heads, tails[:0] if lags is None else lags), len(durations)
    if times := acyclic_times(durations, links, links.tail[:0], links.tail[:0]):
        return _floats(durations, *times)
    arcs = Arcs(tails, heads, durations[tails] + (0 if lags is None else lags))
    return _floats(
        durations, *_cyclic_times(durations, arcs, np.zeros(size, np.int64), np.full(size, NO_LIMIT))
    )


def floats_of(duration: Ints, arcs: Arcs, release: Ints, due: Ints) -> Floats:
    """Floats under arcs between starts. A total float is negative where ``due`` cannot be met."""
    times = acyclic_times(duration, arcs._replace(lag=arcs.lag - duration[arcs.tail]), release, due)
    return _floats(duration, *(times or _cyclic_times(duration, arcs, release, due)))


def _floats(duration: Ints, early: Ints, late: Ints, free: Ints) -> Floats:
    return Floats(int((early + duration).max()), early, late, late - early, free)


def _whole(name: str, values: ArrayLike) -> Ints:
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and not np.can_cast(array.dtype, np.int64)):
        raise InputError(f"{name} must be a flat array of whole numbers")
    return np.ascontiguousarray(array, dtype=np.int64)


def _cyclic_times(duration: Ints, arcs: Arcs, release: Ints, due: Ints) -> tuple[Ints, Ints, Ints]:
    early, _, loop = longest_paths(arcs, release)
    if len(loop):
        raise LoopError(loop.tolist())
    latest = np.minimum(due, (early + duration).max()) - duration
    late = -longest_paths(reverse(arcs), -latest).time
    free = latest - early
    others = arcs.tail != arcs.head
    np.minimum.at(free, arcs.tail[others], (early[arcs.head] - early[arcs.tail] - arcs.lag)[others])
    return early, late, free


_EARLY, _LATE = 0, 1
_WAITING = _LATE  # until the backward pass, that column counts the links not yet followed
_STEP = 6  # tasks between two stages of looking ahead


class _Space(NamedTuple):
    first: NDArray[Any]
    head: NDArray[Any]
    lag: Ints
    order: NDArray[Any]
    times: Ints
    free: Ints


def acyclic_times(duration: Ints, links: Arcs, release: Ints, due: Ints) -> tuple[Ints, Ints, Ints] | None:
    """Early starts, late starts and free floats, or None if the finish-to-start links form a cycle.

    The lags, ``release`` and ``due`` may each be empty, for none.
    """
    size, count = len(duration), len(links.tail)
    number = np.int32 if max(size, count) < 2**31 - 2 else np.int64
    space = _Space(
        first=np.zeros(size + 2, number),
        head=np.empty(count, number),
        lag=np.empty_like(links.lag),
        order=np.zeros(size + 1, number),
        times=np.zeros((size, 2), np.int64),
        free=np.empty(size, np.int64),
    )
    if len(release):
        space.times[:, _EARLY] = release
    if not at_speed(_passes, 5 * (size + count))(duration, links, due, space):
        return None
    return space.times[:, _EARLY].copy(), space.times[:, _LATE].copy(), space.free


@lean_kernel
def _passes(duration: Ints, links: Arcs, due: Ints, space: _Space) -> bool:
    ordered = _count(links, space)
    _group(links, space)
    if not ordered:
        for head in links.head:
            space.order[head] += 1
        for task in range(len(duration)):
            space.times[task, _WAITING] = space.order[task]
    reached, finish = _forward(duration, space, ordered)
    if reached == len(duration):
        _backward(duration, due, space, finish, ordered)
    return reached == len(duration)


@lean_kernel
def _count(links: Arcs, space: _Space) -> bool:
    """Make room for each task's links. True if each leads to a later task, so that no sorting is needed."""
    first, ordered = space.first, True
    for link in range(len(links.tail)):
        first[links.tail[link] + 2] += 1
        ordered &= links.tail[link] < links.head[link]
    for task in range(2, len(first)):
        first[task] += first[task - 1]
    return ordered


@lean_kernel
def _group(links: Arcs, space: _Space) -> None:
    first, count = space.first, len(links.tail)
    for link in range(count):
        if link + 4 * AHEAD < count:
            prefetch(first, links.tail[link + 4 * AHEAD] + 1)
            soon = first[links.tail[link + 2 * AHEAD] + 1]
            prefetch(space.head, soon)
            if len(space.lag):
                prefetch(space.lag, soon)
        at = first[links.tail[link] + 1]
        first[links.tail[link] + 1], space.head[at] = at + 1, links.head[link]
        if len(space.lag):
            space.lag[at] = links.lag[link]


@inline_kernel
def _look_ahead(duration: Ints, space: _Space, position: int, step: int) -> None:
    # In three stages, since each tells where the next is: a task's rows, its links, and their heads' rows.
    far, near, next_up = (
        space.order[position + 3 * step],
        space.order[position + 2 * step],
        space.order[position + step],
    )
    prefetch(space.first, far)
    prefetch(duration, far)
    prefetch(space.times, far)
    prefetch(space.head, space.first[near])
    if len(space.lag):
        prefetch(space.lag, space.first[near])
    for link in range(space.first[next_up], space.first[next_up + 1]):
        prefetch(space.times, space.head[link])


@lean_kernel
def _forward(duration: Ints, space: _Space, ordered: bool) -> tuple[int, int]:
    # A task is written to the queue in any case, and kept only if it is ready: that spares a branch.
    times, order, count, done, finish = space.times, space.order, 0, 0, 0
    for task in range(len(duration)):
        order[count] = task
        count += times[task, _WAITING] == 0
    while done < count:
        if not ordered and done + 3 * _STEP < count:
            _look_ahead(duration, space, done, _STEP)
        task, done = order[done], done + 1
        end = times[task, _EARLY] + duration[task]
        finish = max(finish, end)
        for link in range(space.first[task], space.first[task + 1]):
            head = space.head[link]
            times[head, _EARLY] = max(times[head, _EARLY], end + (space.lag[link] if len(space.lag) else 0))
            times[head, _WAITING] -= 1
            order[count] = head
            count += times[head, _WAITING] == 0
    return count, finish


@lean_kernel
def _backward(duration: Ints, due: Ints, space: _Space, finish: int, ordered: bool) -> None:
    times = space.times
    for position in range(len(duration) - 1, -1, -1):
        if not ordered and position >= 3 * _STEP:
            _look_ahead(duration, space, position, -_STEP)
            prefetch(space.free, space.order[position - _STEP])
        task = space.order[position]
        latest = unmoving = min(finish, due[task]) if len(due) else finish
        for link in range(space.first[task], space.first[task + 1]):
            head, lag = space.head[link], space.lag[link] if len(space.lag) else 0
            latest, unmoving = min(latest, times[head, _LATE] - lag), min(unmoving, times[head, _EARLY] - lag)
        times[task, _LATE] = latest - duration[task]
        space.free[task] = unmoving - duration[task] - times[task, _EARLY]
