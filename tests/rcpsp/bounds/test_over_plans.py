from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floatline
from floatline import Project, Resource, Task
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
