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
from floatline.rcpsp.options import no_options
from floatline.rcpsp.sgs.dense import FORWARD, dense_of, generate, make_topological, new_draft
from floatline.runtime.kernel import at_speed
from floatline.runtime.search import Search
from floatline.solve.answers import schedule_of
from floatline.solve.request import Request, compile_network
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


@pytest.mark.parametrize("make", [optioned_project, multimode_project])
@pytest.mark.parametrize("with_cp", [False, True])
def test_the_search_over_options_finds_the_best_plan(make, with_cp, monkeypatch):
    monkeypatch.setenv("FLOATLINE_KERNELS", "compiled")
    compared = 0
    for draw in map(random.Random, range(60)):
        project, budget = make(draw), draw.choice([None, 8])
        best = min((finish for finish, _, _ in every_plan(project, budget)), default=None)
        network, search = compile_network(project, Request(budget=budget)), Search(workers=1)
        if not with_cp:  # Nothing would end the search, so count its slices.
            slices = iter(range(14))
            search.bounds = lambda *_, slices=slices, search=search: (
                next(slices, None) is None and search.stop()
            )
            search.part = lambda *_, search=search: search
        if (found := multimode.solve(network, search, with_cp=with_cp)) is None:
            continue
        compared += 1
        assert (found.plan and verified(project, schedule_of(network, found)).finish) == best
        assert best is None or found.bound <= best
        assert not with_cp or found.status in ("optimal", "infeasible")
    assert compared > 30
