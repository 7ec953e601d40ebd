import json
import tracemalloc
from dataclasses import replace
from datetime import date
from fractions import Fraction

import pytest

from benchmarks.options import make_project
from floatline import InputError, Project, Task, read, schedule, write
from floatline.runtime.search import Search
from floatline.solve.options import options
from floatline.variants import fixed_project, linked, pareto_front
from floatline.variants.linked import LinkedExplorer

ROOF = [
    {"finish": 13, "cost": 225, "picks": {"roof": "prefab", "cover": "steel"}},
    {"finish": 19, "cost": 180, "picks": {"roof": "framed", "cover": "steel"}},
    {"finish": 23, "cost": 165, "picks": {"roof": "framed", "cover": "tiles"}},
]


@pytest.fixture
def roof(cases):
    return cases / "options-roof.json"


def test_the_roof_has_three_variants(run, roof):
    answer = run("options", roof, "--all", "--json")
    assert (answer.code, answer.json["status"], answer.json["complete"]) == (0, "optimal", True)
    assert answer.json["frontier"] == sorted(answer.json["variants"], key=lambda v: v["finish"]) == ROOF
    assert "variants" not in run("options", roof, "--json").json


def test_limits_narrow_the_frontier_and_settle_options(run, roof):
    answer = run("options", roof, "--deadline", 20, "--json").json
    assert answer["frontier"] == ROOF[:2]
    assert answer["usage"] == {
        "roof/prefab": "some",
        "roof/framed": "some",
        "cover/tiles": "none",
        "cover/steel": "every",
    }


@pytest.mark.parametrize("method", ["auto", "cp"])
def test_schedule_takes_the_fastest_within_the_budget(run, roof, method):
    answer = run("schedule", roof, "--budget", 200, "--method", method, "--json").json
    assert {key: answer[key] for key in ROOF[1]} == ROOF[1]
    tasks = {task["id"]: task for task in answer["tasks"]}
    assert [name for name in tasks if not tasks[name]["performed"]] == ["prefab", "tiles"]
    assert (tasks["steel"]["total_float"], answer["critical_path"]) == (2, ["walls", "frame", "cure"])


def test_a_method_for_fixed_tasks_is_refused(run, roof):
    assert run("schedule", roof, "--method", "chains").code == 2


@pytest.mark.parametrize(
    ("limits", "misses", "nearest"),
    [
        (["--deadline", 10], ["misses the deadline of 10 by 3"], [0]),
        (["--budget", 160.5], ["4.5 over the budget"], [2]),
        (["--deadline", 15, "--budget", 200], ["deadline of 15 by 4", "25 over the budget"], [0, 1]),
        (["--deadline", 1, "--budget", 1], ["deadline of 1 by 12", "164 over the budget"], [0, 2]),
    ],
)
def test_the_nearest_variants_say_how_far_they_miss(run, roof, limits, misses, nearest):
    answer = run("options", roof, *limits, "--all", "--json")
    assert (answer.code, answer.json["frontier"], answer.json["variants"]) == (1, [], [])
    assert answer.json["nearest"] == [ROOF[at] for at in nearest]
    assert all(miss in answer.json["reason"]["text"] for miss in misses)
    assert run("schedule", roof, *limits, "--json").json["reason"] == answer.json["reason"]


def test_contradicting_picks_are_named_and_others_are_not(run, save):
    tasks = [
        {"id": "prefab", "duration": 1, "option": "roof/prefab"},
        {"id": "frame", "duration": 1, "option": "roof/framed"},
        {"id": "tiles", "duration": 1, "option": "cover/tiles", "conditional": True},
        {"id": "panel", "duration": 1, "option": "ceiling/panel", "conditional": True},
        {"id": "oak", "duration": 1, "option": "door/oak", "conditional": True},
    ]
    links = [
        {"from": a, "to": b}
        for a, b in [("frame", "tiles"), ("prefab", "panel"), ("prefab", "oak"), ("frame", "oak")]
    ]
    answer = run("options", save({"tasks": tasks, "links": links}), "--deadline", 50, "--json")
    reason = answer.json["reason"]
    assert (answer.code, reason["tasks"]) == (1, ["tiles", "panel"])
    assert "cover/tiles needs roof/framed" in reason["text"]
    assert "ceiling/panel needs roof/prefab" in reason["text"]
    assert "door" not in reason["text"]


def test_a_date_that_no_option_meets_is_named():
    tasks = [Task("a", 5, option="x/a", not_after=3), Task("b", 4, option="x/b", not_after=3), Task("c", 1)]
    reason = options(Project(tasks)).reason
    assert reason.tasks == ("a", "b")
    assert "must finish by 3" in reason.text


