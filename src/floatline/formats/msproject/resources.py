"""Microsoft Project's resources, and how their assignments load and time each task."""

from collections import defaultdict
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import pairwise

from floatline.formats.msproject.calendars import CalendarList
from floatline.formats.msproject.document import Record
from floatline.formats.vendor import Remarks, dated_resource, rounded, unique
from floatline.model.dated import Assignment
from floatline.model.numbers import Number
from floatline.model.project import Resource
from floatline.network.project_calendars import days, minutes
from floatline.network.working_time import WorkingTime, instant

_FIXED_DURATION = "1"
_REMAINING_WORK = "1"
# Microsoft Project writes "NA" as the first or last day that it knows, which depends on its version.
_NO_FIRST_DAY, _NO_LAST_DAY = ("1984-01-01",), ("2049-12-31", "2149-12-31", "9999-12-31")


class ResourceList:
    """The assignments of a file, by task. Resources are made as they are used."""

    def __init__(
        self, root: Record, calendars: CalendarList, remarks: Remarks, day: int, start: datetime
    ) -> None:
        self._start = start
        self._calendars, self._remarks, self._day = calendars, remarks, day
        self._records = {record["UID"]: record for record in root.records("Resources", "Resource")}
        for key, record in self._records.items():
            record.place = f"the resource with UID {key[:20]}"
        self._assigned: dict[str, list[Record]] = defaultdict(list)
        for record in root.records("Assignments", "Assignment"):
            record.place = f"the assignment with UID {record['UID'][:20]}"
            self._assigned[record["TaskUID"]].append(record)
        self._taken: set[str] = set()
        self.used: dict[str, Resource] = {}

    def cost(self, task: Record) -> Number:
        """What a task's own assignments cost, in hundredths."""
        return sum(record.number("Cost") for record in self._assigned.get(task["UID"], ()))

    def uses(self, task: Record) -> dict[str, Number]:
        """The units of each work resource that a task holds."""
        held: dict[str, Number] = {}
        for record in self._assigned.get(task["UID"], ()):
            resource = self._resource_of(record)
            if resource is not None and not _is_work(resource):
                self._remarks.add("Material and cost resources count only as cost", resource["Name"])
            elif resource is not None and (amount := rounded(record.number("Units", 1))) > 0:
                name = self._resource(resource).id
                held[name] = held.get(name, 0) + amount
                if record.whole("WorkContour"):
                    self._remarks.add("Work contours are taken as even use", task["ID"])
        return held

    def assignments(self, task: Record, calendar: str | None, left: int) -> tuple[Assignment, ...]:
        """A task's ``left`` minutes by resource, if their calendars, delays or splits change its dates."""
        if task["Type"] == _FIXED_DURATION:
            return ()  # Such a duration includes all of those.
        calendars = self._calendars
        own = calendar or calendars.main
        follows = not (calendar and task.flag("IgnoreResourceCalendar"))
        parts = []
        for record in self._assigned.get(task["UID"], ()):
            resource, key = self._resource_of(record), own
            if resource is not None and not _is_work(resource):
                continue
            if resource is not None and resource["CalendarUID"] in calendars and follows:
                key = calendars.shared(own, resource["CalendarUID"]) if calendar else resource["CalendarUID"]
            work = _length(record, left) if resource is not None else left
            if work <= 0:
                continue
            time = calendars.time(key)
            spell = _uneven_spell(record, time)
            work = (spell and max(0, time.between(*spell))) or work
            name = self._resource(resource).id if resource else ""
            key = own if time.same_as(calendars.time(own)) else key
            parts.append((name, key, work, _wait(task, record, time, spell)))
        if all(key == own and work + wait <= left for _, key, work, wait in parts):
            return ()
        return tuple(
            Assignment(name, calendars.use(key), days(work, self._day), days(wait, self._day))
            for name, key, work, wait in parts
        )

    def _resource_of(self, assignment: Record) -> Record | None:
        key = assignment["ResourceUID"]
        return None if key == "0" else self._records.get(key)

    def _resource(self, record: Record) -> Resource:
        key = record["UID"]
        if key not in self.used:
            name = unique(record["Name"] or f"resource {key}", self._taken)
            self.used[key] = dated_resource(name, _limits(record), self._start, record.place)
        return self.used[key]


def _limits(resource: Record) -> dict[datetime, Number]:
    """A resource's most units from each date on. Outside its availability periods it has none."""
    usual = resource.number("MaxUnits", 1)
    periods = list(resource.records("AvailabilityPeriods", "AvailabilityPeriod")) or [resource]
    spans = sorted((*_available(period), period.number("AvailableUnits", usual)) for period in periods)
    limits: dict[datetime, Number] = {}
    for (first, end, units), following in zip(spans, [*(span[0] for span in spans[1:]), datetime.max]):
        limits[first] = units
        if end < following:
            limits[end] = 0
    return limits


def _available(period: Record) -> tuple[datetime, datetime]:
    first, last = period.date("AvailableFrom"), period.date("AvailableTo")
    if first is None or str(first.date()) in _NO_FIRST_DAY:
        first = datetime.min
    if last is None or str(last.date()) in _NO_LAST_DAY:
        return first, datetime.max
    whole_day = (last.hour, last.minute) in ((0, 0), (23, 59))
    return first, max(first, last.replace(hour=0, minute=0, second=0) + timedelta(1) if whole_day else last)


def _is_work(resource: Record) -> bool:
    return resource["Type"] in ("", "1") and not resource.flag("IsCostResource")


def _length(assignment: Record, left: int) -> int:
    """The working minutes that an assignment still takes. Only even work can be divided by its units."""
    work = assignment.minutes("RemainingWork")
    if work is None and (whole := assignment.minutes("Work")) is not None:
        work = whole - (assignment.minutes("ActualWork") or 0)
    rate = assignment.number("Units", 1)
    if work is None or rate <= 0 or (work and assignment.whole("WorkContour")):
        return left
    work -= assignment.minutes("RemainingOvertimeWork") or 0
    return min(left, minutes(Fraction(work) / rate, 1))


def _uneven_spell(assignment: Record, time: WorkingTime) -> tuple[int, int] | None:
    """The instants between which remaining work lies, if it is split or follows a contour."""
    busy = [
        (instant(first), instant(last))
        for spell in assignment.records("TimephasedData")
        if spell["Type"] == _REMAINING_WORK and spell.minutes("Value")
        if (first := spell.date("Start")) and (last := spell.date("Finish"))
    ]
    is_split = any(time.between(stop, resume) > 0 for (_, stop), (resume, _) in pairwise(busy))
    return (busy[0][0], busy[-1][1]) if is_split or (busy and assignment.whole("WorkContour")) else None


def _wait(task: Record, assignment: Record, time: WorkingTime, spell: tuple[int, int] | None) -> int:
    """The working minutes from where the task's remaining work begins to where the assignment's does."""
    began, resume = task.date("ActualStart"), task.date("Resume")
    if began and resume and spell:
        return max(0, time.between(instant(resume), spell[0]))
    if assignment["ActualStart"]:
        return 0
    passed = time.between(instant(began), instant(resume)) if began and resume else 0
    return max(0, assignment.tenths("Delay") + assignment.tenths("LevelingDelay") - max(0, passed))
