"""A master project holds each inserted project whole, inside the task that stands for it."""

from floatline.formats.msproject.document import Record, task_id

# Not one of Project's elements: the calendar of the inserted project that a task came from.
HOME_CALENDAR = "home calendar"
_LEVELS = range(1000)
_START_NO_EARLIER_THAN = "4"


def is_project_summary(task: Record) -> bool:
    """Whether this is the hidden row that sums up a whole project."""
    return task["UID"] == "0" and (task["OutlineLevel"] == "0" or task.flag("Summary"))


def outline_level(task: Record) -> int:
    return (
        task.whole("OutlineLevel", 0, _LEVELS)
        if task["OutlineLevel"]
        else task["OutlineNumber"].count(".") + 1
    )


def task_rows(project: Record) -> list[Record]:
    """The tasks by row, each followed by those of its inserted project, with ids such as ``4/1``.

    The inserted projects' calendars, resources and assignments are moved into ``project``.
    """
    rows = list(project.records("Tasks", "Task"))
    for row in rows:
        row.place = f"the task with UID {row['UID'][:20]}"
    if all(row["ID"] for row in rows):
        rows.sort(key=lambda row: row.whole("ID"))
    listed = []
    for row, following in zip(rows, [*rows[1:], None]):
        listed.append(row)
        if row.children and "Project" in row.children:
            is_expanded = following is not None and outline_level(following) > outline_level(row)
            listed += [] if is_expanded else _inserted(project, row, row.records("Project")[0])
    return listed


def _inserted(master: Record, holder: Record, inner: Record) -> list[Record]:
    rows = [row for row in task_rows(inner) if not is_project_summary(row)]
    prefix = f"{holder['UID']}/"
    calendars = inner.records("Calendars", "Calendar")
    resources = inner.records("Resources", "Resource")
    assignments = inner.records("Assignments", "Assignment")
    own_calendars = {calendar["UID"]: prefix + calendar["UID"] for calendar in calendars}
    # Project takes resources with one name to be the same.
    shared = {item["Name"]: item["UID"] for item in master.records("Resources", "Resource") if item["Name"]}
    keys = {
        item["UID"]: shared.get(item["Name"], prefix + item["UID"])
        for item in resources
        if item["UID"] != "0"
    }
    for calendar in calendars:
        calendar["UID"] = own_calendars[calendar["UID"]]
        calendar["BaseCalendarUID"] = own_calendars.get(calendar["BaseCalendarUID"], "")
    for item in resources:
        item["UID"], item["CalendarUID"] = prefix + item["UID"], own_calendars.get(item["CalendarUID"], "")
    for item in assignments:
        item["TaskUID"], item["ResourceUID"] = prefix + item["TaskUID"], keys.get(item["ResourceUID"], "")
    for row in rows:
        row["OutlineLevel"] = str(outline_level(holder) + max(1, outline_level(row)))
        row["ID"], row["UID"] = f"{task_id(holder)}/{task_id(row)}", prefix + row["UID"]
        row.place = f"the task with UID {row['UID'][:20]}"
        row["CalendarUID"] = own_calendars.get(row["CalendarUID"], "")
        row[HOME_CALENDAR] = own_calendars.get(row[HOME_CALENDAR] or inner["CalendarUID"], "")
        for link in row.records("PredecessorLink"):
            if link["PredecessorUID"] not in ("", "-1", "0"):
                link["PredecessorUID"] = prefix + link["PredecessorUID"]
            else:
                link["PredecessorUID"] = ""
    begins, master_begins = inner.date("StartDate"), master.date("StartDate")
    if begins and master_begins and begins > master_begins and not holder.whole("ConstraintType"):
        holder["ConstraintType"], holder["ConstraintDate"] = _START_NO_EARLIER_THAN, inner["StartDate"]
    for name, records in (("Calendars", calendars), ("Resources", resources), ("Assignments", assignments)):
        group = Record()
        group.children = {name.removesuffix("s"): list(records)}
        assert master.children is not None
        master.children.setdefault(name, []).append(group)
    return rows
