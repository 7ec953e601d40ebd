"""The improved flow bound (algorithm 3.4): try both orders of each pair, and keep what is forced.

Orders are tried at each trial finish, not at the horizon, so they are forced far more often; and each
try mends the last flow in place of finding a new one.
"""

import numpy as np

from floatline.rcpsp.bounds import flow
from floatline.rcpsp.bounds.frame import MAX_MATRIX_NODES, Frame, points_of
from floatline.rcpsp.bounds.supplies import NO_TRIAL, Supplies, cells_of, first_short, fits, supplies_of
from floatline.rcpsp.bounds.trials import Bound, cut_by_size, first_unrefuted
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search


def bound(frame: Frame, search: Search) -> Bound:
    """Starts from the flow bound."""
    plain = flow.bound(frame, search)
    if plain.value is None or plain.cut or not frame.balances:
        return plain
    if not fits(frame) or (trials := _orders(frame)) is None:
        return cut_by_size(plain)
    work = cells_of(frame) * (4 + len(trials))

    def refutes(finish: int) -> bool:
        return _contradicts(supplies_of(frame, finish, search), trials, work, search)

    return first_unrefuted(refutes, int(plain.value), frame.horizon, search)


def _orders(frame: Frame) -> Ints | None:
    # For each producer and consumer: the arc "strictly after the consumer", then the arc "no later than it".
    points, places = points_of(frame)
    if len(points.node) > 3 * MAX_MATRIX_NODES:
        return None
    paired = np.zeros((len(points.node),) * 2, np.bool_)
    for events, place in zip(frame.balances, places):
        paired[np.ix_(place[events.amount > 0], place[events.amount < 0])] = True
    producers, consumers = (
        points.pick(side) for side in np.nonzero(paired & (points.node != points.node[:, None]))
    )
    lag = producers.offset - consumers.offset
    after = np.column_stack([consumers.node, producers.node, 1 - lag])
    return np.concatenate([after, np.column_stack([producers.node, consumers.node, lag])])


def _contradicts(supplies: Supplies, trials: Ints, work: int, search: Search) -> bool:
    # Each order that fails forces its opposite. Go on until the flow fails or a round forces nothing.
    distance, begin = supplies.distance, 0
    while first_short(supplies, NO_TRIAL, 0, work, search) is None:
        failed = first_short(supplies, trials, begin, work, search)
        if failed is None:
            failed = first_short(supplies, trials[:begin], 0, work, search)
        if failed is None:
            return False
        tail, head, lag = trials[failed]
        np.maximum(distance, distance[:, head, None] + (1 - lag) + distance[tail], out=distance)
        begin = failed + 1
    return True
