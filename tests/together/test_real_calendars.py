import json
from dataclasses import replace
from datetime import date, datetime

from hypothesis import given, settings
from hypothesis import strategies as st

from floatline import CrashStep, Link, Project, Resource, Task, check, schedule
from floatline.formats.schedule_file import read_schedule
from floatline.model.calendar import Calendar, Workdays
from tests.support.mixed import random_project

CALENDARS = (
    Calendar("office"),
    Calendar("always", week=Workdays("mon-sun")),
    Calendar("short", week=Workdays("mon-wed")),
)


def crewed(tasks, links=(), start=date(2027, 3, 1), **changes):
    tasks = [replace(task, uses={"crew": 1}) for task in tasks]
    return Project(tasks, links, start=start, calendars=CALENDARS, resources=[Resource("crew", 1)], **changes)


@settings(max_examples=100)
@given(st.randoms(use_true_random=True))
def test_mixed_schedules_keep_every_rule_on_each_task_s_own_calendar(tmp_path_factory, random):
    project = random_project(random)
    tasks = [replace(task, calendar=random.choice([None, "always", "short"])) for task in project.tasks]
    project = replace(project, tasks=tasks, calendars=CALENDARS, start=date(2027, 3, random.randint(1, 5)))
    result = schedule(project, crash=random.random() < 0.4, why=tasks[-1].id, explain=False, workers=1)
    if result.status == "infeasible":  # The twin of the calendars' tests checks those.
        return
    path = tmp_path_factory.getbasetemp() / "dated.json"
    path.write_text(json.dumps(result.to_dict()))
    assert check(project, read_schedule(path, project)).violations == ()
    assert result.why.chain[0].task == tasks[-1].id
    assert result.status == "optimal"
    spans = [(task, row) for task, row in zip(tasks, result.tasks) if row.performed and row.duration]
    for task, row in spans:
        assert row.start_date.weekday() < {None: 5, "always": 7, "short": 3}[task.calendar]
        running = [other for other, span in spans if span.start_date <= row.start_date < span.finish_date]
        assert all(sum(t.uses[crew.id] for t in running) <= crew.capacity for crew in project.resources)


def test_a_task_that_levelling_moves_still_works_its_own_days():
    project = crewed([Task("first", 3, not_after=3), Task("second", 2, calendar="short")])
    result = schedule(project, why="second")
    assert result.tasks[1].start_date == datetime(2027, 3, 8, 8)
    assert result.finish_date == datetime(2027, 3, 9, 17)
    assert (result.status, result.lower_bound) == ("optimal", 7)
    assert [cause.kind for cause in result.why.chain] == ["resource", "start"]


def test_work_that_fits_into_one_weekend_still_takes_turns():
    saturday = date(2027, 3, 6)
    result = schedule(crewed([Task(name, 1, calendar="always", not_before=saturday) for name in "ab"]))
    assert sorted(row.start_date.day for row in result.tasks) == [6, 7]


def test_a_deadline_that_only_the_real_calendars_miss_is_impossible():
    result = schedule(
        crewed([Task("first", 3, not_after=3), Task("second", 2, calendar="short")], deadline=5)
    )
    assert result.status == "infeasible"
    assert result.reason.mends[0].text == "allow 2 more working days (until Tue 09 Mar 2027)"


def test_more_time_is_bought_where_the_real_calendars_need_it():
    tasks = [Task("first", 3, crash=CrashStep(1, 10)), Task("second", 2, calendar="short", not_before=1)]
    project = crewed(tasks, [Link("first", "second", "SS")], deadline=5)
    result = schedule(project, crash=True, minimize="cost")
    assert result.finish <= 5
    assert result.cost == 20


def test_check_catches_a_moved_date():
    links = [Link("buy", "lift", any="crane"), Link("rent", "lift", any="crane")]
    project = crewed([Task("buy", 9), Task("rent", 2, calendar="short"), Task("lift", 1)], links)
    result = schedule(project)
    buy, rent, lift = result.tasks
    early = replace(lift, start=rent.start, start_date=rent.start_date)
    broken = check(project, replace(result, tasks=(buy, rent, early))).violations
    assert {"duration", "any", "resource"} <= {item.rule for item in broken}
