"""Puts a project together from the sheets of a file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from floatline.control.updates import with_progress
from floatline.formats.source import Source
from floatline.formats.tables import further
from floatline.formats.tables.arrows import arrow_ends, arrow_ids, arrow_links
from floatline.formats.tables.autoformat import restore_codes
from floatline.formats.tables.blocks import Sheet
from floatline.formats.tables.captions import without_captions
from floatline.formats.tables.date_ranges import (
    DateRanges,
    clear_dates,
    date_column,
    first_start,
    needed_dates,
    with_late_starts,
)
from floatline.formats.tables.evidence import TIMED, find_link_types, find_spilt_links, spell_out_units
from floatline.formats.tables.fields import by_row, has_constraints, pinned_start, task_fields
from floatline.formats.tables.identity import (
    first_rows,
    names_as_ids,
    refuse_hidden_links,
    row_ids,
)
from floatline.formats.tables.links import column_links, table_links
from floatline.formats.tables.progress import first_actual_date, is_statused, reported_progress
from floatline.formats.tables.row_numbers import check_row_order
from floatline.formats.tables.survey import require_columns, survey
from floatline.formats.tables.table import Reading, Table
from floatline.formats.tables.updates import Update
from floatline.model.errors import Fault, InputError
from floatline.model.limits import MAX_TASKS
from floatline.model.project import Link, Project, Task
from floatline.network.working_time import instant
from floatline.results.base import Note
from floatline.timing.workweek import with_calendar

# Microsoft Project names its sheets "Resource_Table", "Tabla_Recursos" and so on.
_PROJECT_SHEET = re.compile(r"^tab[el]\w*_|_tab[el]", re.IGNORECASE)


def assemble(
    source: Source, sheets: Sequence[Sheet], separator: str = "", notes: Sequence[str] = ()
) -> Project:
    """The project in these sheets. ``separator`` is that of a CSV file. Raises ``InputError``."""
    reading = survey(sheets, source.options, separator)
    require_columns(reading.tables[0])
    table = without_captions(reading.tables[0])
    restore_codes(table)
    ranges = needed_dates(table)
    data_date = source.options.data_date or further.settings(reading, "data_date").get("data_date")
    has_progress = is_statused(table, data_date)
    dated = _calendar(reading, table, ranges, has_progress)
    limits = further.Limits(reading)
    tasks, links = _network(table, limits)
    limits.add_changes()
    fields = further.settings(reading, "name", "deadline", "level")
    if limits.are_implied:
        fields.setdefault("level", False)
    if "level" not in fields and any(
        _PROJECT_SHEET.search(t.block.sheet) for t in reading.of_kind("resources")
    ):
        fields["level"] = False
        reading.notes.append(
            Note("As in Microsoft Project, resources move tasks only with --level.", routine=True)
        )
    choices = further.choices(reading)
    if ranges:
        tasks = ranges.kept(tasks, links)
        dated["calendars"] = ranges.calendars(dated["calendars"])
    else:
        tasks = with_late_starts(table, tasks, links)
    reports = reported_progress(table, tasks, data_date) if has_progress else {}
    project = _finish(
        source,
        reading,
        table,
        notes,
        tasks=tasks,
        links=links,
        resources=limits.resources,
        stocks=limits.stocks,
        choices=choices,
        data_date=data_date if dated["start"] else None,
        **fields | dated,
    )
    if data_date and not project.start:
        raise InputError("a data date needs the project to have a start date: add --start")
    if not reports:
        return project
    # Missing actual dates come from the plan, on the calendar that the user is about to give it.
    planned = with_calendar(project, None, source.options.week, source.options.holidays)
    return replace(with_progress(planned, reports), calendars=project.calendars)


def extend(
    project: Project, source: Source, sheets: Sequence[Sheet], separator: str = "", notes: Sequence[str] = ()
) -> Project:
    """The project as these sheets change it: its tasks by their ids, their progress, and its links."""
    reading = survey(sheets, replace(source.options, project=None), separator, is_extra=True)
    table = without_captions(reading.tables[0]) if reading.of_kind("tasks") else None
    written, reading.is_dated = _written_unit(table) if table else "day", project.start is not None
    # A project with no dates does not record its unit, so the header's unit is taken to be that one.
    reading.notation.set_units(written, "day" if project.start else written, project.main_calendar)
    if written != "day" and not project.start:
        reading.notes.append(f"The project has no dates, so its durations are taken to be {written}s too.")
    limits = further.Limits(reading, project.resources, project.stocks)
    update = Update(project)
    if table:
        _settle_columns(table)
        update.read_tasks(table, limits)
    for more in reading.of_kind("links", "predecessors"):
        update.read_links(more)
    limits.add_changes()
    places = update.places
    fields = {name: getattr(project, name) for name in project.__slots__ if name not in ("source", "notes")}
    fields |= further.settings(reading, "name", "deadline", "level") | {
        "tasks": [replace(t, origin=places[t.id]) if t.id in places else t for t in update.tasks.values()],
        "links": update.links(),
        "resources": limits.resources,
        "stocks": limits.stocks,
        "choices": further.merged(project.choices, further.choices(reading)),
    }
    calendar = further.settings(reading, "start", "week", "holidays")
    fields["start"] = calendar.get("start", project.start)
    if source.options.data_date is None:
        fields |= further.settings(reading, "data_date")
    reading.notes += update.remarks.notes()
    extended = with_calendar(_finish(source, reading, table, notes, **fields), **calendar)
    extended = with_progress(extended, update.progress)
    # Messages about a task should go on naming the row and the file that it came from.
    origins = {name: task.origin for name, task in update.tasks.items()}
    return replace(
        extended,
        tasks=tuple(
            t if t.origin == origins[t.id] else replace(t, origin=origins[t.id]) for t in extended.tasks
        ),
        source=project.source,
        notes=(*project.notes, *(Note.about(source.name, note) for note in extended.notes)),
    )


def _calendar(
    reading: Reading, table: Table, ranges: DateRanges | None, has_progress: bool
) -> dict[str, Any]:
    # Settles the start, the calendar and the unit, which every length of time depends on.
    options, given = reading.options, further.settings(reading, "start", "week", "holidays")
    start = options.start or given.get("start")
    if start is None and has_progress:
        starts = first_actual_date(table), *clear_dates(table, date_column(table, "start"))
        if start := min(filter(None, starts), key=instant, default=None):
            reading.notes.append(
                Note(f"The project starts on {start}, its first date. --start changes that.", routine=True)
            )
    if start is None and ranges:
        start = ranges.first or date.today()  # With no date that can be read, there are faults to report.
    if start is None and (start := pinned_start(table)):
        reading.notes.append(
            Note(
                f"The project starts on {start}, with its first fixed task. --start changes that.",
                routine=True,
            )
        )
    if start is None and has_constraints(table) and (start := first_start(table)):
        reading.notes.append(
            Note(f"The project starts on {start}, the first start date. --start changes that.", routine=True)
        )
    blank = Project((Task("1", 0),))
    own = with_calendar(blank, start, given.get("week"), given.get("holidays"))
    calendar = with_calendar(own, None, options.week).main_calendar
    if ranges:
        ranges.write_durations(with_calendar(own, None, options.week, options.holidays).main_calendar)
    written, reading.is_dated = _written_unit(table), start is not None
    reading.notation.set_units(written, "day" if start else written, calendar)
    if written != "day" and not start:
        reading.notes.append(Note(f"Times are in {written}s, as in the header.", routine=True))
    return {"start": start, "calendars": own.calendars}


def _written_unit(table: Table) -> str:
    return next((column.unit for role in TIMED for column in table.every(role) if column.unit), "day")


def _settle_columns(table: Table) -> None:
    for each in (table, *table.reading.of_kind("predecessors")):
        find_link_types(each)
    spell_out_units(table)


def _network(table: Table, limits: further.Limits) -> tuple[list[Task], list[Link]]:
    _settle_columns(table)
    if ends := arrow_ends(table):
        if not table.column("id") and (activity := table.column("activity")):
            table.recast(activity, "id")
        owners = arrow_ids(table.texts(table.column("id")), ends)
    else:
        owners = row_ids(table)
    find_spilt_links(table, owners)
    positions = first_rows(table, owners)
    if len(positions) > MAX_TASKS:
        raise InputError(f"{len(positions):,} tasks are more than the limit of {MAX_TASKS:,}")
    rows, ids = table.only(positions), [owners[position] for position in positions]
    fields = by_row(task_fields(rows, ids, limits) | {"id": ids, "origin": rows.places})
    tasks = [Task(given.pop("id"), given.pop("duration", 0), **given) for given in fields]
    durations = {task.id: task.duration for task in tasks}
    if ends:
        links, events = arrow_links(table, owners, ends)
        return tasks + events, links
    stated = [
        link
        for more in table.reading.of_kind("links", "predecessors")
        for link in table_links(more, durations)
    ]
    links = column_links(table, owners, durations, names_as_ids(table, owners), stated) + stated
    if table.reading.is_numbered_by_row:
        check_row_order(table, tasks, links)
    if not table.every("predecessors", "successors") and not table.reading.of_kind("links", "predecessors"):
        refuse_hidden_links(table, owners)
        if len(ids) > 1 and table.unknown() and not table.column("start"):
            table.reading.notes.append("No column is known to hold links, so no task waits for another.")
    return tasks, links


def _finish(
    source: Source, reading: Reading, main: Table | None, notes: Sequence[str], **fields: Any
) -> Project:
    for table in reading.tables:
        (main if main and table.block is main.block else table).note_unread()
    try:
        return source.project(reading.faults, notes=(*notes, *reading.notes), **fields)
    except InputError as error:
        raise InputError(sorted(map(_with_remedy, dict.fromkeys(error.faults)), key=_position)) from None


def _with_remedy(fault: Fault) -> Fault:
    return (
        replace(fault, cause=f"{fault.cause}: add --start") if fault.cause.endswith("a start date") else fault
    )


def _position(fault: Fault) -> tuple[str, int]:
    match = re.match(r"(.*?)row (\d{1,9})", fault.place)
    return (match[1], int(match[2])) if match else ("", 0)
