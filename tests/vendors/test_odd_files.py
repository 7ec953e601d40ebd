"""What real files hold beyond the usual: seconds, regional spellings, gaps, and inserted projects."""

from datetime import datetime
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floatline
from floatline.formats.source import Source
from floatline.formats.xml_stream import Node, XmlFile
from tests.support.vendors import (
    activity,
    after,
    dates,
    p6_calendar,
    p6_project,
    project_calendar,
    project_xml,
    relation,
    task,
    xer,
)

CREW = [{"UID": key, "Name": f"Crew {key}", "Type": 1} for key in (1, 2)]
MONDAY = "2027-03-01T08:00:00"


@pytest.fixture
def solved(save):
    return lambda text, name="plan.xml": floatline.schedule(floatline.read(save(text, name)))


def hours(count):
    return f"PT{count}H0M0S"


def assigned(key, **elements):
    return {"UID": key, "TaskUID": 101, "ResourceUID": key, "Units": 1} | elements


def spell(start, finish, value):
    return {"Type": 1, "Start": f"2027-03-{start}:00", "Finish": f"2027-03-{finish}:00", "Value": value}


@pytest.mark.parametrize("kind", [0, 1, 2])
@pytest.mark.parametrize(("resume", "done"), [("02T08", (8, 24)), ("03T08", (16, 16)), ("01T08", (0, 32))])
def test_resources_with_uneven_progress_all_end_as_planned(solved, kind, resume, done):
    work = task(
        1, 40, Type=kind, ActualStart=MONDAY, Resume=f"2027-03-{resume}:00:00", RemainingDuration=hours(24)
    )
    parts = [
        assigned(key, ActualStart=MONDAY, ActualWork=hours(spent), RemainingWork=hours(40 - spent))
        for key, spent in enumerate(done, 1)
    ]
    assert dates(solved(project_xml([work], None, CREW, parts)), "1")[1] == "05 Mar 17:00"


@pytest.mark.parametrize("with_resource", [False, True])
@pytest.mark.parametrize(
    ("resume", "done", "left"),
    [
        ("13:57:36", "4H57M36S", "11H2M24S"),
        ("08:38:24", "0H38M24S", "15H21M36S"),
        ("09:00:30", "1H0M30S", "14H59M30S"),
    ],
)
def test_seconds_of_progress_leave_the_finish_alone(solved, resume, done, left, with_resource):
    work = task(1, 16, ActualStart=MONDAY, Resume=f"2027-03-01T{resume}", RemainingDuration=f"PT{left}")
    parts = [assigned(1, ActualStart=MONDAY, ActualWork=f"PT{done}", RemainingWork=f"PT{left}")]
    assert dates(solved(project_xml([work], None, CREW, parts * with_resource)), "1")[1] == "02 Mar 17:00"


@pytest.mark.parametrize(
    "tail", ["PT0H0M6S", "PT0H0M0.5S", "PT-2H0M0S", "-PT2H", "PT0H-30M-1,5S", "two hours"]
)
def test_any_timephased_value_but_zero_is_time_at_work(solved, tail):
    spells = [spell("01T08:00", "01T16:30", "PT4H"), spell("01T16:30", "01T17:00", tail)]
    part = assigned(1, RemainingWork=hours(4), WorkContour=2, TimephasedData=spells)
    calendars = [project_calendar(1), project_calendar(2, "2456")]
    text = project_xml([task(1, 8)], calendars, [CREW[0] | {"CalendarUID": 2}], [part])
    assert dates(solved(text), "1")[1] == "01 Mar 17:00"


RECURRING = [
    {"Type": 6, "Period": 1, "DaysOfWeek": 2},
    {"Type": 4, "Period": 1, "MonthDay": 1},
    {"Type": 2, "Month": 2, "MonthDay": 1},
    {"Type": 7, "Period": 5},
    {"Type": 1, "TimePeriod": {"FromDate": "2027-03-01T00:00:00", "ToDate": "2027-03-01T23:59:59"}},
]


@pytest.mark.parametrize("rank", range(4))
@pytest.mark.parametrize("order", [1, -1])
def test_overlapping_exceptions_rank_weekly_monthly_yearly_daily_single(solved, rank, order):
    period = {"TimePeriod": {"FromDate": "2027-03-01T00:00:00", "ToDate": "2029-03-01T23:59:00"}}
    pair = [period | RECURRING[rank + off] | {"DayWorking": 1 - off} for off in (0, 1)]
    calendar = project_calendar(1, Exceptions={"Exception": pair[::order]})
    assert dates(solved(project_xml([task(1, 8)], [calendar])), "1")[0] == "02 Mar 08:00"


