"""How possibly and how necessarily each task is critical, when durations are triangular fuzzy numbers.

The cut at level α keeps the durations that are at least that plausible: the whole range at 0, only the most
likely value at 1. Cuts are nested, so each task's two thresholds are found by bisection.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from floatline.intervals.analysis import analyse
from floatline.intervals.network import IntervalNetwork
from floatline.model.errors import InputError
from floatline.network.scale import MAX_TOTAL
from floatline.runtime.kernel import Flags, Ints
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search

DEFAULT_CUTS = 100
MOST_CUTS = 10_000


class Degrees(NamedTuple):
    """Each task's degrees in units of ``1 / cuts``, rounded down. Where not ``exact`` they may be higher."""

    cuts: int
    possibility: Ints
    necessity: Ints
    exact: Flags


def criticality_degrees(
    network: IntervalNetwork,
    cuts: int = DEFAULT_CUTS,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
) -> Degrees:
    """How possibly and how necessarily each task is critical. Each takes part in O(log cuts) analyses.

    Possibility is the highest cut in which it can be critical; necessity, 1 less the lowest in which it must.

    >>> from floatline import Project, Task
    >>> network = IntervalNetwork.of(Project((Task("a", 2, range=(1, 6)), Task("b", 3))))
    >>> degrees = criticality_degrees(network)
    >>> degrees.possibility.tolist(), degrees.necessity.tolist()
    ([75, 100], [0, 25])
    """
    return degrees_of(network, cuts, Search(time_limit, workers))


def check_cuts(cuts: int) -> None:
    """Refuse a senseless number of cuts."""
    if not isinstance(cuts, int) or not 1 <= cuts <= MOST_CUTS:
        raise InputError(f"the number of cuts must be a whole number from 1 to {MOST_CUTS:,}, not {cuts}")


def degrees_of(network: IntervalNetwork, cuts: int, search: Search) -> Degrees:
    """``criticality_degrees`` within a running search."""
    check_cuts(cuts)
    if network.total * cuts > MAX_TOTAL:
        raise InputError(
            f"{cuts} cuts would overflow exact 64-bit arithmetic: use fewer cuts or fewer decimals"
        )
    fine, size = network.rescaled(cuts), len(network.shortest)

    def judge(level: int, wanted: Flags) -> tuple[Flags, Flags]:
        shortest = fine.shortest + level * (network.likely - network.shortest)
        longest = fine.longest - level * (network.longest - network.likely)
        cut = replace(fine, shortest=shortest, longest=longest)
        found = analyse(cut, search, wanted, calls=min(cuts, size))
        return found.outer.total_float[::-1] <= 0, found.inner.total_float[::-1] <= 0

    return bisect_cuts(size, cuts, judge, search)


def bisect_cuts(
    size: int, cuts: int, judge: Callable[[int, Flags], tuple[Flags, Flags]], search: Search
) -> Degrees:
    """Find each task's thresholds. ``judge(level, wanted)`` analyses one cut for the wanted tasks.

    It returns an outer and an inner range of "is critical", each with the least values in row 0.
    """
    # Row 0 is about "can have float" and row 1 about "can be critical". Each holds up to some cut.
    holds, fails = np.full((2, size), -1), np.full((2, size), cuts + 1)
    # The two ends come first: they settle one degree of every task, however soon the time runs out.
    spans = deque([(cuts, cuts), (0, 0), *[(1, cuts - 1)] * (cuts > 1)])
    while spans and not search.expired:
        first, last = spans.popleft()
        level = (first + last) // 2
        wanted = np.asarray(((holds < level) & (level < fails)).any(axis=0))
        if wanted.any():
            search.progress(f"Degrees of criticality: cut {level / cuts:.2f}")
            outer, inner = judge(level, wanted)
            np.maximum(holds, level, out=holds, where=np.array([~inner[0], inner[1]]))
            np.minimum(fails, level, out=fails, where=np.array([outer[0], ~outer[1]]))
        spans.extend(span for span in ((first, level - 1), (level + 1, last)) if span[0] <= span[1])
    return Degrees(cuts, holds[1].clip(0), (cuts - fails[0]).clip(0), (fails - holds == 1).all(axis=0))
