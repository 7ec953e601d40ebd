from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floatline import Change, InputError, Link, Project, Resource, Stock, Task, schedule
from floatline.model.calendar import Calendar, Workdays
from floatline.model.dated import Constraint
from floatline.network.compile import compile_plain
from floatline.network.network import Solution
from floatline.network.order import shifted_left
from floatline.results.schedule import ScheduledTask
from floatline.solve.answers import plan_of, schedule_of
from floatline.verify import verified, violations
from tests.support.mixed import random_project

MONDAY = date(2027, 3, 1)


def kinds(project, task, **options):
    return [(cause.task, cause.kind) for cause in schedule(project, why=task, **options).why.chain]


@settings(max_examples=120)
@given(st.randoms(use_true_random=True))
def test_every_start_has_a_true_chain_back_to_a_fixed_time(random):
    project = random_project(random, 7)
    name = random.choice(project.tasks).id
    result = schedule(project, why=name, crash=random.random() < 0.3, explain=False, workers=1)
    if not result.tasks:
        assert result.why is None
        return
    rows, tasks, chain = {r.id: r for r in result.tasks}, {t.id: t for t in project.tasks}, result.why.chain
    assert [cause.task for cause in chain] == [name, *(cause.after for cause in chain[:-1])]
    assert chain[-1].after is None
    for cause in chain:
        row, other = rows[cause.task], rows.get(cause.after)
        if cause.kind in ("link", "max_lag"):
            first, last = (other, row) if cause.kind == "link" else (row, other)
            assert any(
                (last.start, last.finish)[link.type[1] == "F"]
                - (first.start, first.finish)[link.type[0] == "F"]
                == (link.lag if cause.kind == "link" else link.max_lag)
                for link in project.links
                if (link.predecessor, link.successor) == (first.id, last.id)
            )
        elif cause.kind == "resource":
            assert other.finish == row.start and tasks[row.id].uses["crew"] and tasks[other.id].uses["crew"]
        elif cause.kind == "stock":
            times = [other.start, other.finish] if other else [c.at for c in project.stocks[0].changes]
            assert row.start in times or row.finish in times
        else:
            fixed = {"start": 0, "not_before": tasks[row.id].not_before, "not_performed": None}
            assert row.start == fixed[cause.kind]


@settings(max_examples=60)
@given(st.randoms(use_true_random=True))
def test_a_loose_schedule_is_shifted_left_and_stays_valid(random):
    project = random_project(random, 7)
    tasks = [replace(task, not_after=None) for task in project.tasks]
    project = replace(project, tasks=tasks, deadline=None)
    delayed = [replace(task, not_before=(task.not_before or 0) + random.randint(0, 5)) for task in tasks]
    loose = schedule(replace(project, tasks=delayed), explain=False, workers=1)
    if loose.tasks:
        network = compile_plain(project)
        plan = shifted_left(network, plan_of(network, loose))
        tight = verified(project, schedule_of(network, Solution("feasible", plan, 0, "")))
        assert all(new.start <= old.start for new, old in zip(tight.tasks, loose.tasks) if old.performed)
        earlier = [
            ScheduledTask(row.id, True, row.start - 1, row.finish - 1, row.duration) if row.start else row
            for row in tight.tasks
        ]
        if any(row.start for row in tight.tasks) and not project.has_alternatives:
            assert violations(project, earlier, picks=tight.picks)


def test_a_chain_runs_through_links_crews_and_cash():
    tasks = [
        Task("order", 2, consumes={"cash": 5}, uses={"crew": 1}, not_after=5),
        Task("build", 3, uses={"crew": 1}, not_before=1),
        Task("paint", 1),
    ]
    cash = Stock("cash", changes=[Change(3, 5)])
    project = Project(tasks, [Link("build", "paint", lag=1)], resources=[Resource("crew", 1)], stocks=[cash])
    assert [cause.text for cause in schedule(project, why="paint").why.chain] == [
        "paint starts at 9, 1 day after build finishes.",
        "build starts at 5, because it needs 1 of crew (capacity 1), and waits for order to finish.",
        "order starts at 3, because it takes 5 of cash, and waits for what comes in at 3.",
    ]


def test_a_full_store_and_a_maximum_lag_hold_a_task_back():
    tasks = [
        Task("mix", 1),
        Task("make", 2, produces={"yard": 4}),
        Task("ship", 1, consumes={"yard": 4}, not_before=9),
    ]
    project = Project(tasks, [Link("mix", "make", max_lag=0)], stocks=[Stock("yard", 4, max=4)])
    assert kinds(project, "mix") == [("mix", "max_lag"), ("make", "stock"), ("ship", "not_before")]


def test_a_dated_chain_goes_through_summaries_and_ends_at_a_constraint():
    tasks = [
        Task("works", 0),
        Task("dig", 2, parent="works", constraints=Constraint("start_on_or_after", date(2027, 3, 4))),
        Task("cure", 2, calendar="always"),
    ]
    calendars = [Calendar("office"), Calendar("always", week=Workdays("mon-sun"))]
    project = Project(tasks, [Link("works", "cure")], start=MONDAY, calendars=calendars)
    assert kinds(project, "cure") == [("cure", "link"), ("works", "summary"), ("dig", "constraint")]
    assert "cure starts on Sat 06 Mar 2027 at 08:00" in schedule(project, why="cure").why.chain[0].text


def test_a_task_that_is_left_out_says_why():
    tasks = [Task("crane", 1, option="lift/crane"), Task("hoist", 4, option="lift/hoist")]
    (cause,) = schedule(Project(tasks), why="hoist").why.chain
    assert cause.text == "hoist is not performed: it belongs to lift/hoist, and lift/crane is picked."


def test_a_task_is_named_by_its_id_or_by_a_name_that_is_its_own():
    project = Project([Task("a", 1, name="Dig"), Task("b", 1, name="Fill"), Task("c", 1, name="Fill")])
    assert schedule(project, why="Dig").why.task == "a"
    with pytest.raises(InputError, match="2 tasks are named 'Fill'"):
        schedule(project, why="Fill")
    with pytest.raises(InputError, match=r"unknown task 'Digg' \(did you mean 'Dig'"):
        schedule(project, why="Digg")
