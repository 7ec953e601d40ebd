import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floatline
from floatline.network.loads import fits, loads_of
from floatline.network.problem import problem_of
from floatline.rcpsp.genetic import GeneticAlgorithm
from floatline.rcpsp.preprocessing import preprocess
from floatline.runtime.search import Search
from tests.support.brute_force import all_schedules, least_finish
from tests.support.projects import projects

limited = st.one_of(
    projects(resources=2), projects(stocks=1), projects(stocks=2), projects(resources=1, stocks=1)
)


@settings(max_examples=150)
@given(limited)
def test_branch_and_bound_finds_the_optimum(speed, project):
    result = floatline.schedule(project, method="bnb", explain=False)
    assert result.finish == least_finish(project)
    assert result.status in ("optimal", "infeasible")


@pytest.mark.parametrize("method", ["cp", "auto"])
@settings(max_examples=150)
@given(limited)
def test_the_other_exact_methods_find_it_too(method, project):
    result = floatline.schedule(project, method=method, workers=1, explain=False)
    assert result.finish == least_finish(project)
    assert result.status in ("optimal", "infeasible")


@settings(max_examples=100)
@given(limited)
def test_list_scheduling_claims_no_more_than_is_true(project):
    result, best = floatline.schedule(project, method="list", explain=False), least_finish(project)
    if best is None:
        assert result.finish is None
    else:
        assert result.lower_bound <= best <= (best if result.finish is None else result.finish)


@settings(max_examples=100)
@given(projects(resources=2, dates=False, cycles=False, max_lags=False, types=("FS",)))
def test_the_population_reaches_the_optimum_of_plain_crews(speed, project):
    incumbent, _, times = preprocess(problem_of(project)[0], Search(), "list")
    best = least_finish(project)
    if times is not None:
        genetic = GeneticAlgorithm(incumbent, times, seed=1)
        while incumbent.finish > best and genetic.children < 300:
            genetic.step()
    assert incumbent.finish == best


@settings(max_examples=100)
@given(limited, st.randoms())
def test_loads_accept_exactly_the_valid_schedules(project, random):
    problem, _ = problem_of(project)
    loads = loads_of(problem)
    valid = set(map(tuple, all_schedules(project, 7).tolist()))
    linked = all_schedules(floatline.Project(unlimited(project), project.links, deadline=project.deadline), 7)
    for row in random.sample(range(len(linked)), min(10, len(linked))):
        start = linked[row].astype(np.int64)
        assert fits(loads, start) == (tuple(start) in valid)


def unlimited(project):
    return [
        floatline.Task(task.id, task.duration, not_before=task.not_before, not_after=task.not_after)
        for task in project.tasks
    ]
