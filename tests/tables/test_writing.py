import csv
import json
from dataclasses import replace
from datetime import date, datetime

import click
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

import floatline
from floatline import Change, Choice, CrashStep, Link, Project, Resource, Stock, Task
from floatline.cli.answering import answers
from floatline.cli.reading import reads_project
from floatline.model.dated import Constraint
from floatline.timing.workweek import with_calendar

AWKWARD = [
    "A",
    "B",
    "AB",
    "a",
    "1",
    "01",
    "1.0",
    "2SS",
    "-",
    "none",
    "Total",
    "ID",
    "Resources",
    "Stock",
    "=1+1",
]
AWKWARD += ["'=x", " x", "a, b", "a|b", "x (2)", "x [y]", "#N/A", "_x000D_", "1-2", "Capacity", "days", "é\n"]
names = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=4)
amounts = st.integers(0, 50_000) | st.fractions(0, 9, max_denominator=8) | st.just(1.234)


@st.composite
def rich_projects(draw):
    def some(strategy, **options):
        return draw(st.lists(strategy, max_size=3, **options))

    def maybe(strategy):
        return draw(st.none() | strategy)

    start = maybe(st.just(date(2027, 3, 1)))
    times = (
        amounts | st.sampled_from([date(2027, 4, 5), datetime(2027, 4, 5), datetime(2027, 4, 5, 9)])
        if start
        else amounts
    )
    ids, crews, stores = (
        some(names, min_size=1, unique=True),
        some(names, unique=True),
        some(names, unique=True),
    )
    tasks = [
        Task(
            name,
            duration := draw(amounts),
            name=maybe(names) or "",
            cost=-draw(amounts),
            not_before=maybe(times),
            range=maybe(st.just((0, duration))),
            crash=[CrashStep(0, rate, dict.fromkeys(some(names), -1)) for rate in sorted(some(amounts))],
            uses={crew: draw(amounts) for crew in crews if draw(st.booleans())},
            produces={store: draw(amounts) for store in stores if draw(st.booleans())},
            option=maybe(st.just("roof/flat")),
            conditional=draw(st.booleans()),
            elapsed=draw(st.booleans()),
            parent=maybe(st.just(ids[0])) if name != ids[0] else None,
            constraints=some(st.just(Constraint("finish_on", start))) if start else (),
        )
        for name in ids
    ]
    ends, types = st.sampled_from(ids), st.sampled_from(["FS", "SS", "FF", "SF"])
    lags = st.just(0) | amounts | st.just(-2)
    links = some(
        st.builds(
            Link,
            ends,
            ends,
            types,
            lags,
            max_lag=st.none() | amounts,
            any=st.none() | names,
            elapsed=st.booleans(),
        )
    )
    project = Project(
        tasks,
        links,
        name=maybe(names) or "",
        start=start,
        deadline=maybe(times),
        resources=[Resource(crew, draw(amounts), name=maybe(names) or "") for crew in crews],
        stocks=[
            Stock(s, draw(amounts), max=maybe(amounts), changes=some(st.builds(Change, times, amounts)))
            for s in stores
        ],
        choices=[Choice("roof")] if any(task.option for task in tasks) else [],
        level=draw(st.booleans()),
    )
    return (
        with_calendar(project, None, maybe(st.just("mon-sat 07:00-15:00")), maybe(st.just("2027-03-26")))
        if start
        else project
    )


@pytest.mark.parametrize(("extension", "examples"), [("csv", 60), ("xlsx", 10)])
def test_a_project_reads_back_equal(tmp_path, extension, examples):
    @settings(max_examples=examples)
    @given(rich_projects())
    def check(project):
        floatline.write(project, path := tmp_path / f"plan.{extension}")
        assert floatline.read(path) == project

    check()


def test_three_decimals_in_a_text_cell_are_not_thousands(tmp_path):
    project = Project([Task("a", 1.234, elapsed=True), Task("b", 1)], [Link("a", "b", lag=-2.125)])
    floatline.write(project, tmp_path / "plan.xlsx")
    assert floatline.read(tmp_path / "plan.xlsx") == project


def test_ids_that_look_like_an_outline_or_a_total_stay_tasks(tmp_path):
    project = Project([Task("1", 1), Task("1.1", 2), Task("Total", 3)])
    floatline.write(project, tmp_path / "plan.csv")
    assert floatline.read(tmp_path / "plan.csv") == project


def test_the_known_cases_read_back_equal(cases, tmp_path):
    for path in cases.glob("*.json"):
        project = floatline.read(path)
        if len(project.calendars) < 2 and project.data_date is None:
            floatline.write(project, tmp_path / "plan.csv")
            assert floatline.read(tmp_path / "plan.csv") == project, path.name


def test_what_a_spreadsheet_cannot_hold_is_refused(tmp_path):
    project = Project(
        [Task("a", 1, actual_start=date(2027, 3, 1))], start="2027-03-01", data_date="2027-03-02"
    )
    with pytest.raises(floatline.UnsupportedError, match="data date and task actual start"):
        floatline.write(project, tmp_path / "plan.csv")
    assert not list(tmp_path.iterdir())


@pytest.fixture
def plan(save):
    return save({"start": "2027-03-01", "tasks": [{"id": "-1", "name": "=1+1", "duration": 2.5}]})


def test_an_answer_as_csv_runs_no_formula(run, plan, tmp_path):
    assert run("schedule", plan, "-o", tmp_path / "out.csv").code == 0
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert (row["ID"], row["Name"], row["Duration"], row["Start"]) == (
        "'-1",
        "'=1+1",
        "2.5",
        "2027-03-01 08:00",
    )


def test_an_answer_as_a_workbook_has_real_dates_and_a_frozen_header(run, plan, tmp_path):
    run("schedule", plan, "-o", tmp_path / "out.xlsx")
    sheet = load_workbook(tmp_path / "out.xlsx").worksheets[0]
    assert (sheet.freeze_panes, sheet["D2"].value) == ("A2", datetime(2027, 3, 1, 8))
    assert (sheet["B2"].value, sheet["B2"].data_type) == ("=1+1", "s")


def test_an_answer_as_json_is_what_is_printed(run, plan, tmp_path):
    printed = run("schedule", plan, "--json", "-o", tmp_path / "out.json").json
    assert printed == json.loads((tmp_path / "out.json").read_text())


@pytest.mark.parametrize(
    ("name", "cause"),
    [("out.pdf", "only .csv"), ("no/out.csv", "does not exist"), ("plan.json", "would replace")],
)
def test_a_bad_output_is_refused_before_the_work(run, plan, tmp_path, name, cause):
    result = run("schedule", plan, "-o", tmp_path / name)
    assert (result.code, result.out, cause in result.err) == (2, "", True)


def test_a_command_may_save_a_project_instead(plan, tmp_path):
    @click.command()
    @reads_project
    @answers(
        save=lambda project, result, path: floatline.write(replace(project, deadline=result.finish), path)
    )
    def command(project):
        return floatline.schedule(project)

    CliRunner().invoke(command, [str(plan), "-o", str(tmp_path / "out.csv")], catch_exceptions=False)
    assert floatline.read(tmp_path / "out.csv").deadline == 2.5
