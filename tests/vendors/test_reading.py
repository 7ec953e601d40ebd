"""What the readers take from a file, what they say they left, and what they refuse."""

from pathlib import Path

import pytest

import floatline
from benchmarks.vendors import xer_lines
from floatline.formats import p6
from floatline.formats.p6.tables import KEPT_COLUMNS
from tests.support.vendors import (
    activity,
    after,
    p6_calendar,
    p6_project,
    project_calendar,
    project_xml,
    relation,
    task,
    xer,
)

P6 = xer([activity(1, 8), activity(2, 8)], [relation(1, 2)])
XML = project_xml([task(1, 8), task(2, 8, after(1))])
TWO = xer([activity(1, 8), activity(2, 16, proj_id=2)], PROJECT=[p6_project(1), p6_project(2)])


def test_p6_resources_costs_and_wbs(save):
    text = xer(
        [activity(1, 12)],
        RSRC=[
            {"rsrc_id": 1, "rsrc_short_name": "crew"},
            {"rsrc_id": 2, "rsrc_short_name": "sand", "rsrc_type": "RT_Mat"},
        ],
        RSRCRATE=[{"rsrc_id": 1, "max_qty_per_hr": 3}],
        TASKRSRC=[
            {"task_id": 1, "rsrc_id": key, "target_qty_per_hr": 2, "target_cost": "10,25"} for key in (1, 2)
        ],
        PROJCOST=[{"task_id": 1, "act_cost": 100, "remain_cost": 50}],
        TASKMEMO=[{"task_id": 1, "task_memo": "Mind the step"}],
    )
    project = floatline.read(save(text, "plan.xer"))
    (work,) = project.tasks
    assert (work.id, work.duration, work.cost, dict(work.uses), work.parent) == (
        "A1",
        1.5,
        170.5,
        {"crew": 2},
        "P1",
    )
    assert (project.name, project.resources[0].capacity, project.level) == ("Depot", 3, False)
    assert project.notes == (
        "Materials count only as cost: sand.",
        "Not read, and with no effect on dates: notebooks.",
    )


def test_project_resources_costs_and_outline(save):
    rows = [task(1, 0), task(2, 15, OutlineLevel=2, Cost=123450, Notes="Mind the step"), task(3, 0, IsNull=1)]
    crew = {"UID": 7, "Name": "crew", "Type": 1, "MaxUnits": 3}
    text = project_xml(
        rows, None, [crew], [{"UID": 1, "TaskUID": 102, "ResourceUID": 7, "Units": 2}], MinutesPerDay=600
    )
    project = floatline.read(save(text, "plan.xml"))
    _, work = project.tasks
    assert (work.id, work.duration, work.cost, dict(work.uses), work.parent) == (
        "2",
        1.5,
        1234.5,
        {"crew": 2},
        "1",
    )
    assert project.notes == ("Not read, and with no effect on dates: notes.",)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_p6_names_survive_the_exporter_s_code_page(save, encoding):
    name = "Устройство монолитного фундамента здания"
    text = xer([activity(1, 8, task_name=name)])
    assert floatline.read(save(text.encode(encoding), "plan.xer")).tasks[0].name == name


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "GBK", "Shift_JIS"])
def test_xml_is_read_in_the_encoding_that_it_declares(save, encoding):
    text = XML.replace("?>", f' encoding="{encoding}"?>').replace("Work 1", "土工")
    assert floatline.read(save(text.encode(encoding), "plan.xml")).tasks[0].name == "土工"


@pytest.mark.parametrize(
    ("columns", "tables", "finish", "note"),
    [
        ({"task_type": "TT_Other"}, {}, 2, "The unknown type 'TT_Other' is taken as a task: A1."),
        ({"cstr_type": "CS_X", "cstr_date": "2027-04-01 08:00"}, {}, 2, "unknown constraint 'CS_X'"),
        ({"task_code": "A2"}, {}, 2, "own key added: A2#2."),
        ({"task_code": ""}, {}, 2, "own key added: #1."),
        ({"remain_drtn_hr_cnt": -8}, {}, 1, "Negative durations are taken as 0: A1."),
        ({"early_start_date": "1 March"}, {}, 2, "Stored dates that cannot be read"),
        ({}, {"options": {"sched_calendar_on_relationship_lag": "rcal_X"}}, 2, "'rcal_X' is not known"),
        ({}, {"CALENDAR": [p6_calendar(1, day_hr_cnt=40)]}, 2, "Impossible hours per day"),
    ],
)
def test_an_odd_p6_value_is_noted_and_not_fatal(save, columns, tables, finish, note):
    text = xer([activity(1, 8, **columns), activity(2, 8)], [relation(1, 2)], **tables)
    project = floatline.read(save(text, "plan.xer"))
    assert floatline.schedule(project).finish == finish
    assert note in " ".join(project.notes)


