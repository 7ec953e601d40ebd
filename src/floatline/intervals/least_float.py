"""The least float of each step, which is NP-hard, by branch and bound.

Some path through the step, at its longest with all else shortest, gives the least float (Proposition 9).
Only the part *before* the step is searched, backwards from it. Competing paths can leave from each step
added to this chain, which raises their arrivals after the step; ``gaps`` bounds what the rest of the chain
will add. Against given arrivals, the best route *after* the step takes one pass. Times count from the
step's start, and its float is how much later it must start for a route to dominate the competing paths.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from floatline.intervals.greatest_float import row_offset
from floatline.intervals.parallel import run_in_parallel
from floatline.intervals.passes import ZERO, Corners, critical_arrivals, forward_pass, mark_path, size_of
from floatline.intervals.steps import Steps, chain_leaders
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Flags, Ints, at_speed, kernel, lean_kernel
from floatline.runtime.search import Search

_BATCH = 128
_FIRST_BUDGET = 2_000  # branches a step, so that no hard step holds up the easy ones
_GROWTH = 8
_MOST_UNDOS = 1 << 23


class Least(NamedTuple):
    """Each step's least float lies from ``lower`` to ``attained``."""

    lower: Ints
    attained: Ints
    paths: list[tuple[Ints, NDArray[np.uint8]]]  # floats, and as bits the paths whose steps they hold for

    def path_of(self, step: int) -> Flags | None:
        """The best path found through a step, if any beat the two corners."""
        best, found = NO_LIMIT, None
        for values, bits in self.paths:
            for row in np.flatnonzero(bits[:, step >> 3] >> (7 - step % 8) & 1):
                if values[row] < best:
                    best, found = values[row], bits[row]
        return None if found is None else np.unpackbits(found)[: len(self.lower)].astype(np.bool_)


class _Shared(NamedTuple):
    gaps: Ints
    early_low: Ints
    early_high: Ints
    lower: Ints
    attained: Ints  # shared by the cores: a lost update only repeats a search
    stop: Ints


class _Workspace(NamedTuple):
    competing: Ints  # the competing paths' arrival at each step
    time: Ints
    parent: Ints
    needed: Ints  # the start from which a route dominates
    live: Ints  # the steps that a better route can still use
    route: Ints
    route_time: Ints
    chain: Ints
    chain_time: Ints
    undo_from: Ints
    row: Ints
    bound: Ints  # for each arc into the chain, the least float that taking it can give
    undo: Ints  # pairs of a step and its former arrival


def least_floats(
    steps: Steps, corners: Corners, gaps: Ints, wanted: Ints, search: Search, calls: int = 1
) -> Least:
    """Search the wanted steps in rounds of growing effort, until all are settled or time is up."""
    attained = np.minimum(corners.late_low - corners.early_low, corners.late_high - corners.early_high)
    stop = np.zeros(1, np.int64)
    known = _Shared(gaps, corners.early_low, corners.early_high, corners.least_float.copy(), attained, stop)
    paths: list[tuple[Ints, NDArray[np.uint8]]] = []
    leader = chain_leaders(steps)
    unsettled = np.zeros(len(leader), np.bool_)
    unsettled[leader[wanted]] = True
    budget, work = _FIRST_BUDGET, len(leader) * size_of(steps)

    def job(batch: Ints) -> None:
        values, on_path = at_speed(_search_batch, 2 * calls * work)(steps, known, batch, budget)
        found = on_path[:, -1]
        paths.append((values[found], np.packbits(on_path[found], axis=1)))

    while len(left := np.flatnonzero(unsettled & (known.lower < attained))) and not search.expired:
        search.progress(f"Least floats: {len(left):,} to settle")
        size = _BATCH if budget == _FIRST_BUDGET else 1
        run_in_parallel(job, [left[at : at + size] for at in range(0, len(left), size)], search, work, stop)
        budget, work = min(budget * _GROWTH, NO_LIMIT), min(max(work, budget) * _GROWTH**3, NO_LIMIT)
    return Least(known.lower[leader], attained[leader], paths)


