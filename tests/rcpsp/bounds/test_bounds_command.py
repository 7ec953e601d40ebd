from dataclasses import replace
from fractions import Fraction

import pytest

import floatline
from floatline import Change, Link, Project, Stock, Task
from floatline.rcpsp.bounds import frame
from tests.support.bounds import crew_project

NAMES = {"critical-path", "shift", "flow", "iflow", "jpps", "energy", "lp", "lp-unit"}
DEADLOCK = {
    "tasks": [{"id": "build", "duration": 2, "consumes": {"cash": 5}, "produces": {"cash": 9}}],
    "stocks": [{"id": "cash", "initial": 4}],
}


def test_json_has_every_bound_and_its_time(run, cases):
    result = run("bounds", cases / "stock-example.json", "--json")
    assert result.code == 0
    assert result.json["bounds"] == dict.fromkeys(NAMES, 6)
    assert set(result.json["seconds"]) == NAMES
    assert result.json["lower_bound"] == 6


def test_only_picks_bounds(run, cases):
    result = run("bounds", cases / "stock-example.json", "--only", "milp-dt, shift", "--only", "lp", "--json")
    assert set(result.json["bounds"]) == {"shift", "lp", "milp-dt"}


@pytest.mark.parametrize(("only", "cause"), [("enrgy", "did you mean 'energy'"), (",", "no bound is named")])
def test_a_wrong_name_is_refused(run, cases, only, cause):
    result = run("bounds", cases / "stock-example.json", "--only", only)
    assert result.code == 2
    assert cause in result.err


def test_a_bound_that_proves_it_impossible_is_null(run, save):
    result = run("bounds", save(DEADLOCK), "--json")
    assert (result.code, result.json["status"]) == (1, "infeasible")
    assert (result.json["bounds"]["critical-path"], result.json["bounds"]["flow"]) == (2, None)
    assert result.json["reason"]["tasks"] == ["build"]
    assert "impossible" in run("bounds", save(DEADLOCK)).out
    assert run("bounds", save(DEADLOCK), "--no-level").code == 0


def test_a_missed_deadline_fails_every_bound(run, cases):
    result = run("bounds", cases / "stock-example.json", "--deadline", 5, "--json")
    assert result.json["bounds"] == dict.fromkeys(NAMES)
    assert "deadline" in result.json["reason"]["text"]


@pytest.mark.parametrize(
    ("name", "cause"), [("options-roof", "option"), ("either-dropped", "either-or link")]
)
def test_options_and_either_or_links_have_no_model(run, cases, tmp_path, name, cause):
    result = run("bounds", cases / f"{name}.json", "--mps", tmp_path / "plan.mps")
    assert result.code == 2
    assert cause in result.err


def test_no_time_leaves_proved_values():
    result = floatline.bounds(crew_project(3), only="all", time_limit=0)
    assert all(3 <= value <= 6 for value in result.bounds.values())
    assert result.cut["iflow"] == result.cut["lp"] == result.cut["milp-flow"] == "time"
    assert "More time may raise" in result.summary()[-1]


def test_bounds_are_in_the_projects_unit():
    assert floatline.bounds(crew_project(3, Fraction(3, 10))).lower_bound == Fraction(6, 10)


def test_a_payment_that_is_waited_for_counts_but_one_after_the_finish_does_not():
    cash = Stock("cash", changes=[Change(10, 5), Change(50, 2), Change(60, -2)])
    project = Project(
        [Task("buy", 1, consumes={"cash": 5}), Task("fit", 2)], [Link("buy", "fit")], stocks=[cash]
    )
    found = dict(floatline.bounds(project).bounds)
    assert found == dict.fromkeys(NAMES, 13) | {"critical-path": 3}


def test_a_large_project_gets_no_matrix(monkeypatch):
    monkeypatch.setattr(frame, "MAX_MATRIX_NODES", 5)
    monkeypatch.delattr(frame.Frame, "paths")
    result = floatline.bounds(crew_project(9), only="flow,iflow,jpps,jpps-plain,energy")
    assert result.lower_bound == 14
    assert set(result.cut.values()) == {"size"}


def test_long_durations_limit_only_the_bounds_that_count_ticks():
    project = crew_project(3, 10**9 + 1)
    project = replace(project, tasks=(*project.tasks, Task("tick", 1)))
    result = floatline.bounds(project, only="energy,lp-unit,milp-dt")
    assert result.bounds["energy"] == 2 * (10**9 + 1)
    assert result.cut == {"lp-unit": "size", "milp-dt": "size"}
    assert "too large to build" in result.notes[0]


def test_a_dated_project_gets_a_date(run, save):
    path = save({"start": "2027-03-01", "tasks": [{"id": "a", "duration": 6}]})
    assert run("bounds", path, "--json").json["lower_bound_date"] == "2027-03-08T17:00:00"
    assert "before Mon 08 Mar 2027 at 17:00, after 6 working days" in run("bounds", path).out
