import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import floatline
from floatline.network.problem import problem_of
from floatline.rcpsp.order_search import OrderSearch
from floatline.rcpsp.preprocessing import preprocess
from floatline.runtime.search import Search
from tests.support.brute_force import all_schedules, least_finish
from tests.support.projects import projects


@settings(max_examples=60)
@given(st.one_of(projects(stocks=2), projects(resources=1, stocks=1), projects(resources=2)))
def test_orders_alone_find_one_of_the_schedules_that_brute_force_lists(speed, project):
    assume(least_finish(project) is not None)
    incumbent, _, _ = preprocess(problem_of(project)[0], Search(), "list")
    OrderSearch(incumbent).run("list")
    assert incumbent.start.tolist() in all_schedules(project, incumbent.finish).tolist()


@settings(max_examples=15)
@given(projects(stocks=2))
def test_no_order_gives_a_schedule_of_an_impossible_project(project):
    assume(least_finish(project) is None)
    assert floatline.schedule(project, method="list", explain=False).finish is None


@pytest.mark.parametrize("seed", range(2))
def test_the_list_method_schedules_events_with_floors_and_ceilings(seed):
    project = floatline.generate(tasks=20, stocks=3, ceilings=True, solvable=1, seed=seed)
    best, listed = (floatline.schedule(project, method=name, explain=False) for name in ("bnb", "list"))
    assert (listed.finish is None) == (best.finish is None)
    assert best.finish is None or listed.lower_bound <= best.finish <= listed.finish


def test_the_list_method_schedules_a_public_project_that_no_priority_rule_does(data):
    (path,) = (data / "inventory" / "ns20").glob("[pP][sS][pP]20_9.*")
    assert floatline.schedule(floatline.read(path), method="list").finish is not None
