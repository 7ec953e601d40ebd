"""Levelling as a planner meets it: what stays, the limits, the words, and the saved plan."""

import random
from dataclasses import replace
from datetime import datetime

import pytest

import floatline
from floatline import InputError, Link, Project, Resource, Task, check, schedule
from floatline.model.dated import Assignment, Constraint, Rules
from floatline.model.project import CrashStep
from tests.support import calendar_twin as twin
from tests.support.dated import CALENDARS, random_dated_project
from tests.support.vendors import after, dates, project_xml, short, task

CREW = {"crew": 1}
SHORTER = (CrashStep(1, 10),)
PLACEHOLDER = Project(
    tuple(Task(name, 5, uses={"joiner": need}) for name, need in zip("abc", (6, 3, 3))),
    resources=(Resource("joiner", 1),),
    start="2027-03-01",
    rules=Rules(convention="p6"),
    level=False,
)


def crewed(*tasks, links=(), **more):
    return Project(tasks, tuple(links), resources=(Resource("crew", 1),), **{"start": "2027-03-01"} | more)


def shed(first, *others, **resource):
    """Work 1 and 2 share a crew. It is soonest to do 2 first, as 3 follows it."""
    crew = {"UID": 1, "ID": 1, "Name": "Mason", "Type": 1, "MaxUnits": 1} | resource
    uses = [{"UID": key, "TaskUID": 100 + key, "ResourceUID": 1, "Units": 1} for key in (1, 2)]
    return project_xml([first, task(2, 24), task(3, 40, after(2)), *others], None, [crew], uses)


@pytest.mark.parametrize(
    "elements",
    [
        {"Priority": 1000},
        {"ConstraintType": 2, "ConstraintDate": "2027-03-01T08:00:00"},
        {"ConstraintType": 3, "ConstraintDate": "2027-03-02T17:00:00"},
        {"Manual": 1, "Start": "2027-03-01T08:00:00", "Finish": "2027-03-02T17:00:00"},
    ],
)
def test_a_fixed_task_stays_though_the_finish_suffers(save, elements):
    result = schedule(floatline.read(save(shed(task(1, 16, **elements)), "shed.xml")), level=True)
    assert dates(result, "1")[:2] == ("01 Mar 08:00", "02 Mar 17:00")
    assert (short(result.finish_date), result.status, result.overloads) == ("12 Mar 17:00", "optimal", ())


def test_started_work_goes_on(save):
    begun = {
        "ActualStart": "2027-03-01T08:00:00",
        "ActualDuration": "PT8H0M0S",
        "RemainingDuration": "PT24H0M0S",
    }
    result = schedule(floatline.read(save(shed(task(1, 32, **begun)), "shed.xml")), level=True)
    assert (dates(result, "1")[1], short(result.finish_date)) == ("04 Mar 17:00", "16 Mar 17:00")


def test_started_work_that_only_started_work_holds_resumes_at_once():
    begun = {"actual_start": "2027-03-01", "remaining": 2}
    tasks = Task("a", 3, **begun), Task("b", 3, uses=CREW, **begun), Task("c", 3, uses=CREW), Task("d", 9)
    result = schedule(crewed(*tasks, links=[Link("a", "b"), Link("c", "d")], data_date="2027-03-02"))
    assert [row.delay for row in result.tasks] == [0, 0, 4, 4]


def test_a_deadline_is_kept_where_that_costs_nothing(save):
    text = shed(task(1, 16, Deadline="2027-03-02T17:00:00"), task(4, 160))
    result = schedule(floatline.read(save(text, "shed.xml")), level=True)
    assert (dates(result, "1")[1], short(result.finish_date)) == ("02 Mar 17:00", "26 Mar 17:00")


def test_a_resource_that_leaves_too_soon_is_named_with_its_last_day(run, save):
    period = {
        "AvailableFrom": "2026-01-01T00:00:00",
        "AvailableTo": "2027-03-04T23:59:00",
        "AvailableUnits": 1,
    }
    path = save(shed(task(1, 16), AvailabilityPeriods={"AvailabilityPeriod": period}), "shed.xml")
    answer = run("schedule", path, "--level")
    assert answer.code == 1 and "Mason has a capacity of 1 until Thu 04 Mar 2027" in answer.out


def test_a_short_week_does_not_make_a_project_impossible(save):
    tasks = [
        {"id": "a", "duration": 2, "calendar": "short", "uses": CREW, "not_after": "2027-03-09"},
        {"id": "b", "duration": 3, "uses": CREW, "not_after": "2027-03-05"},
    ]
    calendars = [{"id": "office"}, {"id": "short", "week": {"days": "mon-wed"}}]
    resources = [{"id": "crew", "capacity": 1}]
    path = save({"start": "2027-03-03", "calendars": calendars, "resources": resources, "tasks": tasks})
    result = schedule(floatline.read(path))
    assert [dates(result, name)[:2] for name in "ab"] == [
        ("08 Mar 08:00", "09 Mar 17:00"),
        ("03 Mar 08:00", "05 Mar 17:00"),
    ]


