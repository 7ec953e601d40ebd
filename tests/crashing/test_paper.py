"""Kobayashi's worked example (section 6)."""

from fractions import Fraction

import pytest

from floatline import InputError, crash, read


@pytest.fixture
def project(cases):
    return read(cases / "crash-example.json")


def test_the_time_cost_curve(project):
    result = crash(project)
    assert [(c.finish, c.cost) for c in result.curve] == [(26, 0), (24, 14), (21, 41), (17, 81)]
    assert result.curve[1].shortens == {"2-3": 2, "4-5": 2}
    assert result.chain == ("1-2", "2-3", "3-5")
    assert (result.cost_at(30), result.cost_at(20), result.cost_at(16)) == (0, 51, None)
    assert (result.finish_for(-1), result.finish_for(46), result.finish_for(99)) == (None, 20.5, 17)


def test_the_locus(project, speed):
    result = crash(project, deadline=20, against="overtime")
    assert [(c.side, c.cost) for c in result.frontier] == [(14, 51), (10, 53), (9, 55), (8, 58)]
    assert result.locus == ((0, 79), (0.5, 79), (0.5, 83), (2, 83), (2, 84), (3, 84), (3, 85))


def test_the_cuts_of_iterations_2_4_and_6(project):
    corners = crash(project, deadline=20, against="overtime").frontier
    assert [(c.shortens, c.lengthens) for c in corners[1:]] == [
        ({"2-4": 2}, {"4-5": 2}),
        ({"1-2": 1}, {"2-3": 1, "4-5": 1}),
        ({"3-5": 1}, {"2-3": 1}),
    ]


def test_a_plan_for_any_point_of_the_locus(project):
    result = crash(project, deadline=20, against="overtime")
    plan = result.plan_at_eta(80)
    rates = {task.id: task.crash[0].side["overtime"] for task in project.tasks}
    assert sum(rates[task.id] * task.duration for task in plan.tasks) == 80
    assert (plan.cost, plan.proof.prices) == (51.5, {"overtime": Fraction(1, 2)})
    with pytest.raises(InputError, match="not on the frontier"):
        result.plan_at_eta(86)


@pytest.mark.parametrize(("price", "cost"), [(0, 51), (0.5, 51), (1, 53), (2.5, 55), (100, 58)])
def test_two_objectives_as_one(project, price, cost):
    assert crash(project, deadline=20, against="overtime").plan_at_price(price).cost == cost


def test_the_first_phase_breaks_ties_by_the_side_quantity(project):
    plan = crash(project, deadline=20)
    assert (plan.cost, plan.side) == (51, {"overtime": 14})
