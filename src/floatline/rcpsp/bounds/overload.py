"""Looks for a stretch of time that must hold more work than it has capacity for."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from floatline.rcpsp.bounds.frame import Frame
from floatline.rcpsp.bounds.holds import Holds, holds_of
from floatline.rcpsp.bounds.supplies import fits
from floatline.rcpsp.bounds.trials import Bound, cut_by_size, first_unrefuted
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search

_CELLS_A_BATCH = 200_000
_CELLS_SAMPLED = 2_000_000


class Cumulative(NamedTuple):
    """Activities that start between ``early`` and ``late``, under a capacity that opens at 0 and changes."""

    early: Ints
    late: Ints
    length: Ints
    amount: Ints
    change_time: Ints
    change_amount: Ints
    sampled: bool = False  # look at only some of the stretches


def cumulative_of(frame: Frame, holds: Holds, finish: int) -> Cumulative:
    """The activities that must fit if the project is to end by ``finish``.

    A hold begins by its consumer's latest time and lasts until its producer's earliest at least. That is
    proposition 3.2's better head and its better tail at once.
    """
    latest = frame.latest(finish)
    late, until = holds.consumers.at(latest), holds.producers.at(frame.earliest)
    length = np.maximum(holds.length, until - late)
    changes = holds.changes(frame, latest)
    return Cumulative(until - length, late, length, holds.consumers.amount, changes, holds.rest.amount)


def first_without_overload(
    frame: Frame, test: Callable[[Cumulative, Search], bool], low: int | None, search: Search
) -> Bound:
    """The first finish from ``low`` on at which ``test`` finds no overload in any balance."""
    whole = fits(frame) or not frame.balances
    if low is None:
        return Bound(None)
    for holds in holds_of(frame, search):

        def refutes(finish: int, holds: Holds = holds) -> bool:
            return test(cumulative_of(frame, holds, finish)._replace(sampled=not whole), search)

        bound = first_unrefuted(refutes, low, frame.horizon, search)
        if bound.value is None or bound.cut:
            return bound
        low = int(bound.value)
    if search.expired and frame.balances:
        return Bound(low, "time")
    return Bound(low) if whole else cut_by_size(Bound(low))


def overloaded(problem: Cumulative, openings: Ints, search: Search, *, elastic: bool) -> bool:
    """Whether some stretch that begins at one of ``openings`` is overloaded.

    From each opening, the work that must be done and the capacity on offer both grow as sums of ramps, so
    one sort covers every end. ``elastic`` work may be done at any rate, but never ahead of its earliest run.
    """
    if problem.change_amount.sum() < 0:
        return True
    slope = np.concatenate([-problem.amount, problem.amount, problem.change_amount])
    span = max(int((problem.late + problem.length).max(initial=0)), int(problem.change_time.max(initial=0)))
    if int(np.abs(slope).sum()) * 2 * span >= 1 << 62:
        slope = slope.astype(object)
    openings = np.unique(openings)
    if problem.sampled:
        openings = openings[:: 1 + len(openings) * len(slope) // _CELLS_SAMPLED]
    batch = 1 + _CELLS_A_BATCH // max(len(slope), 1)
    for begin in range(0, len(openings), batch):
        if search.expired:
            break
        opening = openings[begin : begin + batch, None]
        before = np.clip(opening - problem.early, 0, problem.length)
        start = np.maximum(opening, problem.late + before if elastic else problem.late)
        time = np.hstack([start, start + problem.length - before, np.maximum(opening, problem.change_time)])
        order = time.argsort(axis=1)
        widths = np.diff(np.take_along_axis(time, order, axis=1))
        if ((slope[order].cumsum(axis=1)[:, :-1] * widths).cumsum(axis=1) < 0).any():
            return True
    return False
