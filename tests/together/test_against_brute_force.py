from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floatline
from floatline import schedule
from floatline.runtime.search import Search
from floatline.solve.plain import schedule_general
from floatline.solve.request import Request
from floatline.verify import verified
from tests.support.mixed import every_plan, is_possible, random_project

randoms = st.randoms(use_true_random=True)


def question(random, most=5):
    """A project, a budget, whether to crash, and what to make least."""
    budget = random.choice([None, None, random.randint(1, 10)])
    return random_project(random, most), budget, random.random() < 0.5, random.choice(["finish", "cost"])


def best(plans, minimize):
    pairs = [(finish, cost) for finish, cost, _ in plans]
    return min(pairs, key=lambda pair: pair if minimize == "finish" else pair[::-1], default=(None, None))


@settings(max_examples=200)
@given(randoms)
def test_schedule_and_the_general_model_equal_brute_force(random):
    project, budget, crash, minimize = question(random)
    expected = best(every_plan(project, budget, crash), minimize)
    general = schedule_general(project, Request("cp", budget, crash, minimize), Search(workers=1))
    verified(project, general, crash=crash, budget=budget)
    assert (general.finish, general.cost) == expected
    found = schedule(project, budget=budget, crash=crash, minimize=minimize, explain=False, workers=1)
    assert found.status == general.status == ("infeasible" if expected[0] is None else "optimal")
    assert found.finish == expected[0]
    assert found.cost == expected[1] or found.method == "either-or"
    if found.tasks:
        assert found.lower_bound <= found.finish
        assert floatline.check(project, found).ok


@settings(max_examples=60)
@given(randoms)
def test_the_way_for_large_projects_gives_the_same_answers(random):
    project, budget, crash, minimize = question(random)
    request = Request("cp", budget, crash, minimize)
    direct = schedule_general(project, request, Search(workers=1))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("floatline.solve.general._MOST_TASKS_UNAIDED", 0)
        aided = schedule_general(project, request, Search(workers=1))
        patch.setattr("floatline.solve.general._is_too_large", lambda *_: True)
        alone = schedule_general(project, request, Search(workers=1))
    assert (aided.status, aided.finish, aided.cost) == (direct.status, direct.finish, direct.cost)
    assert bool(verified(project, alone, crash=crash, budget=budget).tasks) == bool(direct.tasks)
    if alone.status == "optimal":
        assert getattr(alone, minimize) == getattr(direct, minimize)


@settings(max_examples=60)
@given(randoms)
def test_options_equal_brute_force(random):
    project, budget, _, _ = question(random)
    plans = list(every_plan(project, budget))
    found = floatline.options(project, budget=budget, all=True, workers=1)
    pairs = {(finish, cost) for finish, cost, _ in plans}
    unbeaten = [a for a in pairs if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in pairs)]
    assert [(variant.finish, variant.cost) for variant in found.frontier] == sorted(unbeaten)
    assert found.proved and found.complete
    earliest = {}
    for finish, cost, picks in sorted(plans, key=lambda plan: plan[:2]):
        earliest.setdefault(frozenset(picks.items()), (finish, cost))
    assert found.listed == len(earliest)
    assert {frozenset(v.picks.items()): (v.finish, v.cost) for v in found.variants} == earliest
    for option, usage in found.usage.items():
        count = sum(tuple(option.split("/")) in picks for picks in earliest)
        assert usage == ("none" if not count else "every" if count == len(earliest) else "some")
    assert plans or found.reason.minimal


@settings(max_examples=20)
@given(randoms)
def test_funding_equals_brute_force(random):
    while not (project := random_project(random, 4)).stocks:
        pass
    levels = [*range(16), *range(-22, 0)]
    opened = (replace(project, stocks=[replace(project.stocks[0], initial=n)]) for n in levels)
    least = next((trial.stocks[0].initial for trial in opened if is_possible(trial)), None)
    found = floatline.funding(project, workers=1)
    assert (found.status, found.initial) == ("infeasible" if least is None else "optimal", least)
