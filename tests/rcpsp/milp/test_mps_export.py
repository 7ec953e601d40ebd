from fractions import Fraction

import pytest
from ortools.linear_solver.python import model_builder

import floatline
from tests.support.bounds import crew_project


@pytest.mark.parametrize("model", ["dt", "ddt", "flow", "partition"])
def test_another_solver_finds_the_finish_in_the_file(run, tmp_path, model):
    floatline.write(crew_project(3, Fraction(3, 2)), tmp_path / "plan.json")
    assert run("bounds", tmp_path / "plan.json", "--mps", tmp_path / "plan.mps", "--model", model).code == 0
    loaded, solver = model_builder.Model(), model_builder.Solver("scip")
    assert loaded.import_from_mps_file(str(tmp_path / "plan.mps"))
    assert solver.solve(loaded) == model_builder.SolveStatus.OPTIMAL
    assert solver.objective_value == pytest.approx(3)


def test_a_tasks_name_cannot_break_out_of_its_comment(run, save, tmp_path):
    run("bounds", save({"tasks": [{"id": "é ENDATA", "duration": 1}]}), "--mps", tmp_path / "plan.mps")
    assert "* task 0 is '\\xe9 ENDATA'\n" in (tmp_path / "plan.mps").read_text()


def test_nothing_is_written_when_it_cannot_be(run, save, tmp_path):
    plan, out = (
        save({"tasks": [{"id": "a", "duration": 10**9}, {"id": "b", "duration": 1}]}),
        tmp_path / "m.mps",
    )
    before = plan.read_bytes()
    for arguments, code, cause in [
        (["--mps", out], 2, "too large to build"),
        (["--mps", out, "--deadline", 5], 1, "No model is written"),
        (["--mps", plan, "--model", "flow"], 2, "would replace the project file"),
        (["--mps", tmp_path / "no" / "m.mps", "--model", "flow"], 2, "cannot write"),
        (["--model", "flow"], 2, "add --mps"),
    ]:
        result = run("bounds", plan, *arguments)
        assert (result.code, cause in result.err) == (code, True), result.err
    assert not out.exists()
    assert plan.read_bytes() == before
