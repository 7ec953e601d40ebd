"""Column generation against the whole linear programme, with every feasible set written out."""

import math
from itertools import combinations

import networkx as nx
import numpy as np
from hypothesis import given, settings
from scipy.optimize import linprog

from floatline import Link, Project
from floatline.network.problem import problem_of
from floatline.rcpsp.bounds.feasible_sets import WHOLE, sets_of
from tests.support.brute_force import all_schedules, least_finish
from tests.support.projects import projects


def finished(project):
    sets = sets_of(problem_of(project)[0])
    while sets and sets.may_exceed(0):
        sets.step(10_000)
    return sets


def whole_programme(problem):
    graph = nx.DiGraph(zip(problem.arcs.tail.tolist(), problem.arcs.head.tolist()))
    ordered, tasks = nx.transitive_closure(graph), range(len(problem.duration))
    columns = [
        [task in chosen for task in tasks]
        for count in tasks
        for chosen in combinations(tasks, count + 1)
        if (problem.demand[list(chosen)].sum(axis=0) <= problem.capacity).all()
        and not ordered.subgraph(chosen).edges
    ]
    return math.ceil(linprog(np.ones(len(columns)), -np.array(columns, int).T, -problem.duration).fun - 1e-6)


@settings(max_examples=60)
@given(projects(most=9, resources=2, dates=False, cycles=False, max_lags=False, types=("FS",)))
def test_it_reaches_the_value_of_the_whole_programme(speed, project):
    links = [Link(link.predecessor, link.successor) for link in project.links]
    project = Project(project.tasks, links, resources=project.resources)
    if sets := finished(project):
        assert sets.bound == whole_programme(problem_of(project)[0])


@settings(max_examples=60)
@given(projects(resources=2))
def test_it_is_never_above_the_optimum(speed, project):
    if (sets := finished(project)) and (best := least_finish(project)) is not None:
        assert sets.bound <= best
        starts, duration = all_schedules(project, best + 1), problem_of(project)[0].duration
        for tick in range(best):
            assert (((starts <= tick) & (tick < starts + duration)) @ sets.shares).max() <= WHOLE
