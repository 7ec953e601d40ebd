"""The flow model (section 4.2.3): binaries order the events, and earlier producers supply each consumer."""

import numpy as np

from floatline.rcpsp.bounds.frame import Frame, points_of
from floatline.rcpsp.bounds.linear import ONE, Model, check_size
from floatline.rcpsp.bounds.supplies import cells_of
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
    pairs, cells = len(points_of(frame)[0].node) ** 2, cells_of(frame)
    coefficients = 4 * pairs + 4 * cells + 2 * len(frame.arcs.lag)
    advice = "It grows with the square of the number of events: use another method."
    check_size("milp-flow", pairs + cells + frame.origin, coefficients, advice)


def _build(frame: Frame, finish: int, search: Search) -> Formulation:
    model = Model()
    start = add_starts(model, frame, finish)
    points, places = points_of(frame)
    gap = least_gaps(frame, points, finish, search)
    first, second = np.nonzero(~np.eye(len(gap), dtype=np.bool_))
    before = np.full(gap.shape, ONE)
    # (4.17, 4.18), for every path rather than every arc.
    ordered = model.variables(
        "before", gap[first, second] >= 0, gap[second, first] <= 0, first, second, whole=True
    )
    before[first, second] = ordered
    model.each(1, (1, ordered[first < second]), (1, before[second, first][first < second]))  # (4.9)
    if len(gap) <= MOST_FOR_CUBIC_CUTS:
        model.each(-1, (1, before[:, None, :]), (-1, before[:, :, None]), (-1, before[None]))  # (4.10)
    one, other, big = points.pick(first), points.pick(second), np.maximum(-gap[first, second], 0)
    times = (1, start[other.node]), (-1, start[one.node])
    model.each(one.offset - other.offset - big, *times, (-big, ordered))  # (4.12)
    for number, (events, place) in enumerate(zip(frame.balances, places)):
        _add_flows(model, number, events.amount, before[np.ix_(place, place)])

    def starts(solution: Reals) -> Ints | None:
        chosen = solution[ordered] > 0.5
        return earliest_in_order(frame, one.pick(chosen), other.pick(chosen))

    return Formulation(model, starts)


def _add_flows(model: Model, number: int, amount: Ints, before: Ints) -> None:
    producers, consumers = np.flatnonzero(amount > 0), np.flatnonzero(amount < 0)
    row, column = np.indices((len(producers), len(consumers))).reshape(2, -1)
    producer, consumer = producers[row], consumers[column]
    most = np.minimum(amount[producer], -amount[consumer])
    flow = model.variables("flow", 0, most, np.full_like(row, number), producer, consumer, whole=False)
    model.each(0, (most, before[producer, consumer]), (-1, flow))  # (4.13)
    model.sums(-amount[consumers], (column, 1, flow), equal=True)  # (4.14)
    model.sums(-amount[producers], (row, -1, flow))  # (4.15)


FLOW = Builder("milp-flow", _check_size, _build)
