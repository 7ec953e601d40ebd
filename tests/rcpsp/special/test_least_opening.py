from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floatline import Link, Project, Stock
from floatline.rcpsp.special import (
    chains_order,
    earliest_for_order,
    interval_order,
    relocation_order,
    series_parallel_order,
)
from tests.support.funding import (
    any_order,
    chains,
    event,
    events_on,
    interval_orders,
    least_need,
    network_of,
    opened,
    series_parallel,
)

CASES = {
    "chains": (chains_order, events_on(chains())),
    "series-parallel": (series_parallel_order, events_on(series_parallel(), lags=(1, 2))),
    "series-parallel with zero lags": (series_parallel_order, events_on(series_parallel(through_one=True))),
    "interval": (interval_order, events_on(interval_orders(), lags=(1, 2))),
}


@pytest.mark.parametrize("case", CASES)
@given(data=st.data())
def test_the_need_is_least_and_the_order_gets_by_on_it(case, data):
    algorithm, projects = CASES[case]
    project = data.draw(projects)
    network = network_of(project)
    need, order = algorithm(network)
    assert need == least_need(project)
    assert earliest_for_order(network._replace(opening=[need]), order) is not None


@settings(max_examples=60)
@given(project=events_on(any_order()))
def test_no_algorithm_overstates_the_need_of_any_network(speed, project):
    for algorithm in (chains_order, series_parallel_order, interval_order):
        found = algorithm(network_of(project))
        assert found is None or found.need <= least_need(project)


@given(any_order())
def test_orders_are_recognised_by_their_forbidden_shapes(shape):
    size, arcs = shape
    links = [Link(f"t{tail}", f"t{head}", lag=1) for tail, head in arcs]
    network = network_of(Project([event(n, -1) for n in range(size)], links, stocks=[Stock("s0")]))
    before = set(arcs)
    for via in range(size):
        before |= {(i, j) for i, k in before if k == via for m, j in before if m == via}
    fours = [
        {pair for pair in permutations(range(4), 2) if (four[pair[0]], four[pair[1]]) in before}
        for four in permutations(range(size), 4)
    ]
    assert (interval_order(network) is None) == ({(0, 1), (2, 3)} in fours)
    if {(0, 1), (2, 1), (2, 3)} not in fours:
        assert series_parallel_order(network).need == size


def test_losses_tied_by_zero_lags_share_the_instant_of_the_gain():
    tasks = [event(0, -5), event(1, -1), event(2, 6)]
    project = Project(tasks, [Link("t0", "t1"), Link("t1", "t2")], stocks=[Stock("s0")])
    assert chains_order(network_of(project)).need == 0
    assert interval_order(network_of(opened(project, -1))) is None


def test_the_gains_of_time_0_lead_an_interval_order():
    tasks = [event(0, 1), event(1, 0), event(2, 1), event(3, 0), event(4, 0)]
    links = [Link("t1", "t3", lag=1), Link("t3", "t4", lag=1)]
    network = network_of(Project(tasks, links, stocks=[Stock("s0", -2)]))
    assert earliest_for_order(network, interval_order(network).order) is not None


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=5))
def test_relocation_needs_the_least_of_all_orders_and_solves_the_flow_shop(jobs):
    def makespan(order):
        first = second = 0
        for taken, returned in order:
            first += taken
            second = max(first, second) + returned
        return second

    need, order = relocation_order(*zip(*jobs))
    least = min(map(makespan, permutations(jobs)))
    assert need + sum(returned for _, returned in jobs) == makespan(jobs[n] for n in order) == least