@pytest.mark.parametrize(
    "period",
    [[], {"FromTime": MONDAY}, {"FromDate": ""}, {"FromDate": MONDAY, "ToDate": "2027-02-01T00:00:00"}],
)
def test_an_exception_or_work_week_without_dates_is_noted(save, period):
    week = {"TimePeriod": period, "WeekDays": {"WeekDay": {"DayType": 2, "DayWorking": 0}}}
    for more in (
        {"Exceptions": {"Exception": {"Type": 1, "TimePeriod": period}}},
        {"WorkWeeks": {"WorkWeek": week}},
    ):
        project = floatline.read(save(project_xml([task(1, 8)], [project_calendar(1, **more)]), "plan.xml"))
        assert project.main_calendar.exceptions == ()
        assert "Calendar 1" in project.notes[0]


@pytest.mark.parametrize(
    ("elements", "duration"),
    [
        ({"Start": MONDAY, "Finish": "2027-03-08T12:00:00"}, 5.5),
        ({"Start": "2027-03-01", "Finish": "2027-03-02"}, 2),
        ({"ManualStart": MONDAY, "ManualFinish": "2027-03-07T17:00:00", "CalendarUID": 2}, 7),
        ({"Start": MONDAY, "Finish": "2027-03-03T08:00:00", "DurationFormat": 8}, 2),
        ({"ManualDuration": hours(24)}, 3),
        ({"Start": MONDAY, "Finish": "2027-03-01T17:00:00", "Milestone": 1}, 0),
        ({}, 0),
    ],
)
def test_a_missing_duration_comes_from_the_dates(save, elements, duration):
    text = project_xml([task(1, 0, Duration=[], **elements)])
    assert floatline.read(save(text, "plan.xml")).tasks[0].duration == duration


def inserted(holder, text):
    """Project XML with another project inside the task of this name."""
    return holder.replace("<Name>Insert</Name>", f"<Name>Part</Name>{text.partition('?>')[2]}")


def test_inserted_projects_keep_their_tasks_calendars_starts_and_resources(save):
    innermost = project_xml([task(1, 16)], CalendarUID=2, StartDate="2027-03-06T08:00:00")
    inner = project_xml([task(1, 8), task(2, 0, after(1), Name="Insert")], None, CREW, [assigned(1)])
    master = project_xml(
        [task(1, 0, Name="Insert", IsSubproject=1), task(2, 8, after(1))],
        None,
        CREW,
        [assigned(1, TaskUID=102)],
    )
    project = floatline.read(save(inserted(master, inserted(inner, innermost)), "plan.xml"))
    assert [(item.id, item.parent, dict(item.uses)) for item in project.tasks] == [
        ("1", None, {}),
        ("1/1", "1", {"Crew 1": 1}),
        ("1/2", "1", {}),
        ("1/2/1", "1/2", {}),
        ("2", None, {"Crew 1": 1}),
    ]
    result = floatline.schedule(project)
    assert dates(result, "1/2/1")[:2] == ("06 Mar 08:00", "07 Mar 17:00")
    assert dates(result, "2")[0] == "08 Mar 08:00"


@pytest.mark.parametrize("start", ["2027-02-28T08:00:00", "2027-03-01T06:00:00", "2027-02-26T17:00:00"])
def test_a_project_milestone_with_no_predecessor_stays_at_the_start(save, start):
    project = floatline.read(
        save(project_xml([task(1, 0), task(2, 8, after(1))], StartDate=start), "plan.xml")
    )
    result = floatline.schedule(project)
    assert floatline.check(project, result).ok
    assert result.tasks[0].start_date == result.tasks[0].finish_date == datetime.fromisoformat(start)
    assert dates(result, "2")[0] == "01 Mar 08:00"


@pytest.mark.parametrize(
    "text",
    [
        "2027-03-02 14.30",
        "2027-03-02 14.30.00",
        "2027/3/2 2:30 PM",
        "2027-03-02 14h30",
        "2027.03.02 오후 2:30",
    ],
)
def test_p6_times_are_read_in_any_region_s_spelling(solved, text):
    calendar = p6_calendar(1, shifts=[("08.00", "12.00"), ("1:00 p.m.", "17.00")])
    content = xer([activity(1, 8, cstr_type="CS_MSOA", cstr_date=text)], CALENDAR=[calendar])
    assert dates(solved(content, "plan.xer"), "A1")[:2] == ("02 Mar 14:30", "03 Mar 14:30")


