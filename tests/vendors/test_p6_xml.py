"""P6's XML gives the project that its XER gives."""

from dataclasses import replace
from datetime import datetime

import pytest

import floatline
from tests.support.vendors import (
    activity,
    p6_calendar,
    p6_xml,
    p6_xml_activity,
    p6_xml_calendar,
    p6_xml_relation,
    relation,
    xer,
)

WHEN = "2027-03-10 08:00"


def assert_same(save, xml_text, xer_text):
    one, other = floatline.read(save(xml_text, "plan.xml")), floatline.read(save(xer_text, "plan.xer"))
    assert (one, one.notes) == (other, other.notes)


@pytest.mark.parametrize(
    ("elements", "columns"),
    [
        ({"Type": "Resource Dependent", "CalendarObjectId": 2}, {"task_type": "TT_Rsrc", "clndr_id": 2}),
        ({"Type": "Start Milestone"}, {"task_type": "TT_Mile"}),
        ({"Type": "Finish Milestone"}, {"task_type": "TT_FinMile"}),
        ({"Type": "Level of Effort"}, {"task_type": "TT_LOE"}),
        ({"Type": "WBS Summary"}, {"task_type": "TT_WBS"}),
        ({"LevelingPriority": "Lowest"}, {"priority_type": "PT_Lowest"}),
        ({"PrimaryConstraintType": "As Late As Possible"}, {"cstr_type": "CS_ALAP"}),
        (
            {"SecondaryConstraintType": "Mandatory Finish", "SecondaryConstraintDate": WHEN},
            {"cstr_type2": "CS_MANDFIN", "cstr_date2": WHEN},
        ),
        ({"ExternalEarlyStartDate": WHEN}, {"external_early_start_date": WHEN}),
        (
            {"ActualStartDate": "2027-03-01T08:00:00", "ResumeDate": WHEN, "RemainingDuration": 4},
            {"act_start_date": "2027-03-01 08:00", "resume_date": WHEN, "remain_drtn_hr_cnt": 4},
        ),
    ],
)
def test_an_activity_is_as_in_an_xer(save, elements, columns):
    assert_same(
        save,
        p6_xml(
            [p6_xml_activity(1, 8), p6_xml_activity(2, 16, **elements)],
            [p6_xml_relation(1, 2, "Start to Start", -4)],
        ),
        xer([activity(1, 8), activity(2, 16, **columns)], [relation(1, 2, "SS", -4)]),
    )


@pytest.mark.parametrize(
    ("element", "word", "column", "code"),
    [
        ("OutOfSequenceScheduleType", "Progress Override", "sched_progress_override", "Y"),
        ("OutOfSequenceScheduleType", "Actual Dates", "sched_retained_logic", "N"),
        ("RelationshipLagCalendar", "24 Hour Calendar", "sched_calendar_on_relationship_lag", "rcal_24Hour"),
        ("ComputeTotalFloatType", "Smallest of Start Float and Finish Float", "sched_float_type", "FT_Min"),
        ("StartToStartLagCalculationType", "false", "sched_lag_early_start_flag", "N"),
        ("MakeOpenEndedActivitiesCritical", "1", "sched_open_critical_flag", "Y"),
    ],
)
def test_an_option_is_as_in_an_xer(save, element, word, column, code):
    text = p6_xml([p6_xml_activity(1, 8)], project={"ScheduleOptions": {element: word}})
    assert_same(save, text, xer([activity(1, 8)], options={column: code}))


@pytest.mark.parametrize(
    ("finish", "end"), [("23:59:00", "00:00"), ("15:29:00", "15:30"), ("16:00:00", "16:00")]
)
def test_holidays_and_shifts_are_as_in_an_xer(save, finish, end):
    days = [
        {"Date": "2027-03-02T00:00:00", "WorkTime": ""},
        {"Date": "2027-03-06T00:00:00", "WorkTime": {"Start": "06:00:00", "Finish": finish}},
    ]
    calendar = p6_xml_calendar(1, HolidayOrExceptions={"HolidayOrException": days})
    twin = p6_calendar(1, exceptions={"2027-03-02": (), "2027-03-06": [("06:00", end)]})
    assert_same(
        save, p6_xml([p6_xml_activity(1, 8)], Calendar=calendar), xer([activity(1, 8)], CALENDAR=[twin])
    )


def test_a_fault_names_the_activity_and_the_element(run, save):
    result = run("schedule", save(p6_xml([p6_xml_activity(1, "long")]), "plan.xml"))
    assert result.code == 2
    assert "plan.xml: Activity A1: PlannedDuration: 'long' is not a number" in result.err


@pytest.mark.parametrize("name", ["OZB-05", "OZB-16", "OZB-20", "OZB-14 3rd Update"])
def test_a_public_file_equals_its_xer(data, name):
    one, other = (
        floatline.read(data / "p6" / file, project=name) for file in ("ozbuild_p6.xml", "ozbuild.xer")
    )
    plain = [{replace(task, baseline=None, stored=None) for task in item.tasks} for item in (one, other)]
    assert plain[0] == plain[1]
    assert set(floatline.schedule(one).tasks) == set(floatline.schedule(other).tasks)
    assert (set(one.resources), set(one.wbs), one.rules) == (
        set(other.resources),
        set(other.wbs),
        other.rules,
    )


def test_the_baseline_and_codes_are_read(save):
    planned = p6_xml_activity(7, 16, Id="A1", PlannedStartDate=WHEN, PlannedFinishDate="2027-03-11T17:00:00")
    text = p6_xml(
        [p6_xml_activity(1, 8, Code={"TypeObjectId": 3, "ValueObjectId": 4})],
        project={"CurrentBaselineProjectObjectId": 2},
        ActivityCodeType={"ObjectId": 3, "Name": "Area"},
        ActivityCode={"ObjectId": 4, "CodeTypeObjectId": 3, "CodeValue": "North"},
        BaselineProject={"ObjectId": 2, "Id": "P1 - B1", "OriginalProjectObjectId": 1, "Activity": planned},
    )
    (work,) = floatline.read(save(text, "plan.xml")).tasks
    assert dict(work.codes) == {"Area": "North"}
    assert work.baseline == floatline.Baseline(datetime(2027, 3, 10, 8), datetime(2027, 3, 11, 17), 2, 0)
