"""``floatline crash`` as a planner runs it."""

import json

import pytest


@pytest.fixture
def example(cases):
    return cases / "crash-example.json"


def crashable(name, duration, shortest, rate, **others):
    return {"id": name, "duration": duration, "crash": {"duration": shortest, "rate": rate}, **others}


def test_the_curve_names_the_tasks_that_change(run, example):
    assert [c["finish"] for c in run("crash", example, "--json").json["curve"]] == [26, 24, 21, 17]
    assert "shorten 1-2 by 3" in run("crash", example).out
    assert "lengthen 4-5 by 2" in run("crash", example, "--deadline", 20, "--against", "overtime").out


@pytest.mark.parametrize(
    ("options", "finish", "cost"),
    [
        ("--deadline 20", 20, 51),
        ("--deadline 99", 26, 0),
        ("--deadline 20.5 --whole", 20, 51),
        ("--deadline 20 --cap overtime=9.5", 20, 54),
        ("--deadline 20 --cap overtime=9.5 --whole", 20, 55),
        ("--budget 46", 20.5, 46),
        ("--budget 46 --whole", 21, 41),
        ("--budget 52 --cap overtime=9", 283 / 14, 52),
        ("--overhead 8", 24, 14),
        ("--overhead 8 --deadline 22", 22, 32),
    ],
)
def test_each_plan_passes_check(run, save, example, options, finish, cost):
    result = run("crash", example, *options.split(), "--json")
    assert (result.code, result.json["finish"], result.json["cost"]) == (0, finish, cost)
    assert run("check", example, save(result.out, "result.json")).code == 0
    assert "That is proved best" in run("crash", example, *options.split()).out


def test_times_that_json_rounds_are_also_given_exactly(run, save, example):
    plan = run("crash", example, "--budget", 1, "--json").json
    assert plan["exact"] == {"finish": "181/7"}
    assert plan["tasks"][2]["exact"]["duration"] == "62/7"
    path = save({"tasks": [crashable("a", 500, 1, 987654.321)]})
    assert (
        run("check", path, save(run("crash", path, "--budget", 1000, "--json").out, "plan2.json")).code == 0
    )


@pytest.mark.parametrize(
    ("options", "fact", "value", "words"),
    [
        ("--deadline 16", "shortest_finish", 17, "1-2 > 2-3 > 3-5"),
        ("--deadline 16 --against overtime", "shortest_finish", 17, "shortest possible finish is 17"),
        ("--deadline 20 --cap overtime=7.9", "least_side", {"overtime": 8}, "least possible overtime"),
        ("--deadline 20 --budget 50", "least_cost", 51, "the budget is 50"),
    ],
)
def test_impossible_requests(run, example, options, fact, value, words):
    result = run("crash", example, *options.split(), "--json")
    assert (result.code, result.json["status"], result.json[fact]) == (1, "infeasible", value)
    assert words in run("crash", example, *options.split()).out


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--deadline 20 --cap overtme=9", "did you mean 'overtime'"),
        ("--deadline 20 --against noise", "no task's crash steps spend 'noise'"),
        ("--deadline 20 --cap overtime", "NAME=AMOUNT"),
        ("--deadline 20 --cap overtime=lots", "not a number"),
        ("--deadline 20 --cap overtime=9 --cap overtime=8", "capped twice"),
        ("--cap overtime=9", "add --deadline"),
        ("--against overtime", "needs a deadline"),
        ("--deadline 20 --against overtime --whole", "leave out"),
        ("--overhead -1", "negative"),
    ],
)
def test_bad_requests(run, example, options, words):
    result = run("crash", example, *options.split())
    assert result.code == 2
    assert words in result.err


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ([{"duration": 6}], "above the normal duration"),
        ([{"duration": 4, "rate": 5}, {"duration": 3, "rate": 4}], "must not fall in cost"),
    ],
)
def test_bad_crash_data(run, save, steps, words):
    result = run("crash", save({"tasks": [{"id": "a", "duration": 5, "crash": steps}]}))
    assert result.code == 2
    assert words in result.err


def test_the_saved_project_is_ready_for_other_commands(run, example, tmp_path):
    out = tmp_path / "crashed.json"
    assert run("crash", example, "--deadline", 21, "-o", out).code == 0
    schedule = run("schedule", out, "--json").json
    assert (schedule["finish"], schedule["cost"]) == (21, 41)
    assert [(c["finish"], c["cost"]) for c in run("crash", out, "--json").json["curve"]] == [
        (21, 0),
        (17, 40),
    ]
    assert "Saving the shortest plan" in run("crash", example, "-o", out).err
    assert run("schedule", out, "--json").json["finish"] == 17


def test_a_dated_project_keeps_its_dates(run, save, tmp_path):
    tasks = [crashable("a", 5, 3, 10), crashable("b", 5, 4, 20)]
    path = save({"start": "2027-03-01", "tasks": tasks, "links": [{"from": "a", "to": "b"}]})
    dates = [corner["finish_date"][:10] for corner in run("crash", path, "--json").json["curve"]]
    assert dates == ["2027-03-12", "2027-03-10", "2027-03-09"]
    out = tmp_path / "crashed.json"
    plan = run("crash", path, "--deadline", "2027-03-11", "-o", out, "--json").json
    assert (plan["cost"], plan["tasks"][1]["start_date"][:10]) == (10, "2027-03-05")
    assert run("schedule", out, "--json").json["finish_date"] == plan["finish_date"]