@pytest.mark.parametrize("crash", [False, True])
def test_an_overload_of_started_work_is_listed(crash):
    begun = {"actual_start": "2027-03-01", "remaining": 3, "uses": CREW, "crash": SHORTER}
    project = crewed(Task("a", 4, **begun), Task("b", 4, **begun), Task("c", 9), data_date="2027-03-02")
    result = schedule(project, crash=crash)
    assert result.to_dict()["overloads"] == [
        {"resource": "crew", "from": "2027-03-02T08:00:00", "to": "2027-03-04T17:00:00", "tasks": ["a", "b"]}
    ]
    assert "1 overload remains on crew, from tasks that may not move." in result.summary()
    assert check(project, result).ok


@pytest.mark.parametrize("start", ["2027-03-01", None])
def test_what_a_pinned_task_waits_for_may_be_left_as_an_overload(run, save, tmp_path, start):
    tasks = (
        Task("a", 2, uses=CREW),
        Task("b", 2, uses=CREW),
        Task("c", 1, pinned=True),
        Task("d", 2, uses=CREW),
    )
    path = tmp_path / "pinned.json"
    floatline.write(crewed(*tasks, links=[Link("a", "c"), Link("b", "c")], start=start), path)
    answer = run("schedule", path, "--json").json
    assert (answer["status"], answer["finish"]) == ("optimal", 4)
    assert [item["tasks"] for item in answer["overloads"]] == [["a", "b"]]
    assert run("check", path, save(answer, "answer.json")).code == 0
    assert run("check", path, save(answer | {"overloads": []}, "answer.json")).code == 1


def test_a_pinned_task_keeps_a_stored_delay():
    result = schedule(crewed(Task("a", 2, uses=CREW, delay=1, pinned=True), Task("b", 2, uses=CREW)))
    assert [dates(result, name)[0] for name in "ab"] == ["02 Mar 08:00", "04 Mar 08:00"]
    assert any("levelling delay" in note for note in result.notes)


def test_a_finish_link_from_assigned_work_into_a_pinned_task_is_no_impossibility():
    parts = Assignment("x", "night", 2), Assignment("y", "site", 1)
    tasks = Task("a", 2, uses=CREW, assignments=parts), Task("b", 5, uses=CREW, pinned=True, calendar="site")
    result = schedule(crewed(*tasks, links=[Link("a", "b", "FF", 3)], calendars=CALENDARS))
    assert {name for item in result.overloads for name in item.tasks} == {"a", "b"}


@pytest.mark.parametrize("seed", range(24))
def test_pins_and_constraints_never_make_a_project_impossible(seed):
    rng = random.Random(seed)
    project = random_dated_project(rng, rng.choice(["p6", "msproject", "floatline"]))
    tasks = tuple(
        row if row.id in project.summaries else replace(row, uses=CREW, pinned=rng.random() < 0.2)
        for row in project.tasks
    )
    project = replace(project, tasks=tasks, resources=(Resource("crew", 1, released=rng.random() < 0.5),))
    result = schedule(project, level=True, workers=1)
    assert result.tasks and check(project, result, level=True).violations == ()


@pytest.mark.parametrize("seed", range(12))
def test_the_overloads_are_the_shifts_over_the_limit(seed):
    rng = random.Random(seed)
    case = twin.random_case(rng, ["released", "shutdowns", "progress"], (4, 5))
    case.ties = []
    for job in case.jobs.values():
        job.pinned = rng.random() < 0.7
    result = schedule(twin.project_of(case), workers=1)
    for name, crew in case.crews.items():
        listed = [item for item in result.overloads or () if item.resource == name]
        for shift, load in twin.loads(case, twin.spells_in(case, result), name).items():
            is_listed = any(item.start <= twin.date_of(shift) < item.end for item in listed)
            assert is_listed == (load > crew.capacity) or not load


def test_a_placeholder_is_not_levelled_and_the_first_lines_say_so(tmp_path):
    lines = floatline.report(PLACEHOLDER, tmp_path / "plan.html", level=True).summary()
    assert (
        "Not levelled: 1. The file's limit on joiner is a placeholder" in lines[1] and "--limit" in lines[1]
    )
    assert not any("keeps every" in line for line in lines)


@pytest.mark.parametrize(("limit", "most", "finish"), [("joiner=9", 9, 10), ("75%", 9, 10), ("10%", 6, 10)])
def test_a_limit_is_a_number_or_a_share_of_the_peak(limit, most, finish):
    result = schedule(PLACEHOLDER, limits=limit)
    (use,) = result.resources
    assert (use.limit, use.unlevelled_peak, use.levelled, result.finish) == (most, 12, True, finish)


