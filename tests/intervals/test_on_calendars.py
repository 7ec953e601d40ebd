"""Ranges and simulation on real calendars, against ``schedule`` run on one set of durations at a time."""

import random
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings

import floatline
from floatline import InputError, Link, Project, Task, UnsupportedError
from floatline.intervals.dated.network import FLOAT, DatedNetwork, of_tasks
from floatline.intervals.dated.program import evaluate
from floatline.intervals.dated.relaxation import relaxed_ranges
from floatline.intervals.sampling import draw, random_bits, sampler_of
from floatline.model.calendar import Calendar, SpecialDays, Workdays
from floatline.model.dated import Constraint, Rules
from floatline.network.activities import Activities
from floatline.network.working_time import instant
from floatline.runtime.search import Search
from floatline.timing.dated_schedule import schedule_of
from floatline.timing.passes import plan_dates
from tests.support.dated import random_dated_project
from tests.support.intervals import seeds


def week(name, days, shift="08:00-16:00", *exceptions):
    return Calendar(name, week=(Workdays(days, (shift,)),), exceptions=exceptions)


RIVER = week("river", "mon-fri", "08:00-16:00", SpecialDays("2027-03-15", "2027-04-16"))
SHUTDOWN = Project(
    (Task("A", 6, range=(5, 9)), Task("B", 3, range=(3, 4), calendar="river")),
    (Link("A", "B"),),
    start=date(2027, 3, 1),
    calendars=(week("site", "mon-fri"), RIVER),
)


def scheduled(project, left):
    """The schedule when each task has that many days of work left, or None if a cycle never settles."""

    def lasting(task):
        days, was = left.get(task.id, task.duration_left), task.duration_left
        share = Fraction(days) / was if was else 0
        parts = [replace(p, duration=p.duration * share, delay=p.delay * share) for p in task.assignments]
        remaining = None if task.remaining is None else days
        changed = {
            "duration": max(0, task.duration - was) + days,
            "remaining": remaining,
            "assignments": parts,
        }
        return task if days == was else replace(task, **changed)

    network = Activities(replace(project, tasks=tuple(map(lasting, project.tasks))))
    return schedule_of(network) if plan_dates(network) else None


def any_project(rng):
    """Every rule of the three conventions, with ranges that may reach 0, and now and then a maximum lag."""
    project = random_dated_project(
        rng, rng.choice(["floatline", "p6", "msproject"]), extras=rng.random() < 0.8
    )
    tasks = [
        replace(
            t,
            range=(
                max(0, t.duration - rng.choice([0, Fraction(1, 2), 1])),
                t.duration + rng.choice([0, 1, 3]),
            ),
        )
        for t in project.tasks
    ]
    if rng.random() < 0.3:
        tasks = [replace(task, calendar=None, elapsed=False) for task in tasks]
    links = [
        replace(link, max_lag=link.lag + 9) if link.predecessor != "phase" and rng.random() < 0.02 else link
        for link in project.links
    ]
    try:
        return replace(project, tasks=tuple(tasks), links=tuple(links))
    except (InputError, UnsupportedError):
        return assume(False)


