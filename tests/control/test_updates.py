"""Progress, the data date, and tasks and links that ``--with`` adds or removes."""

from datetime import date, datetime

import pytest

import floatline

PLAN = {
    "start": "2027-03-01",
    "tasks": [
        {"id": "A", "name": "Dig", "duration": 10},
        {"id": "B", "duration": 5},
        {"id": "M", "duration": 0, "kind": "finish_milestone"},
    ],
    "links": [{"from": "A", "to": "B"}, {"from": "B", "to": "M"}],
}
STARTED = {
    **PLAN,
    "data_date": "2027-03-08",
    "rules": {"convention": "p6"},
    "tasks": [
        {"id": "A", "duration": 10, "actual_start": "2027-03-01T08:00", "remaining": 5},
        PLAN["tasks"][1],
    ],
    "links": PLAN["links"][:1],
}


@pytest.fixture
def update(run, save):
    def schedule(table, *more, plan=PLAN):
        return run("schedule", save(plan), "--with", save(table, "update.csv"), "--json", *more)

    return schedule


def finish(result):
    assert result.code == 0, result.err
    return result.json["finish_date"][:10]


@pytest.mark.parametrize("convention", ["floatline", "p6", "msproject"])
@pytest.mark.parametrize(
    ("table", "day"),
    [
        ("ID,Actual start,Remaining\nA,2027-03-02,8", "2027-03-24"),
        ("ID,Actual start,% complete\nA,2027-03-02,40%", "2027-03-22"),
        ("ID,% complete\nA,40%", "2027-03-22"),
        ("ID,Actual start,Actual finish\nA,2027-03-01,2027-03-03", "2027-03-12"),
        ("ID,Actual finish\nA,2027-03-03", "2027-03-12"),
        ("ID,% complete\nA,100%", "2027-03-12"),
        ("ID,Cost\nA,1", "2027-03-26"),
    ],
)
def test_remaining_work_runs_from_the_data_date(update, table, day, convention):
    plan = {**PLAN, "rules": {"convention": convention}}
    assert finish(update(table, "--data-date", "2027-03-08", plan=plan)) == day


@pytest.mark.parametrize(("duration", "day"), [(30, "2027-04-16"), (7, "2027-03-16")])
def test_a_new_duration_changes_the_remaining_work_by_as_much(update, duration, day):
    assert finish(update(f"ID,Duration\nA,{duration}", plan=STARTED)) == day


@pytest.mark.parametrize(
    "more",
    [
        {"expected_finish": "2027-03-12"},
        {"assignments": [{"resource": "r", "calendar": "c", "duration": 10}]},
        {"remaining": 10},
        {
            "constraints": [
                {"type": "manual_start", "at": "2027-03-01"},
                {"type": "manual_finish", "at": "2027-03-12"},
            ]
        },
    ],
)
def test_nothing_else_overrules_a_new_duration(update, more):
    plan = {**PLAN, "calendars": [{"id": "c"}], "tasks": [PLAN["tasks"][0] | more, *PLAN["tasks"][1:]]}
    assert finish(update("ID,Duration\nA,15", plan=plan)) == "2027-03-26"


