"""Every question on a vendor's file, with a table of extras. A2 works seven days a week; A1 has begun."""

import pytest

from tests.support.vendors import activity, relation, xer

PLAN = xer(
    [
        activity(1, 24, target_drtn_hr_cnt=48, act_start_date="2027-02-24 08:00"),
        activity(2, 48, clndr_id=2),
        activity(3, 16),
    ],
    [relation(1, 2), relation(1, 3)],
    RSRC=[{"rsrc_id": 1, "rsrc_short_name": "crew"}],
    TASKRSRC=[{"task_id": key, "rsrc_id": 1, "target_qty_per_hr": 1} for key in (2, 3)],
)


@pytest.fixture
def ask(run, save):
    def answer(command, extras, *options):
        more = ["--with", save(extras, "extras.csv")] if extras else []
        result = run(command, save(PLAN, "plan.xer"), *more, *options, "--json")
        assert result.code == 0, result.err
        return result.json

    return answer


def test_a_range_counts_only_for_the_share_that_is_left(ask):
    assert ask("ranges", "ID,Optimistic,Pessimistic\nA1,4,10\n")["finish"] == [6, 9]


def test_crashing(ask):
    curve = ask("crash", "ID,Crash duration,Crash cost\nA2,3,600\n")["curve"]
    corners = [(corner["finish"], corner["finish_date"][5:10], corner["cost"]) for corner in curve]
    assert corners == [(7, "03-09", 0), (5, "03-07", 400), (5, "03-06", 600)]


def test_options(ask):
    (best,) = ask("options", "ID,Option\nA2,way/slow\nA3,way/quick\n")["frontier"]
    assert (best["finish"], best["picks"]) == (5, {"way": "quick"})


def test_funding(ask):
    extras = "ID,Consumes: cash,Produces: cash\nA1,,30\nA2,50,\n"
    assert ask("funding", extras, "--stock", "cash")["initial"] == 20


def test_levelling_and_its_bound(ask):
    assert ask("schedule", None, "--level")["finish"] == 9
    assert ask("bounds", None, "--only", "critical-path")["bounds"] == {"critical-path": 7}
