"""Microsoft Project XML that floatline writes gives the same dates by Microsoft Project's rules."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floatline
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import instant
from tests.support.dated import random_dated_project
from tests.support.vendors import activity, dates, relation, xer


@pytest.mark.parametrize("convention", ["floatline", "p6", "msproject"])
@settings(max_examples=25)
@given(rng=st.randoms(use_true_random=True))
def test_no_task_moves_by_any_working_time(convention, rng, tmp_path_factory):
    project, path = (
        random_dated_project(rng, convention, extras=False),
        tmp_path_factory.getbasetemp() / "copy.xml",
    )
    floatline.write(project, path)
    rows = zip(floatline.schedule(project).tasks, floatline.schedule(floatline.read(path)).tasks, strict=True)
    for task, (before, after) in zip(project.tasks, rows):
        time = calendars_of(project).of_task(task)
        assert time.between(instant(before.start_date), instant(after.start_date)) == 0
        assert time.between(instant(before.finish_date), instant(after.finish_date)) == 0


def test_progress_and_the_wbs_of_a_p6_file_carry_over(run, save, tmp_path):
    work = [activity(1, 16, act_start_date="2027-03-01 08:00"), activity(2, 8, task_name="Cut & <fill>")]
    source = save(xer(work, [relation(1, 2)], {"last_recalc_date": "2027-03-08 08:00"}), "plan.xer")
    assert run("convert", source, tmp_path / "plan.xml").code == 0
    result = floatline.schedule(floatline.read(tmp_path / "plan.xml"))
    assert [row.name for row in result.tasks] == ["Depot", "Work 1", "Cut & <fill>"]
    assert dates(result, "1")[:2] == ("01 Mar 08:00", "10 Mar 17:00")
    assert [item.text for item in ElementTree.parse(tmp_path / "plan.xml").iterfind(".//{*}Value")][1:] == [
        "A1",
        "A2",
    ]


def test_a_levelled_schedule_keeps_its_delays(run, save, tmp_path):
    tasks = [{"id": name, "duration": 2, "uses": {"crew": 1}, "range": [1, 3]} for name in "ab"]
    plan = save({"start": "2027-03-01", "tasks": tasks, "resources": [{"id": "crew", "capacity": 1}]})
    assert run("schedule", plan, "-o", tmp_path / "plan.xml").code == 0
    assert sorted(row["start"] for row in run("schedule", tmp_path / "plan.xml", "--json").json["tasks"]) == [
        0,
        2,
    ]


@pytest.mark.parametrize(
    ("links", "cause"),
    [
        ([{"from": "a", "to": "b", "any": "one"}], "no options or either-or links"),
        ([{"from": "a", "to": "b"}, {"from": "b", "to": "a", "lag": -5}], "form a loop"),
    ],
)
def test_what_the_format_cannot_hold_is_refused(run, save, tmp_path, links, cause):
    plan = save(
        {"start": "2027-03-01", "tasks": [{"id": name, "duration": 1} for name in "ab"], "links": links}
    )
    result = run("convert", plan, tmp_path / "plan.xml")
    assert (result.code, (tmp_path / "plan.xml").exists()) == (2, False)
    assert cause in result.err


def test_a_finish_that_p6_holds_over_a_weekend_stays_there(save, tmp_path):
    text = xer([activity(1, 32, clndr_id=2), activity(2, 8)], [relation(1, 2, "FF", 16)])
    project = floatline.read(save(text, "plan.xer"))
    floatline.write(project, tmp_path / "plan.xml")
    back = floatline.schedule(floatline.read(tmp_path / "plan.xml"))
    assert dates(back, back.tasks[-1].id)[:2] == dates(floatline.schedule(project), "A2")[:2]
    assert back.tasks[-1].finish_date.day == 8


def round_trip(project, folder):
    floatline.write(project, folder / "copy.xml")
    return floatline.read(folder / "copy.xml")


@pytest.mark.parametrize("name", ["split-evening.xml", "target-finish.json"])
def test_dates_and_floats_come_back(name, cases, tmp_path):
    project = floatline.read(cases / "vendors" / name)
    before, after = (floatline.schedule(item).tasks[0] for item in (project, round_trip(project, tmp_path)))
    assert replace(before, id="", name="") == replace(after, id="", name="")


def test_baselines_codes_priorities_and_availability_come_back(save, tmp_path):
    baseline = {"start": "2027-03-01T08:00", "finish": "2027-03-03T17:00", "duration": 3, "cost": 10.5}
    steps = [{"at": "2027-03-08T00:00", "capacity": 0}, {"at": "2027-03-15T12:00", "capacity": 3}]
    tasks = [
        {
            "id": "1",
            "duration": 2,
            "uses": {"crew": 1},
            "baseline": baseline,
            "codes": {"Area": "North"},
            "priority": 700,
        },
        {"id": "2", "duration": 1, "pinned": True},
    ]
    project = floatline.read(
        save(
            {
                "start": "2027-03-01",
                "tasks": tasks,
                "resources": [{"id": "crew", "capacity": 1, "changes": steps}],
            }
        )
    )
    back = round_trip(project, tmp_path)
    assert (back.tasks[0].baseline, back.tasks[0].codes) == (project.tasks[0].baseline, {"Area": "North"})
    assert (back.tasks[0].priority, back.tasks[1].pinned) == (700, True)
    assert (back.resources[0].capacity, back.resources[0].changes) == (1, project.resources[0].changes)


def test_a_float_that_the_format_cannot_keep_is_noted(save, tmp_path, caplog):
    work = [activity(1, 8), activity(2, 40)]
    round_trip(floatline.read(save(xer(work, [relation(1, 2, "SS")]), "a.xer")), tmp_path)
    assert "float differs" not in caplog.text
    work = [
        activity(1, 8, clndr_id=2),
        activity(2, 0, task_type="TT_FinMile"),
        activity(3, 40),
        activity(4, 8),
    ]
    round_trip(
        floatline.read(save(xer(work, [relation(1, 2), relation(2, 4), relation(3, 4)]), "b.xer")), tmp_path
    )
    assert "total float differs for 1 of the 4 unfinished tasks: A1." in caplog.text
