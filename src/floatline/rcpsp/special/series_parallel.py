"""The least opening level of a series-parallel order (section 2.5.3)."""

from collections import defaultdict

import numpy as np

from floatline.network.arrays import Arcs
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.special.precedence import Sequenced, depths, live_arcs, only_balance, ties_of
from floatline.rcpsp.special.reduction import EventNetwork
from floatline.rcpsp.special.subchains import Part, event_part, in_parallel, in_series, sequenced
from floatline.runtime.kernel import Flags, Ints

_SOURCE, _SINK = -1, -2


def series_parallel_order(network: EventNetwork) -> Sequenced | None:
    """The least opening of one balance and an order for it, or None if the order is not series-parallel.

    Replaces parallel chains by their best merge until one chain is left: O(n²) at worst, and near
    O(m + n log n) in practice. Redundant arcs are allowed; a lag on one is not seen, so where it parts a
    loss from a gain that zero lags would tie to it, ``need`` is only a lower bound.

    >>> from floatline import Link, Project, Stock, Task
    >>> from floatline.network.problem import problem_of
    >>> from floatline.rcpsp.special import event_network
    >>> tasks = [Task(name, 1, consumes={"cash": 3}, produces={"cash": 2}) for name in "abc"]
    >>> project = Project(tasks, [Link("a", "b"), Link("a", "c")], stocks=[Stock("cash")])
    >>> series_parallel_order(event_network(problem_of(project)[0])).need
    5
    """
    if (depth := depths(network)) is None:
        return None
    live, arcs = live_arcs(network)
    if (ends := _junctions(live, _nearest(arcs, depth))) is None:
        return None
    ties, events = ties_of(network, arcs), np.flatnonzero(live)
    columns = (events, only_balance(network)[0][live], ties.before[live], ties.after[live])
    parts = map(event_part, *(column.tolist() for column in columns))
    whole = _reduced(list(zip(ends[0].tolist(), ends[1].tolist(), parts)))
    if whole is None:
        return None
    found, place = sequenced(whole), np.zeros(len(live), np.int64)
    place[found.order] = np.arange(len(found.order))
    return found if (place[arcs.tail] < place[arcs.head]).all() else None


def _nearest(arcs: Arcs, depth: Ints) -> Arcs:
    """The non-redundant arcs of a series-parallel order: those to each event's shallowest successors."""
    least = np.full(len(depth), NO_LIMIT)
    np.minimum.at(least, arcs.tail, depth[arcs.head])
    return Arcs(*(column[depth[arcs.head] == least[arcs.tail]] for column in arcs))


def _junctions(live: Flags, arcs: Arcs) -> tuple[Ints, Ints] | None:
    """Each live event as an arrow between two junctions, if all that enter one precede all that leave it."""
    size = len(live)
    begin, end = np.full(size, _SOURCE), np.full(size, _SINK)
    np.maximum.at(end, arcs.tail, arcs.head)
    begin[arcs.head] = end[arcs.tail]
    entering, leaving = (np.bincount(side[side >= 0], minlength=size) for side in (end, begin))
    if (begin[arcs.head] != end[arcs.tail]).any() or entering @ leaving != len(arcs.tail):
        return None
    return begin[live], end[live]


def _reduced(arrows: list[tuple[int, int, Part]]) -> Part | None:
    """Apply the two reductions of Definition 2.4, and return the one arrow left if there is just one."""
    out_of: dict[int, dict[int, list[Part]]] = defaultdict(dict)
    into: dict[int, set[int]] = defaultdict(set)
    for begin, end, part in arrows:
        out_of[begin].setdefault(end, []).append(part)
        into[end].add(begin)
    waiting = list(into)
    while waiting:
        junction = waiting.pop()
        if junction >= 0 and junction in into and len(into[junction]) == len(out_of[junction]) == 1:
            (begin,), ((end, late),) = into.pop(junction), out_of.pop(junction).items()
            early = out_of[begin].pop(junction)
            out_of[begin].setdefault(end, []).append(in_series(_as_one(early), _as_one(late)))
            into[end].remove(junction)
            into[end].add(begin)
            waiting += (begin, end)
    return None if len(into) > 1 else in_parallel(out_of[_SOURCE].get(_SINK, []))


def _as_one(parts: list[Part]) -> Part:
    return parts[0] if len(parts) == 1 else in_parallel(parts)
