"""Work content over capacity, between a head and a tail: theorem 3.1 on the sets that a few sorts find."""

import numpy as np

from floatline.rcpsp.bounds.frame import Frame
from floatline.rcpsp.bounds.trials import Bound
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search


def bound(frame: Frame, search: Search) -> Bound:
    """Near-linear, so it runs to its end whatever the time limit."""
    return Bound(worked(frame))


def worked(frame: Frame) -> int | None:
    """The longest that any one resource needs for its work, or the critical path if that is longer."""
    problem, best = frame.problem, frame.critical
    for demand, capacity in zip(problem.demand.T, problem.capacity.tolist()):
        if demand.max() > capacity:
            return None
        if demand.sum() > capacity:
            best = max(best, _content(frame, demand, capacity))
            # No two tasks that each need over half of a resource can overlap.
            best = max(best, _content(frame, (2 * demand > capacity).astype(np.int64), 1))
    return best if best <= frame.horizon else None


def _content(frame: Frame, demand: Ints, capacity: int) -> int:
    users = np.flatnonzero(demand)
    if len(users) < 2:
        return 0
    duration, demand = frame.problem.duration[users], demand[users]
    head, tail = frame.earliest[users], frame.tail[users] - duration
    if (int(demand.sum()) + capacity) * (frame.critical + 1) >= 1 << 61:
        duration, demand, head, tail = (array.astype(object) for array in (duration, demand, head, tail))
    # Choose the best head for the least tail, then the best tail for that head.
    opening, _ = _best_cut(head, duration, demand, capacity)
    left = duration - np.maximum(opening - head, 0)
    busy = left > 0
    return opening + _best_cut(tail[busy], left[busy], demand[busy], capacity)[1]


def _best_cut(head: Ints, duration: Ints, demand: Ints, capacity: int) -> tuple[int, int]:
    # The time t with the largest t + (work that cannot be done before t) / capacity, and that sum.
    time = np.concatenate([head, head + duration])
    order = time.argsort()
    time, load = time[order], np.concatenate([demand, -demand])[order].cumsum()
    left = (load[:-1] * (time[1:] - time[:-1]))[::-1].cumsum()[::-1]
    total = np.where(left > 0, time[:-1] * capacity + left, 0)
    at = total.argmax()
    return int(time[at]), -(-int(total[at]) // capacity)
