import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floatline
from floatline import Link, Project, Resource, Task
from floatline.rcpsp.bounds.choices import least_finish
from floatline.runtime.search import Search
from floatline.solve.request import Request, compile_network
from tests.support.mixed import every_plan, random_project
from tests.support.projects import projects


@pytest.mark.parametrize(("name", "finish"), [("options-roof", 13), ("either-dropped", 7)])
def test_the_critical_path_is_that_of_the_fastest_plan(run, cases, name, finish):
    assert set(run("bounds", cases / f"{name}.json", "--json").json["bounds"].values()) == {finish}
    assert run("bounds", cases / f"{name}.json", "--deadline", finish - 1).code == 1


def test_limits_count_for_the_tasks_of_every_plan():
    tasks = [Task(name, 3, uses={"crew": 1}) for name in "ab"]
    tasks += [Task(way, time, uses={"crew": 1}, option=f"way/{way}") for way, time in (("x", 4), ("y", 5))]
    result = floatline.bounds(Project(tasks, resources=[Resource("crew", 1)]), only="critical-path,energy")
    assert result.bounds == {"critical-path": 4, "energy": 6}
    assert "every plan performs" in result.notes[0]


@st.composite
def undecided(draw):
    project = draw(projects(5, resources=1, stocks=1, cycles=False))
    options = st.sampled_from([None, None, "way/x", "way/y"] if draw(st.booleans()) else [None])
    return replace(
        project,
        tasks=[replace(task, option=draw(options)) for task in project.tasks],
        links=[replace(link, any=draw(st.sampled_from([None, "one"]))) for link in project.links],
    )


@settings(max_examples=60)
@given(undecided())
def test_no_bound_is_above_the_best_plan(project):
    best = floatline.schedule(project, explain=False, workers=1)
    if best.status != "infeasible":
        assert floatline.bounds(project, only="shift,energy,iflow", explain=False).lower_bound <= best.finish


@settings(max_examples=150)
@given(st.integers(0, 10**6).map(random.Random))
def test_the_bound_over_choices_is_never_above_the_best_plan(draw):
    project, budget, crash = random_project(draw), draw.choice([None, 6]), draw.random() < 0.3
    network = compile_network(project, Request(budget=budget, crash=crash))
    bound = least_finish(network, Search())
    assert all(bound <= finish for finish, _, _ in every_plan(project, budget, crash))


def lifts(**crane):
    ways = {"crane": crane, "hoist": {}}
    return [
        Task(f"{way}{job}", 4, uses={way: 1}, option=f"lift{job}/{way}", **more)
        for job in range(6)
        for way, more in ways.items()
    ]


def test_options_that_spare_each_others_crews_still_share_the_work():
    crews = [Resource("crane", 1), Resource("hoist", 1)]
    network = compile_network(Project(lifts(), resources=crews), Request())
    assert least_finish(network, Search()) == 12
    network = compile_network(Project(lifts(cost=10), resources=crews), Request(budget=10))
    assert least_finish(network, Search()) == 20


def test_a_chain_runs_through_choices():
    ways = ("crane", "hoist")
    links = [Link(f"{a}{job}", f"{b}{job + 1}") for job in range(5) for a in ways for b in ways]
    project = Project(lifts(), links, resources=[Resource(way, 9) for way in ways])
    assert least_finish(compile_network(project, Request())) == 24
