"""The dated passes against a walk through the hours, the one-axis route, and the independent checker."""

from dataclasses import replace
from datetime import timedelta
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floatline
from floatline.model.calendar import Calendar, Workdays
from floatline.model.dated import DEFAULT_RULES
from floatline.network.activities import Activities
from floatline.network.times import earliest_with_summaries
from floatline.network.working_time import instant
from floatline.timing.dated_schedule import schedule_of
from floatline.timing.passes import plan_dates
from floatline.timing.plans import dated_network
from tests.support.dated import CALENDARS, START, random_dated_project, works_at

HOUR = timedelta(hours=1)
NAMED = {calendar.id: calendar for calendar in CALENDARS} | {None: CALENDARS[0]}
NAMED["elapsed"] = Calendar("elapsed", week=(Workdays("mon-sun", ("00:00-24:00",)),))
DAY_HOURS = {None: 8, "site": 10, "night": 8, "weekend": 8, "elapsed": 24}
randoms = st.randoms(use_true_random=True)
conventions = pytest.mark.parametrize("convention", ["floatline", "p6", "msproject"])


@cache
def works(name, at):
    return works_at(NAMED[name], at)


def walk(name, at, days):
    left = days * DAY_HOURS[name]
    while left > 0:
        left, at = left - works(name, at), at + HOUR
    while left < 0:
        left, at = left + works(name, at - HOUR), at - HOUR
    return at


def hours_between(name, first, last):
    return sum(works(name, first + step * HOUR) for step in range((last - first) // HOUR))


def slow_dates(project):
    """Each task's early start and late finish. Links run from earlier tasks to later ones."""
    own = {task.id: "elapsed" if task.elapsed else task.calendar for task in project.tasks}
    given = {task.id: task.calendar for task in project.tasks}

    def lag_calendar(link):
        names = {"successor": given[link.successor], "predecessor": given[link.predecessor], "project": None}
        return "elapsed" if link.elapsed else names.get(project.rules.lag_calendar, "elapsed")

    early, late = {}, {}
    for task in project.tasks:
        name, bounds = own[task.id], {"S": START, "F": START}
        for link in (link for link in project.links if link.successor == task.id):
            at = walk(lag_calendar(link), early[link.predecessor][link.type[0]], link.lag)
            if link.type == "FF" and link.lag < 0:
                at = walk(lag_calendar(link), walk(lag_calendar(link), at, -1), 1)
            bounds[link.type[1]] = max(bounds[link.type[1]], at)
        start = bounds["S"]
        while not works(name, start) or hours_between(name, walk(name, start, task.duration), bounds["F"]):
            start += HOUR
        early[task.id] = {"S": start, "F": max(walk(name, start, task.duration), bounds["F"])}
    end = max(dates["F"] for dates in early.values())
    for task in reversed(project.tasks):
        name, limits = own[task.id], {"S": end, "F": end}
        for link in (link for link in project.links if link.predecessor == task.id):
            at = walk(lag_calendar(link), late[link.successor][link.type[1]], -link.lag)
            while link.lag and not works(lag_calendar(link), at):
                at += HOUR
            limits[link.type[0]] = min(limits[link.type[0]], at)
        start = min(limits["S"], walk(name, limits["F"], -task.duration))
        while not works(name, start) and not works(name, start - HOUR):
            start -= HOUR
        finish = walk(name, start, task.duration)
        held_open = finish < early[task.id]["F"] <= limits["F"]
        late[task.id] = {"S": start, "F": early[task.id]["F"] if held_open else finish}
    return early, late, own


def without_late_tasks(project):
    """One axis ignores 'as late as possible', and says so."""
    kept = [
        [item for item in task.constraints if item.type != "as_late_as_possible"] for task in project.tasks
    ]
    return replace(project, tasks=[replace(task, constraints=own) for task, own in zip(project.tasks, kept)])


@settings(max_examples=150)
@given(randoms)
def test_dates_are_those_of_a_walk_through_the_hours(rng):
    project = random_dated_project(rng, "floatline", extras=False)
    project = replace(project, tasks=[replace(task, duration=task.duration or 1) for task in project.tasks])
    early, late, own = slow_dates(project)
    for row in floatline.schedule(project).tasks:
        assert (row.start_date, row.finish_date) == (early[row.id]["S"], early[row.id]["F"])
        assert row.late_start_date == late[row.id]["S"]
        assert row.total_float * DAY_HOURS[own[row.id]] == hours_between(
            own[row.id], row.finish_date, late[row.id]["F"]
        )


@settings(max_examples=100)
@given(randoms)
def test_on_one_calendar_both_routes_agree(rng):
    project = random_dated_project(rng, "floatline", extras=False)
    project = replace(
        project,
        tasks=[replace(task, calendar=None, elapsed=False) for task in project.tasks],
        links=[replace(link, elapsed=False) for link in project.links],
        rules=DEFAULT_RULES,
    )
    network = Activities(project)
    assert plan_dates(network)
    for dated, plain in zip(schedule_of(network).tasks, floatline.schedule(project).tasks):
        for name in ("start", "finish", "late_start", "total_float", "free_float", "critical"):
            assert getattr(dated, name) == getattr(plain, name)


@conventions
@settings(max_examples=100)
@given(rng=randoms)
def test_without_constraints_no_float_is_negative(convention, rng):
    project = random_dated_project(rng, convention, extras=False)
    if convention == "p6" and not all(task.duration for task in project.tasks):
        # P6 gives negative float before a milestone that falls outside its own working time.
        tasks = [replace(task, calendar=None, elapsed=False) for task in project.tasks]
        links = [replace(link, elapsed=False) for link in project.links]
        rules = replace(project.rules, lag_calendar="project")
        project = replace(project, tasks=tasks, links=links, rules=rules)
    assert all(row.total_float >= 0 and row.free_float >= 0 for row in floatline.schedule(project).tasks)


@conventions
@settings(max_examples=150)
@given(rng=randoms)
def test_every_mix_of_rules_passes_the_independent_check(convention, rng):
    project = random_dated_project(rng, convention)
    assert floatline.check(project, floatline.schedule(project)).violations == ()


@conventions
@settings(max_examples=60)
@given(rng=randoms)
def test_the_network_keeps_the_early_dates(convention, rng):
    project = without_late_tasks(random_dated_project(rng, convention))
    dated = {row.id: row for row in floatline.schedule(project).tasks}
    network = dated_network(project)
    plan = earliest_with_summaries(network)
    for number, task in enumerate(network.tasks):
        row = dated[task.id]
        if task.kind == "task" and not task.actual_start and task.id not in project.summaries:
            start, finish = network.axis.ticks(map(instant, (row.start_date, row.finish_date)), True)
            assert plan.finish[number] == finish, task
            assert plan.start[number] == start or task.assignments


@conventions
@settings(max_examples=20)
@given(rng=randoms)
def test_json_holds_everything(convention, rng, tmp_path_factory):
    project, path = random_dated_project(rng, convention), tmp_path_factory.getbasetemp() / "dated.json"
    floatline.write(project, path)
    assert floatline.read(path) == project
