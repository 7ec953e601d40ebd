"""An unsatisfiable core, against trying every start."""

from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from floatline import Link, Project, Resource, Task
from floatline.network.problem import problem_of
from floatline.rcpsp.branch_and_bound.core import core_of
from tests.support.brute_force import least_finish
from tests.support.projects import projects


@settings(max_examples=80)
@given(projects(4, resources=1, stocks=1, dates=False, max_lags=False), st.integers(2, 7))
def test_a_core_is_impossible_by_itself(speed, project, deadline):
    project = replace(project, deadline=deadline)
    core = core_of(problem_of(project)[0])
    if core is not None:
        links = [link for link, used in zip(project.links, core, strict=True) if used]
        assert least_finish(replace(project, links=links)) is None


def test_a_core_leaves_out_the_links_that_play_no_part():
    tasks = [Task(name, 2, uses={"crane": int(name in "ab")}) for name in "abcd"]
    links = [Link("c", "d"), Link("a", "b", "SS", max_lag=1), Link("c", "a")]
    problem = problem_of(Project(tasks, links, resources=[Resource("crane", 1)]))[0]
    core = core_of(problem)
    assert sorted(zip(problem.arcs.tail[core].tolist(), problem.arcs.head[core].tolist())) == [(0, 1), (1, 0)]
