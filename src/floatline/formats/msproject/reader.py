"""Reads Microsoft Project XML."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from floatline.formats.msproject.calendars import CalendarList
from floatline.formats.msproject.codes import TARGET_ALIAS, CodeList
from floatline.formats.msproject.document import CONSTRAINTS, LINK_TYPES, READ_ELEMENTS, Record, task_id
from floatline.formats.msproject.inactive import bridges
from floatline.formats.msproject.resources import Remaining, ResourceList
from floatline.formats.msproject.subprojects import (
    HOME_CALENDAR,
    is_project_summary,
    outline_level,
    task_rows,
)
from floatline.formats.source import Source
from floatline.formats.vendor import Remarks, rounded
from floatline.formats.xml_stream import XmlFile
from floatline.model.calendar import DAY
from floatline.model.dated import Baseline, Constraint, Rules, StoredDates
from floatline.model.errors import Fault, InputError
from floatline.model.numbers import Number
from floatline.model.project import Link, Project, Task
from floatline.network.project_calendars import days, minutes
from floatline.network.working_time import WorkingTime, instant, round_the_clock
from floatline.results.base import Note, listing

# Format codes; 32 more marks an estimate.
_ELAPSED, _PERCENT = (4, 6, 8, 10, 12, 20), (19, 20)
_BRIDGED = "Successors of inactive tasks are linked to the tasks before those, as in Project 2013 and later"
_CUT = "Successors of inactive tasks do not wait for the tasks before those, as in Project 2010"
_LINK_CODES, _CONSTRAINT_CODES = range(4), range(8)
_DO_NOT_LEVEL = 1000


def read_mspdi(source: Source, file: XmlFile, options: Mapping[str, str]) -> Project:
    """Read a project, with these of its ``options`` replaced. A task's id is its ID."""
    file.check_size("Task")
    root = file.parse(Record, READ_ELEMENTS.split())
    root.update(options)
    return _Reader(root, file.notes).read(source)


