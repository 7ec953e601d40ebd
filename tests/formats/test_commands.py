"""``example`` and ``convert``, the exit codes, and the stated limits, through the command line."""

import json
import re
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest

import floatline
from floatline.model import limits

ONE_TASK = {"tasks": [{"id": "a", "duration": 2}]}


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_example_schedules_and_replaces_nothing_unasked(run, tmp_path):
    assert run("example").out == "Wrote example.json. Now try: floatline schedule example.json\n"
    assert run("schedule", "example.json", "--no-level", "--json").json["status"] == "optimal"
    (tmp_path / "example.json").write_text("mine")
    assert (run("example").code, (tmp_path / "example.json").read_text()) == (2, "mine")
    assert run("example", "--force").code == 0
    assert run("example", "my plan.csv").out.endswith("schedule 'my plan.csv'\n")
    assert floatline.read("my plan.csv") == floatline.read("example.json")


def test_convert_loses_nothing_on_a_tour_of_the_formats(run):
    run("example", "a.json")
    for old, new in (("a.json", "b.csv"), ("b.csv", "c.xlsx"), ("c.xlsx", "d.json")):
        assert run("convert", old, new, "--json").json == {
            "output": new,
            "tasks": 19,
            "links": 27,
            "notes": [],
        }
    assert floatline.read("d.json") == floatline.read("a.json")


def test_convert_says_what_a_format_cannot_hold(run, save, tmp_path):
    plan = save(ONE_TASK | {"start": "2027-03-01", "data_date": "2027-03-02", "stocks": [{"id": "cash"}]})
    refused = run("convert", plan, "out.csv")
    assert (refused.code, (tmp_path / "out.csv").exists()) == (2, False)
    assert "cannot hold this project's data date" in refused.err
    assert "no place for stocks" in run("convert", plan, "out.xml").err
    assert "no place for stocks" in run("convert", plan, "out.xml", "--json").json["notes"][-1]


@pytest.mark.parametrize(
    ("out", "cause"),
    [("plan.json", "would replace"), ("out.sm", "cannot write .sm files"), ("no/out.csv", "does not exist")],
)
def test_convert_refuses_a_bad_output(run, save, out, cause):
    result = run("convert", save(ONE_TASK), out)
    assert (result.code, cause in result.err) == (2, True)


def test_vendors_files_become_json_that_reads_back_and_fits_the_schema(data, tmp_path):
    schema = json.loads((files("floatline") / "data" / "project.schema.json").read_text())
    for folder, pattern in (("p6", "*.xer"), ("msproject", "*.xml")):
        paths = [
            path
            for path in (data / folder).glob(pattern)
            if not re.match("multiproject|p6capture|ozbuild", path.name)
        ]
        for path in sorted(paths, key=lambda path: path.stat().st_size)[:3]:
            project = floatline.read(path)
            floatline.write(project, copy := tmp_path / "copy.json")
            assert floatline.read(copy) == project
            jsonschema.validate(json.loads(copy.read_text(encoding="utf-8")), schema)


def test_the_manual_names_every_key_of_the_schema():
    schema = (files("floatline") / "data" / "project.schema.json").read_text()
    keys = set()
    json.loads(schema, object_hook=lambda part: keys.update(part.get("properties", ())) or part)
    manual = (Path(__file__).parents[2] / "docs/reference/project-file.md").read_text(encoding="utf-8")
    assert len(keys) > 50
    assert {key for key in keys if f"`{key}`" not in manual} == set()


def test_the_four_exit_codes(run, save, monkeypatch):
    monkeypatch.setenv("FLOATLINE_KERNELS", "python")
    plan = save(ONE_TASK)
    answered, impossible = run("schedule", plan, "--json"), run("schedule", plan, "--json", "--deadline", 1)
    assert (answered.code, answered.json["status"]) == (0, "optimal")
    assert (impossible.code, impossible.json["reason"]["tasks"]) == (1, ["a"])
    for words in (["gone.json"], [plan, "--deadline", "soon"], [plan, "--colour"]):
        refused = run("schedule", "--json", *words)
        assert (refused.code, refused.out) == (2, "")
    run("example")
    late = run("schedule", "example.json", "--json", "--deadline", 70, "--time-limit", 0)
    assert (late.code, late.json["status"]) == (3, "unknown")


@pytest.mark.parametrize(
    ("name", "content", "places"),
    [
        (
            "plan.csv",
            "ID,Duration,Predecessors\na,-1,z\na,soon,\nb,1e30,\n",
            ["row 2 (task", "row 2 (link", "row 3, column", "row 3 (task", "row 4, column"],
        ),
        (
            "plan.json",
            {
                "tasks": [{"id": "a", "duration": None, "predecessors": []}, {"id": "a", "duration": 1}],
                "x": 1,
            },
            [
                "tasks[0].duration (task 'a'): null",
                "tasks[0] (task 'a'): unknown key 'predecessors': links go",
                "unknown key 'x'",
                "tasks[1] (task 'a'): repeated id",
            ],
        ),
    ],
)
def test_every_fault_gets_a_line_with_its_file_and_place(run, save, name, content, places):
    save(content, name)
    lines = run("convert", name, "out.json").err.splitlines()
    starts = [f"error: {name}: {place}" for place in places]
    assert len(lines) == len(starts)
    assert [line[: len(start)] for line, start in zip(lines, starts)] == starts


def test_a_flood_of_faults_is_cut_short(run, save):
    result = run("schedule", save({"tasks": [{"id": n, "duration": -1} for n in range(250)]}))
    assert result.err.splitlines()[200:] == ["error: and 50 more faults"]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.json", lambda: '{"tasks": [' + "0," * limits.MAX_TASKS + "0]}", "limit of 2,000,000"),
        ("a.rcp", lambda: f"{limits.MAX_TASKS + 1} 1\n", "limits of 0 and 2,000,000"),
        ("a.csv", lambda: "ID,Duration" + "\n" * (limits.MAX_LINES + 1), "limit of 10,000,000 lines"),
        ("a.json", lambda: "[" * (limits.MAX_NESTING + 1), "limit of 32 levels"),
        ("a.csv", lambda: f"ID,Duration\na,{limits.MAX_MAGNITUDE + 1}\n", "limit is 1e+18"),
        ("a.csv", lambda: f"ID,Duration\na,0.{'1' * limits.MAX_DIGITS}\n", "too many digits"),
        ("a.csv", lambda: "ID,Duration\na,9e16\nb,0.001\n", "overflow exact 64-bit arithmetic"),
    ],
)
def test_past_a_limit_is_refused(run, save, name, content, cause):
    result = run("schedule", save(content(), name))
    assert (result.code, cause in result.err) == (2, True), result.err[:300]


def test_an_option_that_the_format_has_no_use_for_is_noted(run, save):
    assert "--project is ignored" in run("schedule", save(ONE_TASK), "--project", "north").err
