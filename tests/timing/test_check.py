"""``check`` on projects, and on schedules that were changed by hand."""

import pytest

from tests.support.vendors import activity, relation, xer

CREW = [{"id": "crew", "capacity": 1}]


def tasks(*names, **more):
    return [{"id": name, "duration": 2} | more for name in names]


def test_the_usual_faults_are_warnings(run, save):
    held = activity(2, 8, cstr_type="CS_MEOB", cstr_date="2027-03-02 17:00")
    work = [activity(1, 40), held, activity(3, 8, act_start_date="2027-02-26 08:00"), activity(4, 80)]
    result = run("check", save(xer(work, [relation(1, 2, "FS", -8), relation(2, 3)]), "plan.xer"), "--json")
    assert (result.code, result.json["violations"]) == (0, [])
    assert sorted((item["rule"], *item["tasks"]) for item in result.json["warnings"]) == [
        ("hard_constraint", "A2"),
        ("lead", "A1", "A2"),
        ("negative_float", "A1"),
        ("negative_float", "A2"),
        ("open_end", "A3"),
        ("open_end", "A4"),
        ("out_of_sequence", "A2", "A3"),
    ]


def test_stored_dates_are_compared_and_never_used(run, save):
    stale = activity(1, 16, early_start_date="2027-03-01 08:00", early_end_date="2027-03-05 17:00")
    path = save(xer([stale]), "plan.xer")
    (difference,) = run("check", path, "--json").json["differences"]
    assert (difference["task"], difference["field"]) == ("A1", "early_finish")
    assert (difference["stored"][:10], difference["computed"][:10]) == ("2027-03-05", "2027-03-02")
    assert "differ from those stored" in run("schedule", path).err


@pytest.mark.parametrize(
    "plan",
    [
        {"tasks": tasks("a", "b"), "links": [{"from": "a", "to": "b"}, {"from": "b", "to": "a"}]},
        {"tasks": tasks("a", elapsed=True), "start": "2027-03-01", "deadline": "2027-03-01"},
        {"tasks": tasks("a", uses={"crew": 2}), "resources": CREW},
        {"tasks": tasks("a", option="way/a") + tasks("b", option="way/b"), "deadline": 1},
        {
            "tasks": tasks("a", "b", "c"),
            "deadline": 3,
            "links": [{"from": name, "to": "c", "any": "one"} for name in "ab"],
        },
    ],
    ids=["loop", "dated", "crew", "options", "either-or"],
)
def test_an_impossible_project_fails(run, save, plan):
    result = run("check", save(plan), "--json")
    assert (result.code, result.json["ok"]) == (1, False)
    assert result.json["reason"]["tasks"]


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ({}, set()),
        ({"start_date": "2027-03-05T08:00", "finish_date": "2027-03-05T17:00"}, {"link"}),
        ({"finish_date": "2027-03-07T17:00"}, {"duration"}),
        ({"id": "A9"}, {"task"}),
    ],
)
def test_dates_are_checked_on_each_task_s_calendar(run, save, change, rules):
    plan = save(xer([activity(1, 40), activity(2, 8, clndr_id=2)], [relation(1, 2)]), "plan.xer")
    first = {"id": "A1", "start_date": "2027-03-01T08:00", "finish_date": "2027-03-05T17:00"}
    second = {"id": "A2", "start_date": "2027-03-06T08:00", "finish_date": "2027-03-06T17:00"}
    result = run("check", plan, save({"tasks": [first, second | change]}, "result.json"), "--json")
    assert {item["rule"] for item in result.json["violations"]} == rules
    assert result.code == bool(rules)


def test_an_overloaded_crew_breaks_a_rule_unless_it_is_ignored(run, save):
    plan = save({"tasks": tasks("a", "b", uses={"crew": 1}), "resources": CREW})
    result = save(run("schedule", plan, "--no-level", "--json").out, "result.json")
    assert (run("check", plan, result).code, run("check", plan, result, "--no-level").code) == (1, 0)


def test_times_that_json_must_round_are_read_back_exactly(run, save):
    plan = save({"tasks": tasks("a", "b", duration="1/3"), "links": [{"from": "a", "to": "b"}]})
    assert run("check", plan, save(run("schedule", plan, "--json").out, "result.json")).code == 0


@pytest.mark.parametrize(
    "text", ["[]", '{"tasks": [{"start": 0}]}', '{"tasks": [{"id": "a", "start": "soon"}]}']
)
def test_a_result_that_is_no_schedule_is_bad_input(run, save, text):
    result = run("check", save({"tasks": tasks("a")}), save(text, "result.json"))
    assert (result.code, "result.json" in result.err) == (2, True)
