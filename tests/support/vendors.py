"""Small P6 and Microsoft Project files, written from keywords. 1 March 2027 is a Monday."""

from datetime import date
from xml.sax.saxutils import escape

OFFICE = (("08:00", "12:00"), ("13:00", "17:00"))


def short(when):
    return f"{when:%d %b %H:%M}"


def dates(result, name):
    """A task's early and late dates, as ``01 Mar 08:00``."""
    row = next(row for row in result.tasks if row.id == name)
    return tuple(map(short, (row.start_date, row.finish_date, row.late_start_date, row.late_finish_date)))


def p6_calendar(key, days="23456", shifts=OFFICE, exceptions=None, **columns):
    """Days run from Sunday as 1. ``exceptions`` maps ISO dates to shifts."""

    def entry(name, values="", children=()):
        return f"(0||{name}({values})({''.join(children)}))"

    def hours(spans):
        return [entry(k, f"s|{begin}|f|{end}") for k, (begin, end) in enumerate(spans)]

    week = [entry(day, "", hours(shifts) if day in days else ()) for day in "1234567"]
    special = [
        entry(k, f"d|{(date.fromisoformat(day) - date(1899, 12, 30)).days}", hours(spans))
        for k, (day, spans) in enumerate((exceptions or {}).items())
    ]
    text = entry("CalendarData", "", [entry("DaysOfWeek", "", week), entry("Exceptions", "", special)])
    return {"clndr_id": key, "clndr_name": f"Calendar {key}", "day_hr_cnt": 8, "clndr_data": text} | columns


def activity(key, hours, **columns):
    """Activity 1 has the code A1. ``hours`` is its remaining duration, and by default its planned one."""
    status = "TK_Active" if "act_start_date" in columns else "TK_NotStart"
    return {
        "task_id": key,
        "proj_id": 1,
        "wbs_id": 1,
        "clndr_id": 1,
        "task_code": f"A{key}",
        "task_name": f"Work {key}",
        "task_type": "TT_Task",
        "status_code": "TK_Complete" if "act_end_date" in columns else status,
        "target_drtn_hr_cnt": hours,
        "remain_drtn_hr_cnt": 0 if "act_end_date" in columns else hours,
    } | columns


def relation(before, after, kind="FS", hours=0):
    return {"task_id": after, "pred_task_id": before, "pred_type": f"PR_{kind}", "lag_hr_cnt": hours}


def p6_project(key=1, **columns):
    return {
        "proj_id": key,
        "proj_short_name": f"P{key}",
        "clndr_id": 1,
        "plan_start_date": "2027-03-01 08:00",
        "last_recalc_date": "2027-03-01 08:00",
    } | columns


def xer(activities, relations=(), project=None, options=None, **tables):
    """The text of an export. Further tables, as lists of rows, replace or join the usual ones."""
    usual = {
        "CALENDAR": [p6_calendar(1), p6_calendar(2, "1234567")],
        "PROJECT": [p6_project(**project or {})],
        "SCHEDOPTIONS": [{"proj_id": 1} | options] if options else [],
        "PROJWBS": [{"wbs_id": 1, "proj_id": 1, "wbs_short_name": "P1", "wbs_name": "Depot"}],
        "TASK": activities,
        "TASKPRED": relations,
    }
    lines = ["ERMHDR\t19.12\t2027-03-01\tProject\tadmin\tadmin\tdb\tProject Management\tUSD"]
    for name, rows in (usual | tables).items():
        columns = list(dict.fromkeys(column for row in rows for column in row))
        lines += [f"%T\t{name}", "\t".join(["%F", *columns])] if rows else []
        lines += ["\t".join(["%R", *(str(row.get(column, "")) for column in columns)]) for row in rows]
    return "\r\n".join([*lines, "%E", ""])


