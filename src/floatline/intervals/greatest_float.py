"""The greatest late start and float of every step, from the least gaps between steps.

``gap(u, v)`` is the least that ``start(v) - finish(u)`` can be, for ``u`` before ``v`` in the order. A step's
float is greatest when a critical path passes it by, and such a path has one arc that jumps over it in the
order. What lies before the step and what lies after it vary apart, so each side takes its own least gap.

``greatest_of`` does this for all steps at once, and ``greatest_float_path`` for one task, with its path.
"""

import heapq
from typing import NamedTuple

import numpy as np

from floatline.intervals.parallel import run_in_parallel
from floatline.intervals.passes import (
    ZERO,
    Corners,
    critical_arrivals,
    forward_pass,
    least_critical_starts,
    mark_path,
    size_of,
)
from floatline.intervals.steps import IN_FINISH, Layout, Steps
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Flags, Ints, at_speed, kernel, lean_kernel
from floatline.runtime.search import Search

# Half a gigabyte, or about 11,500 steps. Past it the least-float search works out weaker rows as it goes.
MOST_GAPS_KEPT = 1 << 26
_BLOCK = 128


class Greatest(NamedTuple):
    """Exact values where ``done``, and upper bounds elsewhere. ``gaps`` is all of them, or empty."""

    late_start: Ints
    total_float: Ints
    done: Flags
    gaps: Ints


def greatest_of(steps: Steps, backward: Steps, corners: Corners, search: Search, calls: int = 1) -> Greatest:
    """O(steps x arcs) time, in blocks of columns that the cores share."""
    size = len(steps.shortest)
    count = size * (size - 1) // 2 + 1
    gaps = np.empty(count if count <= MOST_GAPS_KEPT else 0, np.int64)
    late, slack, done = corners.early_high.copy(), np.zeros(size, np.int64), np.zeros(size, np.bool_)
    found = Greatest(late, slack, done, gaps)
    work = 2 * size * size_of(steps)
    run = at_speed(_greatest_in_block, calls * work)

    def job(begin: int) -> None:
        end = min(size, begin + _BLOCK)
        before, after = (np.empty((rows + 1, end - begin), np.int64) for rows in (end, size - begin))
        run(steps, backward, corners.early_high, begin, before, after, found)
        done[begin:end] = True

    run_in_parallel(job, range(0, size, _BLOCK), search, work)
    if done.all():
        return found
    most = corners.late_low + corners.early_high[-1] - corners.early_low[-1]
    return Greatest(
        np.where(done, late, most), np.where(done, slack, most - corners.early_low), done, gaps[:0]
    )


@lean_kernel
def row_offset(size: int, step: int) -> int:
    """``gap(step, v)`` is kept at this offset plus ``v``. Only ``v > step`` is stored."""
    return step * (size - 1) - step * (step + 1) // 2


@lean_kernel
def _greatest_in_block(
    steps: Steps, backward: Steps, early: Ints, begin: int, before: Ints, after: Ints, found: Greatest
) -> None:
    size, end = len(early), begin + before.shape[1]
    _fill_gaps(steps, begin, before)
    _fill_gaps(backward, size - end, after)
    for tail in range(end - 1):
        first, finish = max(begin, tail + 1), early[tail] + steps.longest[tail]
        ahead, own = before[tail, first - begin :], steps.shortest[first:]
        late, slack = found.late_start[first:], found.total_float[first:]
        for arc in range(steps.first_out[tail], steps.first_out[tail + 1]):
            behind, lag = after[min(size - 1 - steps.head[arc], len(after) - 1)], steps.lag_out[arc]
            for k in range(min(end, steps.head[arc]) - first):
                excess = lag - behind[np.uint64(end - 1 - first - k)] - own[k]
                late[k] = max(late[k], finish + excess)
                slack[k] = max(slack[k], excess - ahead[k])
        kept = found.gaps[row_offset(size, tail) + first :]
        for k in range(end - first if len(found.gaps) else 0):
            kept[k] = ahead[k]


@lean_kernel
def _fill_gaps(steps: Steps, begin: int, gap: Ints) -> None:
    """Put ``gap(u, begin + k)`` at ``[u, k]``: ``least_critical_starts`` for many steps at once.

    The last row is working space.
    """
    end = len(gap) - 1
    for step in range(end - 1, -1, -1):
        row = gap[step, max(0, step - begin) :]
        for k in range(len(row)):
            row[k] = -NO_LIMIT
        if step >= begin:
            row[0] = -steps.shortest[step]
        for arc in range(steps.first_out[step], steps.first_out[step + 1]):
            head = steps.head[arc]
            if head < end:
                skip, length = max(0, head - begin), steps.lag_out[arc] + steps.shortest[head]
                row, other = gap[step, skip:], gap[head, skip:]
                for k in range(len(row)):
                    row[k] = max(row[k], other[k] + length)
    for step in range(1, end):
        skip, first, last = max(0, step + 1 - begin), steps.first_in[step], steps.first_in[step + 1]
        row, least = gap[step, skip:], gap[end, skip:]
        other, length = gap[steps.tail[first], skip:], steps.lag_in[first]
        for arc in range(first + 1, last):
            further, lag = gap[steps.tail[arc], skip:], steps.lag_in[arc]
            if arc == first + 1:
                for k in range(len(row)):
                    least[k] = min(other[k] - length, further[k] - lag)
            else:
                for k in range(len(row)):
                    least[k] = min(least[k], further[k] - lag)
            other, length = least, 0
        length += steps.longest[step]
        for k in range(len(row)):
            row[k] = max(row[k], other[k] - length)


