"""Reads Microsoft Project XML."""

from collections.abc import Iterator
from datetime import datetime
from fractions import Fraction
from typing import Any

from floatline.formats.msproject.calendars import CalendarList
from floatline.formats.msproject.document import CONSTRAINTS, LINK_TYPES, Record, parse
from floatline.formats.msproject.inactive import bridges
from floatline.formats.msproject.resources import ResourceList
from floatline.formats.source import Source
from floatline.formats.vendor import Remarks, rounded
from floatline.model.calendar import DAY
from floatline.model.dated import Constraint, Rules, StoredDates
from floatline.model.errors import Fault, InputError
from floatline.model.numbers import Number
from floatline.model.project import Link, Project, Task
from floatline.network.project_calendars import days, minutes
from floatline.results.base import listing
from floatline.runtime.garbage import collector_paused

# Format codes; 32 more marks an estimate.
_ELAPSED, _PERCENT = (4, 6, 8, 10, 12, 20), (19, 20)
_UNREAD = {"Baseline": "baselines", "ExtendedAttribute": "custom fields", "Notes": "notes"}
_BRIDGED = "Successors of inactive tasks are linked to the tasks before those, as in Project 2013 and later"
_CUT = "Successors of inactive tasks do not wait for the tasks before those, as in Project 2010"
_MOST_LEVELS = 1000
_DO_NOT_LEVEL = 1000


@collector_paused()
def read(source: Source) -> Project:
    """Read a project. A task's id is its ID, the row number that Microsoft Project shows."""
    return _Reader(parse(source)).read(source)


