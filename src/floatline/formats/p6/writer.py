"""Writes a P6 export, as edits to the one that the project was read from, or else to an empty one."""

from dataclasses import replace
from datetime import date

from floatline.formats.exporting import dated, differences, rescheduled, warn
from floatline.formats.p6.document import Document, Record
from floatline.formats.p6.editor import Editor
from floatline.formats.p6.export import restated
from floatline.formats.p6.reader import read
from floatline.formats.p6.schema import HEADER
from floatline.formats.p6.tables import Tables
from floatline.formats.source import ReadOptions, Source
from floatline.model.calendar import Calendar
from floatline.model.dated import WbsNode
from floatline.model.project import Project, Resource, Task
from floatline.network.project_calendars import calendars_of, days, minutes
from floatline.network.working_time import WorkingTime, instant, moment
from floatline.results.schedule import Schedule, ScheduledTask
from floatline.runtime.garbage import collector_paused

# P6 reads a file in the code page of the Windows that it runs on.
_CODE_PAGES = "cp1252 cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 cp1257 cp874 gbk cp932 cp949 cp950".split()  # noqa: SIM905


@collector_paused()
def dump(project: Project, schedule: Schedule | None = None) -> bytes:
    """A project on the dates of a schedule, or on its early dates. Losses are logged as warnings."""
    given = dated(project, schedule, "P6", ".xer")
    export = restated(*given)
    source = project._export
    if isinstance(source, Source) and source.name.lower().endswith(".xer"):
        original, encoding = read(source), source.options.encoding or Tables(source).code_page or "cp1252"
    else:
        original, encoding = None, _code_page(export.project)
        source = Source(project.source, HEADER.format(today=date.today()).encode(), ReadOptions())
        if encoding != _CODE_PAGES[0]:
            warn([f"The text is written as {encoding}, which P6 must be set to read."])
    document = Document(source.data, encoding)
    editor = Editor(document, original, export)
    editor.edit()
    warn([*export.notes, *editor.notes()])
    if schedule is None and document.to_bytes() == source.data:
        return source.data
    # The stored dates are those that P6 would compute from the file as it is written.
    options = source.options if original else ReadOptions(encoding=encoding)
    written = read(Source(source.name, document.to_bytes(), options))
    result = rescheduled(replace(written, rules=replace(written.rules, critical="longest_path")), "P6")
    records = document.grouped("TASK", "proj_id")[editor.project_row["proj_id"]]
    _store(document, editor.project_row, records, written, result)
    codes = {record: task.id for record, task in zip(records, written.tasks)}
    ids = {name: codes[record] for name, record in editor.activities.items()}
    warn(differences(given, (written, result), ids, "P6"))
    return document.to_bytes()


def _code_page(project: Project) -> str:
    parts: list[Task | WbsNode | Resource | Calendar] = [
        *project.tasks,
        *project.wbs,
        *project.resources,
        *project.calendars,
    ]
    text = project.name + "".join(f"{part.id}{part.name}" for part in parts)
    text += "".join(f"{kind}{value}" for task in project.tasks for kind, value in task.codes.items())
    return next((page for page in _CODE_PAGES if text.encode(page, "ignore").decode(page) == text), "utf-8")


def _store(
    document: Document, project_row: Record, records: list[Record], project: Project, schedule: Schedule
) -> None:
    """Write the computed dates and floats. Those that depend on them change only if they do."""
    assigned, calendars = document.grouped("TASKRSRC", "task_id"), calendars_of(project)
    changed = False
    for record, task, row in zip(records, project.tasks, schedule.tasks, strict=True):
        if task.actual_finish is None:
            time = calendars.of_task(task)
            changed |= _store_open(document, record, assigned.get(record["task_id"], []), task, row, time)
        elif not record["target_start_date"] and not record["early_start_date"]:
            for item in (record, *assigned.get(record["task_id"], ())):
                document.set(item, target_start_date=row.start_date, target_end_date=row.finish_date)
    if changed:
        document.set(project_row, scd_end_date=schedule.finish_date)
        for record, row in zip(records, schedule.tasks):
            document.set(record, driving_path_flag=bool(row.critical))


def _store_open(
    document: Document,
    record: Record,
    assigned: list[Record],
    task: Task,
    row: ScheduledTask,
    time: WorkingTime,
) -> bool:
    assert row.start_date and row.finish_date
    early = document.set(record, early_start_date=row.start_date, early_end_date=row.finish_date)
    late = document.set(record, late_start_date=row.late_start_date, late_end_date=row.late_finish_date)
    total, free = (days(minutes(value or 0, time.day), 60) for value in (row.total_float, row.free_float))
    floats = document.set(record, total_float_hr_cnt=total, free_float_hr_cnt=free)
    for item in (record, *assigned):
        if item["act_end_date"]:
            continue
        if early or (item is not record and not item["restart_date"] and not item["target_start_date"]):
            start, finish = instant(row.start_date), instant(row.finish_date)
            if item is not record and not task.assignments:
                start, finish = _share(item, time, start, finish)
            document.set(item, restart_date=moment(start), reend_date=moment(finish))
            if task.actual_start is None or not item["target_start_date"]:
                began = moment(instant(task.actual_start) if task.actual_start else start)
                document.set(item, target_start_date=began, target_end_date=moment(finish))
        if late:
            document.set(
                item, rem_late_start_date=row.late_start_date, rem_late_end_date=row.late_finish_date
            )
    return early or late or floats


def _share(assignment: Record, time: WorkingTime, start: int, finish: int) -> tuple[int, int]:
    """The part of an activity that one resource works: after its lag, until its units are used."""
    if lag := minutes(assignment.number("relag_drtn_hr_cnt"), 60):
        start = min(finish, time.next_start(time.add(start, lag)))
    rate, units = assignment.number("remain_qty_per_hr"), assignment.number("remain_qty")
    if rate > 0 and 0 < (work := round(units * 60 / rate)) < time.between(start, finish) - 1:
        finish = time.add(start, work)
    return start, finish
