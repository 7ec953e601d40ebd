"""What people do in spreadsheets that a plain reading of the header would get wrong."""

import openpyxl
import pytest

import floatline
from floatline import CrashStep, Link, Resource


@pytest.mark.parametrize(
    "header",
    [
        ",Normal,,Crash,\nActivity,Time,Cost,Time,Cost\nA,4,100,2,300",
        "Activity,Time (weeks),,Cost,\n,Normal,Crash,Normal,Crash\nA,4,2,100,300",
    ],
)
def test_a_header_of_two_rows(table, header):
    (task,) = table(f"{header}\n").tasks
    assert (task.id, task.duration, task.cost, task.crash) == ("A", 4, 100, (CrashStep(2, 100),))


def test_a_range_for_a_duration(table):
    project = table("ID,Duration\nA,3-5\nB,2 to 4 wks\n")
    assert [(task.duration, task.range) for task in project.tasks] == [(4, (3, 5)), (15, (10, 20))]
    assert "middle of its range" in project.notes[0]


@pytest.mark.parametrize("header", ["Min,Max", "Duration min,Duration max", "Time (min),Time (max)"])
def test_min_beside_max_is_not_minutes(table, header):
    (task,) = table(f"ID,Most likely,{header}\nA,3,2,5\n", start="2027-03-01").tasks
    assert (task.duration, task.range) == (3, (2, 5))


def test_links_may_give_the_sheets_own_row_numbers(table):
    project = table("Name,Duration,Predecessors\nDig,1,\nPour,1,2\nRoof,1,3\n")
    assert ([task.id for task in project.tasks], project.links[0]) == (["2", "3", "4"], Link("2", "3"))


def test_calendar_days_in_the_header_run_over_weekends(table):
    project = table("ID,Duration (calendar days)\nA,10\n", start="2027-03-01")
    assert str(floatline.schedule(project).tasks[0].finish_date.date()) == "2027-03-11"


@pytest.mark.parametrize(
    ("text", "parents"),
    [
        ("ID,Duration,After\n1,5,\n1.1,2,\n1.2,3,1.1\n2,1,1\n", [None, "1", "1", None]),
        ("ID,Duration,After\n1,5,\n1.1,2,1SS\n2,1,1\n", [None, None, None]),
        ("Activity ID,Name,Duration\n Civil,,7\n   A1,Dig,3\n   A2,Pour,4\n", [None, "Civil", "Civil"]),
    ],
)
def test_a_summary_that_shows_a_duration_is_no_task(table, text, parents):
    assert [task.parent for task in table(text).tasks] == parents


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ID,Duration,Waits\n1,3,0\n2,2,1\n3,2,2\n", "--column predecessors=Waits"),
        ("ID,Duration,After,Notes\nA,3,\nB,2,A\nC,1,A,B\n", "links seem to run on into 'Notes'"),
        ("ID,Duration,After\nA,3,Start\nB,1,Finish\n", "row 3 (link 'Finish' to 'B'): unknown"),
        ("ID,Duration (m)\nA,3\n", "may be minutes or months"),
    ],
)
def test_what_would_be_lost_is_refused(refusal, text, message):
    assert message in refusal(text, start="2027-03-01")


def test_a_unit_in_the_number_format(workbook):
    book = openpyxl.load_workbook(path := workbook(Plan=[["ID", "Duration"], [1, 2], [2, 1.125], [3, 4]]))
    for cell, shown in (("B2", '0 "weeks"'), ("B3", r"0.0\ \w\k"), ("B4", '0 "approx"')):
        book.active[cell].number_format = shown
    book.save(path)
    assert [task.duration for task in floatline.read(path).tasks] == [10, 5.625, 4]


def test_links_and_crews_on_sheets_of_their_own(workbook):
    path = workbook(
        Tasks=[["ID", "Duration", "Fitters"], ["a", 2, 3], ["b", 2], ["c", 1]],
        Order=[["Task", "Depends on"], ["b", "a"], ["C", "a, b SS"]],
        Crews=[["Name", "Capacity"], ["fitters", 3]],
    )
    project = floatline.read(path)
    assert project.links == (Link("a", "b"), Link("a", "c"), Link("b", "c", "SS"))
    assert (project.tasks[0].uses, project.notes) == ({"fitters": 3}, ())


def test_microsoft_projects_workbook_keeps_its_dates(workbook):
    path = workbook(
        Task_Table=[
            ["ID", "Duration", "Resource Names"],
            [1, "2 days", "Bob,Sand[3 t]"],
            [2, "1 day", "Bob"],
        ],
        Resource_Table=[
            ["ID", "Name", "Type", "Max Units"],
            [1, "Bob", "Work", "100%"],
            [2, "Sand", "Material"],
        ],
    )
    project = floatline.read(path)
    assert (project.resources, project.tasks[0].uses) == ((Resource("1", 1, name="Bob"),), {"1": 1})
    assert floatline.schedule(project).finish == 2
