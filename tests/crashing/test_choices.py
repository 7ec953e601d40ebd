"""One plan of a project with options or either-or links, against crashing each way of settling them."""

from dataclasses import replace
from random import Random

import pytest

from floatline import CrashStep, Link, Project, Task, check, crash, schedule
from floatline.solve import crash_choices
from floatline.solve.request import without_limits
from tests.support.mixed import every_selection, every_variant, random_project

ROOF = Project(
    [
        Task("steel", 5, cost=100, option="roof/steel", crash=CrashStep(3, 10, {"overtime": 8})),
        Task("timber", 7, cost=90, option="roof/timber", crash=CrashStep(2, 9, {"overtime": 1})),
    ]
)


def every_way(project):
    for _, present in every_variant(project):
        for performed, links in dict.fromkeys(every_selection(project, present)):
            tasks = [replace(t, option=None, conditional=False) for t in project.tasks if t.id in performed]
            yield replace(project, tasks=tasks, links=links, choices=())


def own_cost(project):
    return sum(task.cost for task in project.tasks)


def test_each_question_equals_the_best_of_every_way():
    random, switched = Random(3), 0
    for _ in range(25):
        project = replace(without_limits(random_project(random, 5)), deadline=None)
        normal = schedule(project, explain=False, workers=1)
        if not normal.finish:
            continue
        ways, deadline = list(every_way(project)), normal.finish + random.randint(-1, 1)
        for asked in ({"deadline": deadline}, {"overhead": 2}):
            plans = [(crash(way, **asked), own_cost(way)) for way in ways]
            totals = [(p.total_cost or p.cost) + own for p, own in plans if p.tasks]
            plan = crash(project, **asked, workers=1)
            assert plan.status == ("optimal" if totals else "infeasible")
            if totals:
                total = plan.cost + (plan.choice_cost or 0) + asked.get("overhead", 0) * plan.finish
                assert total + normal.cost == min(totals)
                assert check(project, plan.schedule).ok
                switched += bool(plan.choice_cost)
        finishes = [crash(way, budget=1 + normal.cost - own_cost(way)).finish for way in ways]
        assert crash(project, budget=1, workers=1).finish == min(f for f in finishes if f is not None)
    assert switched


@pytest.mark.parametrize(
    ("caps", "pick", "costs"), [({}, "steel", (10, 0)), ({"overtime": 3}, "timber", (27, -10))]
)
def test_a_cap_can_change_the_pick(caps, pick, costs):
    plan = crash(ROOF, deadline=4, caps=caps, workers=1)
    assert (plan.status, plan.picks, (plan.cost, plan.choice_cost)) == ("optimal", {"roof": pick}, costs)


def test_impossible_means_impossible_for_every_pick():
    assert crash(ROOF, deadline=4, caps={"overtime": 2}, workers=1).least_side == {"overtime": 3}
    assert crash(ROOF, deadline=2, budget=5, workers=1).least_cost == 35


def test_nothing_is_called_proved_when_ways_are_left_untried(monkeypatch):
    monkeypatch.setattr(crash_choices, "_MOST_WAYS", 1)
    assert crash(ROOF, overhead=1, workers=1).status == "feasible"
    assert crash(ROOF, deadline=4, caps={"overtime": 2}, workers=1).status == "unknown"


def test_crashing_may_change_which_task_under_a_summary_is_first():
    tasks = [
        Task("p", 3),
        Task("q", 5, crash=CrashStep(1, 10)),
        Task("phase", 0),
        Task("a", 1, parent="phase"),
        Task("b", 1, parent="phase"),
        Task("c", 9),
    ]
    project = Project(tasks, [Link("p", "a"), Link("q", "b"), Link("phase", "c", "SS")])
    plan = crash(project, deadline=10)
    assert (plan.status, plan.cost, plan.alternatives) == ("optimal", 40, None)
    assert schedule(plan.crashed_project()).finish == 10
