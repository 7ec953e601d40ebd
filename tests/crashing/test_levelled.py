"""Crashing under resources, against levelling every plan in whole days."""

from dataclasses import replace
from datetime import date, datetime
from itertools import product
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floatline import (
    CrashStep,
    Link,
    Project,
    Resource,
    Task,
    UnsupportedError,
    check,
    crash,
    read,
    schedule,
    write,
)
from floatline.crashing.trimming import trimmed, within_budget
from floatline.network.network import Solution, retimed
from floatline.runtime.search import Search
from floatline.solve.answers import schedule_of
from floatline.solve.request import Request, compile_network
from floatline.solve.solver import solve_fixed
from tests.support.calendar_projects import calendar_project

seeds = st.integers(0, 10**6)


def crewed(seed, size=(4, 4), crashed=2):
    project, pick = calendar_project(seed, size=size), Random(seed)
    chosen = pick.sample([task.id for task in project.tasks if not task.actual_start], crashed)
    tasks = [
        replace(
            task,
            uses={"crew": pick.randint(1, 2)},
            crash=[CrashStep(task.duration - 1, pick.randint(1, 9))] * (task.id in chosen),
        )
        for task in project.tasks
    ]
    return replace(project, tasks=tasks, links=project.links[:-2], resources=[Resource("crew", 2)])


def every_plan(project):
    for choice in product(*([None, *task.crash] for task in project.tasks)):
        tasks = [
            replace(task, duration=step.duration if step else task.duration, crash=())
            for task, step in zip(project.tasks, choice)
        ]
        timed = schedule(replace(project, tasks=tasks), workers=1)
        yield timed.finish_date, timed.finish, sum(step.rate for step in choice if step)


@settings(max_examples=5)
@given(seeds)
def test_the_levelled_curve_and_its_plans(seed):
    project = crewed(seed)
    plans, curve = list(every_plan(project)), crash(project, level=True, workers=1)
    front = {(at, cost) for at, _, cost in plans}
    front = {p for p in front if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in front)}
    assert (curve.status, {(c.finish_date, c.cost) for c in curve.curve}) == ("optimal", front)
    at, cost = min(front)
    plan = crash(project, level=True, deadline=at, workers=1)
    assert (plan.status, plan.cost, schedule(plan.crashed_project()).finish_date) == ("optimal", cost, at)
    assert check(project, plan.schedule).ok


@settings(max_examples=15)
@given(seeds)
def test_a_trimmed_plan_keeps_its_finish_and_every_rule(seed):
    project = crewed(seed, (8, 10), 6)
    network, quick = compile_network(project, Request(crash=True)), Search()
    quick.satisfied = True
    plan = network.plan_at(network.release)._replace(duration=network.shortest)
    plan = retimed(plan, solve_fixed(network.settled(plan), quick).plan)
    lean = trimmed(network, plan, plan.makespan, Search())
    assert lean.makespan <= plan.makespan and (lean.duration >= plan.duration).all()
    assert check(project, schedule_of(network, Solution("feasible", lean, 0, "cp"))).ok
    free = within_budget(network.having(budget=0), plan, Search())
    assert np.array_equal(free.duration, network.duration)


def test_trimming_gives_back_the_dearest_saving_first():
    tasks = [Task(name, 4, crash=CrashStep(2, rate)) for name, rate in (("a", 1), ("b", 9), ("c", 5))]
    network = compile_network(Project([*tasks, Task("d", 6)], [Link("a", "b")]), Request(crash=True))
    plan = network.plan_at(network.release)._replace(duration=network.shortest)
    plan = retimed(plan, solve_fixed(network.settled(plan), Search()).plan)
    assert trimmed(network, plan, 6, Search()).duration.tolist() == [2, 4, 4, 6]


def two_on_a_crew(**more):
    tasks = [
        Task(name, 4, uses={"crew": 1}, crash=CrashStep(2, rate)) for name, rate in (("a", 10), ("b", 30))
    ]
    return Project(tasks, resources=[Resource("crew", 1)], **more)


def test_each_question_under_a_limit():
    project = two_on_a_crew()
    assert crash(project, deadline=6).cost == crash(project, deadline=6, limits={"crew": 2}).cost == 0
    plan = crash(project, deadline=6, level=True)
    assert (plan.cost, plan.normal_finish, plan.to_dict()["resources"][0]["limit"]) == (20, 8, 1)
    assert crash(project, budget=55, level=True).finish == 5
    assert crash(project, overhead=20, level=True).total_cost == 140
    assert crash(project, deadline=3, level=True).status == "infeasible"
    with pytest.raises(UnsupportedError, match="levelling"):
        steps = CrashStep(2, 1, {"overtime": 1})
        tasks = [replace(task, crash=steps) for task in project.tasks]
        crash(replace(project, tasks=tasks), deadline=6, caps={"overtime": 1}, level=True)


@pytest.mark.parametrize("extension", ["json", "xer", "xml"])
def test_a_saved_levelled_plan_keeps_its_date(run, tmp_path, extension):
    source, out = tmp_path / "in.json", tmp_path / f"out.{extension}"
    write(replace(two_on_a_crew(start=date(2027, 3, 1)), resources=[Resource("crew", 2)]), source)
    plan = run("crash", source, "--limit", "crew=1", "--deadline", "2027-03-08", "-o", out, "--json").json
    again = schedule(read(out))
    assert (plan["cost"], again.finish_date, again.cost) == (20, datetime(2027, 3, 8, 17), 20)


def test_a_pinned_task_moves_with_the_savings_before_it():
    tasks = [
        Task("a", 4, crash=CrashStep(2, 10)),
        Task("pinned", 2, uses={"crew": 1}, pinned=True),
        Task("c", 3, uses={"crew": 1}, elapsed=True),
    ]
    project = Project(tasks, [Link("a", "pinned")], start=date(2027, 3, 1), resources=[Resource("crew", 1)])
    for deadline, cost in ((date(2027, 3, 8), 0), (date(2027, 3, 5), 10)):
        plan = schedule(project, crash=True, minimize="cost", deadline=deadline)
        assert (plan.cost, plan.tasks[1].delay) == (cost, 0)


def test_started_tasks_that_overload_a_crew_are_crashed_all_the_same():
    project = two_on_a_crew(start=date(2027, 3, 1), data_date=date(2027, 3, 1))
    tasks = [replace(task, actual_start=date(2027, 3, 1), remaining=4) for task in project.tasks]
    plan = schedule(replace(project, tasks=tasks), crash=True)
    assert (plan.finish, plan.cost, len(plan.overloads)) == (2, 80, 1)
