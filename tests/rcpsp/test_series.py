"""Phases searched apart against the whole project searched at once."""

import random
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

import floatline
from floatline import Link, Project, Resource, Task
from floatline.network.loads import fits
from floatline.network.problem import problem_of
from floatline.rcpsp.cp import improve
from floatline.rcpsp.preprocessing import preprocess
from floatline.rcpsp.series import phases_of, search_phases
from floatline.runtime.search import Search


def phased_project(draw):
    """Groups that follow each other, but for a few missing links."""
    groups = [[f"{group}.{n}" for n in range(draw.randint(1, 4))] for group in range(draw.randint(2, 4))]
    pairs = [(a, b) for one, other in pairwise(groups) for a in one for b in other]
    pairs += [(group[0], group[-1]) for group in groups if len(group) > 1 and draw.random() < 0.3]
    names = [name for group in groups for name in group]
    draw.shuffle(names)
    tasks = [Task(name, draw.randint(0, 4), uses={"crew": draw.randint(1, 4)}) for name in names]
    links = [Link(*pair) for pair in pairs if draw.random() < 0.95]
    return Project(tasks, links, resources=[Resource("crew", 4)])


@settings(max_examples=100)
@given(st.integers(0, 10**6).map(random.Random), st.integers(0, 3))
def test_the_phases_add_up_to_the_best_schedule(draw, slack):
    project, search = phased_project(draw), Search(workers=1)
    best = floatline.schedule(project, method="cp", workers=1).finish
    problem, _ = problem_of(project)
    incumbent, loads, times = preprocess(problem, search, "cp")
    incumbent.beat(best + slack)
    if times is not None and (phases := phases_of(problem, incumbent.finish, search)):
        search_phases(incumbent, phases, lambda own, limits, _: improve(own, limits, own.search))
        assert incumbent.bound == incumbent.finish == best
        if slack:
            start, (tail, head, lag) = incumbent.start, problem.arcs
            assert fits(loads, start)
            assert (start[head] >= start[tail] + lag).all()


def test_a_gate_divides_the_phases():
    tasks = [Task(name, 0 if name == "g" else 2) for name in "abgcd"]
    project = Project(tasks, [Link(*pair) for pair in ("ag", "bg", "gc", "gd")])
    phases = phases_of(problem_of(project)[0], 99, Search())
    assert [phase.nonzero()[0].tolist() for phase in phases] == [[0, 1, 2], [3, 4]]