def test_the_finish_is_real_where_calendars_differ(run, save):
    tasks = [crashable("pour", 5, 1, 10), {"id": "cure", "duration": 3, "elapsed": True}]
    path = save({"start": "2027-03-01", "tasks": tasks, "links": [{"from": "pour", "to": "cure"}]})
    assert run("crash", path, "--budget", 20, "--json").json["finish_date"].startswith("2027-03-06T17:00")


def test_a_started_task_keeps_only_the_room_that_it_has_not_used(run, save, tmp_path):
    task = crashable("a", 10, 5, 10, actual_start="2027-03-01", remaining=8)
    path, out = (
        save({"start": "2027-03-01", "data_date": "2027-03-03", "tasks": [task]}),
        tmp_path / "out.json",
    )
    normal, shortest = run("crash", path, "--json").json["curve"]
    run("crash", path, "--deadline", normal["finish"] - 2, "-o", out)
    begun, end = run("crash", out, "--json").json["curve"]
    assert (begun["finish"], end["finish"]) == (normal["finish"] - 2, shortest["finish"])
    assert end["cost"] == shortest["cost"] - 20


def test_a_project_with_nothing_to_shorten(run, save):
    path = save({"tasks": [{"id": "a", "duration": 2.5}]})
    result = run("crash", path)
    assert "cannot bring it forward" in result.out
    assert "No task can be shortened" in result.err
    assert run("crash", path, "--budget", 5, "--whole", "--json").json["finish"] == 2.5
    assert run("crash", path, "--deadline", 2).code == 1


def test_the_files_deadline_is_priced_and_applies_to_caps(run, save, example):
    path = save(json.loads(example.read_text()) | {"deadline": 20})
    assert "deadline, 20, costs 51 extra" in run("crash", path).out
    assert run("crash", path, "--cap", "overtime=9", "--json").json["cost"] == 55


def test_crews_are_ignored_with_a_note(run, save):
    tasks = [crashable(name, 4, 2, 1, uses={"crew": 1}) for name in "ab"]
    result = run("crash", save({"tasks": tasks, "resources": [{"id": "crew", "capacity": 1}]}), "--json")
    assert result.json["curve"][-1]["finish"] == 2
    assert "ignored" in result.err


@pytest.fixture(params=["either-or", "options"])
def two_ways(request, save):
    """The way that is quicker at normal durations cannot be crashed as far as the other."""
    either = request.param == "either-or"
    marks = [{} if either else {"option": f"way/{name}"} for name in "ab"]
    tasks = [crashable("a", 5, 3, 10, **marks[0]), crashable("b", 6, 1, 1, **marks[1])]
    links = [{"from": name, "to": "c", "any": "way"} for name in "ab" if either]
    return save({"tasks": [*tasks, {"id": "c", "duration": 0}], "links": links})


@pytest.mark.parametrize(("deadline", "cost", "way"), [(5, 0, "a"), (4, 2, "b"), (2, 4, "b")])
def test_a_plan_takes_the_cheapest_way(run, save, two_ways, deadline, cost, way):
    result = run("crash", two_ways, "--deadline", deadline, "--json")
    assert result.json["cost"] == cost
    assert [task["id"] for task in result.json["tasks"] if task["performed"]] == [way, "c"]
    assert result.json.get("picks", {"way": way}) == {"way": way}
    assert run("check", two_ways, save(result.out, "result.json")).code == 0


def test_a_curve_says_that_it_holds_for_one_way(run, two_ways):
    result = run("crash", two_ways, "--json")
    assert [corner["finish"] for corner in result.json["curve"]] == [5, 3]
    assert "fastest normal plan" in result.err


def test_a_deadline_is_impossible_only_if_no_choice_meets_it(run, two_ways):
    result = run("crash", two_ways, "--deadline", 0.5, "--json")
    assert (result.code, result.json["shortest_finish"]) == (1, 1)


@pytest.mark.parametrize(("due", "code"), [(2, 0), (0.5, 1)])
def test_options_whose_dates_need_crashing(run, save, due, code):
    tasks = [
        crashable(name, 5, least, 10, option=f"way/{name}", not_after=due)
        for name, least in [("a", 3), ("b", 1)]
    ]
    result = run("crash", save({"tasks": tasks}), "--json")
    assert result.code == code
    if code:
        assert set(result.json["reason"]["tasks"]) == {"a", "b"}
    else:
        assert [(corner["finish"], corner["cost"]) for corner in result.json["curve"]] == [(2, 30), (1, 40)]


def test_the_locus_has_named_keys(run, example):
    locus = run("crash", example, "--deadline", 20, "--against", "overtime", "--json").json["locus"]
    assert locus[:3] == [{"phi": 0, "eta": 79}, {"phi": 0.5, "eta": 79}, {"phi": 0.5, "eta": 83}]