class _Reader:
    def __init__(self, root: Record, notes: list[str]) -> None:
        self._root, self._file_notes = root, notes
        self._day = root.whole("MinutesPerDay", 480, range(1, DAY + 1))
        self._remarks = Remarks()
        self._no_tasks = {"", "-1"}  # The UIDs that a link may name without naming a task.
        self._records = list(self._task_records())
        self._by_uid = {record["UID"]: record for record in self._records}
        self._start = self._project_start()
        self._calendars = CalendarList(root, self._start, self._day, self._remarks)
        self._resources = ResourceList(root, self._calendars, self._remarks, self._day, self._start)
        self._codes = CodeList(root)

    def read(self, source: Source) -> Project:
        root, faults = self._root, []
        tasks: list[Task] = []
        links: list[Link] = []
        parents = self._parents()
        summaries = set(parents)
        for record, parent in zip(self._records, parents):
            try:
                if self._by_uid[record["UID"]] is not record:
                    raise record.fault("UID", "is repeated")
                tasks.append(self._task(record, parent, task_id(record) in summaries))
                links += self._links(record)
            except InputError as error:
                faults += [Fault(fault.cause, fault.place or record.place) for fault in error.faults]
        if faults:
            raise InputError(dict.fromkeys(faults))
        links += self._bridges(tasks, links)
        rules = self._rules()
        return source.project(
            tasks=tuple(tasks),
            links=tuple(links),
            name=root["Title"] or root["Name"],
            start=self._start,
            data_date=root.date("StatusDate"),
            target_finish=root.date("FinishDate") if rules.schedule_from == "finish" else self._target(),
            calendar=self._calendars.main,
            calendars=tuple(self._calendars.used.values()),
            resources=tuple(self._resources.used.values()),
            rules=rules,
            level=False,
            notes=tuple(self._notes()),
        )

    def _task_records(self) -> Iterator[Record]:
        """The tasks by row, without blank rows and the hidden summary of the whole project."""
        for record in task_rows(self._root):
            if is_project_summary(record):
                if record.number("FixedCost"):
                    self._remarks.add("The fixed cost of the project's own summary row is left out", "0")
            elif not record.flag("IsNull"):
                yield record
                continue
            self._no_tasks.add(record["UID"])

    def _target(self) -> datetime | None:
        """The target finish that floatline saved, which Microsoft Project has no setting for."""
        fields = self._root.records("ExtendedAttributes", "ExtendedAttribute")
        keys = {field["FieldID"] for field in fields if field["Alias"] == TARGET_ALIAS}
        rows = filter(is_project_summary, self._root.records("Tasks", "Task")) if keys else ()
        values = (
            item for row in rows for item in row.records("ExtendedAttribute") if item["FieldID"] in keys
        )
        return next((item.date("Value") for item in values), None)

    def _project_start(self) -> datetime:
        start = self._root.date("StartDate") or self._root.date("FinishDate")
        if start is not None:
            return start
        dated = [(start, task_id(task)) for task in self._records if (start := task.date("Start"))]
        if not dated:
            raise InputError(Fault("the project has no start date", "StartDate"))
        self._remarks.add("The project has no start date, and starts with its first task", min(dated)[1])
        return min(dated)[0]

    def _rules(self) -> Rules:
        root = self._root
        return Rules(
            convention="msproject",
            out_of_sequence="retained_logic"
            if root.flag("SplitsInProgressTasks", True)
            else "progress_override",
            total_float="smallest",
            critical_hours=days(minutes(root.number("CriticalSlackLimit"), self._day), 60),
            open_ends_critical=root.flag("MultipleCriticalPaths"),
            constraints_override_links=_honours_constraints(root),
            schedule_from="start" if root.flag("ScheduleFromStart", True) else "finish",
        )

    def _parents(self) -> list[str | None]:
        above: list[tuple[int, str]] = []
        parents: list[str | None] = []
        for record in self._records:
            level = outline_level(record)
            while above and above[-1][0] >= level:
                above.pop()
            parents.append(above[-1][1] if above else None)
            above.append((level, task_id(record)))
        return parents

    def _task(self, record: Record, parent: str | None, is_summary: bool) -> Task:
        elapsed = _is_elapsed(record) and not is_summary
        day = DAY if elapsed else self._day
        calendar = self._calendar(record)
        length = 0 if is_summary else self._length(record)
        more: dict[str, Any] = {}
        if not is_summary:
            more, remaining = self._progress(record, length, day)
            more["uses"] = self._resources.uses(record)
            if (delay := record.tenths("LevelingDelay")) > 0:
                more["delay"] = _days(delay, DAY)
            if remaining.left and not elapsed and not record.flag("Manual"):
                more["assignments"] = self._resources.assignments(record, calendar, remaining)
        elif self._resources.uses(record):
            self._remarks.add("Resources on summary tasks count only as cost", task_id(record))
        if codes := self._codes.of(record):
            more["codes"] = codes
        if record.records("Baseline"):
            more["baseline"] = self._baseline(record, day)
        if record.get("Cost") and not is_summary:
            cost = record.number("Cost")
        else:
            cost = record.number("FixedCost") + self._resources.cost(record)
        priority = record.whole("Priority", 500)
        calendar = calendar or self._home_calendar(record)
        return Task(
            task_id(record),
            _days(length, day),
            name=record["Name"],
            cost=_money(cost),
            calendar=None if calendar in (None, self._calendars.main) else calendar,
            parent=parent,
            elapsed=elapsed,
            active=record.flag("Active", True),
            constraints=tuple(self._constraints(record, is_summary)),
            pinned=priority >= _DO_NOT_LEVEL and not is_summary,
            priority=priority,
            stored=None if is_summary and record["ActualFinish"] else _stored(record),
            origin=record.place,
            **more,
        )

    def _calendar(self, record: Record) -> str | None:
        key = record["CalendarUID"]
        if key in self._calendars:
            return self._calendars.use(key)
        if key not in ("", "-1", "0", self._calendars.main):
            self._remarks.add("Tasks whose calendar is not in the file use the project's", task_id(record))
        return None

    def _home_calendar(self, record: Record) -> str | None:
        """The calendar of the inserted project that a task is from, if it differs from the master's."""
        key, calendars = record.get(HOME_CALENDAR), self._calendars
        return (
            None
            if not key or calendars.time(key).same_as(calendars.time(calendars.main))
            else calendars.use(key)
        )

    def _time(self, record: Record) -> WorkingTime:
        if _is_elapsed(record):
            return round_the_clock()
        return self._calendars.time(self._calendar(record) or record[HOME_CALENDAR] or self._calendars.main)

    def _length(self, record: Record) -> int:
        length = record.minutes("Duration")
        if length is None:
            length = 0 if record.flag("Milestone") else self._unstated_length(record)
        if length < 0:
            self._remarks.add("Negative durations are taken as 0", task_id(record))
        return max(0, length)

    def _unstated_length(self, record: Record) -> int:
        """Other programs leave the duration out, and Microsoft Project then takes it from the dates."""
        if (typed := record.minutes("ManualDuration")) is not None:
            return typed
        if left := record.exact_minutes("RemainingDuration"):
            return minutes(left + (record.exact_minutes("ActualDuration") or 0), 1)
        start, finish = (
            record.date(end) or record.date(f"Manual{end}") or record.date(f"Actual{end}")
            for end in ("Start", "Finish")
        )
        if start is None or finish is None:
            self._remarks.add("Tasks with no duration are taken as milestones", task_id(record))
            return 0
        self._remarks.add("Tasks with no duration take it from their dates", task_id(record), routine=True)
        is_bare_date = len(record["Finish"]) == len("2027-03-01")
        return self._time(record).between(instant(start), instant(finish) + DAY * is_bare_date)

    def _progress(self, record: Record, length: int, day: int) -> tuple[dict[str, Any], Remaining]:
        """The fields that hold a task's progress, and the work that it has left."""
        percent = record.number("PercentComplete")
        start, finish = record.date("ActualStart"), record.date("ActualFinish")
        if percent > 0 and not (start or finish):
            self._remarks.add("Tasks with progress but no actual dates keep the dates shown", task_id(record))
            start, finish = record.date("Start"), record.date("Finish") if percent >= 100 else None
        if finish is not None:
            return {"actual_start": start or finish, "actual_finish": finish}, Remaining(length, 0)
        if start is None:
            return {}, Remaining(length, length)
        exact_left = record.exact_minutes("RemainingDuration")
        if exact_left is None:
            done = record.exact_minutes("ActualDuration")
            exact_left = length - (Fraction(percent * length, 100) if done is None else done)
        resume, exact_resume = record.date("Resume"), record.exact_date("Resume")
        if resume and exact_resume and exact_left:
            # What rounding takes from the resume date is added to the work, so that the finish stays.
            exact_left += Fraction(int((exact_resume - resume).total_seconds()), 60)
        left, resume = max(0, minutes(exact_left, 1)), resume and max(resume, start)
        goes_on = instant(resume) if resume else self._time(record).add(instant(start), max(0, length - left))
        return {"actual_start": start, "remaining": _days(left, day), "resume": resume}, Remaining(
            length, left, goes_on
        )

    def _baseline(self, task: Record, day: int) -> Baseline | None:
        """The task's Baseline, or else the first of Baseline 1 to 10 that the project has saved."""
        for record in task.records("Baseline"):
            try:
                if record.whole("Number") == self._baseline_number:
                    length, cost = record.minutes("Duration"), _money(record.number("Cost"))
                    return Baseline(
                        record.date("Start"),
                        record.date("Finish"),
                        None if length is None else _days(length, day),
                        cost if record["Cost"] else None,
                    )
            except InputError:
                self._remarks.add("Baselines that cannot be read are left out", task_id(task))
        return None

    @cached_property
    def _baseline_number(self) -> int:
        saved = {item["Number"] or "0" for task in self._records for item in task.records("Baseline")}
        return next((number for number in range(11) if str(number) in saved), 0)

    def _constraints(self, record: Record, is_summary: bool) -> Iterator[Constraint]:
        outside = record.flag("ExternalTask") or (record.flag("IsSubproject") and not is_summary)
        if outside:
            self._remarks.add("Tasks of other files keep the dates shown", task_id(record))
        start = finish = None
        if record.flag("Manual"):
            start, finish = (record.date(f"Manual{end}") or record.date(end) for end in ("Start", "Finish"))
        elif outside:
            start, finish = record.date("Start"), record.date("Finish")
        if start is not None:
            yield Constraint("manual_start", start)
            if finish is not None:
                yield Constraint("manual_finish", finish)
        elif kind := CONSTRAINTS.get(record.whole("ConstraintType", 0, _CONSTRAINT_CODES)):
            if kind == "as_late_as_possible":
                yield Constraint(kind)
            elif at := record.date("ConstraintDate"):
                yield Constraint(kind, at)
            else:
                self._remarks.add("Constraints with no date are ignored", task_id(record))
        if deadline := record.date("Deadline"):
            yield Constraint("target_finish", deadline)

    def _links(self, task: Record) -> Iterator[Link]:
        for record in task.records("PredecessorLink"):
            before = self._by_uid.get(record["PredecessorUID"])
            if before is None and (record.flag("CrossProject") or record["PredecessorUID"] in self._no_tasks):
                self._remarks.add("Links from tasks that the file does not hold are ignored", task_id(task))
                continue
            if before is None:
                raise record.fault("PredecessorUID", "is not the UID of any task")
            kind = LINK_TYPES[record.whole("Type", 1, _LINK_CODES)]
            lag, elapsed = (0, False) if record.get("LinkLag", "0") == "0" else self._lag(record, before)
            yield Link(task_id(before), task_id(task), kind, lag, elapsed=elapsed, origin=task.place)

    def _lag(self, link: Record, before: Record) -> tuple[Number, bool]:
        """A link's lag in days, and whether they are elapsed."""
        code = link.whole("LagFormat", 7) % 32
        if code in _PERCENT:
            lag = minutes(Fraction(link.number("LinkLag"), 100), self._length(before))
        else:
            lag = link.tenths("LinkLag")
        elapsed = bool(lag) and code in _ELAPSED
        return _days(lag, DAY if elapsed else self._day), elapsed

    def _bridges(self, tasks: list[Task], links: list[Link]) -> list[Link]:
        """Only the later versions, which follow links past inactive tasks, write their build number."""
        follows = self._root["BuildNumber"].partition(".")[0] not in ("", "14")
        found = list(bridges(tasks, links))
        for link in found:
            self._remarks.add(_BRIDGED if follows else _CUT, link.successor)
        return found if follows else []

    def _notes(self) -> Iterator[str]:
        yield from self._file_notes
        yield from self._remarks.notes()
        unread = ["custom fields other than text"] * self._codes.has_others
        unread += ["notes"] * any(record.get("Notes") for record in self._records)
        if unread:
            yield Note(f"Not read, and with no effect on dates: {listing(unread)}.", routine=True)


def _honours_constraints(root: Record) -> bool:
    """Microsoft Project writes this option inverted: 0 is on. MPXJ writes 1 for on, and 0 if it is not set.

    Only MPXJ puts an ``EarnedValueMethod`` among the project's own options.
    """
    return not root.flag("HonorConstraints") or bool(root["EarnedValueMethod"])


def _is_elapsed(record: Record) -> bool:
    return record.whole("DurationFormat") % 32 in _ELAPSED


@lru_cache(maxsize=4096)
def _money(hundredths: Number) -> Number:
    return rounded(Fraction(hundredths, 100))


_days = lru_cache(maxsize=4096)(days)


def _stored(record: Record) -> StoredDates | None:
    # The early dates leave out a levelling delay and "as late as possible", and other programs omit them.
    start = record.date("Start") or record.date("EarlyStart")
    finish = record.date("Finish") or record.date("EarlyFinish")
    dates = start, finish, record.date("LateStart"), record.date("LateFinish")
    return StoredDates(*dates) if any(dates) else None
