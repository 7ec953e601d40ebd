"""Each special structure goes to its own algorithm, and only a mix to the general model."""

import random
from fractions import Fraction

import pytest

from benchmarks.common import references
from floatline import (
    CrashStep,
    InputError,
    Link,
    Project,
    Resource,
    Stock,
    Task,
    UnsupportedError,
    read,
    schedule,
)
from floatline.runtime.search import Search
from floatline.solve.plain import solve_flat
from floatline.solve.request import Request
from floatline.verify import verified

LIFT = [Task("crane", 1, cost=9, option="lift/crane"), Task("hoist", 4, cost=2, option="lift/hoist")]
DIG = Task("dig", 5, crash=CrashStep(2, 10))
CREW = [Resource("crew", 1)]


@pytest.mark.parametrize(
    ("project", "method"),
    [
        (Project([Task("a", 1)]), "critical-path"),
        (Project(LIFT), "options"),
        (Project([Task(n, 1) for n in "abc"], [Link(n, "c", any="x") for n in "ab"]), "either-or"),
        (Project([DIG]), "crash"),
        (Project([*LIFT, DIG]), "cp"),
    ],
)
def test_the_method_suits_the_project(project, method):
    assert schedule(project, crash=True).method == method


def test_a_method_for_fixed_tasks_says_that_it_cannot_take_a_mix():
    with pytest.raises(UnsupportedError, match="fixed tasks only"):
        schedule(Project([*LIFT, Task("a", 1, uses={"crew": 1})], resources=CREW), method="bnb")


def test_an_unknown_goal_is_refused():
    with pytest.raises(InputError, match="minimize"):
        schedule(Project(LIFT), minimize="risk")


@pytest.mark.parametrize("method", ["auto", "cp"])
def test_time_is_saved_in_the_project_s_finest_steps(method):
    whole = schedule(Project([DIG]), crash=True, budget=25, method=method)
    assert (whole.finish, whole.cost, whole.shortened) == (3, 20, {"dig": 2})
    halves = schedule(Project([DIG, Task("sign", 0.5)]), crash=True, budget=25, method=method)
    assert (halves.finish, halves.cost) == (Fraction(5, 2), 25)


def test_alternatives_on_a_loop_of_no_length_do_not_keep_each_other_alive():
    tasks = [Task("a", 0, produces={"cash": 1}), Task("b", 0), Task("c", 1), Task("end", 1, cost=1)]
    links = [Link("a", "b"), Link("b", "a"), Link("b", "end", lag=5, any="x"), Link("c", "end", any="x")]
    result = schedule(Project(tasks, links, stocks=[Stock("cash", -1)]))
    assert result.finish == 6


def large_project(size, seed=0):
    draw = random.Random(seed)
    tasks, links = [], []
    for n in range(size):
        option = f"c{n // 10}/{n % 2}" if n % 10 in (2, 3) else None
        duration, crew = draw.randint(2, 9), {"crew": draw.randint(1, 3)}
        steps = [CrashStep(duration - 1, draw.randint(1, 9))] * (n % 3 == 0)
        tasks.append(Task(f"t{n}", duration, cost=draw.randint(1, 50), uses=crew, option=option, crash=steps))
        if n % 10 == 9:
            links += [Link(f"t{n - back}", f"t{n}", any="way") for back in (1, 2)]
        if n >= 30:
            links.append(Link(f"t{(n // 10 - draw.randint(1, 3)) * 10 + draw.randrange(7)}", f"t{n}"))
    return Project(tasks, links, resources=[Resource("crew", 12)])


def test_a_large_mix_gets_a_schedule_from_fixed_choices(monkeypatch):
    monkeypatch.setattr("floatline.solve.general._is_too_large", lambda *_: True)
    project, search = large_project(400), Search(workers=1)
    search.satisfied = True
    result = verified(project, solve_flat(project, Request(crash=True), search), crash=True)
    assert (result.status, len(result.picks), len(result.alternatives)) == ("feasible", 40, 40)


def test_a_large_mix_meets_a_deadline_that_its_cheapest_choices_miss(monkeypatch):
    monkeypatch.setattr("floatline.solve.general._is_too_large", lambda *_: True)
    ways = [("cheap", 3, 1), ("quick", 1, 5)]
    tasks = [
        Task(f"{way}{n}", days, cost=cost, uses={"crew": 1}, option=f"c{n}/{way}")
        for n in range(100)
        for way, days, cost in ways
    ]
    project, search = Project(tasks, resources=CREW, deadline=120), Search(workers=1)
    search.satisfied = True
    result = verified(project, solve_flat(project, Request(minimize="cost"), search))
    assert (result.status, result.method) == ("feasible", "cp")
    assert result.finish <= 120


def test_public_multi_mode_projects_reach_their_published_optima(data):
    for item in references("multimode", every=8):
        result = schedule(read(item.path), workers=1)
        assert (result.status, result.finish) == ("optimal", item.upper), item.path
