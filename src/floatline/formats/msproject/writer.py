"""Writes Microsoft Project XML, with the elements in the order of its schema."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from floatline.formats.exporting import HOLD_FIELD, dated, differences, rescheduled, warn
from floatline.formats.msproject.codes import ID_ALIAS, TARGET_ALIAS, TARGET_FIELD, TEXT_FIELDS
from floatline.formats.msproject.document import CONSTRAINTS, LINK_TYPES, NAMESPACE
from floatline.formats.msproject.export import TOOL, restated
from floatline.formats.msproject.reader import read_mspdi
from floatline.formats.source import Source
from floatline.formats.xml_stream import XmlFile
from floatline.model.calendar import DAY, Calendar, Spans, shift_spans, week_spans
from floatline.model.numbers import Number, exact_text
from floatline.model.project import Link, Project, Resource, Task
from floatline.network.project_calendars import calendars_of, minutes
from floatline.network.working_time import instant, moment
from floatline.results.base import listing
from floatline.results.schedule import Schedule, ScheduledTask
from floatline.runtime.garbage import collector_paused

_FIRST_DAY, _LAST_DAY = datetime(1984, 1, 1), datetime(2049, 12, 31, 23, 59)  # Its words for 'no limit'.
_DAYS, _ELAPSED_DAYS = 7, 8
_CONTOURED = 8
_CONSTRAINT_NUMBERS = {kind: number for number, kind in CONSTRAINTS.items()}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@collector_paused()
def dump(project: Project, schedule: Schedule | None = None) -> bytes:
    """A project on the dates of a schedule, or on its early dates. Losses are logged as warnings."""
    given = dated(project, schedule, TOOL, ".xml")
    plan = restated(*given)
    writer = _Writer(plan, rescheduled(plan, TOOL))
    root = writer.root()
    indent(root, " ")
    data = f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{tostring(root, "unicode")}\n'.encode()
    source = Source(project.source, data)
    written = read_mspdi(source, XmlFile(source), {})
    ids = {name: str(number) for name, number in writer.numbers.items()}
    warn(
        [*plan.notes, *writer.notes(), *differences(given, (written, rescheduled(written, TOOL)), ids, TOOL)]
    )
    return data


class _Writer:
    def __init__(self, project: Project, schedule: Schedule) -> None:
        self._project, self._schedule = project, schedule
        self._day = calendars_of(project).main.day
        self._rows = {row.id: row for row in schedule.tasks}
        self._summaries = project.summaries
        self._outline = list(_in_outline_order(project))
        self.numbers = _row_numbers([task.id for task, _ in self._outline])
        self._calendars = {calendar.id: number for number, calendar in enumerate(project.calendars, 1)}
        self._resources = {resource.id: number for number, resource in enumerate(project.resources, 1)}
        self._links: dict[str, list[Link]] = {}
        for link in project.links:
            self._links.setdefault(link.successor, []).append(link)
        kinds = dict.fromkeys(kind for task in project.tasks for kind in task.codes)
        self._kinds = [ID_ALIAS, *sorted(kinds, key=lambda kind: kind != HOLD_FIELD)]
        self._fields = dict(zip(self._kinds, TEXT_FIELDS))
        self._target = project.target_finish if project.rules.schedule_from == "start" else None

    def notes(self) -> Iterator[str]:
        if lost := self._kinds[len(self._fields) :]:
            yield f"{TOOL} has {len(TEXT_FIELDS)} text fields, so these codes are left out: {listing(lost)}."

    def root(self) -> Element:
        project, rules = self._project, self._project.rules
        root = Element("Project", xmlns=NAMESPACE)
        _fill(
            root,
            SaveVersion=14,
            Title=project.name or None,
            ScheduleFromStart=rules.schedule_from == "start",
            StartDate=project.start,
            FinishDate=project.target_finish
            if rules.schedule_from == "finish"
            else self._schedule.finish_date,
            CriticalSlackLimit=minutes(rules.critical_hours, 60) // self._day,
            CalendarUID=self._calendars[project.main_calendar.id],
            MinutesPerDay=self._day,
            MinutesPerWeek=calendars_of(project).main.week_minutes,
            DurationFormat=_DAYS,
            HonorConstraints=not rules.constraints_override_links,  # Microsoft Project reads 0 as on.
            MultipleCriticalPaths=rules.open_ends_critical,
            SplitsInProgressTasks=rules.out_of_sequence != "progress_override",
            StatusDate=project.data_date and moment(instant(project.data_date)),
            ProjectExternallyEdited=False,
            NewTasksAreManual=False,
        )
        fields = _add(root, "ExtendedAttributes")
        for number, (kind, field) in enumerate(self._fields.items(), 1):
            _add(fields, "ExtendedAttribute", FieldID=field, FieldName=f"Text{number}", Alias=kind)
        if self._target:
            _add(fields, "ExtendedAttribute", FieldID=TARGET_FIELD, FieldName="Date1", Alias=TARGET_ALIAS)
        calendars, tasks, resources, assignments = (
            _add(root, name) for name in ("Calendars", "Tasks", "Resources", "Assignments")
        )
        for calendar in project.calendars:
            _calendar(calendars, calendar, self._calendars[calendar.id])
        self._add_resources(resources, calendars)
        if self._target:
            self._project_row(tasks)
        for task, place in self._outline:
            self._task(tasks, task, place)
            self._assignments(assignments, task)
        return root

    def _project_row(self, parent: Element) -> None:
        """The hidden summary of the whole project, whose deadline binds every task."""
        row = _add(
            parent,
            "Task",
            UID=0,
            ID=0,
            Name=self._project.name or "Project",
            OutlineNumber="0",
            OutlineLevel=0,
            Start=self._project.start,
            Finish=self._schedule.finish_date,
            Summary=True,
            Deadline=self._target,
        )
        _add(row, "ExtendedAttribute", FieldID=TARGET_FIELD, Value=self._target)

    def _minutes(self, task: Task, length: Number) -> int:
        return minutes(length, DAY if task.elapsed else self._day)

    def _task(self, parent: Element, task: Task, place: tuple[int, ...]) -> None:
        row, number, is_summary = self._rows[task.id], self.numbers[task.id], task.id in self._summaries
        dates = {item.type: item.at for item in task.constraints}
        kind = next((item.type for item in task.constraints if item.type in _CONSTRAINT_NUMBERS), None)
        length = self._minutes(task, row.duration if is_summary else task.duration)
        left = length if is_summary else self._minutes(task, task.duration_left)
        begun = task.actual_start is not None
        element = _add(
            parent,
            "Task",
            UID=number,
            ID=number,
            Name=task.name,
            Active=task.active,
            Manual="manual_start" in dates,
            Type=0 if task.assignments else 1,
            IsNull=False,
            OutlineNumber=".".join(map(str, place)),
            OutlineLevel=len(place),
            Priority=task.priority,
            Start=row.start_date,
            Finish=row.finish_date,
            Duration=_span(length),
            ManualStart=dates.get("manual_start"),
            ManualFinish=dates.get("manual_finish"),
            ManualDuration=_span(length) if "manual_start" in dates else None,
            DurationFormat=_ELAPSED_DAYS if task.elapsed else _DAYS,
            Stop=task.actual_finish or self._stop(task, length - left),
            Resume=task.actual_finish or task.resume,
            EffortDriven=False,
            Estimated=False,
            Milestone=not length and not is_summary,
            Summary=is_summary,
            **self._results(task, row),
            FixedCost=task.cost * 100,
            PercentComplete=100
            if task.actual_finish
            else min(99, max(0, 100 * (length - left) // (length or 1))),
            ActualStart=task.actual_start,
            ActualFinish=task.actual_finish,
            ActualDuration=_span(max(0, length - left) if begun else 0),
            RemainingDuration=_span(left),
            ConstraintType=_CONSTRAINT_NUMBERS[kind] if kind else 0,
            CalendarUID=self._calendars.get(task.calendar or "", -1),
            ConstraintDate=kind and dates[kind],
            Deadline=dates.get("target_finish"),
            LevelingDelay=10 * minutes(task.delay, DAY),
            LevelingDelayFormat=_ELAPSED_DAYS,
            IgnoreResourceCalendar=task.calendar is not None,
        )
        for link in self._links.get(task.id, ()):
            _add(
                element,
                "PredecessorLink",
                PredecessorUID=self.numbers[link.predecessor],
                Type=LINK_TYPES.index(link.type),
                CrossProject=False,
                LinkLag=10 * minutes(link.lag, DAY if link.elapsed else self._day),
                LagFormat=_ELAPSED_DAYS if link.elapsed else _DAYS,
            )
        for name, value in {ID_ALIAS: task.id if task.id != str(number) else "", **task.codes}.items():
            if value and name in self._fields:
                _add(element, "ExtendedAttribute", FieldID=self._fields[name], Value=value)
        if plan := task.baseline:
            _add(
                element,
                "Baseline",
                Number=0,
                Start=plan.start and moment(instant(plan.start)),
                Finish=plan.finish and moment(instant(plan.finish, finish=True)),
                Duration=None if plan.duration is None else _span(self._minutes(task, plan.duration)),
                DurationFormat=_ELAPSED_DAYS if task.elapsed else _DAYS,
                Cost=None if plan.cost is None else plan.cost * 100,
            )

    def _stop(self, task: Task, done: int) -> datetime | None:
        if task.actual_start is None:
            return None
        return moment(calendars_of(self._project).of_task(task).add(instant(task.actual_start), max(0, done)))

    def _results(self, task: Task, row: ScheduledTask) -> dict[str, Any]:
        return {
            "Critical": bool(row.critical),
            "EarlyStart": row.start_date,
            "EarlyFinish": row.finish_date,
            "LateStart": row.late_start_date,
            "LateFinish": row.late_finish_date,
            "FreeSlack": 10 * self._minutes(task, row.free_float or 0),
            "TotalSlack": 10 * self._minutes(task, row.total_float or 0),
        }

    def _add_resources(self, parent: Element, calendars: Element) -> None:
        own = {part.resource: part.calendar for task in self._project.tasks for part in task.assignments}
        for resource in self._project.resources:
            number, name = self._resources[resource.id], resource.name or resource.id
            key = len(self._calendars) + number
            base = self._calendars[own.get(resource.id, self._project.main_calendar.id)]
            _add(calendars, "Calendar", UID=key, Name=name, IsBaseCalendar=False, BaseCalendarUID=base)
            element = _add(
                parent,
                "Resource",
                UID=number,
                ID=number,
                Name=name,
                Type=1,
                MaxUnits=resource.capacity,
                CalendarUID=key,
            )
            if resource.changes:
                _availability(_add(element, "AvailabilityPeriods"), resource)

    def _assignments(self, parent: Element, task: Task) -> None:
        parts, row = {part.resource: part for part in task.assignments}, self._rows[task.id]
        for name, amount in task.uses.items() if task.id not in self._summaries else ():
            part = parts.get(name)
            length = min(part.duration, task.duration_left) if part else 0 if parts else task.duration_left
            left = self._minutes(task, amount * length)
            done = max(0, self._minutes(task, amount * (task.duration - task.duration_left)))
            # Only a contour can spread work over a split, or put off one resource's share of begun work.
            is_uneven = part and (part.duration > length or task.actual_start)
            element = _add(
                parent,
                "Assignment",
                UID=(number := len(parent) + 1),
                TaskUID=self.numbers[task.id],
                ResourceUID=self._resources[name],
                ActualFinish=task.actual_finish,
                ActualStart=task.actual_start,
                ActualWork=_span(done) if task.actual_start else None,
                Delay=None if task.actual_start else part and 10 * self._minutes(task, part.delay),
                Finish=row.finish_date,
                RemainingWork=_span(left),
                Start=row.start_date,
                Units=amount,
                Work=_span(done + left),
                WorkContour=_CONTOURED if is_uneven else None,
            )
            if part and is_uneven and row.start_date:
                time = calendars_of(self._project).named(part.calendar)
                begins = instant(
                    task.resume
                    or self._stop(task, self._minutes(task, task.duration - task.duration_left))
                    or row.start_date
                )
                start = time.next_start(time.add(begins, self._minutes(task, part.delay)))
                finish = moment(time.add(start, self._minutes(task, part.duration)))
                _add(
                    element,
                    "TimephasedData",
                    Type=1,
                    UID=number,
                    Start=moment(start),
                    Finish=finish,
                    Unit=2,
                    Value=_span(left),
                )


def _availability(parent: Element, resource: Resource) -> None:
    """A period for each capacity above 0. One that ends with a day ends on its last minute."""
    starts = [_FIRST_DAY, *(step.at for step in resource.changes if isinstance(step.at, datetime))]
    ends = [at - timedelta(minutes=1) if at.time() == datetime.min.time() else at for at in starts[1:]]
    limits = [resource.capacity, *(step.capacity for step in resource.changes)]
    for first, last, limit in zip(starts, [*ends, _LAST_DAY], limits):
        if limit and first < last:
            _add(parent, "AvailabilityPeriod", AvailableFrom=first, AvailableTo=last, AvailableUnits=limit)


def _in_outline_order(project: Project) -> Iterator[tuple[Task, tuple[int, ...]]]:
    """Each task after its summary, with its outline number."""
    below: dict[str | None, list[Task]] = {}
    for task in project.tasks:
        below.setdefault(task.parent, []).append(task)
    waiting: list[tuple[Task, tuple[int, ...]]] = [(task, (k,)) for k, task in enumerate(below[None], 1)]
    waiting.reverse()
    while waiting:
        task, place = waiting.pop()
        yield task, place
        waiting += [(inner, (*place, k)) for k, inner in enumerate(below.get(task.id, ()), 1)][::-1]


def _row_numbers(ids: list[str]) -> dict[str, int]:
    """The ids themselves where they can be row numbers, with a few blank rows at most."""
    if all(re.fullmatch(r"[1-9]\d{0,6}", name, re.ASCII) for name in ids):
        numbers = list(map(int, ids))
        if numbers == sorted(numbers) and numbers[-1] <= 2 * len(ids):
            return dict(zip(ids, numbers))
    return {name: number for number, name in enumerate(ids, 1)}


def _calendar(parent: Element, calendar: Calendar, number: int) -> None:
    element = _add(
        parent, "Calendar", UID=number, Name=calendar.name, IsBaseCalendar=True, BaseCalendarUID=-1
    )
    week, spans = _add(element, "WeekDays"), week_spans(calendar)
    for kind in range(1, 8):
        _hours(_add(week, "WeekDay", DayType=kind), spans[(kind - 2) % 7])
    exceptions = _add(element, "Exceptions") if calendar.exceptions else element
    for special in calendar.exceptions:
        last = special.last or special.first
        item = _add(exceptions, "Exception", EnteredByOccurrences=False)
        _add(item, "TimePeriod", FromDate=f"{special.first}T00:00:00", ToDate=f"{last}T23:59:00")
        _fill(item, Occurrences=(last - special.first).days + 1, Type=1)
        _hours(item, shift_spans(special.shifts))


def _hours(day: Element, spans: Spans) -> None:
    _fill(day, DayWorking=bool(spans))
    times = _add(day, "WorkingTimes") if spans else day
    for span in spans:
        first, last = (f"{minute // 60 % 24:02}:{minute % 60:02}:00" for minute in span)
        _add(times, "WorkingTime", FromTime=first, ToTime=last)


def _span(count: int) -> str:
    return f"PT{count // 60}H{count % 60}M0S"


def _add(parent: Element, name: str, **values: Any) -> Element:
    element = SubElement(parent, name)
    _fill(element, **values)
    return element


def _fill(element: Element, **values: Any) -> None:
    for name, value in values.items():
        if value is not None:
            SubElement(element, name).text = _text(value)


def _text(value: str | bool | Number | datetime) -> str:
    if isinstance(value, str):
        return _NOT_XML.sub("\ufffd", value)
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    return str(int(value)) if isinstance(value, int) else exact_text(round(value, 6))
