import csv
import os
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

import floatline
from floatline import UnsupportedError
from tests.support.bounds import crew_project, stretched
from tests.support.brute_force import least_finish
from tests.support.projects import projects

METHODS = ["milp-dt", "milp-ddt", "milp-flow", "milp-partition"]


@settings(max_examples=40)
@given(st.one_of(projects(4, stocks=2), projects(4, resources=1, stocks=1)))
def test_every_model_agrees_with_brute_force(project):
    optimum = least_finish(project)
    for method in METHODS:
        result = floatline.schedule(project, method=method, explain=False)
        assert (result.status, result.finish) == ("infeasible" if optimum is None else "optimal", optimum), (
            method
        )


@pytest.mark.parametrize("method", METHODS)
def test_reference_answers_of_the_ten_event_set(data, method):
    with open(data / "inventory" / "reference.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["instance"].startswith("ns10/")]
    for row in rows[::10]:
        result = floatline.schedule(
            floatline.read(data / "inventory" / row["instance"]), method=method, explain=False
        )
        assert (result.status, str(result.finish or "")) == (row["status"], row["upper"])


@pytest.mark.parametrize("method", METHODS)
def test_no_time_is_no_answer(method):
    result = floatline.schedule(crew_project(3), method=method, time_limit=0)
    assert result.status == "unknown"
    assert result.lower_bound <= 6


@pytest.mark.parametrize(
    ("method", "count", "duration"),
    [("milp-dt", 3, 10**9), ("milp-ddt", 3, 10**9), ("milp-flow", 900, 1), ("milp-partition", 900, 1)],
)
def test_a_model_too_large_is_refused_with_its_size(method, count, duration):
    with pytest.raises(UnsupportedError, match=rf"{method} model is too large .* [\d,]{{9,}} variables"):
        floatline.schedule(crew_project(count, duration), method=method)


@pytest.mark.parametrize("method", ["milp-flow", "milp-partition"])
def test_the_continuous_models_take_long_durations(method):
    result = floatline.schedule(stretched(crew_project(3), time=10**6, amount=7), method=method)
    assert (result.status, result.finish) == ("optimal", 6 * 10**6)


def test_what_the_solver_prints_stays_out_of_the_answer(monkeypatch, capfd):
    solve = optimize.milp

    def noisy(*arguments, **options):
        os.write(1, b"stray line")
        return solve(*arguments, **options)

    monkeypatch.setattr(optimize, "milp", noisy)
    assert floatline.schedule(crew_project(3), method="milp-flow").finish == 6
    os.write(1, b"answer")
    assert capfd.readouterr() == ("answer", "stray line")


def test_a_floating_point_verdict_on_huge_numbers_is_not_believed(monkeypatch):
    monkeypatch.setattr(optimize, "milp", lambda *_, **__: SimpleNamespace(status=2, x=None))
    with pytest.raises(UnsupportedError, match="floating point"):
        floatline.schedule(crew_project(3, 10**12), method="milp-flow")
