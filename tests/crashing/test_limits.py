"""Large numbers, long runs, and requests that cannot be met."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from benchmarks.crash import programme, random_project
from floatline import CrashStep, InputError, Link, Project, Task, UnsupportedError, crash, read
from floatline.crashing import flow
from floatline.crashing.tournament import is_less
from tests.support.crashing import crash_projects


def task(name, duration, shortest, rate=1, **side):
    return Task(name, duration, crash=CrashStep(shortest, rate, side))


@given(st.integers(0, 2**58), st.integers(1, 2**58), st.integers(0, 2), st.integers(0, 2))
def test_prices_that_floats_confuse_are_told_apart(a, b, more_above, more_below):
    c, d = a + more_above, b + more_below
    assert is_less(a, b, c, d) == (Fraction(a, b) < Fraction(c, d))


def test_products_beyond_64_bits_stay_exact(speed):
    big = 10**15
    tasks = [
        task("a", big, 0, big, x=big),
        task("b", big, 0, 2 * big + 1, x=1),
        task("c", big, 0, 2 * big + 2),
    ]
    project = Project(tasks, [Link("a", "b"), Link("b", "c")])
    result = crash(project, deadline=2 * big, against="x")
    assert [corner.price for corner in result.frontier] == [None, Fraction(big + 2, big)]
    assert result.plan(1).cost == big * (2 * big + 2)


@settings(max_examples=15)
@given(crash_projects(), st.sampled_from([1, 10**17 + 3]))
def test_flows_beyond_64_bits_give_the_same_curves(project, side_divisor):
    # One tiny rate on a task that is never worth crashing is enough to make every scaled rate huge.
    def with_spare(rate, overtime):
        spare = task("spare", Fraction(1, 4), Fraction(1, 8), rate, overtime=overtime)
        return replace(project, tasks=(*project.tasks, spare))

    small, large = with_spare(1, 1), with_spare(Fraction(1, 10**19 + 1), Fraction(1, side_divisor))
    curve = crash(small).curve
    assume(curve and curve[-1].finish > 1)
    assert [(c.finish, c.cost) for c in crash(large).curve] == [(c.finish, c.cost) for c in curve]
    question = {"deadline": curve[len(curve) // 2].finish, "against": "overtime"}
    result = crash(large, **question)
    assert [(c.side, c.cost) for c in result.frontier] == [
        (c.side, c.cost) for c in crash(small, **question).frontier
    ]
    assert result.plan(-1).proof.bound(large) == result.frontier[-1].cost


def test_times_that_would_overflow_are_refused():
    with pytest.raises(InputError, match="would overflow"):
        crash(Project([task("a", 10**15, Fraction(1, 10**9))]))


def test_a_large_project_lies_on_the_lp_optimum():
    project = random_project(600, 15, mixed=True)
    curve = crash(project)
    deadline = curve.curve[len(curve.curve) // 2].finish
    assert curve.plan_at(deadline).cost == pytest.approx(programme(project, deadline)())
    corners = crash(project, deadline=deadline, against="overtime").frontier
    middle = corners[len(corners) // 2]
    assert middle.cost == pytest.approx(programme(project, deadline, middle.side)())


def test_pauses_change_nothing_and_honour_the_time_limit(monkeypatch):
    project = random_project(25, 5, mixed=True)
    curve = crash(project)
    question = {"deadline": curve.curve[-3].finish, "against": "overtime"}
    frontier = crash(project, **question)
    monkeypatch.setenv("FLOATLINE_KERNELS", "python")
    monkeypatch.setattr(flow, "WORK_PER_CALL", 120_000)
    assert crash(project) == curve
    assert crash(project, **question).plan(-2) == frontier.plan(-2)
    cut_short = crash(project, time_limit=0)
    assert cut_short.status == "feasible"
    assert cut_short.curve == curve.curve[: len(cut_short.curve)] != curve.curve
    assert "allow it more time" in cut_short.summary()[0]
    assert crash(project, deadline=question["deadline"], time_limit=0).status == "unknown"


def test_a_free_step_is_taken_only_when_needed():
    project = Project([task("a", 5, 1, 0), task("b", 2, 1, 0)])
    assert [(c.finish, c.cost) for c in crash(project).curve] == [(5, 0), (1, 0)]
    assert [row.duration for row in crash(project, deadline=3).tasks] == [3, 2]


def test_shortening_that_would_delay_the_finish_is_left_alone():
    tasks = [Task("a", 6), task("b", 4, 1), Task("c", 5)]
    project = Project(tasks, [Link("a", "b", "FF"), Link("b", "c", "SS")])
    assert [(c.finish, c.cost) for c in crash(project).curve] == [(7, 0)]


def test_a_date_that_needs_crashing_starts_the_curve():
    project = Project([replace(task("a", 5, 2, 10), not_after=4), Task("b", 1)], [Link("a", "b")])
    assert [(c.finish, c.cost) for c in crash(project).curve] == [(5, 10), (3, 30)]


def test_a_date_or_a_loop_that_no_crashing_meets():
    late = Project([task("a", 5, 3), Task("b", 2, not_after=4), Task("c", 1)], [Link("a", "b")])
    assert crash(late).reason.tasks == ("a", "b")
    assert "b must finish by 4, but its earliest possible finish is 5" in crash(late).reason.text
    looped = Project([task("a", 5, 3), Task("b", 2)], [Link("a", "b"), Link("b", "a", lag=-4)])
    assert "a > b > a. Remove one of these links, or ease their lags by 1" in crash(looped).reason.text


def test_caps_that_only_conflict_together():
    project = Project([task("a", 4, 0, x=1), task("b", 4, 0, y=1)], [Link("a", "b")])
    plan = crash(project, deadline=4, caps={"x": 1, "y": 2})
    assert plan.least_side == {"y": 3}
    assert "with at most 1 x is 3, but the cap is 2" in plan.reason.text


def test_what_only_parts_of_days_allow():
    project = Project([task("a", 4, 2.5)])
    assert crash(project, deadline=2.5, whole=True).shortest_finish == 3
    with pytest.raises(UnsupportedError, match="form no curve"):
        crash(project, whole=True)
    dated = Project([replace(project.tasks[0], not_after=2.5)])
    assert crash(dated, deadline=9, whole=True).reason.tasks == ("a",)


def test_a_cap_a_hair_too_low_is_impossible(cases):
    project = read(cases / "crash-example.json")
    for whole in (False, True):
        plan = crash(project, deadline=20, caps={"overtime": 8 - Fraction(1, 10**12)}, whole=whole)
        assert plan.least_side == {"overtime": 8}
