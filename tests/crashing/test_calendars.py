"""``crash`` on several calendars with progress, against rescheduling every plan in whole days."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from itertools import product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floatline import CrashStep, Link, Task, check, crash, read, schedule, write
from floatline.crashing.calendar_plans import Timing
from floatline.network.activities import Activities
from floatline.network.working_time import moment
from tests.support.calendar_projects import crashable_project

seeds = st.integers(0, 10**6)


def every_plan(project):
    """(finish date, finish, cost, overtime) of each way to save whole days."""
    crashed = [task for task in project.tasks if task.crash]
    rooms = [int(t.duration_left * (1 - Fraction(t.crash[-1].duration, t.duration))) for t in crashed]
    plans = []
    for savings in product(*(range(room + 1) for room in rooms)):
        tasks, cost, overtime = {task.id: task for task in project.tasks}, 0, 0
        for task, saved in zip(crashed, savings):
            for day in range(saved):
                reached = Fraction(task.duration_left - day - 1) * task.duration / task.duration_left
                step = next(step for step in task.crash if step.duration <= reached)
                cost, overtime = cost + step.rate, overtime + step.side["overtime"]
            left = task.remaining and task.remaining - saved
            tasks[task.id] = replace(task, duration=task.duration - saved, remaining=left, crash=())
        timed = schedule(replace(project, tasks=list(tasks.values())), explain=False)
        if timed.tasks:
            plans.append((timed.finish_date, timed.finish, cost, overtime))
    return plans


def assert_real(project, plan):
    again = schedule(plan.crashed_project())
    assert (again.finish_date, again.cost) == (
        plan.finish_date,
        plan.cost + sum(t.cost for t in project.tasks),
    )
    assert check(project, plan.schedule).ok


def end_of(moment):
    return datetime.combine(moment.date() + timedelta(1), time())


@settings(max_examples=15)
@given(seeds)
def test_the_cheapest_plan_for_a_date(seed):
    project, pick = crashable_project(seed), Random(seed)
    plans = every_plan(project)
    for day in (pick.choice(plans)[0], min(plans)[0] - timedelta(1)):
        plan = crash(project, deadline=day.date(), whole=True, workers=1)
        least = min((plan[2:] for plan in plans if plan[0] <= end_of(day)), default=None)
        assert plan.status == ("optimal" if least else "infeasible")
        if least:
            assert (plan.cost, plan.side["overtime"]) == least
            assert plan.finish_date <= end_of(day)
            assert_real(project, plan)
        else:
            assert plan.shortest_finish == min(plans)[1]


@settings(max_examples=6)
@given(seeds, st.booleans())
def test_budget_overhead_and_cap(seed, whole):
    project, pick = crashable_project(seed), Random(seed)
    plans = every_plan(project)
    day, _, cost, overtime = pick.choice(plans)
    capped = [plan[2] for plan in plans if plan[0] <= day and plan[3] <= overtime]
    for asked, value, best in (
        ({"budget": cost}, "finish_date", min(plan[0] for plan in plans if plan[2] <= cost)),
        ({"overhead": 7}, "total_cost", min(plan[2] + 7 * plan[1] for plan in plans)),
        ({"deadline": day, "caps": {"overtime": overtime}}, "cost", min(capped)),
    ):
        plan = crash(project, **asked, whole=whole, workers=1)
        assert plan.status == "optimal"
        assert getattr(plan, value) == best if whole else getattr(plan, value) <= best
        assert plan.cost <= asked.get("budget", plan.cost)
        assert plan.side["overtime"] <= overtime or "caps" not in asked
        assert_real(project, plan)


@settings(max_examples=5)
@given(seeds)
def test_every_point_of_the_curve_and_the_frontier(seed):
    project = crashable_project(seed)
    plans, curve = every_plan(project), crash(project, whole=True, workers=1)
    assert (curve.status, curve.curve[-1].finish_date) == ("optimal", min(plans)[0])
    for number, corner in enumerate(curve.curve):
        assert corner.cost == min(plan[2] for plan in plans if plan[0] <= corner.finish_date)
        assert (curve.plan(number).finish_date, curve.plan(number).cost) == (corner.finish_date, corner.cost)
        assert_real(project, curve.plan(number))
    for finish in {plan[1] for plan in plans}:
        assert curve.cost_at(finish) == min(plan[2] for plan in plans if plan[1] <= finish)
    day = curve.curve[len(curve.curve) // 2].finish_date
    frontier = crash(project, deadline=day, against="overtime", workers=1)
    on_time = [plan for plan in plans if plan[0] <= day]
    assert frontier.frontier[-1].side <= min(plan[3] for plan in on_time)
    for number, corner in enumerate(frontier.frontier):
        assert all(corner.cost <= plan[2] for plan in on_time if plan[3] <= corner.side)
        assert frontier.plan(number).finish_date <= day
        assert_real(project, frontier.plan(number))


@settings(max_examples=12)
@given(seeds)
def test_a_large_project_gets_a_real_plan_and_a_true_bound(seed):
    small = crashable_project(seed, wild=True)
    project = replace(small, tasks=[*small.tasks, *(Task(f"idle {n}", 0) for n in range(200))])
    plans = every_plan(small)
    if not plans:
        return
    day = Random(seed).choice(plans)[0]
    least, plan = min(plan[2] for plan in plans if plan[0] <= day), crash(project, deadline=day)
    assert plan.status != "infeasible"
    if plan.tasks:
        assert (plan.cost if plan.status == "optimal" else plan.cost_bound) <= least
        assert plan.finish_date <= day
        assert schedule(plan.crashed_project()).finish_date == plan.finish_date


@settings(max_examples=6)
@given(seeds)
def test_options_are_chosen_on_real_dates(seed):
    base = crashable_project(seed)
    *others, last = base.tasks
    rivals = [
        replace(last, option="way/own", cost=5),
        Task("bought", 3, option="way/bought", calendar="seven"),
    ]
    links = [*base.links, *(Link(k.predecessor, "bought") for k in base.links if k.successor == last.id)]
    project = replace(base, tasks=[*others, *rivals], links=links)
    without = [replace(t, option=None, active=t.id != last.id) for t in project.tasks]
    plans = [(plan[0], plan[2] + 5) for plan in every_plan(base)]
    plans += [(plan[0], plan[2]) for plan in every_plan(replace(project, tasks=without))]
    day = Random(seed).choice(plans)[0]
    plan = crash(project, deadline=day, whole=True, workers=1)
    assert (plan.status, plan.schedule.cost) == ("optimal", min(cost for at, cost in plans if at <= day))
    assert check(project, plan.schedule).ok


@pytest.mark.parametrize("seed", [11, 13, 19, 22, 64, 98, 133])
def test_no_plan_beats_a_proved_one_by_a_minute(seed):
    """With delays, resource calendars and expected finishes. A minute may gain a night or a weekend."""
    project = crashable_project(seed, wild=True)
    timing = Timing(Activities(project))
    savings = [
        [
            n
            for days in range(0, item.room + 1, item.node.time.day)
            for n in (days, days + 1)
            if n <= item.room
        ]
        for item in timing.crashable.values()
    ]
    plans = list(filter(None, (timing.time(dict(zip(timing.crashable, row))) for row in product(*savings))))
    due = Random(seed).choice(plans).finish
    plan = crash(project, deadline=moment(due), workers=1)
    assert plan.status == "optimal"
    assert plan.cost <= min(other.cost for other in plans if other.finish <= due)
    assert_real(project, plan)


@pytest.mark.parametrize(
    "name", ["p6/harbour_update.xer", "p6/johnstown.xer", "msproject/commercial_progress.xml"]
)
def test_a_saved_plan_of_a_real_file_finishes_as_promised(data, tmp_path, name):
    project = read(data / name)
    tasks = [
        replace(task, crash=CrashStep(task.duration - 1, 10 + number % 7))
        if task.duration > 1 and task.kind == "task" and task.id not in project.summaries
        else task
        for number, task in enumerate(project.tasks)
    ]
    due = schedule(project).finish_date - timedelta(1)
    plan = crash(replace(project, tasks=tasks), deadline=due, time_limit=20)
    assert plan.cost > 0 and plan.finish_date <= due
    for extension in ("json", "xer", "xml"):
        write(plan.crashed_project(), path := tmp_path / f"crashed.{extension}")
        assert schedule(read(path)).finish_date == plan.finish_date


def test_a_delay_and_a_held_finish_may_favour_a_part_saving():
    project = crashable_project(220, wild=True)
    plan = crash(project, budget=15, workers=1)
    assert plan.status != "optimal" or plan.finish_date <= datetime(2027, 3, 19, 15, 59)
    assert_real(project, plan)


def test_no_money_goes_to_a_task_that_would_only_wait_for_monday(cases):
    project = read(cases / "crash-two-weeks.json")
    plan = crash(project, deadline=date(2027, 3, 8))
    assert (plan.status, plan.cost, [(row.id, row.duration) for row in plan.shortened]) == (
        "optimal",
        500,
        [("A", 2)],
    )
    assert [row.id for row in crash(project, budget=150).shortened] == ["B"]
    assert crash(project, budget=150, whole=True).cost == 0


def test_an_expected_finish_comes_forward(cases):
    plan = crash(read(cases / "crash-expected-finish.json"), deadline=date(2027, 3, 26))
    assert (plan.status, plan.cost) == ("optimal", 1000)
    assert schedule(plan.crashed_project()).finish_date == plan.finish_date == datetime(2027, 3, 26, 17)