def test_the_exported_project_opens_without_its_name(solved):
    projects = [p6_project(1, export_flag="N"), p6_project(2, export_flag="Y")]
    text = xer([activity(1, 8), activity(2, 8, proj_id=2)], [relation(1, 2)], PROJECT=projects)
    assert dates(solved(text, "plan.xer"), "A2")[0] == "02 Mar 08:00"


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1257", "Durų montavimas,Sienų dažymas,Žemės darbai,Pamatų įrengimas,Stogo šiltinimas"),
        ("cp1257", "Pamatu betonēšana,Jumta siltināšana,Logu montāža,Grīdas ieklāšana"),
        ("cp1250", "Montaż drzwi,Malowanie ścian,Układanie podłóg"),
        ("cp1254", "Kapı montajı,Duvar boyası,Çatı yalıtımı,Döşeme"),
        ("cp1253", "Εκσκαφή θεμελίων,Σκυροδέτηση πλάκας,Τοποθέτηση κουφωμάτων"),
        ("cp1252", "Béton de propreté,Façade,Fenêtres"),
    ],
)
def test_a_guessed_code_page_is_right_and_named(save, encoding, names):
    text = xer([activity(key, 8, task_name=name) for key, name in enumerate(names.split(","))])
    project = floatline.read(save(text.encode(encoding), "plan.xer"))
    assert ",".join(item.name for item in project.tasks) == names
    assert "--encoding" in project.notes[0]


@pytest.mark.parametrize(
    ("name", "text", "row"),
    [
        ("a.xer", "ERMHDR\n%T\tTASK\n%F\ttask_id\n{}%E\n", "%R\t1\n"),
        ("a.xml", "<Project>{}</Project>", "<Task>"),
    ],
)
def test_too_many_tasks_are_refused_before_any_is_read(run, save, name, text, row):
    result = run("schedule", save(text.format(row * 2_000_001), name))
    assert result.code == 2
    assert "2,000,001 tasks are more than the limit" in result.err


@pytest.mark.parametrize("noise", ["\x0b", "&#x1F;", "&#0;"])
def test_control_characters_in_xml_are_left_out(save, noise):
    project = floatline.read(save(project_xml([task(1, 8)]).replace("Work 1", f"Wo{noise}rk"), "plan.xml"))
    assert project.tasks[0].name == "Work"
    assert "Control characters" in project.notes[0]


def test_deep_xml_is_refused(run, save):
    result = run("schedule", save(f"<Project>{'<Tasks>' * 9000}{'</Tasks>' * 9000}</Project>", "plan.xml"))
    assert result.code == 2
    assert "nested too deeply" in result.err


def plain(node):
    return dict(node), {name: list(map(plain, nodes)) for name, nodes in (node.children or {}).items()}


def whole_tree(element):
    """The slow twin of the stream: the same, from a tree that is all in memory."""
    values, children = {}, {}
    for child in element:
        if child.tag != "c" and len(child):
            children.setdefault(child.tag, []).append(whole_tree(child))
        elif child.tag != "c":
            values[child.tag] = (child.text or "").strip()
    return values, children


@settings(max_examples=25)
@given(st.randoms(use_true_random=True))
def test_streaming_gives_what_the_whole_tree_gives(rng):
    def element(depth):
        name, width = rng.choice("abc"), rng.randrange(6) if depth < 5 else 0
        inside = "\n".join(element(depth + 1) for _ in range(width))
        return f"<{name}>{inside or rng.choice('xé') * rng.choice([0, 1, 9, 5000])}</{name}>"

    data = f"<a>{element(1)}{element(1)}</a>".encode()
    assert plain(XmlFile(Source("", data)).parse(Node, "ab")) == whole_tree(ElementTree.fromstring(data))


def test_xml_in_an_undeclared_code_page_is_read_with_a_note(save):
    project = floatline.read(save(project_xml([task(1, 8, Name="Façade")]).encode("cp1252"), "plan.xml"))
    assert project.tasks[0].name == "Façade"
    assert "cp1252" in project.notes[0]


def test_a_project_with_no_start_date_starts_with_its_first_task(solved):
    rows = [task(1, 8, Start="2027-03-09T08:00:00"), task(2, 8, Start="2027-03-08T08:00:00")]
    assert dates(solved(project_xml(rows, StartDate=[])), "2")[0] == "08 Mar 08:00"
