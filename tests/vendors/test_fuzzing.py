"""Damaged files give a schedule or a clean error, and never anything else."""

import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floatline
from floatline.model.errors import InputError, UnsupportedError
from tests.support.vendors import (
    activity,
    after,
    p6_calendar,
    p6_project,
    p6_xml,
    p6_xml_activity,
    p6_xml_calendar,
    p6_xml_relation,
    project_calendar,
    project_xml,
    relation,
    task,
    xer,
)

WHEN = "2027-03-03 08:00"
P6 = xer(
    [
        activity(1, 16, act_start_date=WHEN, resume_date=WHEN, expect_end_date=WHEN),
        activity(2, 8, cstr_type="CS_MSOA", cstr_date=WHEN, task_type="TT_Rsrc", early_start_date=WHEN),
        activity(3, 8, task_type="TT_LOE", clndr_id=2),
        activity(4, 0, proj_id=2, task_type="TT_FinMile"),
        activity(5, 8, act_start_date=WHEN, act_end_date=WHEN),
    ],
    [relation(1, 2, "SS", 8), relation(2, 3, "FF"), relation(2, 4), relation(5, 2)],
    options={"sched_retained_logic": "Y", "sched_float_type": "FT_FF"},
    PROJECT=[p6_project(plan_end_date=WHEN, critical_drtn_hr_cnt=0), p6_project(2)],
    CALENDAR=[p6_calendar(1, "23", exceptions={"2027-03-02": ()}), p6_calendar(2, "7", base_clndr_id=1)],
    RSRCRATE=[{"rsrc_id": 1, "start_date": WHEN, "max_qty_per_hr": 2}],
    ACTVTYPE=[{"actv_code_type_id": 1, "actv_code_type": "Area"}],
    ACTVCODE=[{"actv_code_id": 1, "actv_code_type_id": 1, "short_name": "N", "parent_actv_code_id": 2}],
    TASKACTV=[{"task_id": 1, "actv_code_id": 1}],
    RSRC=[{"rsrc_id": 1, "rsrc_short_name": "crew", "clndr_id": 2, "def_qty_per_hr": 1}],
    TASKRSRC=[
        {
            "task_id": 2,
            "rsrc_id": 1,
            "remain_qty": 8,
            "remain_qty_per_hr": 1,
            "remain_cost": 5,
            "relag_drtn_hr_cnt": 1,
        }
    ],
)
PERIOD = {"FromDate": WHEN, "ToDate": "2027-04-01T00:00:00"}
XML = project_xml(
    [
        task(1, 0, FixedCost=5),
        task(2, 16, OutlineLevel=2, ActualStart=WHEN, PercentComplete=50, Resume=WHEN, EarlyStart=WHEN),
        task(3, 8, after(1, "SS", 8), ConstraintType=4, ConstraintDate=WHEN, Deadline=WHEN, LevelingDelay=10),
        task(4, 8, after(3, LinkLag=50, LagFormat=19), Manual=1, Start=WHEN, Finish=WHEN, Active=1),
    ],
    [
        project_calendar(1, "23", (("08:00", "16:00"),)),
        {
            "UID": 2,
            "BaseCalendarUID": 1,
            "Exceptions": {"Exception": {"TimePeriod": PERIOD, "Type": 6, "DaysOfWeek": 2, "Period": 1}},
        },
    ],
    [{"UID": 1, "Name": "crew", "Type": 1, "CalendarUID": 2, "MaxUnits": 1}],
    [{"UID": 1, "TaskUID": 103, "ResourceUID": 1, "Units": 1, "Work": "PT8H0M0S", "Delay": 0}],
    StatusDate=WHEN,
    ScheduleFromStart=1,
    FinishDate=WHEN,
)
SPELL = {"Type": 1, "Start": WHEN, "Finish": "2027-03-03T12:00:00", "Value": "PT4H"}
FIELD = {"FieldID": 188744096, "ValueID": 1}
AVAILABLE = {"AvailableFrom": WHEN, "AvailableTo": "2027-04-01T23:59:00", "AvailableUnits": 2}
BEGUN = {"ActualStart": WHEN, "ActualWork": "PT1H", "RemainingWork": "PT4H", "TimephasedData": SPELL}
INSERTED = project_xml(
    [
        task(
            1,
            8,
            Type=0,
            ActualStart=WHEN,
            Resume=WHEN,
            RemainingDuration="PT6H",
            OutlineCode=FIELD,
            Priority=9,
        ),
        task(
            2,
            0,
            after(1),
            Duration=[],
            Start=WHEN,
            Finish=WHEN,
            Baseline={"Number": 0, "Start": WHEN, "Cost": 1},
        ),
    ],
    [project_calendar(1, "3")],
    [{"UID": 1, "CalendarUID": 1, "AvailabilityPeriods": {"AvailabilityPeriod": AVAILABLE}}],
    [{"UID": 1, "TaskUID": 101, "ResourceUID": 1, "Units": 1, "WorkContour": 0, "Delay": 0} | BEGUN],
)
MASTER = project_xml(
    [task(1, 0, Project="inserted")],
    [project_calendar(1, "2")],
    OutlineCodes={"OutlineCode": {"Values": {"Value": {"ValueID": 1, "Value": "N", "ParentValueID": 0}}}},
).replace("<Project>inserted</Project>", INSERTED.partition("?>")[2])
P6_XML = p6_xml(
    [
        p6_xml_activity(1, 16, ActualStartDate=WHEN, WBSObjectId=2, Code={"ValueObjectId": 1}),
        p6_xml_activity(
            2, 8, Type="Resource Dependent", PrimaryConstraintType="Start On", PrimaryConstraintDate=WHEN
        ),
    ],
    [p6_xml_relation(1, 2), p6_xml_relation(9, 2)],
    {
        "WBS": {"ObjectId": 2, "Code": "W", "ParentObjectId": 0, "SequenceNumber": 1},
        "ResourceAssignment": {
            "ActivityObjectId": 2,
            "ResourceObjectId": 1,
            "RemainingUnits": 8,
            "RemainingUnitsPerTime": 1,
        },
    },
    Calendar=p6_xml_calendar(1, ["Monday"], HolidayOrExceptions={"HolidayOrException": {"Date": WHEN}}),
    Resource={"ObjectId": 1, "Id": "crew", "CalendarObjectId": 1},
    ResourceRate={"ResourceObjectId": 1, "EffectiveDate": WHEN, "MaxUnitsPerTime": 1},
    ActivityCode={"ObjectId": 1, "CodeTypeObjectId": 1, "CodeValue": "N"},
    BaselineProject={
        "ObjectId": 2,
        "OriginalProjectObjectId": 1,
        "Activity": p6_xml_activity(7, 8, Id="A1", StartDate=WHEN),
    },
)
IN_XML = r"(?<=>)[^<\n]+(?=</)"
VALUES = {
    "xer": (P6, r"(?<=\t)[^\t\r(]*|(?<=\|)[^|()]+"),
    "xml": (XML, IN_XML),
    "master.xml": (MASTER, IN_XML),
    "p6.xml": (P6_XML, IN_XML),
}
ODD = [
    *(
        "",
        " ",
        "0",
        "1",
        "2",
        "3",
        "7",
        "-1",
        "-8",
        "0.001",
        "1e999",
        "999999",
        "99999999999",
        "nan",
        "1/0",
        "٣",
        "\0",
        "((",
        "%T",
    ),
    *(
        "0001-01-01 00:00",
        "9999-12-31 23:59",
        "2027-02-30",
        "2027-03-01",
        "2027-03-01T08:00:30",
        "2027-03-01T08:00Z",
        "24:00",
    ),
    *("PT999999999H", "-PT8H", "PT0H0M1S", "TT_WBS", "TT_Mile", "CS_MANDFIN", "CS_ALAP", "101", "104"),
    *("<UID>1</UID>", "<Project><Tasks/></Project>", "&#0;", "9999-12-30T23:59:59", "PT-1H", "1,5"),
]


def damaged(rng, kind):
    text, pattern = VALUES[kind]
    for _ in range(rng.randint(1, 3)):
        begin, end = rng.choice(list(re.finditer(pattern, text))).span()
        text = text[:begin] + rng.choice(ODD) + text[end:]
    data, at = text.encode(), rng.randrange(len(text))
    if rng.random() < 0.2:
        data = data[:at] + rng.randbytes(rng.randint(0, 3)) + data[at + rng.choice([0, 1, 40, len(data)]) :]
    return data


@pytest.mark.parametrize("kind", VALUES)
def test_the_undamaged_file_is_scheduled(save, kind):
    project = floatline.read(save(VALUES[kind][0], f"plan.{kind}"), project="P1" if kind == "xer" else None)
    assert floatline.check(project).ok


@pytest.mark.parametrize("kind", VALUES)
@settings(max_examples=200)
@given(rng=st.randoms(use_true_random=True))
def test_damage_gives_only_clean_errors(kind, rng, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / f"damaged.{kind}"
    path.write_bytes(damaged(rng, kind))
    with contextlib.suppress(InputError, UnsupportedError):
        project = floatline.read(path, project="P1" if kind == "xer" else None)
        assert floatline.check(project).ok == (floatline.schedule(project).status == "optimal")