@pytest.mark.parametrize(
    ("table", "day"),
    [
        ("ID,Action,Name,Duration,Predecessors,Successors\nX,add,Flood,3,A,B", "2027-03-24"),
        ("ID,Action\nA,remove", "2027-03-05"),
        ("From,To,Action\nA,B,remove", "2027-03-12"),
        ("Action,From,To,Type,Lag\nadd,A,B,SS,7\nremove,A,B,FS,", "2027-03-16"),
        ("ID,Action\nB,remove\n\nFrom,To,Lag,Action\nA,M,1,add\nA,B,,remove", "2027-03-15"),
    ],
)
def test_tasks_and_links_are_added_and_removed(update, table, day):
    assert finish(update(table)) == day


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("ID,Duration\nX,3", "row 2: the project has no task 'X'"),
        ("ID,Action\nX,remove", "the project has no task 'X'"),
        ("ID,Action,Duration\nA,add,3", "already has a task 'A'"),
        ("ID,Action,Duration\nX,add,", "the duration of 'X' is missing"),
        ("ID,Action\nA,drop", "neither 'add' nor 'remove'"),
        ("ID,Action,Duration,Successors\nX,add,1,Q", "unknown successor 'Q'"),
        ("From,To,Action\nB,A,remove", "no link from 'B' to 'A'"),
        ("From,To,Type,Action\nA,B,SS,remove", "no SS link"),
        (
            "ID,Actual finish\nA,2027-02-26",
            "row 2: the actual finish of A, 26 Feb 2027, is before its actual start",
        ),
        ("ID,Actual start\nB,2027-03-09", "is after the data date, 8 Mar 2027"),
        ("ID,Actual finish,Remaining\nA,2027-03-05,2", "no work can remain"),
        ("ID,Duration\nA,4", "less than the 5 already done"),
    ],
)
def test_an_edit_that_cannot_be_made_is_refused(update, table, cause):
    result = update(table, plan=STARTED)
    assert result.code == 2
    assert "update.csv" in result.err
    assert cause in result.err


@pytest.mark.parametrize(
    ("table", "note"),
    [
        ("From,To,Lag\nA,B,-2", "The old link holds too"),
        ("ID,Not before\nA,2027-04-01", "does not move a task that has started"),
    ],
)
def test_an_edit_that_moves_nothing_is_noted(update, table, note):
    assert note in update(table, plan=STARTED).err


def test_remaining_work_is_not_taken_for_the_duration(save):
    task = floatline.read(save(STARTED), extras=save("ID,Remaining\nA,8", "update.csv")).tasks[0]
    assert (task.duration, task.remaining) == (10, 8)


def test_the_data_date_cannot_move_before_progress(run, save):
    result = run("schedule", save(STARTED), "--data-date", "2027-02-20")
    assert result.code == 2
    assert "is after the data date, 20 Feb 2027" in result.err


def test_impossible_progress_in_a_file_is_noted(run, save):
    result = run("schedule", save({**STARTED, "data_date": "2027-02-20"}))
    assert result.code == 0
    assert "is after the data date" in result.err


def test_an_updated_project_is_saved(run, save, tmp_path):
    table = save(
        "ID,Action,Duration,Successors,Actual start,Remaining\nA,,,,2027-03-02,8\nX,add,20,B,,", "u.csv"
    )
    run("convert", save(PLAN), tmp_path / "new.json", "--with", table, "--data-date", "2027-03-08")
    saved = floatline.read(tmp_path / "new.json")
    assert saved == floatline.read(save(PLAN), extras=table, data_date=date(2027, 3, 8))
    assert floatline.schedule(saved).finish_date == datetime(2027, 4, 9, 17)


@pytest.mark.parametrize(
    ("kind", "links", "hour"),
    [("start_milestone", "A", 8), ("finish_milestone", "", 17), ("task", "", 8), ("task", "A", 17)],
)
def test_a_milestone_reached_on_a_day_stays_one_instant(run, save, tmp_path, kind, links, hour):
    plan = {**PLAN, "links": [{"from": name, "to": "M"} for name in links]}
    plan["tasks"] = [PLAN["tasks"][0], {"id": "M", "duration": 0, "kind": kind}]
    table = save("ID,Actual start,Actual finish\nM,2027-03-02,2027-03-02", "u.csv")
    run("convert", save(plan), tmp_path / "new.xer", "--with", table, "--data-date", "2027-03-08")
    saved = next(task for task in floatline.read(tmp_path / "new.xer").tasks if task.id == "M")
    assert (saved.duration, saved.actual_start, saved.actual_finish) == (0, *[datetime(2027, 3, 2, hour)] * 2)
