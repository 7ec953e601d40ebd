from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings

from floatline import Change, Link, Project, Resource, Stock, Task, funding, generate, read
from floatline.rcpsp.funding import Oracle
from floatline.verify import violations
from tests.support.funding import events_on, least_need, opened, series_parallel, trade_off
from tests.support.projects import projects


def assert_matches_brute_force(project):
    corners = trade_off(project)
    result = funding(project, "s0", curve=True, workers=1)
    assert result.status == ("optimal" if corners else "infeasible")
    assert [(point.initial, point.finish) for point in result.curve or ()] == corners
    assert corners or result.reason.text


@settings(max_examples=40)
@given(projects(most=4, stocks=1))
def test_the_curve_is_that_of_trying_every_level(project):
    assert_matches_brute_force(project)


@settings(max_examples=20)
@given(projects(most=3, stocks=2, resources=1))
def test_crews_and_other_stocks_are_respected(project):
    assert_matches_brute_force(project)


@settings(max_examples=10)
@given(projects(most=3, stocks=1))
def test_the_search_agrees_without_the_special_cases(project):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Oracle, "shortcut", lambda oracle, finish_by: (oracle.lowest, None))
        assert_matches_brute_force(project)


@settings(max_examples=40)
@given(events_on(series_parallel(6)))
def test_zero_lags_never_mislead_the_special_cases(project):
    assert funding(project, workers=1).initial == max(0, least_need(project))


def test_the_thesis_example_needs_three(cases):
    result = funding(read(cases / "stock-example.json"), "cash")
    assert (result.status, result.initial, result.finish, result.lowest.level) == ("optimal", 3, 6, 0)


def test_under_a_ceiling_more_can_be_worse():
    tasks = [Task("fill", 0, produces={"tank": 6}, not_after=0), Task("draw", 0, consumes={"tank": 9})]
    project = Project(tasks, [Link("fill", "draw", lag=1)], stocks=[Stock("tank", 100, max=9)])
    assert funding(project).initial == 3
    result = funding(replace(project, stocks=[Stock("tank", max=8)]))
    assert result.status == "infeasible"
    assert "between 0 and 8" in result.reason.text


def test_the_level_is_negative_only_under_a_ceiling():
    tasks = [Task("a", 2, consumes={"cash": 30})]
    advanced = Stock("cash", changes=[Change(0, 100)])
    result = funding(Project(tasks, stocks=[advanced]))
    assert (result.status, result.initial, result.lowest.level) == ("optimal", 0, 70)
    assert funding(Project(tasks, stocks=[Stock("cash", min=-50)])).initial == 0
    assert funding(Project(tasks, stocks=[replace(advanced, max=60)])).initial == -70


def test_tasks_overlap_without_a_search():
    tasks = [Task(f"t{n}", 1, consumes={"cash": 1}, produces={"cash": 2}) for n in range(127)]
    result = funding(Project(tasks, stocks=[Stock("cash")]), time_limit=0)
    assert (result.initial, result.finish, result.method) == (1, 7, "relocation")


def test_the_level_is_whole_when_amounts_are_not():
    tasks = [Task(name, 1.5, consumes={"cash": 2.25}, produces={"cash": 2.25}) for name in "ab"]
    result = funding(Project(tasks, stocks=[Stock("cash", min=0.5)]), curve=True)
    assert [(point.initial, point.finish) for point in result.curve] == [(3, 3), (5, Fraction(3, 2))]
    assert result.lowest.level == Fraction(3, 4)


def test_a_deadline_makes_the_project_start_before_it_is_paid():
    project = Project([Task("a", 4, consumes={"cash": 50})], stocks=[Stock("cash", changes=[Change(9, 30)])])
    assert [funding(project, deadline=deadline).initial for deadline in (None, 13, 12, 3)] == [
        20,
        20,
        50,
        None,
    ]
    assert funding(project).method == "shifting"


def test_relocation_holds_under_a_crew():
    jobs = {"a": (5, 1), "b": (2, 4), "c": (6, 3)}
    tasks = [
        Task(name, 2, uses={"crew": 1}, consumes={"homes": taken}, produces={"homes": returned})
        for name, (taken, returned) in jobs.items()
    ]
    result = funding(Project(tasks, resources=[Resource("crew", 1)], stocks=[Stock("homes")]))
    assert (result.initial, result.finish, result.method) == (6, 6, "relocation")


@pytest.mark.parametrize("shape", ["chains", "series-parallel"])
def test_special_shapes_need_no_time(shape):
    project = generate(shape=shape, tasks=400, stocks=1)
    result = funding(project, time_limit=0)
    assert (result.status, result.method) == ("optimal", shape)
    assert not violations(opened(project, result.initial, "S1"), result.tasks)


def test_a_search_out_of_time_gives_its_bound():
    result = funding(generate(preset="site", tasks=40), time_limit=0)
    assert (result.status, result.initial) == ("unknown", None)
    assert result.lower_bound >= 0
