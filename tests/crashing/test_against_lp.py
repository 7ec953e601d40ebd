"""Every answer equals the linear programme's optimum, and carries a flow that proves it."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from floatline import InputError, check, crash
from tests.support.crashing import crash_projects, least, sides_of

any_project = crash_projects() | crash_projects(most=12, plain=True)
shares = st.sampled_from([Fraction(1, 2), Fraction(1, 3), Fraction(4, 5), 0, 1, Fraction(-1, 4)])


def near(value):
    return None if value is None else pytest.approx(value, abs=1e-5)


def assert_proved(project, plan, cost):
    assert plan.cost == cost == plan.proof.bound(project)
    assert check(project, plan.schedule).ok


def a_deadline(project, share):
    assume(sides_of(project))
    curve = crash(project).curve
    assume(curve)
    return curve[-1].finish + share * (curve[0].finish - curve[-1].finish)


def a_cap(project, deadline, name, share):
    usual = crash(project, deadline=deadline).side.get(name, 0)
    lowest = Fraction(least(project, name, deadline=deadline) or 0).limit_denominator(1000)
    return lowest + share * (usual - lowest)


@settings(max_examples=60)
@given(any_project)
def test_every_point_of_the_curve(speed, project):
    result = crash(project)
    if result.status == "infeasible":
        assert least(project) is None
        return
    curve = result.curve
    assert curve[0].cost == near(least(project))
    assert curve[-1].finish == near(least(project, "finish"))
    durations = {task.id: task.duration for task in project.tasks}
    for number, corner in enumerate(curve):
        assert corner.cost == near(least(project, deadline=corner.finish))
        plan = result.plan(number)
        assert_proved(project, plan, corner.cost)
        for task in durations:
            durations[task] += corner.lengthens.get(task, 0) - corner.shortens.get(task, 0)
        assert durations == result.durations(number) == {task.id: task.duration for task in plan.tasks}
        assert plan.finish == corner.finish
    for before, after in pairwise(curve):
        between = Fraction(before.finish + 2 * after.finish, 3)
        assert result.cost_at(between) == near(least(project, deadline=between))
        assert_proved(project, result.plan_at(between), result.cost_at(between))
        assert before.rate is None or before.rate < after.rate


@settings(max_examples=60)
@given(any_project, shares)
def test_every_point_of_the_frontier(speed, project, share):
    deadline = a_deadline(project, share)
    result = crash(project, deadline=deadline, against="overtime")
    if result.status == "infeasible":
        assert least(project, deadline=deadline) is None
        return
    corners = result.frontier
    assert corners[0].cost == near(least(project, deadline=deadline))
    assert corners[-1].side == near(least(project, "overtime", deadline=deadline))
    points = [(corner.side, corner.cost) for corner in corners]
    for before, after in pairwise(corners):
        assert after.price == Fraction(after.cost - before.cost) / (before.side - after.side)
        assert (before.price or 0) < after.price
        points.append((Fraction(before.side + 2 * after.side, 3), Fraction(before.cost + 2 * after.cost, 3)))
    for side, cost in points:
        assert cost == near(least(project, deadline=deadline, overtime=side))
        plan = result.plan_at(side)
        assert_proved(project, plan, cost)
        assert plan.side["overtime"] == side


@settings(max_examples=40)
@given(any_project, shares, shares, shares, st.booleans())
def test_two_caps_and_whole_days(project, share, first, second, whole):
    deadline = a_deadline(project, share)
    caps = {"overtime": a_cap(project, deadline, "overtime", first)}
    caps["noise"] = a_cap(project, deadline, "noise", second)
    plan = crash(project, deadline=deadline, caps=caps, whole=whole)
    assert plan.cost == near(least(project, deadline=deadline, whole=whole, **caps))
    if plan.status == "optimal":
        assert all(plan.side[name] <= cap for name, cap in caps.items())
        if whole:
            assert all(task.saved == int(task.saved) for task in plan.shortened)
        else:
            assert_proved(project, plan, plan.cost)
    for name, amount in (plan.least_side or {}).items():
        assert amount > caps[name]
        options = {"deadline": deadline, "whole": whole}
        assert amount in (
            near(least(project, name, **options)),
            near(least(project, name, **options, overtime=caps["overtime"])),
        )


@settings(max_examples=40)
@given(crash_projects(most=3, falling=True), shares, shares)
def test_steps_stay_in_order_when_a_later_one_spends_less(project, share, room):
    deadline = a_deadline(project, share)
    cap = a_cap(project, deadline, "overtime", room)
    best = least(project, deadline=deadline, overtime=cap)
    assert crash(project, deadline=deadline, caps={"overtime": cap}).cost == near(best)
    result = crash(project, deadline=deadline, against="overtime")
    assert best is None or result.plan_at(cap).cost == near(best)


@settings(max_examples=40)
@given(any_project, st.integers(-1, 40), st.integers(0, 15), st.none() | st.integers(0, 8), st.booleans())
def test_budget_and_overhead(project, budget, overhead, cap, whole):
    assume(sides_of(project))
    caps = {} if cap is None else {"overtime": cap}
    plan = crash(project, budget=budget, caps=caps, whole=whole)
    assert plan.finish == near(least(project, "finish", cost=budget, whole=whole, **caps))
    if plan.finish is not None:
        assert budget >= plan.cost == near(least(project, deadline=plan.finish, whole=whole, **caps))
    plan = crash(project, overhead=overhead, deadline=12, caps=caps, whole=whole)
    assert plan.total_cost == near(least(project, overhead=overhead, deadline=12, whole=whole, **caps))


@settings(max_examples=10)
@given(crash_projects(plain=True))
def test_a_flow_that_leaks_proves_nothing(project):
    proof = crash(project, deadline=a_deadline(project, 0)).proof
    leaking = replace(proof, ends={**proof.ends, "t0": proof.ends.get("t0", 0) + 1})
    with pytest.raises(InputError, match="not conserved"):
        leaking.bound(project)


@settings(max_examples=40)
@given(crash_projects(most=4, falling=True) | crash_projects(plain=True), shares, st.none() | shares)
def test_no_plan_as_cheap_spends_less_of_the_side_quantities(project, share, room):
    tied = [replace(t, crash=[replace(step, rate=1) for step in t.crash]) for t in project.tasks]
    project = replace(project, tasks=tied)
    deadline = a_deadline(project, share)
    caps = {} if room is None else {"overtime": a_cap(project, deadline, "overtime", room)}
    plan = crash(project, deadline=deadline, caps=caps)
    for name, spent in plan.side.items():
        assert spent == near(least(project, name, deadline=deadline, cost=plan.cost, **plan.side))