@pytest.mark.parametrize(
    ("within", "cause"), [("roof/prefab", "nested in itself"), ("wall/brick", "unknown option")]
)
def test_bad_nesting_is_a_clear_error(run, save, roof, within, cause):
    path = save({**json.loads(roof.read_text()), "choices": [{"id": "roof", "within": within}]})
    answer = run("options", path)
    assert answer.code == 2
    assert cause in answer.err
    assert str(path) in answer.err


def test_decimals_and_huge_numbers_stay_exact(monkeypatch):
    monkeypatch.setattr(pareto_front, "FEW_ROWS", 0)
    fast, slow = Task("a", 0.1, cost=10**16 + 1, option="x/a"), Task("b", 10**15, cost=10**16, option="x/b")
    found = options(Project([fast, slow])).frontier
    assert [(v.finish, v.cost) for v in found] == [(Fraction(1, 10), 10**16 + 1), (10**15, 10**16)]


def test_a_project_without_choices_has_one_variant():
    (variant,) = options(Project([Task("a", 2, cost=3)]), all=True).variants
    assert (variant.finish, variant.cost, variant.picks) == (2, 3, {})


def test_picks_give_the_project_of_a_frontier_point(roof):
    project = read(roof)
    result = options(project)
    for variant, plan in zip(result.frontier, result.plans):
        fixed = schedule(fixed_project(project, variant.picks))
        assert (fixed.finish, fixed.cost) == (plan.finish, plan.cost) == (variant.finish, variant.cost)


@pytest.mark.parametrize(
    ("picks", "cause"),
    [
        ({"roof": "prefab"}, "'cover' needs a pick"),
        ({"roof": "prefabb", "cover": "steel"}, "did you mean 'roof/prefab'"),
        ({"roof": "prefab", "cover": "tiles"}, "no predecessor of tiles"),
    ],
)
def test_picks_that_are_no_variant_are_refused(roof, picks, cause):
    with pytest.raises(InputError, match=cause):
        fixed_project(read(roof), picks)


def test_a_dated_project_gives_each_variant_its_date(roof):
    project = replace(read(roof), start=date(2027, 3, 1))
    result = options(project, all=True)
    assert result.frontier == result.variants
    assert result.frontier[0].finish_date == schedule(project).finish_date
    assert result.frontier[0].finish_date.date() == date(2027, 3, 17)


def test_a_large_frontier_keeps_every_point_but_only_some_plans(roof, monkeypatch):
    project = replace(read(roof), start=date(2027, 3, 1))
    whole, missed = options(project), options(project, deadline=15, budget=200)
    monkeypatch.setattr(linked, "MOST_PLANNED", 1)
    result = options(project)
    assert result.frontier == whole.frontier
    assert [bool(plan.tasks) for plan in result.plans] == [True, False, True]
    assert options(project, deadline=15, budget=200).reason == missed.reason


def test_with_no_time_only_obvious_variants_are_offered(run, roof):
    answer = run("options", roof, "--time-limit", 0, "--all", "--json")
    assert (answer.code, answer.json["status"], answer.json["complete"]) == (0, "feasible", False)
    assert [(point["finish"], point["cost"]) for point in answer.json["frontier"]] == [(13, 225), (23, 165)]
    answer = run("options", roof, "--time-limit", 0, "--deadline", 20, "--budget", 200, "--json")
    assert (answer.code, answer.json["status"]) == (3, "unknown")


def test_a_search_that_is_cut_short_keeps_what_it_found(monkeypatch):
    monkeypatch.setattr(pareto_front, "FEW_ROWS", 0)
    monkeypatch.setattr(Search, "progress", lambda search, text: search.stop())
    result = options(make_project("scattered", 0, size=30, choices=8))
    assert (result.status, result.proved) == ("feasible", False)
    assert result.frontier
    assert "not proved" in result.summary()[1]
    assert set(result.usage.values()) <= {"some", "unknown"}


def test_a_stream_that_is_cut_short_is_still_one_json_object(run, tmp_path, monkeypatch):
    whole = LinkedExplorer.variants

    def first_hundred(explorer, search):
        for count, variant in enumerate(whole(explorer, search), 1):
            if count == 100:
                search.stop()
            yield variant

    monkeypatch.setattr(LinkedExplorer, "variants", first_hundred)
    write(many_choices(), tmp_path / "many.json")
    answer = run("options", tmp_path / "many.json", "--all", "--json").json
    assert (answer["status"], answer["proved"], answer["complete"]) == ("feasible", True, False)
    assert len(answer["variants"]) == answer["listed"] == 100


def many_choices(count=40):
    return Project([Task(f"{c}{o}", 1, option=f"{c}/{o}") for c in range(count) for o in "ab"])


def test_streaming_does_not_hold_the_variants(monkeypatch):
    monkeypatch.setenv("FLOATLINE_KERNELS", "python")
    variants = LinkedExplorer(many_choices(11), None).variants(Search())
    next(variants)
    tracemalloc.start()
    count, (_, peak) = sum(1 for _ in zip(range(300), variants)), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert count == 300
    assert peak < 60_000
