"""An XER that floatline writes keeps its source's rows, and gives the same dates by P6's rules."""

from dataclasses import replace
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floatline
from floatline import Link, Task
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import instant
from tests.support.dated import random_dated_project
from tests.support.vendors import activity, dates, p6_project, relation, xer

CREW = {
    "RSRC": [{"rsrc_id": 7, "rsrc_short_name": "crew", "rsrc_type": "RT_Labor"}],
    "RSRCRATE": [{"rsrc_rate_id": 1, "rsrc_id": 7, "max_qty_per_hr": 1, "start_date": "2027-01-01 00:00"}],
}


def assigned(key, hours, cost=0):
    cells = {"remain_qty": hours, "remain_qty_per_hr": 1, "remain_cost": cost, "act_reg_cost": 0}
    return {"taskrsrc_id": key, "task_id": key, "rsrc_id": 7, "rsrc_type": "RT_Labor"} | cells


def job(**first):
    """Three activities in a row, with what floatline does not read, and another project beside them."""
    return xer(
        [activity(1, 16, **first), activity(2, 40), activity(3, 8), activity(9, 8, proj_id=2)],
        [relation(1, 2), relation(2, 3)],
        PROJECT=[p6_project(export_flag="Y"), p6_project(2, export_flag="N")],
        TASKRSRC=[assigned(1, 16, 800), assigned(2, 40, 2000)],
        TASKMEMO=[{"memo_id": key, "task_id": key, "task_memo": "<p>Two\r\nlines</p>"} for key in (1, 2)],
        UDFTYPE=[{"udf_type_id": 5, "table_name": "TASK"}, {"udf_type_id": 6, "table_name": "PROJECT"}],
        UDFVALUE=[{"udf_type_id": kind, "fk_id": 2, "udf_text": "x"} for kind in (5, 6)],
        **CREW,
    )


def tables(path, encoding="cp1252"):
    found = {}
    for table in path.read_bytes().decode(encoding).removesuffix("\r\n%E\r\n").split("\r\n%T\t")[1:]:
        heading, *rows = table.split("\r\n%R\t")
        name, columns = heading.split("\r\n%F\t")
        found[name] = [dict(zip(columns.split("\t"), row.split("\t"), strict=True)) for row in rows]
    return found


def timing(result):
    return {row.id: (row.start_date, row.finish_date) for row in result.tasks}


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8", "utf-8-sig", "utf-16"])
def test_converting_changes_no_byte_and_new_text_is_in_the_same_code_page(encoding, run, save, tmp_path):
    source, out = (
        save(job(task_name="Земляные работы и фундамент").encode(encoding), "in.xer"),
        tmp_path / "out.xer",
    )
    assert run("convert", source, out).code == 0
    assert out.read_bytes() == source.read_bytes()
    project = floatline.read(source)
    floatline.write(replace(project, tasks=(*project.tasks, Task("N", 1, name="Кровля"))), out)
    assert [row["task_name"] for row in tables(out, encoding)["TASK"]][::4] == [
        "Земляные работы и фундамент",
        "Кровля",
    ]


def test_letters_that_the_code_page_lacks_are_noted(save, tmp_path, caplog):
    project = floatline.read(save(job(task_name="Béton").encode("cp1252"), "in.xer"))
    floatline.write(
        replace(project, tasks=(*project.tasks, Task("N", 1, name="Кровля"))), tmp_path / "out.xer"
    )
    assert "cp1252 lacks become ? in Кровля" in caplog.text


def test_a_schedule_adds_dates_and_floats_and_changes_nothing_else(run, save, tmp_path):
    source, out = save(job(), "in.xer"), tmp_path / "out.xer"
    assert run("schedule", source, "-o", out).code == 0
    before, after = tables(source), tables(out)
    assert before.keys() == after.keys()
    for name, rows in before.items():
        assert all(old.items() <= new.items() for old, new in zip(rows, after[name], strict=True))
    assert [row["early_end_date"] for row in after["TASK"]] == [
        "2027-03-02 17:00",
        "2027-03-09 17:00",
        "2027-03-10 17:00",
        "",
    ]
    assert after["TASK"][0]["total_float_hr_cnt"] == "0"


def test_a_crashed_plan_has_its_durations_units_and_cost(run, save, tmp_path):
    extras, out = save("ID,Crash duration,Cost per day\nA2,2,300\n", "crash.csv"), tmp_path / "out.xer"
    assert (
        run("crash", save(job(), "in.xer"), "--with", extras, "--deadline", "2027-03-08", "-o", out).code == 0
    )
    result, rows = floatline.schedule(floatline.read(out)), tables(out)
    assert (result.finish_date, result.cost) == (datetime(2027, 3, 8, 17), 3400)
    assert (rows["TASK"][1]["remain_drtn_hr_cnt"], rows["TASKRSRC"][1]["remain_qty"]) == ("24", "24")
    assert [(row["cost_name"], row["remain_cost"]) for row in rows["PROJCOST"]] == [("Crash cost", "600")]


