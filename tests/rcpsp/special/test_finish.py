from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floatline import Link, Project, Resource, Stock, Task, UnsupportedError, generate, schedule
from floatline.network.problem import finish_of, problem_of
from floatline.rcpsp.special import chains_method, solve_special
from floatline.runtime.search import Search
from tests.support.brute_force import all_schedules, least_finish
from tests.support.funding import chains, events_on, opened
from tests.support.projects import projects


def assert_proved(project, outcome):
    least = least_finish(project)
    assert outcome.status == ("infeasible" if least is None else "optimal")
    if least is not None:
        assert finish_of(problem_of(project)[0], outcome.start) == outcome.lower_bound == least
        assert (all_schedules(project, least) == outcome.start).all(axis=1).any()


def solved(project, solve=solve_special):
    return solve(problem_of(project)[0], Search())


@st.composite
def task_chains(draw, **limits):
    project = draw(projects(most=4, **limits))
    pairs = [pair for pair in pairwise(task.id for task in project.tasks) if draw(st.booleans())]
    links = [Link(*pair, lag=draw(st.integers(0, 2))) for pair in pairs]
    stocks = project.stocks
    if any(task.duration for task in project.tasks):
        stocks = [replace(stock, max=None) for stock in stocks]
    return replace(project, links=links, stocks=stocks)


@given(projects(most=4, stocks=2), st.integers(0, 6))
def test_shifting_solves_the_financing_problem(project, more):
    tasks = [replace(task, produces={}) for task in project.tasks]
    stocks = [replace(stock, max=None, initial=stock.initial + more) for stock in project.stocks]
    project = replace(project, tasks=tasks, stocks=stocks)
    assert solved(project).method == "shifting"
    assert_proved(project, solved(project))


@settings(max_examples=50)
@given(st.lists(st.tuples(st.integers(1, 2), st.integers(0, 5), st.integers(1, 5)), min_size=2, max_size=4))
def test_relocation_on_one_machine_is_solved(jobs):
    tasks = [
        Task(f"t{n}", time, uses={"crane": 1}, consumes={"s0": taken}, produces={"s0": returned})
        for n, (time, taken, returned) in enumerate(jobs)
    ]
    project = Project(tasks, resources=[Resource("crane", 1)], stocks=[Stock("s0", 3)])
    assert solved(project).method == "relocation"
    assert_proved(project, solved(project))


@given(st.one_of(task_chains(stocks=1), task_chains(stocks=2, resources=1)))
def test_the_dynamic_programme_solves_chains_of_tasks(project):
    assert_proved(project, solved(project, chains_method.solve))


@given(events_on(chains(5)), st.integers(-1, 6), st.none() | st.integers(2, 8))
def test_the_dynamic_programme_solves_chains_of_events(project, level, ceiling):
    project = replace(project, stocks=[Stock("s0", level, max=ceiling)])
    assert_proved(project, solved(project, chains_method.solve))


@given(
    st.one_of(projects(most=4, stocks=1, cycles=False, max_lags=False), task_chains(stocks=1, resources=1))
)
def test_whatever_is_recognised_is_proved(project):
    if outcome := solved(project):
        assert_proved(project, outcome)


def test_generated_chains_agree_with_the_constraint_model():
    for seed in range(4):
        project = generate(shape="chains", tasks=14, stocks=1, opens_within=True, seed=seed)
        ours, theirs = schedule(project, method="chains"), schedule(project, method="cp", workers=1)
        assert (ours.status, ours.finish, ours.method) == (theirs.status, theirs.finish, "chains")


def test_chains_out_of_time_still_give_a_schedule():
    project = generate(preset="site", crews=0, shape="chains", chains=6, tasks=60)
    problem = problem_of(opened(project, 12, "S1"))[0]
    outcome = chains_method.solve(problem, Search(0))
    assert outcome.status == "feasible"
    assert outcome.lower_bound < finish_of(problem, outcome.start)


@pytest.mark.parametrize(
    ("links", "ceiling", "cause"),
    [
        ([Link("a", "b"), Link("a", "c")], None, "several successors"),
        ([Link("a", "c"), Link("b", "c")], None, "several predecessors"),
        ([Link("a", "b", max_lag=2)], None, "maximum lag"),
        ([], 2, "ceiling"),
    ],
)
def test_other_projects_are_refused_with_the_cause(links, ceiling, cause):
    tasks = [Task(name, 1, consumes={"s0": 2}, produces={"s0": 2}) for name in "abc"]
    with pytest.raises(UnsupportedError, match=cause):
        schedule(Project(tasks, links, stocks=[Stock("s0", 2, max=ceiling)]), method="chains")