def test_a_typed_limit_is_never_raised():
    result = schedule(PLACEHOLDER, limits={"joiner": 5})
    assert result.status == "infeasible" and result.reason.tasks == ("a",)


@pytest.mark.parametrize("limit", ["joiner=many", "-1", "plumber=2", "nan"])
def test_a_bad_limit_is_refused(limit):
    with pytest.raises(InputError, match="limit"):
        schedule(PLACEHOLDER, limits=limit)


def test_only_the_chosen_resources_are_levelled_and_checked(run, save, tmp_path):
    tasks = tuple(Task(name, 1, uses={"crew": 1, "hoist": 1}) for name in "abcd")
    floatline.write(
        Project(tasks, resources=(Resource("crew", 1), Resource("hoist", 2))), tmp_path / "p.json"
    )
    answer = run("schedule", tmp_path / "p.json", "--resources", "hoist", "--json").json
    assert (answer["finish"], [item["levelled"] for item in answer["resources"]]) == (2, [False, True])
    assert run("check", tmp_path / "p.json", save(answer), "--resources", "hoist").code == 0
    assert run("check", tmp_path / "p.json", save(answer)).code == 1


def test_the_answer_opens_with_what_was_levelled_and_what_doubles_the_time(run, tmp_path):
    floatline.write(crewed(*(Task(f"t{number}", 1, uses=CREW) for number in range(3))), tmp_path / "p.json")
    opening = run("schedule", tmp_path / "p.json").out.split("\n\n")[0]
    assert "Resources levelled: 1. Not levelled: none." in opening
    assert "The limit on crew is the main reason that the remaining time more than doubles" in opening


def test_a_plan_that_needs_no_moves_says_so():
    assert "No task is moved." in schedule(crewed(Task("a", 2, uses=CREW)), minimize="peak").summary()


def test_no_time_to_search_still_gives_a_plan_on_dates():
    late = (Constraint("finish_on_or_before", datetime(2027, 3, 5, 17)),)
    tasks = [Task(f"t{n}", n + 1, uses={"crew": 1 + n % 2}, constraints=late) for n in range(30)]
    project = replace(crewed(*tasks, rules=Rules(convention="p6")), resources=(Resource("crew", 3),))
    assert schedule(project, time_limit=0).tasks


@pytest.mark.parametrize("extension", ["xer", "xml"])
@pytest.mark.parametrize("seed", range(8))
def test_a_saved_plan_keeps_its_dates_without_levelling(tmp_path, seed, extension):
    case = twin.random_case(random.Random(seed), ["shutdowns", "lags", "progress", "released"], (4, 6))
    project = twin.project_of(case)
    project = replace(project, tasks=tuple(replace(row, name=row.id) for row in project.tasks))
    result = schedule(project, workers=1)
    floatline.write(project, path := tmp_path / f"plan.{extension}", schedule=result)
    again = {row.name: row for row in schedule(floatline.read(path), level=False).tasks}
    for row in result.tasks:
        assert again[row.id].finish_date == row.finish_date
        assert row.actual_start_date or again[row.id].start_date == row.start_date


def test_a_large_p6_file_is_levelled_within_its_float(data):
    project = floatline.read(data / "p6" / "hotel.xer", project="HBTF-2")
    result = schedule(project, limits="80%", time_limit=3)
    assert all(item.peak <= item.limit for item in result.resources)
    assert result.lower_bound == 641 <= result.finish and check(project, result, limits="80%").ok


def test_both_versions_are_compared_under_the_same_limits():
    longer = replace(PLACEHOLDER, tasks=(replace(PLACEHOLDER.tasks[0], duration=7), *PLACEHOLDER.tasks[1:]))
    assert floatline.compare(PLACEHOLDER, longer, limits="50%").slip == 12 - 10


def test_work_may_wait_for_a_successor_whose_date_is_mandatory():
    fixed = (Constraint("mandatory_start", datetime(2027, 3, 1, 8)),)
    tasks = Task("a", 2, uses=CREW), Task("b", 3, uses=CREW, constraints=fixed), Task("c", 9)
    result = schedule(crewed(*tasks, links=[Link("a", "b")], rules=Rules(convention="p6")))
    assert [(row.delay, row.critical) for row in result.tasks] == [(3, True), (0, True), (0, True)]
    assert all(row.late_start_date.year == 2027 for row in result.tasks)


def test_a_pinned_task_that_is_as_late_as_possible_stays_late():
    late = (Constraint("as_late_as_possible"),)
    tasks = Task("a", 1, uses=CREW, pinned=True, constraints=late), Task("b", 2, uses=CREW)
    project = crewed(*tasks, target_finish="2027-03-12", rules=Rules(convention="msproject"))
    assert dates(schedule(project), "a")[:2] == dates(schedule(project, level=False), "a")[:2]