@kernel
def _search_batch(steps: Steps, known: _Shared, batch: Ints, budget: int) -> tuple[Ints, Flags]:
    size = len(steps.shortest)
    a = np.empty((11, size), np.int64)
    bound = np.empty(len(steps.tail), np.int64)
    undo = np.empty(min(size * size, _MOST_UNDOS) + 2 * size, np.int64)
    work = _Workspace(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], bound, undo)
    values, on_path = np.empty(len(batch), np.int64), np.zeros((len(batch), size), np.bool_)
    for number in range(len(batch)):
        step, path = batch[number], on_path[number]
        values[number] = known.attained[step]
        if known.lower[step] < values[number] and not known.stop[0]:
            values[number] = _search(steps, known, work, step, budget, path)
            for other in range(size):
                if path[other] and values[number] < known.attained[other]:
                    known.attained[other] = values[number]
    return values, on_path


@lean_kernel
def _search(steps: Steps, known: _Shared, work: _Workspace, step: int, budget: int, path: Flags) -> int:
    """Depth first, best bound first. Returns the least float found, and records what is proved."""
    best: int = known.attained[step]
    count = _narrow(steps, known, work, step, best)
    if not count:
        known.lower[step] = best
        return best
    value, length = _best_route(steps, work, count)
    competing, chain, chain_time, bound, undo = (
        work.competing,
        work.chain,
        work.chain_time,
        work.bound,
        work.undo,
    )
    depth = top = ZERO
    chain[0], chain_time[0], work.undo_from[0] = step, 0, 0
    _open(steps, bound, step, max(value, known.lower[step]))
    while depth >= 0 and budget and not known.stop[0] and top + 2 * count <= len(undo):
        arc = _most_promising(steps, known.early_high, bound, chain[depth])
        if bound[arc] >= best:
            top = _undo(competing, undo, top, work.undo_from[depth])
            depth -= 1
            continue
        budget -= 1
        tail, finish, below = steps.tail[arc], chain_time[depth] - steps.lag_in[arc], top
        gaps, offset = known.gaps, row_offset(len(competing), tail)
        if not len(gaps):
            _weak_row(steps, known, tail, work.row)
            gaps, offset = work.row, 0
        if _is_dominated(gaps, offset, finish, chain, chain_time, depth):
            bound[arc] = NO_LIMIT
            continue
        top = _raise_arrivals(gaps, offset, finish, work.live, count, competing, undo, top)
        value = bound[arc]
        if _is_dominated(competing, ZERO, -value, work.route, work.route_time, length - 1):
            value, length = _best_route(steps, work, count)
        if value > bound[arc]:
            bound[arc] = value
        elif tail == 0:
            best = bound[arc]
            _record(steps, work, depth, best, path)
        else:
            depth += 1
            chain[depth], chain_time[depth], work.undo_from[depth] = tail, finish - steps.longest[tail], below
            _open(steps, bound, tail, bound[arc])
            bound[arc] = NO_LIMIT
            continue
        top = _undo(competing, undo, top, below)
    proved = best
    for level in range(depth + 1):
        proved = min(proved, bound[_most_promising(steps, known.early_high, bound, chain[level])])
    known.lower[step] = proved
    return best


@lean_kernel
def _narrow(steps: Steps, known: _Shared, work: _Workspace, step: int, best: int) -> int:
    """List the steps that a route better than ``best`` can use, from ``step`` to the sink; 0 if none does."""
    size = len(work.competing)
    gaps, offset = known.gaps, row_offset(size, step)
    if not len(gaps):
        _weak_row(steps, known, step, work.row)
        gaps, offset = work.row, 0
    work.competing[step] = 0
    for other in range(step + 1, size):
        work.competing[other] = gaps[offset + other] + steps.longest[step]
    critical_arrivals(steps, work.competing, step, best - 1, work.time, work.parent)
    count = 0
    for other in range(step, size):
        work.needed[other] = NO_LIMIT
        work.live[count] = other
        count += work.time[other] > -NO_LIMIT
    return count if work.time[size - 1] > -NO_LIMIT else 0


