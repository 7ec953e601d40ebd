"""``options`` on several calendars, beside scheduling every variant in turn."""

import random
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floatline import Link, Project, Task, check, options, schedule
from floatline.solve import network_explorer
from floatline.variants import fixed_project
from tests.support.calendar_twin import HORIZON, best_finish, date_of, project_of, random_case

TIMING = ["shutdowns", "lags", "leads", "dates", "progress", "fixed"]


def with_choices(rng):
    """Up to three choices, perhaps a conditional task and a summary, a deadline and a budget."""
    project = project_of(random_case(rng, rng.sample(TIMING, rng.randint(1, 4)), (6, 8)))
    tasks, links = list(project.tasks), list(project.links)
    free = [number for number, task in enumerate(tasks) if task.actual_start is None]
    rng.shuffle(free)
    for at, number in enumerate(free[: min(6, len(free) // 2 * 2)]):
        tasks[number] = replace(tasks[number], option=f"choice{at // 2}/way{at % 2}")
    if rng.random() < 0.4:
        tasks.append(Task("follows", 2, cost=1, conditional=True, calendar="second"))
        links.append(Link(tasks[free[0]].id, "follows"))
    if rng.random() < 0.4:
        tasks[:2] = [replace(task, parent="phase") for task in tasks[:2]]
        tasks.append(Task("sure", 1, parent="phase", not_before=date_of(24 * 3)))
        tasks += [Task("phase", 0), Task("later", 3, calendar="third")]
        links.append(Link("phase", "later", rng.choice(["FS", "SS"]), 1))
    deadline = date_of(24 * rng.randint(6, 16)) if rng.random() < 0.5 else None
    project = replace(project, tasks=tuple(tasks), links=tuple(links), deadline=deadline, level=False)
    return project, rng.randint(6, 16) if rng.random() < 0.4 else None


def every_variant(project, budget):
    choices = sorted({task.option.partition("/")[0] for task in project.tasks if task.option})
    for ways in product(["way0", "way1"], repeat=len(choices)):
        picks = dict(zip(choices, ways))
        plan = schedule(fixed_project(project, picks), explain=False, budget=budget)
        if plan.tasks:
            yield plan.finish_date, plan.cost, sorted(picks.items())


def front_of(variants):
    front = []
    for finish, cost, *_ in sorted(variants):
        if not front or cost < front[-1][1]:
            front.append((finish, cost))
    return front


def assert_agrees(seed):
    project, budget = with_choices(random.Random(seed))
    expected = sorted(every_variant(project, budget))
    result = options(project, budget=budget, all=True, workers=1)
    assert result.status == ("optimal" if expected else "infeasible")
    assert sorted((v.finish_date, v.cost, sorted(v.picks.items())) for v in result.variants) == expected
    assert [(v.finish_date, v.cost) for v in result.frontier] == front_of(expected)
    for name, usage in result.usage.items():
        count = sum(tuple(name.split("/")) in picks for *_, picks in expected)
        assert usage == ("none" if not count else "every" if count == len(expected) else "some")
    assert all(check(project, plan).ok for plan in result.plans)
    for goal, end in (("finish", 0), ("cost", -1)) if expected else ():
        best = schedule(project, budget=budget, minimize=goal, workers=1)
        assert (best.status, best.finish_date, best.cost) == ("optimal", *front_of(expected)[end])


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_the_variants_are_those_of_scheduling_each(seed):
    assert_agrees(seed)


@pytest.mark.parametrize("seed", range(6))
def test_cp_sat_agrees_with_the_forward_pass(seed, monkeypatch):
    monkeypatch.setattr(network_explorer, "suits", lambda network: False)
    assert_agrees(seed)


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_each_variant_is_levelled_on_its_calendars(seed):
    rng = random.Random(seed)
    case = random_case(rng, ["options", *rng.sample([*TIMING[:5], "released", "changes"], 2)], (3, 4))
    expected = []
    for option in sorted({job.option for job in case.jobs.values() if job.option}) or [None]:
        jobs = {name: job for name, job in case.jobs.items() if job.option in (None, option)}
        ties = [tie for tie in case.ties if tie.first in jobs and tie.second in jobs]
        if (finish := best_finish(replace(case, jobs=jobs, ties=ties))) is not None:
            expected.append((date_of(finish), sum(job.cost for job in jobs.values())))
    result = options(project_of(case), all=True, workers=1)
    assert result.proved
    within = [(v.finish_date, v.cost) for v in result.variants if v.finish_date <= date_of(HORIZON)]
    assert within == sorted(expected)
    assert [(v.finish_date, v.cost) for v in result.frontier][: len(front_of(expected))] == front_of(expected)


def test_no_proof_is_claimed_where_a_pick_decides_an_expected_finish():
    tasks = (
        Task("slow", 9, option="way/slow"),
        Task("quick", 1, option="way/quick", cost=5),
        Task("going", 8, expected_finish=date_of(24 * 2 + 17)),
    )
    links = (Link("slow", "going", "FF"), Link("quick", "going", "FF"))
    project = Project(tasks, links, start=date_of(0))
    assert (schedule(project).status, options(project).proved) == ("feasible", False)
    assert schedule(project, deadline=3).status != "infeasible"