class _Reader:
    def __init__(self, root: Record) -> None:
        self._root = root
        self._day = root.whole("MinutesPerDay", 480, range(1, DAY + 1))
        self._remarks = Remarks()
        self._no_tasks = {"", "-1"}  # The UIDs that a link may name without naming a task.
        self._records = list(self._task_records())
        self._by_uid = {record["UID"]: record for record in self._records}
        self._start = self._project_start()
        self._calendars = CalendarList(root, self._start, self._day)
        self._resources = ResourceList(root, self._calendars, self._remarks, self._day, self._start)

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
                tasks.append(self._task(record, parent, _id(record) in summaries))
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
            target_finish=root.date("FinishDate") if rules.schedule_from == "finish" else None,
            calendar=self._calendars.main,
            calendars=tuple(self._calendars.used.values()),
            resources=tuple(self._resources.used.values()),
            rules=rules,
            level=False,
            notes=tuple(self._notes()),
        )

    def _task_records(self) -> Iterator[Record]:
        """The tasks by row, without blank rows and the hidden summary of the whole project."""
        records = list(self._root.records("Tasks", "Task"))
        for record in records:
            record.place = f"the task with UID {record['UID'][:20]}"
        if all(record["ID"] for record in records):
            records.sort(key=lambda record: record.whole("ID"))
        for record in records:
            if record["UID"] == "0" and (record["OutlineLevel"] == "0" or record.flag("Summary")):
                if record.number("FixedCost"):
                    self._remarks.add("The fixed cost of the project's own summary row is left out", "0")
            elif not record.flag("IsNull"):
                yield record
                continue
            self._no_tasks.add(record["UID"])

    def _project_start(self) -> datetime:
        start = self._root.date("StartDate") or self._root.date("FinishDate")
        if start is None:
            raise InputError(Fault("the project has no start date", "StartDate"))
        return start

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
            level = record.whole("OutlineLevel", record["OutlineNumber"].count(".") + 1, range(_MOST_LEVELS))
            while above and above[-1][0] >= level:
                above.pop()
            parents.append(above[-1][1] if above else None)
            above.append((level, _id(record)))
        return parents

    def _task(self, record: Record, parent: str | None, is_summary: bool) -> Task:
        elapsed = record.whole("DurationFormat") % 32 in _ELAPSED and not is_summary
        day = DAY if elapsed else self._day
        calendar = self._calendar(record)
        length = self._length(record, is_summary)
        more: dict[str, Any] = {}
        if not is_summary:
            more, left = self._progress(record, length, day)
            more["uses"] = self._resources.uses(record)
            more["delay"] = days(max(0, record.tenths("LevelingDelay")), DAY)
            if left and not elapsed and not record.flag("Manual"):
                more["assignments"] = self._resources.assignments(record, calendar, left)
        elif self._resources.uses(record):
            self._remarks.add("Resources on summary tasks count only as cost", _id(record))
        own_cost = record.number("FixedCost") + self._resources.cost(record)
        priority = record.whole("Priority", 500)
        return Task(
            _id(record),
            days(length, day),
            name=record["Name"],
            cost=_money(own_cost if is_summary else record.number("Cost", own_cost)),
            calendar=None if calendar in (None, self._calendars.main) else calendar,
            parent=parent,
            elapsed=elapsed,
            active=record.flag("Active", True),
            constraints=tuple(self._constraints(record)),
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
            self._remarks.add("Tasks whose calendar is not in the file use the project's", _id(record))
        return None

    def _length(self, record: Record, is_summary: bool) -> int:
        length = record.minutes("Duration")
        if length is None and not is_summary and not record.flag("Milestone"):
            self._remarks.add("Tasks with no duration are taken as milestones", _id(record))
        return 0 if is_summary else length or 0

    def _progress(self, record: Record, length: int, day: int) -> tuple[dict[str, Any], int]:
        """The fields that hold a task's progress, and the minutes of work it has left."""
        percent = record.number("PercentComplete")
        start, finish = record.date("ActualStart"), record.date("ActualFinish")
        if percent > 0 and not (start or finish):
            self._remarks.add("Tasks with progress but no actual dates keep the dates shown", _id(record))
            start, finish = record.date("Start"), record.date("Finish") if percent >= 100 else None
        if finish is not None:
            return {"actual_start": start or finish, "actual_finish": finish}, 0
        if start is None:
            return {}, length
        left = record.minutes("RemainingDuration")
        if left is None:
            done = record.minutes("ActualDuration")
            left = max(0, length - (minutes(Fraction(percent) / 100, length) if done is None else done))
        resume = record.date("Resume")
        return {
            "actual_start": start,
            "remaining": days(left, day),
            "resume": resume and max(resume, start),
        }, left

    def _constraints(self, record: Record) -> Iterator[Constraint]:
        outside = record.flag("ExternalTask") or (record.flag("IsSubproject") and not self._has_rows(record))
        if outside:
            self._remarks.add("Tasks of other files keep the dates shown", _id(record))
        start = record.date("ManualStart") if record.flag("Manual") else None
        finish = record.date("ManualFinish") if record.flag("Manual") else None
        if outside or record.flag("Manual"):
            start, finish = start or record.date("Start"), finish or record.date("Finish")
        if start is not None:
            yield Constraint("manual_start", start)
            if finish is not None:
                yield Constraint("manual_finish", finish)
        elif kind := CONSTRAINTS.get(record.whole("ConstraintType", 0, range(8))):
            if kind == "as_late_as_possible":
                yield Constraint(kind)
            elif at := record.date("ConstraintDate"):
                yield Constraint(kind, at)
            else:
                self._remarks.add("Constraints with no date are ignored", _id(record))
        if deadline := record.date("Deadline"):
            yield Constraint("target_finish", deadline)

    def _has_rows(self, record: Record) -> bool:
        following = self._records[self._records.index(record) + 1 :][:1]
        return any(item.whole("OutlineLevel") > record.whole("OutlineLevel") for item in following)

    def _links(self, task: Record) -> Iterator[Link]:
        for record in task.records("PredecessorLink"):
            before = self._by_uid.get(record["PredecessorUID"])
            if before is None and (record.flag("CrossProject") or record["PredecessorUID"] in self._no_tasks):
                self._remarks.add("Links from tasks that the file does not hold are ignored", _id(task))
                continue
            if before is None:
                raise record.fault("PredecessorUID", "is not the UID of any task")
            code = record.whole("LagFormat", 7) % 32
            if code in _PERCENT:
                lag = minutes(Fraction(record.number("LinkLag")) / 100, before.minutes("Duration") or 0)
            else:
                lag = record.tenths("LinkLag")
            elapsed = bool(lag) and code in _ELAPSED
            kind = LINK_TYPES[record.whole("Type", 1, range(4))]
            lag_days = days(lag, DAY if elapsed else self._day)
            yield Link(_id(before), _id(task), kind, lag_days, elapsed=elapsed, origin=task.place)

    def _bridges(self, tasks: list[Task], links: list[Link]) -> list[Link]:
        """Only the later versions, which follow links past inactive tasks, write their build number."""
        follows = self._root["BuildNumber"].partition(".")[0] not in ("", "14")
        found = list(bridges(tasks, links))
        for link in found:
            self._remarks.add(_BRIDGED if follows else _CUT, link.successor)
        return found if follows else []

    def _notes(self) -> Iterator[str]:
        yield from self._remarks.notes()
        unread = [what for name, what in _UNREAD.items() if any(any(r.records(name)) for r in self._records)]
        if unread:
            yield f"Not read, and with no effect on dates: {listing(unread)}."


def _honours_constraints(root: Record) -> bool:
    """Microsoft Project writes this option inverted: 0 is on. MPXJ writes 1 for on, and 0 if it is not set.

    Only MPXJ puts an ``EarnedValueMethod`` among the project's own options.
    """
    return not root.flag("HonorConstraints") or bool(root["EarnedValueMethod"])


def _id(record: Record) -> str:
    return record["ID"] or record["UID"]


def _money(hundredths: Number) -> Number:
    return rounded(Fraction(hundredths) / 100)


def _stored(record: Record) -> StoredDates | None:
    # The early dates leave out a levelling delay and "as late as possible", and other programs omit them.
    dates = [record.date(end) or record.date(f"Early{end}") for end in ("Start", "Finish")]
    dates += [record.date("LateStart"), record.date("LateFinish")]
    return StoredDates(*dates) if any(dates) else None