def greatest_float_path(layout: Layout, task: int, duration: int, calls: int = 1) -> tuple[int, Flags]:
    """The greatest float of a task that takes ``duration``, and the path that passes it by then.

    Linear time. ``calls`` is about how many such questions are to come.
    """
    last = len(layout.steps.shortest) - 1
    entry, finish = int(layout.entry[task]), int(layout.finish[task])
    # Times count from the task's start, forwards in `after` and backwards in `before`.
    after, before = np.full((2, last + 1), -NO_LIMIT)
    after[layout.start[task]] = 0
    after[finish] = duration - layout.steps.shortest[finish]
    before[last - entry] = -layout.steps.shortest[entry]
    if layout.split[task]:
        before[last - entry - IN_FINISH] = -duration
    run = at_speed(_bypassing_path, 4 * calls * size_of(layout.steps))
    return run(layout.steps, layout.backward, after, before, entry, finish)


def critical_path_from(steps: Steps, competing: Ints, origin: int, calls: int = 1) -> Flags:
    """The path from ``origin`` that can start first and still dominate the competing arrivals."""
    return at_speed(_critical_path_from, 3 * calls * size_of(steps))(steps, competing.copy(), origin)


@kernel
def _critical_path_from(steps: Steps, competing: Ints, origin: int) -> Flags:
    forward_pass(steps, steps.shortest, competing, origin)
    needed, on_path = competing.copy(), np.zeros(len(competing), np.bool_)
    least_critical_starts(steps, needed, origin)
    _trace(steps, competing, needed, origin, on_path)
    return on_path


@kernel
def _bypassing_path(
    steps: Steps, backward: Steps, after: Ints, before: Ints, entry: int, finish: int
) -> tuple[int, Flags]:
    last = len(after) - 1
    forward_pass(steps, steps.shortest, after, entry)
    forward_pass(backward, backward.shortest, before, last - finish)
    ahead, behind = after.copy(), before.copy()
    least_critical_starts(steps, ahead, finish + 1)
    least_critical_starts(backward, behind, last - entry + 1)
    best, left, right = 0, ZERO, ZERO
    for tail in range(entry):
        for arc in range(steps.first_out[tail], steps.first_out[tail + 1]):
            head = steps.head[arc]
            if head > finish and steps.lag_out[arc] - behind[last - tail] - ahead[head] > best:
                best, left, right = steps.lag_out[arc] - behind[last - tail] - ahead[head], tail, head
    on_path, on_reverse_path = np.zeros(last + 1, np.bool_), np.zeros(last + 1, np.bool_)
    if best:
        _trace(steps, after, ahead, right, on_path)
        _trace(backward, before, behind, last - left, on_reverse_path)
    for step in range(entry):
        on_path[step] = on_reverse_path[last - step]
    return best, on_path


@kernel
def _trace(steps: Steps, competing: Ints, needed: Ints, origin: int, on_path: Flags) -> None:
    time, parent = np.empty(len(competing), np.int64), np.empty(len(competing), np.int64)
    critical_arrivals(steps, competing, origin, needed[origin], time, parent)
    mark_path(parent, origin, on_path)


class OwnDurationSearch:
    """Lipschitz search for the greatest float of a task with links into its finish and out of its start.

    The best duration of such a task may lie inside its range. Each one tried gives an exact value, and the
    float changes no faster than the duration does. The answer lies from ``attained`` to ``bound``.
    """

    def __init__(self, layout: Layout, task: int, bound: int, calls: int) -> None:
        self.layout, self.task, self.bound, self.calls = layout, task, bound, calls
        work = layout.work[task]
        low, high = int(layout.steps.shortest[work]), int(layout.steps.longest[work])
        self.attained, self.duration = -1, low
        self._values: dict[int, int] = {}
        self._open = [(-bound, low - 1, high + 1)]
        self._ends = [high, low]

    def refine(self, tries: int, search: Search) -> None:
        """Try up to so many more durations, always where the bound is highest."""
        for _ in range(tries):
            if self.attained >= self.bound or search.expired:
                return
            _, left, right = heapq.heappop(self._open)
            middle = self._ends.pop() if self._ends else (left + right) // 2
            value = self._values[middle] = greatest_float_path(self.layout, self.task, middle, self.calls)[0]
            if value > self.attained:
                self.attained, self.duration = value, middle
            for a, b in ((left, middle), (middle, right)):
                if b - a > 1:
                    heapq.heappush(self._open, (-self._peak(a, b), a, b))
            self.bound = max(self.attained, -self._open[0][0]) if self._open else self.attained

    def _peak(self, left: int, right: int) -> int:
        if left not in self._values or right not in self._values:
            return self.bound
        return min(self.bound, (self._values[left] + self._values[right] + right - left) // 2)
