from itertools import permutations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from floatline import InputError, Project, Stock, UnsupportedError
from floatline.rcpsp.special import (
    earliest_for_consumption_order,
    earliest_for_order,
    latest_for_production_order,
)
from tests.support.brute_force import all_schedules, least_finish
from tests.support.funding import any_order, event, events_on, network_of, opened
from tests.support.projects import links_between, projects

HORIZON = 9


@st.composite
def ordered_events(draw):
    """Up to four events with any lags, and an order of them."""
    project = draw(events_on(any_order(4)))
    if draw(st.booleans()):
        links = draw(links_between([task.id for task in project.tasks]))
        tasks = [event(n, draw(st.integers(-3, 4)), not_before=draw(st.integers(0, 2))) for n in range(4)]
        project = Project(tasks, links, stocks=project.stocks)
    return opened(project, draw(st.integers(-1, 4))), draw(st.permutations(range(len(project.tasks))))


def keeping(project, order, sign=0):
    """Every valid schedule that keeps the order among the events whose amount has this sign, or among all."""
    amounts = [task.produces["s0"] - task.consumes["s0"] for task in project.tasks]
    starts = all_schedules(project, HORIZON)
    kept = [number for number in order if not sign or amounts[number] * sign > 0]
    return starts[(np.diff(starts[:, kept]) >= 0).all(axis=1)]


def assert_earliest(time, schedules):
    if len(schedules):
        assert time.tolist() == schedules.min(axis=0).tolist()
    else:
        assert time is None or time.max() > HORIZON


@given(ordered_events())
def test_a_complete_order_has_its_earliest_schedule(case):
    project, order = case
    assert_earliest(earliest_for_order(network_of(project), order), keeping(project, order))


@given(case=ordered_events())
def test_a_consumption_order_has_its_earliest_schedule(speed, case):
    project, order = case
    assume(len(network_of(project).opening))
    assert_earliest(earliest_for_consumption_order(network_of(project), order), keeping(project, order, -1))


@given(ordered_events())
def test_a_production_order_has_its_latest_schedule(case):
    project, order = case
    assume(len(network_of(project).opening))
    time, schedules = (
        latest_for_production_order(network_of(project), order, HORIZON),
        keeping(project, order, 1),
    )
    assert time.tolist() == schedules.max(axis=0).tolist() if len(schedules) else time is None


@settings(max_examples=60)
@given(projects(most=3, resources=1, stocks=1))
def test_crews_and_ceilings_reduce_to_events_with_the_same_optimum(project):
    network = network_of(project)
    assume(len(network.release) <= 5)
    times = (earliest_for_order(network, order) for order in permutations(range(len(network.release))))
    durations = [task.duration for task in project.tasks]
    finishes = [(network.starts(time) + durations).max() for time in times if time is not None]
    assert min(finishes, default=None) == least_finish(project)


@pytest.mark.parametrize(
    ("order", "cause"), [([0], "lacks event 1"), ([0, 1, 1], "repeats event 1"), ([0, 2], "between 0 and 1")]
)
def test_a_faulty_order_is_refused(order, cause):
    with pytest.raises(InputError, match=cause):
        earliest_for_order(network_of(Project([event(0, -1), event(1, 1)], stocks=[Stock("s0")])), order)


def test_a_consumption_order_takes_one_balance():
    project = Project([event(0, -1), event(1, 1)], stocks=[Stock("s0", max=0)])
    with pytest.raises(UnsupportedError, match="no ceiling"):
        earliest_for_consumption_order(network_of(project), [0])