@lean_kernel
def _best_route(steps: Steps, work: _Workspace, count: int) -> tuple[int, int]:
    """The least delay that lets a route through the live steps dominate, and that route's length."""
    needed, following, sink = work.needed, work.parent, len(work.competing) - 1
    needed[sink] = work.competing[sink]
    for position in range(count - 2, -1, -1):
        step, finish, taken = work.live[position], 2 * NO_LIMIT, 0
        for arc in range(steps.first_out[step], steps.first_out[step + 1]):
            time = needed[steps.head[arc]] - steps.lag_out[arc]
            taken = arc if time < finish else taken
            finish = min(finish, time)
        needed[step], following[step] = max(work.competing[step], finish - steps.longest[step]), taken
    step, time, length = work.live[0], 0, 0
    while step != sink:
        time += steps.longest[step] + steps.lag_out[following[step]]
        step = steps.head[following[step]]
        work.route[length], work.route_time[length] = step, time
        length += 1
    return needed[work.live[0]], length


@lean_kernel
def _weak_row(steps: Steps, known: _Shared, step: int, row: Ints) -> None:
    """Lower bounds on a step's gaps, from the paths that leave it or the source."""
    finish = known.early_high[step] + steps.longest[step]
    for other in range(step, len(row)):
        row[other] = known.early_low[other] - finish
    row[step] = -steps.shortest[step]
    forward_pass(steps, steps.shortest, row, step)


@lean_kernel
def _open(steps: Steps, bound: Ints, step: int, value: int) -> None:
    for arc in range(steps.first_in[step], steps.first_in[step + 1]):
        bound[arc] = value


@lean_kernel
def _most_promising(steps: Steps, early: Ints, bound: Ints, step: int) -> int:
    """The arc into a step with the least bound; of equals, the one that can arrive last."""
    chosen: int = steps.first_in[step]
    latest = -NO_LIMIT
    for arc in range(steps.first_in[step], steps.first_in[step + 1]):
        arrival = early[steps.tail[arc]] + steps.longest[steps.tail[arc]] + steps.lag_in[arc]
        if bound[arc] < bound[chosen] or (bound[arc] == bound[chosen] and arrival > latest):
            chosen, latest = arc, arrival
    return chosen


@lean_kernel
def _is_dominated(arrival: Ints, offset: int, shift: int, path: Ints, time: Ints, last: int) -> bool:
    """Whether competing paths reach some step of a path later than the path itself does."""
    position = last
    while position >= 0 and arrival[offset + path[position]] + shift <= time[position]:
        position -= 1
    return position >= 0


@lean_kernel
def _raise_arrivals(
    gaps: Ints, offset: int, finish: int, live: Ints, count: int, competing: Ints, undo: Ints, top: int
) -> int:
    for position in range(1, count):
        step = live[position]
        if gaps[offset + step] + finish > competing[step]:
            undo[top], undo[top + 1] = step, competing[step]
            competing[step] = gaps[offset + step] + finish
            top += 2
    return top


@lean_kernel
def _undo(competing: Ints, undo: Ints, top: int, down_to: int) -> int:
    for at in range(top - 2, down_to - 1, -2):
        competing[undo[at]] = undo[at + 1]
    return down_to


@lean_kernel
def _record(steps: Steps, work: _Workspace, depth: int, value: int, path: Flags) -> None:
    # The latest dominating route is taken, as no path that leaves the route itself can pass that one.
    for step in range(len(path)):
        path[step] = False
    for level in range(depth + 1):
        path[work.chain[level]] = True
    critical_arrivals(steps, work.competing, work.chain[0], value, work.time, work.parent)
    mark_path(work.parent, work.chain[0], path)
