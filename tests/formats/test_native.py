import json
from importlib.resources import files

import jsonschema
import pytest
from hypothesis import given

from floatline import Baseline, InputError, Link, Project, Task, read, schedule, write
from floatline.formats.native_schema import json_schema
from floatline.results.base import to_plain
from tests.support.projects import projects

DATA = files("floatline") / "data"


@given(projects(resources=1, stocks=2))
def test_a_saved_project_reads_back_the_same(tmp_path, project):
    write(project, tmp_path / "plan.json")
    assert read(tmp_path / "plan.json") == project


def test_awkward_numbers_and_text_survive(tmp_path):
    project = Project([Task('é"\n', "1/3", cost="123456789012.123456789", range=(0.1, 2))])
    write(project, tmp_path / "plan.json")
    assert read(tmp_path / "plan.json") == project


def test_codes_and_baselines_survive(tmp_path):
    baseline = Baseline("2027-03-01", "2027-03-02T17:00", 1.5, 900)
    project = Project((Task("a", 2, codes={"Area": "Süd"}, baseline=baseline),))
    write(project, tmp_path / "plan.json")
    (task,) = read(tmp_path / "plan.json").tasks
    assert (dict(task.codes), task.baseline) == ({"Area": "Süd"}, baseline)
    assert hash(task) == hash(project.tasks[0])


def test_the_published_schema_is_current_and_accepts_every_case(cases):
    schema = json.loads((DATA / "project.schema.json").read_text())
    assert schema == json_schema(), "run: python -m floatline.formats.native_schema"
    for path in [*cases.glob("*.json"), DATA / "example.json"]:
        jsonschema.validate(json.loads(path.read_text()), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"tasks": [{"id": "a", "duration": 1, "colour": 1}]}, schema)


def test_all_faults_are_listed_at_once(save):
    path = save(
        {
            "tasks": [
                {"id": "a", "durtion": 3},
                {"id": "a", "duration": -1, "uses": {"crew": 1}, "crash": {"duration": 0, "rat": 1}},
                {"id": "c", "duration": "soon"},
            ],
            "links": [{"from": "z", "to": "c"}],
        }
    )
    with pytest.raises(InputError) as raised:
        read(path)
    assert [f"{fault.place}: {fault.cause}" for fault in raised.value.faults] == [
        "tasks[0] (task 'a'): the key 'duration' is missing",
        "tasks[0] (task 'a'): unknown key 'durtion' (did you mean 'duration'?)",
        "tasks[1].crash[0] (task 'a'): unknown key 'rat' (did you mean 'rate'?)",
        "tasks[2].duration (task 'c'): 'soon' is not a number",
        "tasks[1] (task 'a'): repeated id 'a', first used at tasks[0]",
        "tasks[1] (task 'a'): the duration -1 is negative",
        "tasks[1] (task 'a'): uses unknown resource 'crew'",
        "links[0] (link 'z' to 'c'): unknown predecessor 'z'",
    ]
    assert {fault.file for fault in raised.value.faults} == {str(path)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("[]", "must be an object"),
        ("{}", "'tasks' is missing"),
        ('{"tasks": []}', "no tasks"),
        ('{"tasks": [{"id": "a", "dura', "truncated"),
        ('{"format": 2, "tasks": [], "novelty": 1}', "newer"),
        ('{"tasks": [{"id": "a", "duration": 1, "duration": 2}]}', "'duration' is repeated"),
        ('{"tasks": [{"id": "a", "duration": NaN}]}', "not a number"),
        ('{"tasks": [{"id": "a", "duration": true}]}', "not a number"),
        ('{"tasks": [{"id": "a", "duration": 1e999999999}]}', "overflow"),
        ('{"tasks": [{"id": "a", "duration": 1e19}]}', "overflow"),
        ('{"tasks": [{"id": "a", "duration": 1e18}]}', "overflow"),
        ('{"tasks": [{"id": "\\ud800", "duration": 1}]}', "surrogate"),
        pytest.param('{"tasks": [{"id": "a", "duration": ' + "9" * 5000 + "}]}", "overflow", id="digits"),
        pytest.param("[" * 100_000, "nested deeper", id="nesting"),
    ],
)
def test_bad_files_exit_2_with_the_file_and_cause(run, save, text, cause):
    result = run("schedule", save(text))
    assert result.code == 2
    assert "plan.json" in result.err
    assert cause in result.err


def test_an_oversized_file_is_refused_unread(run, tmp_path):
    with open(tmp_path / "huge.json", "wb") as file:
        file.truncate(1 << 32)
    assert "larger than the limit" in run("schedule", tmp_path / "huge.json").err


def test_a_long_file_gives_the_objects_that_the_constructors_do(save):
    rows = [
        {"id": k if k % 2 else f"é{k}", "duration": [2, "1/3", 0.5][k % 3]}
        | (
            {"uses": {"crew": 1}, "range": [0, 3], "not_before": None, "name": 'a "b": c'}
            if k % 7 == 0
            else {}
        )
        for k in range(2500)
    ]
    links = [{"from": 1, "to": 3}, {"from": "é0", "to": "5", "type": "SS", "lag": -1.5, "max_lag": 4}]
    project = read(save({"tasks": rows, "links": links, "resources": [{"id": "crew", "capacity": 1}]}))
    assert project.tasks == tuple(Task(**row | {"id": str(row["id"])}) for row in rows)
    assert project.links == (Link("1", "3"), Link("é0", "5", "SS", -1.5, max_lag=4))
    result = schedule(project, level=False)
    assert result.to_dict()["tasks"] == [to_plain(task) for task in result.tasks]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ('{"id": "x"}', "'duration' is missing"),
        ('{"id": "x", "duration": true}', "not a number"),
        ('{"id": "x", "duration": 1e40}', "too large"),
        ('{"id": "x", "duration": 1, "origin": ""}', "unknown key"),
        ('{"id": "x", "duration": 1, "uses": {"a": 1, "a": 2}}', "'a' is repeated"),
        ("[]", "must be an object"),
    ],
)
def test_a_fault_is_found_far_into_a_long_file(save, row, cause):
    rows = "".join(f'{{"id": "{k}", "name": "", "duration": 1}},' for k in range(1500))
    with pytest.raises(InputError, match=cause):
        read(save(f'{{"tasks": [{rows}{row}]}}'))
