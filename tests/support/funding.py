"""Small projects of the special shapes, and the slow, obvious twins of the funding algorithms."""

from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, product

import numpy as np
from hypothesis import strategies as st

from floatline import Link, Project, Stock, Task
from floatline.network.problem import problem_of
from floatline.rcpsp.special import event_network
from tests.support.brute_force import least_finish


def opened(project, level, stock="s0"):
    return replace(
        project, stocks=[replace(s, initial=level) if s.id == stock else s for s in project.stocks]
    )


def network_of(project):
    return event_network(problem_of(project)[0])


def event(number, amount, **others):
    amounts = {"consumes": {"s0": max(0, -amount)}, "produces": {"s0": max(0, amount)}}
    return Task(f"t{number}", 0, **amounts, **others)


@st.composite
def events_on(draw, shape, lags=(0, 0, 1, 2)):
    """Events on one stock, linked by the ``(size, arcs)`` that ``shape`` draws and listed in any order."""
    size, arcs = draw(shape)
    tasks = [event(number, draw(st.integers(-5, 5))) for number in range(size)]
    links = [Link(f"t{tail}", f"t{head}", "FS", draw(st.sampled_from(lags))) for tail, head in arcs]
    return Project(draw(st.permutations(tasks)), links, stocks=[Stock("s0", -1)])


@st.composite
def chains(draw, most=9):
    size = draw(st.integers(2, most))
    return size, [arc for arc in pairwise(range(size)) if draw(st.integers(0, 2))]


@st.composite
def series_parallel(draw, most=9, through_one=False):
    """Any series-parallel order; or only those whose series blocks meet in one event."""

    def build(nodes):
        if len(nodes) == 1:
            return nodes, nodes, []
        cut = draw(st.integers(1, len(nodes) - 1))
        (first, early, arcs), (late, last, more) = build(nodes[:cut]), build(nodes[cut:])
        if draw(st.booleans()) and not (through_one and min(len(early), len(late)) > 1):
            return first, last, [*arcs, *more, *product(early, late)]
        return first + late, early + last, arcs + more

    size = draw(st.integers(2, most))
    return size, build(list(range(size)))[2]


@st.composite
def interval_orders(draw, most=9):
    """Interval orders, with some of their redundant arcs."""
    spans = draw(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 3)), min_size=2, max_size=most))
    nodes = range(len(spans))
    arcs = {(i, j) for i in nodes for j in nodes if sum(spans[i]) < spans[j][0]}
    implied = {(i, j) for i, j in arcs if any((i, k) in arcs and (k, j) in arcs for k in nodes)}
    return len(spans), [arc for arc in sorted(arcs) if arc not in implied or draw(st.booleans())]


@st.composite
def any_order(draw, most=7):
    size = draw(st.integers(2, most))
    return size, [arc for arc in combinations(range(size), 2) if not draw(st.integers(0, 2))]


def least_need(project):
    """The least opening of events with no dates or maximum lags: try every set of events at each instant."""
    index = {task.id: number for number, task in enumerate(project.tasks)}
    sets = np.arange(1 << len(index))
    holds = sets[:, None] >> np.arange(len(index)) & 1
    level = holds @ [task.produces["s0"] - task.consumes["s0"] for task in project.tasks]

    def next_sets(done):
        allowed = sets & done == done
        for link in project.links:
            tail, head = index[link.predecessor], index[link.successor]
            allowed &= holds[:, head] <= (holds[done, tail] if link.lag else holds[:, tail])
        return sets[allowed].tolist()

    @cache
    def lowest(done):
        return min(level[done], max((lowest(more) for more in next_sets(done)[1:]), default=level[done]))

    return -max(map(lowest, next_sets(0)))


def trade_off(project):
    """``(opening level, least finish)`` wherever opening with more finishes sooner, trying every level."""
    stock = project.stocks[0]
    amounts = [amount for t in project.tasks for amount in (t.produces["s0"], -t.consumes["s0"])]
    amounts += [change.amount for change in stock.changes]
    low, high = stock.min - sum(amounts), stock.min - sum(min(0, a) for a in amounts)
    return _corners(project, range(max(0, low), max(0, high) + 1)) or _corners(project, range(low, 0))


def _corners(project, levels):
    corners = []
    for level in levels:
        finish = least_finish(opened(project, level))
        if finish is not None and (not corners or finish < corners[-1][1]):
            corners.append((level, finish))
    return corners
