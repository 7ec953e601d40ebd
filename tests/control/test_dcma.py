"""Each of DCMA's 14 points, on a healthy chain of twenty tasks with one fault put in."""

import copy
from itertools import pairwise

import pytest
from openpyxl import load_workbook

import floatline

NAMES = ["start", *(f"t{k}" for k in range(20)), "end"]
CHAIN = {
    "start": "2027-03-01",
    "data_date": "2027-03-01",
    "rules": {"convention": "p6"},
    "tasks": [{"id": name, "duration": 2 * name.startswith("t"), "cost": 1} for name in NAMES],
    "links": [{"from": a, "to": b} for a, b in pairwise(NAMES)],
}


def chain(tasks=(), links=(), more=(), **top):
    """The chain with these changes to tasks, and to the links into tasks, and with more tasks."""
    plan = copy.deepcopy(CHAIN) | top
    for task in plan["tasks"]:
        task |= dict(tasks).get(task["id"], {})
    for link in plan["links"]:
        link |= dict(links).get(link["to"], {})
    for task, *ends in more:
        plan["tasks"].append(task)
        plan["links"] += [{"from": a, "to": b} for a, b in ends]
    return plan


def constraint(kind, at):
    return {"constraints": [{"type": kind, "at": at}]}


@pytest.fixture
def points(save):
    def assess(plan, baseline=None):
        baseline = baseline and floatline.read(save(baseline, "old.json"))
        result = floatline.check(floatline.read(save(plan)), dcma=True, baseline=baseline)
        return {point.number: point for point in result.dcma}

    return assess


def test_a_healthy_schedule_passes_what_applies(run, save):
    result = run("check", save(CHAIN), "--dcma", "--json").json["dcma"]
    assert [point["number"] for point in result] == list(range(1, 15))
    assert [point["number"] for point in result if point["passed"] is not True] == [10, 11, 14]
    assert {"name", "count", "of", "limit", "tasks"} <= result[0].keys()


LOOSE = [({"id": name, "duration": 1}, ("t0", name)) for name in "xy"]
SLACK = [({"id": "x", "duration": 1}, ("start", "x"), ("x", "end"))]
LATEST = constraint("finish_on_or_before", "2027-03-03")


@pytest.mark.parametrize(
    ("number", "plan", "count", "of", "passed", "tasks"),
    [
        (1, chain(more=LOOSE[:1]), 1, 21, True, ["x"]),
        (1, chain(more=LOOSE), 2, 22, False, ["x", "y"]),
        (2, chain(links={"t3": {"lag": -1}}), 1, 20, False, ["t3"]),
        (3, chain(links={"t3": {"lag": 1}}), 1, 20, True, ["t3"]),
        (3, chain(links={"t3": {"lag": 1}, "t4": {"lag": 1}}), 2, 20, False, ["t3", "t4"]),
        (4, chain(links={f"t{k}": {"type": "SS"} for k in (3, 5)}), 18, 20, True, ["t3", "t5"]),
        (4, chain(links={f"t{k}": {"type": "FF"} for k in (3, 5, 7)}), 17, 20, False, ["t3", "t5", "t7"]),
        (
            5,
            chain({"t1": LATEST, "t2": constraint("mandatory_start", "2027-03-05")}),
            2,
            20,
            False,
            ["t1", "t2"],
        ),
        (5, chain({"t1": constraint("start_on_or_after", "2027-03-05")}), 0, 20, True, []),
        (6, chain({"t0": {"duration": 7}}, more=SLACK), 0, 21, True, []),
        (6, chain({"t0": {"duration": 8}}, more=SLACK), 1, 21, True, ["x"]),
        (7, chain({"t1": LATEST}), 2, 20, False, ["t0", "t1"]),
        (8, chain({"t1": {"duration": 44}, "t2": {"duration": 45}}), 1, 20, True, ["t2"]),
        (9, chain({"t0": {"actual_start": "2027-03-04"}}), 1, 20, False, ["t0"]),
        (9, chain(data_date="2027-03-04", rules={"convention": "msproject"}), 2, 20, False, ["t0", "t1"]),
        (10, chain({"t1": {"cost": 0}}), 1, 20, None, ["t1"]),
        (12, CHAIN, 600, 600, True, ["t0"]),
        (12, chain({"t19": constraint("mandatory_start", "2027-04-22")}), 0, 600, False, None),
        (13, chain(target_finish="2027-04-21"), 38, 40, True, ["end"]),
        (13, chain(target_finish="2027-04-20"), 37, 40, False, ["end"]),
    ],
)
def test_each_point_finds_its_fault(points, number, plan, count, of, passed, tasks):
    point = points(plan)[number]
    assert (point.count, point.of, point.passed) == (count, of, passed)
    assert tasks is None or list(point.tasks) == tasks


def test_execution_is_judged_against_the_baseline(points):
    done = {
        "start": {"actual_start": "2027-03-01", "actual_finish": "2027-03-01"},
        "t0": {"actual_start": "2027-03-01", "actual_finish": "2027-03-02"},
        "t1": {"actual_start": "2027-03-03", "actual_finish": "2027-03-05"},
    }
    found = points(chain(done, data_date="2027-03-09"), CHAIN)
    assert (found[11].count, found[11].of, found[11].tasks) == (2, 3, ("t1", "t2"))
    assert (found[14].count, found[14].of, found[14].passed) == (2, 3, False)
    assert found[1].of == 18


def test_summaries_and_level_of_effort_are_left_out(points):
    more = [({"id": "all", "duration": 0},), ({"id": "site", "duration": 99, "kind": "level_of_effort"},)]
    found = points(chain({"t1": {"parent": "all"}}, more=more))
    assert (found[1].count, found[1].of, found[8].count) == (0, 20, 0)


def test_failed_points_leave_the_exit_code_and_fill_the_workbook(run, save, tmp_path):
    result = run("check", save(chain(more=LOOSE)), "--dcma", "-o", tmp_path / "health.xlsx")
    assert result.code == 0
    assert "Failed: 1 (Missing logic)" in result.out
    rows = load_workbook(tmp_path / "health.xlsx")["Tasks behind the points"].values
    assert [row[2] for row in rows if row[0] == 1] == ["x", "y"]
