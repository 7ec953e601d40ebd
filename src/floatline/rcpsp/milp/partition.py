"""The event partitioning model (section 4.2.4): events fall into ordered groups that each share a time.

As in the time-indexed models, the binaries are running sums: whether an event is in this group or before.
"""

import numpy as np

from floatline.rcpsp.bounds.frame import Frame, points_of
from floatline.rcpsp.bounds.linear import ONE, ZERO, Model, check_size
from floatline.rcpsp.milp.formulation import (
    MOST_FOR_CUBIC_CUTS,
    Builder,
    Formulation,
    add_starts,
    earliest_in_order,
    least_gaps,
)
from floatline.runtime.kernel import Ints, Reals
from floatline.runtime.search import Search


def _check_size(frame: Frame, finish: int) -> None:
    count, events = len(points_of(frame)[0].node), sum(len(events.node) for events in frame.balances)
    coefficients = count * (18 * count + events) + 2 * len(frame.arcs.lag)
    advice = "It grows with the square of the number of events: use another method."
    check_size("milp-partition", count**2 + frame.origin, coefficients, advice)


def _build(frame: Frame, finish: int, search: Search) -> Formulation:
    model = Model()
    start = add_starts(model, frame, finish)
    points, places = points_of(frame)
    count = len(points.node)
    early, late = points.at(frame.earliest)[:, None], points.at(frame.latest(finish))[:, None]
    last, groups = int(late.max()), np.arange(count)
    time = model.variables("time", 0, np.where(groups, last, 0), groups, whole=False)  # (4.22)
    model.each(0, (1, time[1:]), (-1, time[:-1]))  # (4.25)
    # The origin is in the first group, and every event is in the last or before it (4.26).
    point, group = np.indices((count, count - 1)).reshape(2, -1)
    placed = model.variables("placed", point == 0, 1, point, group, whole=True).reshape(count, count - 1)
    by = np.column_stack([placed, np.full(count, ONE)])
    sooner = np.column_stack([np.full(count, ZERO), placed])
    model.each(0, (1, by), (-1, sooner))
    own, offset = start[points.node, None], points.offset[:, None]
    model.each(offset - late, (1, time), (-1, own), (-late, by))  # (4.23)
    model.each(-offset, (1, own), (-1, time), (last - early, sooner))  # (4.24)
    model.each(0, (1, time), (-early, by))  # (4.32)
    model.each(-late, (-1, time), (last - late, sooner))  # (4.33)
    for events, place in zip(frame.balances, places):
        model.sums(np.zeros(count, np.int64), (groups, events.amount[:, None], by[place]))  # (4.37)
    _break_symmetry(model, by, sooner, least_gaps(frame, points, finish, search))

    def starts(solution: Reals) -> Ints | None:
        group = (solution[placed] < 0.5).sum(axis=1)
        first, second = np.nonzero(group[:, None] <= group)
        return earliest_in_order(frame, points.pick(first), points.pick(second))

    return Formulation(model, starts)


def _break_symmetry(model: Model, by: Ints, sooner: Ints, gap: Ints) -> None:
    # Every schedule has a partition with one group for each of its instants, and the empty groups last.
    groups = np.arange(len(gap))
    filled = model.variables("filled", 0, 1, groups, whole=False)
    model.sums(np.zeros_like(groups), (groups, 1, by), (groups, -1, sooner), (groups, -1, filled))
    model.each(1, (1, filled), (1, sooner))
    if len(gap) <= MOST_FOR_CUBIC_CUTS:
        first, second = np.nonzero(gap >= 0)
        strict = gap[first, second, None] > 0
        model.each(0, (1, np.where(strict, sooner[first], by[first])), (-1, by[second]))


PARTITION = Builder("milp-partition", _check_size, _build)
