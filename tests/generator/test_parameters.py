import csv

import pytest

from floatline import InputError, crash, generate, options, ranges, read, schedule
from floatline.generator import Parameters, measure


def test_a_seed_repeats_and_another_differs():
    assert generate(seed=3) == generate(Parameters.of({}), seed=3)
    assert generate(seed=3).links != generate(seed=4).links


def test_about_half_or_more_of_the_default_projects_have_a_schedule():
    projects = [generate(seed=seed) for seed in range(20)]
    found = [schedule(project, method="bnb", explain=False).finish is not None for project in projects]
    assert 10 <= sum(found) < 20
    assert all(abs(measure(project).resource_strength - 0.5) < 0.02 for project in projects)


def test_a_full_set_of_parameters_draws_its_stocks_plainly(save):
    plain = generate(Parameters(), seed=3)
    settings = {name: value for name, value in vars(Parameters(seed=3)).items() if name != "solvable"}
    assert plain == generate(Parameters.load(save(settings))) == generate(seed=3, opens_within=False)
    assert [stock.initial for stock in plain.stocks] == [12, 11, 10, -15, 0]
    assert plain.links == generate(seed=3).links


def test_extras_leave_the_network_alone_and_suit_their_questions():
    plain = generate(preset="plain", tasks=12)
    project = generate(preset="plain", tasks=12, ranges=0.5, crash=1, crash_steps=(1, 3), overtime=(0, 4))
    assert project.links == plain.links
    assert sum(task.range is not None for task in project.tasks) == 6
    low, high = ranges(project).finish
    assert low <= measure(plain).critical_path == crash(project).curve[0].finish <= high
    assert len(crash(project).curve) > 1
    varied = generate(preset="plain", tasks=12, choices=3)
    assert measure(varied) == measure(plain)
    assert len(options(varied).frontier[0].picks) == 3


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"task": 5}, "did you mean 'tasks'"),
        ({"tasks": "9..3"}, "tasks: the least, 9, is above"),
        ({"tasks": 2.5}, "not a whole number"),
        ({"tasks": None}, "not a number"),
        ({"restrictiveness": 2}, "not between 0 and 1"),
        ({"preset": "big"}, "not one of thesis"),
        ({"cycles": 9, "cycle_size": 4}, "do not fit in 30 tasks"),
        ({"crews": 2}, "tasks that take time"),
        ({"chains": 2}, "applies to the shape chains"),
        ({"tasks": 6, "sources": 1, "restrictiveness": 0.1}, "nearest found"),
        ({"shape": "chains", "chains": 2, "restrictiveness": 0.1}, "nearest found"),
    ],
)
def test_inconsistent_parameters_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        generate(**settings)


def test_saved_parameters_give_the_same_files(run, tmp_path):
    saved = tmp_path / "set.json"
    first = run(
        "generate", tmp_path / "a.json", "--count", 2, "--tasks", "10..20", "--save-parameters", saved
    )
    second = run("generate", tmp_path / "b.json", "--parameters", saved, "--seed", 1, "--json")
    assert "a-2.json" in first.out
    assert (tmp_path / "a-2.json").read_bytes() == (tmp_path / "b.json").read_bytes()
    assert second.json["projects"][0]["tasks"] == len(read(tmp_path / "b.json").tasks) - 2


def test_the_statistics_have_a_row_for_each_project(run, tmp_path):
    run("generate", "--check", "--count", 3, "--restrictiveness", 0.8, "--statistics", tmp_path / "stat.csv")
    with open(tmp_path / "stat.csv", encoding="utf-8-sig") as file:
        assert [round(float(row["RT"]), 1) for row in csv.DictReader(file)] == [0.8] * 3
    assert [path.name for path in tmp_path.iterdir()] == ["stat.csv"]


def test_a_parameter_file_is_named_with_every_fault(run, save):
    result = run("generate", "--check", "--parameters", save({"tasks": 0, "ceilings": "yes"}, "set.json"))
    assert result.code == 2
    assert "set.json: tasks" in result.err
    assert "set.json: ceilings" in result.err


def test_an_existing_file_is_kept_unless_forced(run, save):
    path = save("mine")
    assert (run("generate", path).code, run("generate", path, "--check").code) == (2, 0)
    assert path.read_text() == "mine"
    assert run("generate", path, "--force").code == 0
