"""Calendar arithmetic against counting minute by minute, and what --start, --week and --holidays do."""

from datetime import date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floatline.model.calendar import Calendar, SpecialDays, Workdays
from floatline.network.working_time import WorkingTime, instant, moment
from floatline.verify.dated.clock import Clock
from tests.support.dated import works_at

MONDAY = datetime(2027, 3, 1)
MINUTE = timedelta(minutes=1)
PLAN = "ID,Duration,Predecessors\nA,5,\nB,2,A\n"

clock_times = st.builds("{:02}:{:02}".format, st.integers(0, 23), st.sampled_from([0, 7, 30]))
shifts = st.lists(st.builds("{}-{}".format, clock_times, clock_times), max_size=2)
near = st.dates(date(2027, 2, 27), date(2027, 3, 7))
day_names = st.sampled_from(["mon-fri", "sat-tue", "wed", "mon-sun"])
calendars = st.builds(
    Calendar,
    st.just("any"),
    week=st.lists(st.builds(Workdays, day_names, shifts), max_size=2).map(
        lambda week: [*week, Workdays("thu", ("09:15-10:00",))]
    ),
    holidays=st.lists(near.map(str), max_size=2),
    exceptions=st.lists(
        st.builds(SpecialDays, near, st.sampled_from([None, date(2027, 3, 8)]), shifts), max_size=2
    ),
)


@settings(max_examples=40)
@given(calendars, st.integers(0, 3 * 1440), st.integers(0, 4 * 1440))
def test_working_time_is_what_counting_each_minute_gives(calendar, offset, length):
    begin = MONDAY + offset * MINUTE
    worked = [at for step in range(length) if works_at(calendar, at := begin + step * MINUTE)]
    time, first = WorkingTime.of(calendar, MONDAY), instant(begin)
    assert time.between(first, first + length) == len(worked)
    assert Clock(calendar, MONDAY).between(first, first + length) == len(worked)
    if worked:
        assert moment(time.next_start(first)) == worked[0]
        assert moment(time.previous_finish(first + length)) == worked[-1] + MINUTE
    for count in range(1, len(worked) + 1, 37):
        assert moment(time.add(first, count)) == worked[count - 1] + MINUTE
        assert moment(time.add(first + length, -count)) == worked[-count]


@pytest.mark.parametrize(
    ("options", "second"),
    [
        ([], ("2027-03-29T08:00", "2027-03-30T17:00")),
        (["--week", "mon-sat"], ("2027-03-27T08:00", "2027-03-29T17:00")),
        (["--week", "7"], ("2027-03-27T08:00", "2027-03-28T17:00")),
        (["--week", "sun-thu 07:00-15:00"], ("2027-03-29T07:00", "2027-03-30T15:00")),
        (["--week", "mon-fri 22:00-06:00"], ("2027-03-29T22:00", "2027-03-31T06:00")),
        (["--holidays", "2027-03-23,2027-03-24"], ("2027-03-31T08:00", "2027-04-01T17:00")),
        (["--holidays", "GB-ENG"], ("2027-03-31T08:00", "2027-04-01T17:00")),  # Easter
    ],
)
def test_a_plain_table_gets_real_dates(run, save, options, second):
    task = run("schedule", save(PLAN, "plan.csv"), "--start", "2027-03-22", *options, "--json").json["tasks"][
        1
    ]
    assert (task["start_date"][:16], task["finish_date"][:16]) == second
    assert (task["start"], task["finish"]) == (5, 7)


@pytest.mark.parametrize(
    ("deadline", "code"), [("2027-03-09", 0), ("2027-03-08", 1), ("2027-03-09T16:59", 1)]
)
def test_a_deadline_may_be_a_date(run, save, deadline, code):
    assert (
        run("schedule", save(PLAN, "plan.csv"), "--start", "2027-03-01", "--deadline", deadline).code == code
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--week", "mon-sat"], "need a start date"),
        (["--deadline", "2027-03-09"], "start date"),
        (["--start", "1/3/2027"], "not an ISO date"),
        (["--start", "2027-03-01", "--week", "weekdays"], "does not name days"),
        (["--start", "2027-03-01", "--week", "mon-fri 08:00-25:00"], "not a shift"),
        (["--start", "2027-03-01", "--holidays", "Narnia"], "country code"),
        (["--start", "2027-03-01", "--holidays", "GB-XYZ"], "ENG"),
        (["--start", "9999-12-30"], "years 1 to 9999"),
    ],
)
def test_bad_calendar_options_are_refused_with_the_cause(run, save, options, cause):
    result = run("schedule", save(PLAN, "plan.csv"), *options)
    assert result.code == 2
    assert cause in result.err


@pytest.mark.parametrize(
    "calendar",
    [
        {"week": []},
        {"week": {"days": "mon-fri", "shifts": []}},
        {"week": [], "exceptions": [{"from": "2027-03-02", "shifts": ["08:00-12:00"]}]},
    ],
)
def test_a_calendar_without_enough_working_time_is_refused(run, save, calendar):
    plan = {
        "start": "2027-03-01",
        "tasks": [{"id": "a", "duration": 3}],
        "calendars": [{"id": "idle"} | calendar],
    }
    result = run("schedule", save(plan))
    assert result.code == 2
    assert "no working time" in result.err
    assert "idle" in result.err


def test_elapsed_time_runs_through_the_weekend(run, save):
    tasks = [
        {"id": "pour", "duration": 5},
        {"id": "cure", "duration": 2, "elapsed": True},
        {"id": "load", "duration": 1},
    ]
    links = [{"from": "pour", "to": "cure"}, {"from": "cure", "to": "load", "lag": 1, "elapsed": True}]
    rows = run("schedule", save({"start": "2027-03-01", "tasks": tasks, "links": links}), "--json").json[
        "tasks"
    ]
    assert [row["finish_date"][5:16] for row in rows] == ["03-05T17:00", "03-07T17:00", "03-09T17:00"]


@pytest.mark.parametrize("command", ["schedule", "check", "bounds"])
@pytest.mark.parametrize("task", ['"duration": 9000000', '"duration": 9000000000, "elapsed": true'])
def test_a_schedule_past_the_year_9999_names_the_file(run, save, command, task):
    result = run(command, save(f'{{"start": "2027-03-01", "tasks": [{{"id": "a", {task}}}]}}', "long.json"))
    assert "long.json: the schedule runs outside the years" in result.err
