import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from floatline.network.problem import problem_of
from floatline.rcpsp.bounds import Activity, energy, jpps, jpps_finish, supplies
from floatline.rcpsp.bounds.frame import frame_of
from floatline.rcpsp.bounds.overload import Cumulative
from floatline.runtime.search import Search
from tests.support import bounds as twins
from tests.support.bounds import bound_of
from tests.support.projects import projects

PROJECTS = projects(5, resources=1, stocks=1)
ACTIVITIES = st.lists(
    st.builds(Activity, st.integers(0, 4), st.integers(1, 4), st.integers(0, 4), st.integers(1, 3)),
    min_size=1,
    max_size=5,
)
CHANGES = st.lists(st.tuples(st.integers(1, 9), st.integers(-1, 2)), max_size=2)


def twin_of(project, passes):
    frame = frame_of(problem_of(project)[0])
    return frame and twins.first_passing(frame, lambda finish: passes(frame, finish))


def cumulative(activities, changes, finish):
    head, length, tail, amount = np.array(activities).T
    return Cumulative(head, finish - tail - length, length, amount, *np.array(changes).T)


@settings(max_examples=60)
@given(PROJECTS)
def test_shift_is_the_first_finish_whose_levels_hold(project):
    assert bound_of(project, "shift") == twin_of(project, twins.levels_hold)


@settings(max_examples=40)
@given(project=PROJECTS)
def test_flow_is_the_first_finish_that_meets_halls_condition(speed, project):
    def passes(frame, finish):
        return twins.hall_holds(frame, frame.distances(finish, Search()))

    assert bound_of(project, "flow") == twin_of(project, passes)


@settings(max_examples=30)
@given(project=projects(4, resources=1, stocks=1))
def test_iflow_is_the_first_finish_at_which_no_pair_fails_both_ways(speed, project):
    assert bound_of(project, "iflow") == twin_of(project, twins.orders_hold)


def test_a_flow_that_is_paused_at_every_step_comes_to_the_same_end(monkeypatch):
    monkeypatch.setattr(supplies, "_STEPS_A_CALL", 0)
    assert bound_of(twins.crew_project(3), "iflow") == 6


@settings(max_examples=80)
@given(ACTIVITIES, st.integers(2, 4), CHANGES, st.integers(0, 4))
def test_the_sweeps_find_an_overload_wherever_there_is_one(activities, capacity, changes, slack):
    problem = cumulative(activities, [(0, capacity), *changes], max(sum(a[:3]) for a in activities) + slack)
    assert jpps.refutes(problem, Search()) == twins.some_stretch_overloaded(problem, elastic=True)
    assert energy.refutes(problem, Search()) == twins.some_stretch_overloaded(problem, elastic=False)


@settings(max_examples=80)
@given(ACTIVITIES, st.integers(3, 4), CHANGES)
def test_jacksons_schedule_ends_when_elastic_work_first_fits(activities, capacity, changes):
    finish, changes = jpps_finish(activities, capacity, changes), [(0, capacity), *changes]
    # In ticks this fine, the exact finish is a whole number.
    ticks = finish.denominator
    activities = [Activity(a.head * ticks, a.duration * ticks, a.tail * ticks, a.amount) for a in activities]
    changes, whole = [(time * ticks, amount) for time, amount in changes], math.ceil(finish * ticks)
    assert not jpps.refutes(cumulative(activities, changes, whole), Search())
    if whole > max(sum(a[:3]) for a in activities):
        assert jpps.refutes(cumulative(activities, changes, whole - 1), Search())


@settings(max_examples=30)
@given(projects(4, resources=1, stocks=1))
def test_finer_programmes_are_no_weaker(project):
    for chain in (["shift", "lp", "lp-unit"], ["critical-path", "milp-dt", "milp-ddt", "lp-unit"]):
        values = [math.inf if (value := bound_of(project, name)) is None else value for name in chain]
        assert values == sorted(values)


@settings(max_examples=30)
@given(projects(4, resources=1, stocks=1))
def test_lp_unit_is_the_first_finish_at_which_the_printed_programme_holds(project):
    assert bound_of(project, "lp-unit") == twin_of(project, twins.printed_programme_holds)