@pytest.mark.parametrize(
    "text",
    [
        P6.replace("PR_FS", "fs"),
        P6 + "Sent from my site office\r\n",
        P6.replace("Work 1", "Work\0 1"),
        P6.replace("Work 1", "\ufeffWork 1"),
        xer([activity(1, 8, expect_end_date="1899-12-30 00:00"), activity(2, 8)], [relation(1, 2)]),
    ],
    ids=["bare code", "text after the end", "null byte", "byte order mark", "day 0"],
)
def test_p6_noise_changes_nothing(save, text):
    noisy, plain = (floatline.read(save(content, "plan.xer")) for content in (text, P6))
    assert (noisy.tasks, noisy.links, noisy.notes) == (plain.tasks, plain.links, ())


def test_a_line_of_a_p6_name_is_not_the_end_mark(save):
    (work,) = floatline.read(save(xer([activity(1, 8, task_name="Dig 50\r\n%East")]), "plan.xer")).tasks
    assert (work.name, work.duration) == ("Dig 50 %East", 1)


def test_a_p6_project_is_picked_by_a_name_in_any_script(save):
    assert floatline.read(save(TWO.replace("P2", "Мост"), "two.xer"), project="Мост").tasks[0].id == "A2"


def test_one_project_of_several_is_picked_by_name(run, save):
    assert run("schedule", save(TWO, "two.xer"), "--project", "p2", "--json").json["finish"] == 2


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.xer", TWO, "--project from P1 (1 activity) and P2"),
        ("a.xer", "ID,Duration\n", "begins with ERMHDR"),
        ("a.xer", P6[:-15], "truncated"),
        ("a.xer", P6.replace("PR_FS", "PR_XY"), "line 18: pred_type: 'PR_XY'"),
        ("a.xer", xer([activity(1, "long")]), "line 14: target_drtn_hr_cnt: 'long' is not a number"),
        ("a.xer", xer([activity(1, 8)], CALENDAR=[p6_calendar(1, days="")]), "no working time"),
        ("a.xml", project_xml([task(1, 8)], [project_calendar(1, days="")]), "no working time"),
        ("a.xml", XML[:-40], "truncated"),
        ("a.xml", XML.replace("<PredecessorUID>101", "<PredecessorUID>7"), "UID 102: PredecessorUID: '7'"),
        ("a.xml", XML.replace("PT8H0M0S", "8 days"), "not a duration"),
        ("a.xml", "<APIBusinessObjects/>", "no project with activities"),
        ("a.xml", "<html/>", "not Microsoft Project XML"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(run, save, name, text, cause):
    result = run("schedule", save(text, name))
    assert result.code == 2
    assert name in result.err
    assert cause in result.err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_refused_unread(run, save, encoding):
    private = save("kept to itself", "private.txt")
    doubling = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{k + 1} "&e{k};&e{k};">' for k in range(40))
    for entities in (doubling, f'<!ENTITY e40 SYSTEM "{private.as_uri()}">'):
        text = XML.replace("?>", f"?><!DOCTYPE Project [{entities}]>").replace("Work 1", "&e40;")
        result = run("schedule", save(text.encode(encoding), "plan.xml"))
        assert (result.code, result.out) == (2, "")
        assert "refused as unsafe" in result.err


def test_no_column_that_the_p6_reader_names_is_dropped(data):
    readers = ("codes", "limits", "neighbours", "project", "reader", "resources")
    source = "".join(Path(p6.__file__).with_name(f"{name}.py").read_text() for name in readers)
    of_other_tables = {"rsrc_id", "rsrc_type", "proj_id", "act_start_date", "act_end_date"}
    for table, _, cells in xer_lines(data / "p6" / "airport.xer"):
        if cells[0] == "%F" and table in KEPT_COLUMNS:
            named = {column for column in cells[1:] if f'"{column}"' in source}
            assert named - of_other_tables <= set(KEPT_COLUMNS[table].split())