def task(key, hours, *links, **elements):
    """Row 1 has the UID 101, so that a reader cannot confuse the two."""
    usual = {"UID": key + 100, "ID": key, "Name": f"Work {key}", "OutlineLevel": 1}
    return (
        usual
        | {"Duration": f"PT{hours}H0M0S", "DurationFormat": 7, "PredecessorLink": list(links)}
        | elements
    )


def after(key, kind="FS", hours=0, **elements):
    number = ["FF", "FS", "SF", "SS"].index(kind)
    return {"PredecessorUID": key + 100, "Type": number, "LinkLag": hours * 600, "LagFormat": 7} | elements


def project_calendar(key, days="23456", shifts=OFFICE, **elements):
    times = {"WorkingTime": [{"FromTime": f"{begin}:00", "ToTime": f"{end}:00"} for begin, end in shifts]}
    week = [
        {"DayType": day, "DayWorking": int(day in days), "WorkingTimes": times if day in days else []}
        for day in "1234567"
    ]
    return {
        "UID": key,
        "Name": f"Calendar {key}",
        "IsBaseCalendar": 1,
        "WeekDays": {"WeekDay": week},
    } | elements


def project_xml(tasks, calendars=None, resources=(), assignments=(), **elements):
    content = {"StartDate": "2027-03-01T08:00:00", "CalendarUID": 1, "MinutesPerDay": 480} | elements
    content |= {
        "Calendars": {"Calendar": calendars or [project_calendar(1), project_calendar(2, "1234567")]},
        "Tasks": {"Task": tasks},
        "Resources": {"Resource": list(resources)},
        "Assignments": {"Assignment": list(assignments)},
    }
    return f'<?xml version="1.0"?>\n<Project xmlns="http://schemas.microsoft.com/project">\n{_xml(content)}</Project>'


def _xml(content):
    if not isinstance(content, dict):
        return escape(str(content))
    pairs = (
        (name, item)
        for name, value in content.items()
        for item in (value if isinstance(value, list) else [value])
    )
    return "".join(f"<{name}>{_xml(item)}</{name}>\n" for name, item in pairs)


def p6_xml_calendar(key, days=("Monday", "Tuesday", "Wednesday", "Thursday", "Friday"), **elements):
    """P6 writes the last minute of each shift."""
    shifts = [{"Start": "08:00:00", "Finish": "11:59:00"}, {"Start": "13:00:00", "Finish": "16:59:00"}]
    week = [{"DayOfWeek": day, "WorkTime": shifts} for day in days]
    usual = {"ObjectId": key, "Name": f"Calendar {key}", "HoursPerDay": 8}
    return usual | {"StandardWorkWeek": {"StandardWorkHours": week}} | elements


def p6_xml_activity(key, hours, **elements):
    usual = {"ObjectId": key, "Id": f"A{key}", "Name": f"Work {key}", "CalendarObjectId": 1}
    return usual | {"Type": "Task Dependent", "PlannedDuration": hours, "RemainingDuration": hours} | elements


def p6_xml_relation(before, after, kind="Finish to Start", hours=0):
    ends = {"PredecessorActivityObjectId": before, "SuccessorActivityObjectId": after}
    return {"ObjectId": f"{before}0{after}", "Type": kind, "Lag": hours} | ends


def p6_xml(activities, relations=(), project=None, **elements):
    """The text of P6's XML, with the calendars and the project that ``xer`` has."""
    week = ("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")
    usual = {"ObjectId": 1, "Id": "P1", "Name": "Depot", "ActivityDefaultCalendarObjectId": 1}
    usual |= {"PlannedStartDate": "2027-03-01T08:00:00", "DataDate": "2027-03-01T08:00:00"}
    usual |= {"Activity": list(activities), "Relationship": list(relations)}
    content = {"Calendar": [p6_xml_calendar(1), p6_xml_calendar(2, week)], "Project": usual | (project or {})}
    namespace = "http://xmlns.oracle.com/Primavera/P6/V19.12/API/BusinessObjects"
    return f'<APIBusinessObjects xmlns="{namespace}">\n{_xml(content | elements)}</APIBusinessObjects>'
