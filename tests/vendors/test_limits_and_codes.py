"""Dated limits, levelling priorities, activity codes and baselines, as the vendors' files give them."""

from datetime import datetime

import pytest

import floatline
from tests.support.vendors import activity, p6_project, project_xml, task, xer


def steps(project):
    (resource,) = project.resources
    assert resource.released
    return [resource.capacity, *((f"{step.at:%d %b %H:%M}", step.capacity) for step in resource.changes)]


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ([("2020-01-01", 9), ("2027-03-08", 1), ("2027-01-01", 2)], [2, ("08 Mar 00:00", 1)]),
        ([("2027-01-01", 2), ("2027-03-08", 2), ("2027-03-15", 0)], [2, ("15 Mar 00:00", 0)]),
        ([("2027-03-08", 3)], [0, ("08 Mar 00:00", 3)]),
        ([("2027-01-01", 1), ("2027-01-01", 2)], [2]),
        ([], [1]),
    ],
)
def test_p6_limits_follow_their_effective_dates(save, rates, expected):
    text = xer(
        [activity(1, 8)],
        RSRC=[{"rsrc_id": 1, "rsrc_short_name": "crew"}],
        RSRCRATE=[
            {"rsrc_id": 1, "start_date": f"{day} 00:00", "max_qty_per_hr": most} for day, most in rates
        ],
        TASKRSRC=[{"task_id": 1, "rsrc_id": 1, "target_qty_per_hr": 20}],
    )
    project = floatline.read(save(text, "plan.xer"))
    assert (steps(project), project.tasks[0].uses["crew"]) == (expected, 20)


@pytest.mark.parametrize(
    ("periods", "expected"),
    [
        ([("2026-01-01T00:00", "2027-03-05T23:59", 1)], [1, ("06 Mar 00:00", 0)]),
        ([("1984-01-01T00:00", "2049-12-31T23:59", 2)], [2]),
        (
            [("2027-03-08T00:00", "2149-12-31T23:59", 3), ("1984-01-01T00:00", "2027-03-07T23:59:59", 2)],
            [2, ("08 Mar 00:00", 3)],
        ),
        (
            [("2027-03-02T08:00", "2027-03-03T12:00", 1), ("2027-03-08T00:00", "NA", 2)],
            [0, ("02 Mar 08:00", 1), ("03 Mar 12:00", 0), ("08 Mar 00:00", 2)],
        ),
        ([], [5]),
    ],
)
def test_project_limits_follow_their_availability_periods(save, periods, expected):
    names = ("AvailableFrom", "AvailableTo", "AvailableUnits")
    listed = {"AvailabilityPeriod": [dict(zip(names, period)) for period in periods]}
    crew = {"UID": 1, "Name": "crew", "MaxUnits": 5, "AvailabilityPeriods": listed}
    text = project_xml([task(1, 8)], None, [crew], [{"UID": 1, "TaskUID": 101, "ResourceUID": 1}])
    assert steps(floatline.read(save(text, "plan.xml"))) == expected


def test_levelling_priorities(save):
    words = ["PT_Top", "PT_High", "", "PT_Low", "PT_Lowest"]
    text = xer([activity(key, 8, priority_type=word) for key, word in enumerate(words)])
    tasks = floatline.read(save(text, "plan.xer")).tasks
    assert [(item.priority, item.pinned) for item in tasks] == [(p, False) for p in (900, 700, 500, 300, 100)]
    text = project_xml([task(1, 8, Priority=1000), task(2, 8, Priority=0), task(3, 8)])
    tasks = floatline.read(save(text, "plan.xml")).tasks
    assert [(item.priority, item.pinned) for item in tasks] == [(1000, True), (0, False), (500, False)]


def test_p6_activity_codes(save):
    text = xer(
        [activity(1, 8), activity(2, 8)],
        ACTVTYPE=[{"actv_code_type_id": 1, "actv_code_type": "Área"}],
        ACTVCODE=[
            {"actv_code_id": 5, "actv_code_type_id": 1, "short_name": "N"},
            {"actv_code_id": 6, "actv_code_type_id": 1, "short_name": "L2", "parent_actv_code_id": 5},
        ],
        TASKACTV=[{"task_id": 1, "actv_code_id": 6}, {"task_id": 2, "actv_code_id": 99}],
    )
    tasks = floatline.read(save(text.encode("cp1252"), "plan.xer")).tasks
    assert [dict(item.codes) for item in tasks] == [{"Área": "N.L2"}, {}]


@pytest.mark.parametrize(("own", "copy"), [({"sum_base_proj_id": 2}, {}), ({}, {"orig_proj_id": 1})])
def test_a_baseline_inside_an_xer_is_matched_by_activity_code(save, own, copy):
    planned = {"target_start_date": "2027-03-01 08:00", "target_end_date": "2027-03-02 17:00"}
    text = xer(
        [activity(1, 40), activity(2, 8), activity(3, 16, proj_id=2, task_code="A1", **planned)],
        PROJECT=[p6_project(1, **own), p6_project(2, **copy)],
        PROJCOST=[{"task_id": 3, "target_cost": 700}],
    )
    first, second = floatline.read(save(text, "plan.xer")).tasks
    assert first.baseline == floatline.Baseline(datetime(2027, 3, 1, 8), datetime(2027, 3, 2, 17), 2, 700)
    assert (first.cost, second.baseline) == (0, None)


def test_project_outline_codes_and_text_fields(save):
    values = [
        {"ValueID": 1, "Value": "N"},
        {"ValueID": 2, "FieldGUID": "AB", "ParentValueID": 1, "Value": "L2"},
    ]
    fields = [
        {"FieldID": 188743731, "FieldName": "Texte1", "Alias": "Lot"},
        {"FieldID": 188744096, "Alias": "Area"},
    ]
    given = [
        {"FieldID": field, "Value": value}
        for field, value in ((188743731, "3"), (188743734, "x"), (188743767, 9))
    ]
    rows = [
        task(1, 8, ExtendedAttribute=given, OutlineCode={"FieldID": 188744096, "ValueID": 1}),
        task(2, 8, OutlineCode={"FieldID": 188744096, "ValueGUID": "ab"}),
    ]
    text = project_xml(
        rows,
        OutlineCodes={"OutlineCode": {"Values": {"Value": values}}},
        ExtendedAttributes={"ExtendedAttribute": fields},
    )
    project = floatline.read(save(text, "plan.xml"))
    assert [dict(item.codes) for item in project.tasks] == [
        {"Lot": "3", "Text2": "x", "Area": "N"},
        {"Area": "N.L2"},
    ]
    assert "custom fields other than text" in project.notes[0]


@pytest.mark.parametrize("numbers", [(1, 0), (3, 2)])
def test_project_s_lowest_baseline_is_read(save, numbers):
    saved = {
        "Start": "2027-03-01T08:00:00",
        "Finish": "2027-03-02T17:00:00",
        "Duration": "PT16H",
        "Cost": 70000,
    }
    text = project_xml(
        [task(1, 8, Baseline=[{"Number": numbers[0]}, {"Number": numbers[1]} | saved]), task(2, 8)]
    )
    first, second = floatline.read(save(text, "plan.xml")).tasks
    assert first.baseline == floatline.Baseline(datetime(2027, 3, 1, 8), datetime(2027, 3, 2, 17), 2, 700)
    assert second.baseline is None