def test_progress_moves_units_and_cost_from_remaining_to_actual(run, save, tmp_path):
    update = "ID,Actual start,Actual finish,Remaining\nA1,2027-03-01,2027-03-03,\nA2,2027-03-04,,3\n"
    arguments = (save(job(), "in.xer"), "--with", save(update, "update.csv"), "--data-date", "2027-03-08")
    out = tmp_path / "out.xer"
    assert run("convert", *arguments, out).code == 0
    assert run("schedule", out, "--json").json["tasks"] == run("schedule", *arguments, "--json").json["tasks"]
    rows = tables(out)
    assert [row["status_code"] for row in rows["TASK"][:3]] == ["TK_Complete", "TK_Active", "TK_NotStart"]
    assert [(row["remain_qty"], row["act_reg_cost"], row["remain_cost"]) for row in rows["TASKRSRC"]] == [
        ("0", "800", "0"),
        ("24", "800", "1200"),
    ]


def test_a_removed_activity_takes_its_own_rows_with_it(save, tmp_path):
    project, out = floatline.read(save(job(), "in.xer")), tmp_path / "out.xer"
    tasks = (
        project.tasks[0],
        project.tasks[2],
        Task("NEW", 3, uses={"crew": 2}, cost=50, codes={"Area": "East"}),
    )
    edited = replace(project, tasks=tasks, links=(Link("A1", "NEW", "SS", 1), Link("NEW", "A3")))
    floatline.write(edited, out)
    back, rows = floatline.read(out), tables(out)
    assert (back.links, back.tasks[2].uses, back.tasks[2].codes, back.tasks[2].cost) == (
        edited.links,
        {"crew": 2},
        {"Area": "East"},
        50,
    )
    assert [row["task_id"] for row in rows["TASKMEMO"]] == ["1"]
    assert [row["udf_type_id"] for row in rows["UDFVALUE"]] == ["6"]
    assert [row["task_code"] for row in rows["TASK"]] == ["A1", "A3", "A9", "NEW"]


def test_a_new_holiday_leaves_the_calendar_of_other_projects_alone(run, save, tmp_path):
    assert (
        run("convert", save(job(), "in.xer"), "--holidays", "2027-03-01", out := tmp_path / "out.xer").code
        == 0
    )
    assert dates(floatline.schedule(floatline.read(out)), "A1")[0] == "02 Mar 08:00"
    assert dates(floatline.schedule(floatline.read(out, project="P2")), "A9")[0] == "01 Mar 08:00"


@pytest.mark.parametrize(
    "own",
    [
        {},
        {"cstr_type": "CS_MSOA", "cstr_date": "2027-03-02 08:00"},
        {"cstr_type": "CS_MEOB", "cstr_date": "2027-04-02 17:00"},
        {
            "cstr_type": "CS_MSOA",
            "cstr_date": "2027-03-02 08:00",
            "cstr_type2": "CS_MEOB",
            "cstr_date2": "2027-04-02 17:00",
        },
    ],
)
@pytest.mark.parametrize("extension", [".xer", ".xml"])
def test_a_levelled_plan_holds_only_the_task_that_waits_and_keeps_its_constraints(
    own, extension, save, tmp_path
):
    work = [activity(1, 24), activity(2, 16, **own), activity(3, 8), activity(4, 80)]
    text = xer(work, [relation(2, 3), relation(1, 4)], TASKRSRC=[assigned(1, 24), assigned(2, 16)], **CREW)
    project, out = floatline.read(save(text, "in.xer")), tmp_path / f"out{extension}"
    levelled = floatline.schedule(project, level=True)
    assert dates_of(levelled)["Work 2"][0] == datetime(2027, 3, 4, 8)
    floatline.write(project, out, schedule=levelled)
    back = floatline.read(out)
    assert dates_of(floatline.schedule(back)).items() >= dates_of(levelled).items()
    if extension == ".xer":
        rows = tables(out)
        assert own.items() <= rows["TASK"][1].items()
        assert [row["fk_id"] for row in rows["UDFVALUE"]] == ["2"]
        assert [task.id for task in back.tasks if task.constraints] == ["A2"]
    else:
        (held,) = (task for task in back.tasks if task.codes or task.constraints or task.delay)
        assert (held.name, *held.codes) == ("Work 2", "floatline hold")
        assert {item.at for item in project.tasks[1].constraints} <= {item.at for item in held.constraints}