def some_work(rng, network):
    return [
        rng.choice([low, high, rng.randint(low, high), max(low, rng.randint(low, high) // 240 * 240)])
        for low, high in zip(network.shortest.tolist(), network.longest.tolist())
    ]


def schedule_under(network, work):
    ids = [node.task.id for node in network.nodes]
    return scheduled(network.project, dict(zip(ids, network.in_days(np.array(work, np.int64)))))


@settings(max_examples=80)
@given(seeds)
def test_each_scenario_has_the_dates_of_the_real_passes(speed, seed):
    rng = random.Random(seed)
    network = DatedNetwork(any_project(rng))
    scenarios, day = [some_work(rng, network) for _ in range(4)], network.activities.calendars.main.day
    for work, values in zip(
        scenarios, evaluate(network.whole.program, np.array(scenarios, np.int64).T).T.tolist()
    ):
        plan = schedule_under(network, work)
        assert values[-1] == (plan is not None)
        if plan is not None:
            rows, expected = {row.id: row for row in plan.tasks}, []
            for node in network.nodes:
                row = rows[node.task.id]
                expected += [
                    row.start * day,
                    row.late_start * day,
                    (row.total_float or 0) * node.time.day,
                    is_critical(row),
                ]
            assert values[:-1] == [*expected, instant(plan.finish_date)]


def is_critical(row):
    """Under the longest-path rule, ``ranges`` counts negative float too."""
    return row.critical or (row.total_float or 0) < 0


def assert_within(result, plan):
    assert result.finish_dates[0] <= plan.finish_date <= result.finish_dates[1]
    rows = {row.id: row for row in plan.tasks}
    for task in result.tasks:
        row = rows[task.id]
        for (low, high), value in zip(
            (task.early_start, task.late_start, task.float), (row.start, row.late_start, row.total_float or 0)
        ):
            assert low <= value <= high
        assert task.criticality != ("never" if is_critical(row) else "always")


@settings(max_examples=25)
@given(seeds)
def test_ranges_enclose_under_every_rule(seed):
    rng = random.Random(seed)
    project = any_project(rng)
    assume(all(link.max_lag is None for link in project.links))
    network, result = DatedNetwork(project), floatline.ranges(project, workers=1)
    for _ in range(10):
        assert_within(result, schedule_under(network, some_work(rng, network)))


def short_days_project(rng):
    """Working days of two minutes, so that every duration to the minute can be tried."""
    shift, shutdown = "08:00-08:02", SpecialDays("2027-03-09", "2027-03-17")
    calendars = (
        week("five", "mon-fri", shift),
        week("seven", "mon-sun", shift),
        week("odd", "mon-thu,sat", shift, shutdown),
    )
    size, tasks = rng.randint(3, 6), []
    varied = rng.sample(range(size), 3)
    for number in range(size):
        days = rng.randint(1, 4)
        fields = {
            "calendar": rng.choice(calendars).id,
            "range": (days, days + 2) if number in varied else None,
        }
        if number == 0 and rng.random() < 0.5:
            fields |= {"actual_start": date(2027, 3, 1), "remaining": days}
        elif rng.random() < 0.2:
            kind = rng.choice(["finish_on_or_before", "start_on_or_after", "as_late_as_possible"])
            fields["constraints"] = (Constraint(kind, date(2027, 3, 12)),)
        tasks.append(Task(str(number), days, **fields))
    links = [
        Link(str(a), str(b), rng.choice(["FS", "FS", "FS", "SS", "FF"]), rng.choice([0, 0, 1]))
        for b in range(size)
        for a in range(b)
        if rng.random() < 0.45
    ]
    rules = Rules(
        convention=rng.choice(["floatline", "p6"]), critical=rng.choice(["total_float", "longest_path"])
    )
    dates = {"start": date(2027, 3, 1), "data_date": date(2027, 3, 3)}
    return Project(tuple(tasks), tuple(links), calendars=calendars, rules=rules, **dates)


def every_plan(project, cut=1):
    """The schedules for all durations in half days, from the shortest to ``cut`` of the way up."""
    varied = [task for task in project.tasks if task.range]
    choices = [[task.duration + Fraction(half, 2) for half in range(int(4 * cut) + 1)] for task in varied]
    return [
        scheduled(project, {task.id: days for task, days in zip(varied, chosen)})
        for chosen in product(*choices)
    ]


@settings(max_examples=15)
@given(seeds)
def test_small_projects_are_proved_and_match_brute_force(seed):
    project = short_days_project(random.Random(seed))
    plans, result = every_plan(project), floatline.ranges(project, why="1", fuzzy=True, cuts=2, workers=1)
    assert result.status == "optimal"
    assert result.finish_dates == (min(p.finish_date for p in plans), max(p.finish_date for p in plans))
    cuts = plans, every_plan(project, Fraction(1, 2)), every_plan(project, 0)
    for number, task in enumerate(result.tasks):
        for name, span in (
            ("start", task.early_start),
            ("late_start", task.late_start),
            ("total_float", task.float),
        ):
            values = [getattr(plan.tasks[number], name) for plan in plans]
            assert span == (min(values), max(values))
        critical = [{is_critical(plan.tasks[number]) for plan in cut} for cut in cuts]
        assert task.criticality == (
            "possible" if len(critical[0]) > 1 else "always" if True in critical[0] else "never"
        )
        assert 2 * task.possibility == max(
            (level for level in range(3) if True in critical[level]), default=0
        )
        assert 2 * task.necessity == 2 - min(
            (level for level in range(3) if critical[level] == {True}), default=2
        )
    for scenario, end in zip((result.why.least, result.why.greatest), result.tasks[1].float):
        plan = scheduled(project, scenario.durations)
        assert (plan.tasks[1].total_float, plan.finish) == (end, scenario.finish)


@settings(max_examples=12)
@given(seeds)
def test_the_simulation_counts_what_the_real_passes_give(speed, seed):
    project, runs = short_days_project(random.Random(seed)), 20
    network = DatedNetwork(project)
    sampler = sampler_of(network.shortest, network.likely, network.longest, "uniform")
    work = np.empty((len(network.nodes), runs), np.int64)
    draw(sampler, random_bits(sampler, 7, 0, runs, runs)[0], work)
    plans = [schedule_under(network, column) for column in work.T]
    result = floatline.ranges(project, simulate=runs, distribution="uniform", seed=7, workers=1)
    assert result.simulation.p80_date == sorted(plan.finish_date for plan in plans)[15]
    assert result.simulation.mean == pytest.approx(float(sum(plan.finish for plan in plans) / runs))
    for number, task in enumerate(result.tasks):
        assert task.critical_share == sum(is_critical(plan.tasks[number]) for plan in plans) / runs


def test_a_shutdown_that_only_the_longer_durations_meet():
    result = floatline.ranges(SHUTDOWN, deadline="2027-04-18")
    assert (result.status, result.always_on_time) == ("optimal", False)
    assert result.finish_dates == (datetime(2027, 3, 10, 16), datetime(2027, 4, 21, 16))
    assert floatline.ranges(SHUTDOWN, deadline="2027-03-09").status == "infeasible"


def test_a_deadline_is_judged_by_the_date_and_not_by_days_of_the_main_calendar():
    tasks = (Task("A", 5, range=(5, 6), calendar="all"),)
    project = Project(tasks, start=date(2027, 3, 1), calendars=(RIVER, week("all", "mon-sun")))
    result = floatline.ranges(project, deadline="2027-03-05", simulate=100)
    assert result.finish == (5, 5)
    assert "may be missed" in result.summary()[0]
    assert result.simulation.on_time < 0.1


def test_the_greatest_float_may_lie_inside_a_range():
    tasks = (Task("A", 4, range=(4, 8), calendar="all"), Task("B", 1))
    project = Project(
        tasks, (Link("A", "B"),), start=date(2027, 3, 1), calendars=(RIVER, week("all", "mon-sun"))
    )
    result = floatline.ranges(project, why="A")
    assert (result.status, result.tasks[0].float, result.why.greatest.durations["A"]) == (
        "optimal",
        (0, 2),
        5,
    )


@pytest.mark.parametrize(
    ("changes", "floats", "criticality"),
    [
        ({"target_finish": date(2027, 3, 3)}, (-2, -1), "always"),
        ({"rules": Rules(critical_hours=48)}, (5, 6), "always"),
        ({"rules": Rules(critical_hours=40)}, (5, 6), "possible"),
        ({"target_finish": date(2027, 3, 3), "rules": Rules(critical="longest_path")}, (-2, -1), "always"),
    ],
)
def test_criticality_follows_the_rules_of_the_file(changes, floats, criticality):
    project = Project((Task("A", 4, range=(4, 5)), Task("B", 10)), start=date(2027, 3, 1), **changes)
    task = floatline.ranges(project).tasks[0]
    assert (task.float, task.criticality, task.exact) == (floats, criticality, True)


def test_finished_work_has_no_float_and_started_work_keeps_its_share_of_the_range():
    tasks = (
        Task("done", 1, range=(1, 3), actual_start=date(2027, 3, 1), actual_finish=date(2027, 3, 1)),
        Task("begun", 4, range=(2, 8), actual_start=date(2027, 3, 2), remaining=2),
    )
    result = floatline.ranges(Project(tasks, start=date(2027, 3, 1), data_date=date(2027, 3, 4)))
    assert [(task.duration, task.finished) for task in result.tasks] == [((0, 0), True), ((1, 4), None)]
    assert result.summary()[1:] == ["Always critical (1): begun."]


def test_durations_that_break_a_maximum_lag_are_left_out_of_the_runs():
    links = (*SHUTDOWN.links, Link("A", "B", "SS", max_lag=7))
    project = replace(SHUTDOWN, links=links, rules=Rules(lag_calendar="predecessor"))
    result = floatline.ranges(project, simulate=200, distribution="uniform")
    assert 60 < result.simulation.runs < 140
    assert_within(result, scheduled(SHUTDOWN, {"A": 7, "B": 4}))


def test_a_link_from_an_undated_summary_follows_whichever_task_starts_first():
    tasks = (
        Task("permit", 2, range=(1, 9)),
        Task("phase", 0),
        Task("a", 1, parent="phase"),
        Task("b", 1, parent="phase", not_before=4),
        Task("after", 20),
    )
    project = Project(tasks, (Link("permit", "a"), Link("phase", "after", "SS")))
    result = floatline.ranges(project, simulate=50)
    finishes = [
        floatline.schedule(replace(project, tasks=(Task("permit", d), *tasks[1:]))).finish for d in (1, 9)
    ]
    assert list(result.finish) == finishes == [21, 24]
    assert (result.status, result.finish_dates, result.simulation.p80_date) == ("optimal", None, None)
    assert "2000" not in " ".join(result.notes)


def test_floats_of_a_chain_with_delays_and_two_calendars_stay_far_below_the_spread_of_the_finish():
    calendars = week("site", "mon-fri"), week("all", "mon-sun")
    tasks = [
        Task(str(n), 5, range=(4, 8), calendar="all" if n % 100 == 50 else None, delay=7 * (n % 100 == 25))
        for n in range(600)
    ]
    links = [Link(str(n), str(n + 1)) for n in range(599)]
    project = Project(tasks, links, start=date(2027, 3, 1), calendars=calendars)
    result = floatline.ranges(project, workers=1)
    assert result.finish[1] - result.finish[0] > 2000
    assert all(task.float[0] == 0 and task.float[1] < 80 for task in result.tasks)
    assert_within(result, scheduled(project, {}))


@settings(max_examples=40)
@given(seeds)
def test_the_relaxation_holds_every_scenario(seed):
    rng = random.Random(seed)
    project = any_project(rng)
    assume(all(link.max_lag is None for link in project.links))
    tasks = [replace(t, constraints=(), assignments=(), delay=rng.choice([0, 0, 2.5])) for t in project.tasks]
    network = DatedNetwork(replace(project, tasks=tuple(tasks), target_finish=None))
    found = relaxed_ranges(network.whole, network.shortest >= 0, None, Search(None, 1), 1)
    assume(found is not None)
    scenarios = np.array([some_work(rng, network) for _ in range(60)], np.int64)
    floats = of_tasks(evaluate(network.whole.program, scenarios.T).T, FLOAT)[:, found.tasks]
    assert ((found.total_float[0] <= floats) & (floats <= found.total_float[1])).all()
