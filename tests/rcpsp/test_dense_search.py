"""The dense SGS against one that tries every tick, and the search over options against brute force."""

import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floatline import Link, Project, Resource, Task
from floatline.network.problem import problem_of
from floatline.rcpsp import multimode
from floatline.rcpsp.dense_genetic import DenseGeneticAlgorithm
from floatline.rcpsp.incumbent import Incumbent
from floatline.rcpsp.options import no_options, options_of
from floatline.rcpsp.sgs.dense import FORWARD, dense_of, generate, make_topological, new_draft
from floatline.runtime.kernel import at_speed
from floatline.runtime.search import Search
from floatline.solve.answers import schedule_of
from floatline.solve.request import Request, compile_network
from floatline.timing.floats import floats_of
from floatline.verify import verified
from tests.support.mixed import every_plan, random_project

seeds = st.integers(0, 10**6).map(random.Random)


def crewed_project(draw):
    """Tasks shorter and longer than a vector of ticks, and enough resources for several words."""
    crews = [Resource(f"r{r}", draw.choice([2, 7, 3000])) for r in range(draw.randint(1, 6))]
    tasks = [
        Task(
            f"t{number}",
            draw.choice([0, 1, 2, 3, 5, 8, 9, 15, 16, 17, 33, 70]),
            not_before=draw.choice([None, None, 20]),
            uses={crew.id: draw.randint(0, crew.capacity) for crew in crews if draw.random() < 0.6},
        )
        for number in range(draw.randint(2, 12))
    ]
    pairs = {tuple(sorted(draw.sample(range(len(tasks)), 2))) for _ in range(draw.randint(0, len(tasks)))}
    links = [
        Link(f"t{tail}", f"t{head}", draw.choice(["FS", "SS", "FF"]), draw.randint(-2, 3))
        for tail, head in sorted(pairs)
    ]
    return Project(tasks, links, resources=crews)


def tick_by_tick(problem, order):
    start, left = {}, np.tile(problem.capacity, (2000, 1))
    for task in order:
        waits = [start[tail] + lag for tail, head, lag in zip(*problem.arcs) if head == task]
        time, length = max([problem.release[task], *waits]), problem.duration[task]
        while (left[time : time + length] < problem.demand[task]).any():
            time += 1
        left[time : time + length] -= problem.demand[task]
        start[task] = time
    return [start[task] for task in order]


@settings(max_examples=150)
@given(seeds)
def test_each_job_goes_to_the_first_tick_at_which_it_fits(speed, draw):
    problem, _ = problem_of(crewed_project(draw))
    size = len(problem.duration)
    dense = dense_of(problem, no_options(size))
    draft, order = new_draft(dense), np.array(draw.sample(range(size), size))
    draft.mode[:] = range(size)
    make_topological(dense.jobs, draft, order, FORWARD)
    end = at_speed(generate, 0)(dense, draft, order, FORWARD, 0)
    assert (draft.finish - dense.duration)[order].tolist() == tick_by_tick(problem, dense.jobs.task[order])
    assert end == draft.finish.max()


def optioned_project(draw):
    """Options, nesting, conditions, dates and budgets, without what the dense SGS leaves to CP-SAT."""
    project = random_project(draw)
    tasks = [replace(task, produces={}, crash=(), cost=abs(task.cost)) for task in project.tasks]
    links = [replace(k, any=None, max_lag=None) for k in project.links if k.predecessor < k.successor]
    stocks = [replace(stock, initial=stock.initial + 3, max=None, changes=()) for stock in project.stocks]
    return replace(project, tasks=tasks, links=links, stocks=stocks)


def multimode_project(draw):
    project = optioned_project(draw)
    modes = [
        replace(draw.choice(project.tasks), id=f"j{job}.{mode}", option=f"j{job}/{mode}", conditional=False)
        for job in range(3)
        for mode in range(2)
    ]
    pairs = draw.sample([(0, 1), (0, 2), (1, 2)], draw.randint(0, 2))
    links = [Link(f"j{a}.{m}", f"j{b}.{n}") for a, b in pairs for m in range(2) for n in range(2)]
    return replace(project, tasks=modes, links=links, choices=())


def cases(make):
    for draw in map(random.Random, range(50)):
        project, budget = make(draw), draw.choice([None, 8])
        best = min((finish for finish, _, _ in every_plan(project, budget)), default=None)
        yield project, compile_network(project, Request(budget=budget)), best


@pytest.mark.parametrize("make", [optioned_project, multimode_project])
def test_the_population_alone_reaches_the_best_plan(make, monkeypatch):
    monkeypatch.setenv("FLOATLINE_KERNELS", "compiled")
    compared = 0
    for _, network, best in cases(make):
        problem = multimode.problem_with_budget(network)
        if dense := dense_of(problem, options_of(network.tasks, network.choices)):
            incumbent = Incumbent(problem, Search(workers=1), "population")
            times = floats_of(problem.duration, problem.arcs, problem.release, problem.due)
            genetic = DenseGeneticAlgorithm(incumbent, dense, times, seed=1)
            while genetic.work < 1_000_000:
                genetic.step()
            assert (None if incumbent.start is None else incumbent.finish) == best
            compared += 1
    assert compared > 25


@pytest.mark.parametrize("make", [optioned_project, multimode_project])
@pytest.mark.parametrize(("with_cp", "workers"), [(True, 1), (False, 1), (False, 2)])
def test_the_search_over_options_proves_the_best_plan(make, with_cp, workers, monkeypatch):
    monkeypatch.setenv("FLOATLINE_KERNELS", "compiled")
    monkeypatch.setattr(multimode, "_WARM_UP", 1)  # The first plan is poor, so the variants must be searched.
    proved = 0
    for project, network, best in cases(make):
        found = multimode.solve(network, Search(workers=workers), with_cp=with_cp)
        if found and found.status != "unknown":
            assert (found.plan and verified(project, schedule_of(network, found)).finish) == best
            assert found.status == ("infeasible" if best is None else "optimal")
            proved += 1
    assert proved > 15