def dates_of(result):
    return {row.name: (row.start_date, row.finish_date) for row in result.tasks}


@pytest.mark.parametrize("extension", [".xer", ".xml"])
def test_work_in_progress_that_is_put_off_gets_a_resume_date(extension, save, tmp_path):
    text = xer(
        [activity(1, 16, act_start_date="2027-03-01 08:00")], (), {"last_recalc_date": "2027-03-03 08:00"}
    )
    project, out = floatline.read(save(text, "in.xer")), tmp_path / f"out{extension}"
    later = floatline.schedule(replace(project, data_date=datetime(2027, 3, 10, 8)))
    floatline.write(project, out, schedule=later)
    back = floatline.read(out)
    assert floatline.schedule(back).finish_date == datetime(2027, 3, 11, 17)
    assert (back.tasks[-1].resume, back.tasks[-1].constraints) == (datetime(2027, 3, 10, 8), ())


@pytest.mark.parametrize("convention", ["floatline", "p6", "msproject"])
@pytest.mark.parametrize("extension", [".xer", ".xml"])
@settings(max_examples=30)
@given(rng=st.randoms(use_true_random=True), extras=st.booleans())
def test_a_task_keeps_its_dates_or_a_note_names_it(
    convention, extension, rng, extras, tmp_path_factory, caplog
):
    project, out = (
        random_dated_project(rng, convention, extras=extras),
        tmp_path_factory.getbasetemp() / f"copy{extension}",
    )
    project = replace(project, tasks=tuple(replace(task, name=f"task {task.id}") for task in project.tasks))
    caplog.clear()
    floatline.write(project, out)
    moved = "".join(record.getMessage() for record in caplog.records if "cannot keep" in record.getMessage())
    assert extras or not moved
    before, after = dates_of(floatline.schedule(project)), dates_of(floatline.schedule(floatline.read(out)))
    for task in project.tasks:
        if task.active and task.id not in project.summaries and task.id not in moved:
            time, ends = calendars_of(project).of_task(task), (1,) if task.actual_start else (0, 1)
            assert not any(
                time.between(instant(before[task.name][k]), instant(after[task.name][k])) for k in ends
            )


def test_a_whole_export_holds_the_project_and_notes_what_it_cannot(run, save, tmp_path):
    plan = {
        "start": "2027-03-01",
        "target_finish": "2027-03-31T17:00",
        "rules": {"total_float": "smallest", "out_of_sequence": "progress_override"},
        "resources": [{"id": "crane", "capacity": 2, "changes": [{"at": "2027-03-15T00:00", "capacity": 0}]}],
        "tasks": [
            {"id": "phase", "duration": 0, "name": "Фундамент"},
            {
                "id": "a",
                "duration": 2,
                "parent": "phase",
                "uses": {"crane": 1.5},
                "cost": 99.95,
                "range": [1, 3],
            },
            {"id": "b", "duration": 1, "parent": "phase", "not_before": "2027-03-04", "priority": 900},
            {"id": "c", "duration": 2, "elapsed": True},
        ],
        "links": [{"from": "a", "to": "b"}, {"from": "phase", "to": "c"}],
    }
    answer = run("convert", source := save(plan), out := tmp_path / "out.xer")
    assert "no place for ranges" in answer.err and "cp1251" in answer.err
    project, back = floatline.read(source), floatline.read(out, encoding="cp1251")
    assert (
        timing(floatline.schedule(back)).items() <= timing(floatline.schedule(project, level=False)).items()
    )
    assert [(link.predecessor, link.successor) for link in back.links] == [("a", "b"), ("b", "c")]
    assert (back.tasks[0].uses, back.tasks[0].cost, back.tasks[1].priority) == (
        project.tasks[1].uses,
        project.tasks[1].cost,
        900,
    )
    assert (back.resources[0].capacity, back.resources[0].changes) == (2, project.resources[0].changes)
    assert (back.target_finish, back.wbs[1].name) == (project.target_finish, "Фундамент")
    assert back.rules == replace(project.rules, convention="p6")


@pytest.mark.parametrize("name", ["airport.xer", "mdl4d.xer"])
def test_a_file_that_p6_has_just_scheduled_is_saved_unchanged(name, data, run, tmp_path):
    assert run("schedule", data / "p6" / name, "-o", tmp_path / name).code == 0
    assert (tmp_path / name).read_bytes() == (data / "p6" / name).read_bytes()
