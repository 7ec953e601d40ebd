"""Microsoft Project's resources, and how their assignments load and time each task."""

from collections import defaultdict
from datetime import datetime, timedelta
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from floatline.formats.msproject.calendars import CalendarList
from floatline.formats.msproject.document import Record, task_id
from floatline.formats.msproject.subprojects import HOME_CALENDAR
from floatline.formats.vendor import Remarks, dated_resource, nearest_minute, rounded, unique
from floatline.model.coercion import NO_AMOUNTS, Amounts
from floatline.model.dated import Assignment
from floatline.model.errors import InputError
from floatline.model.numbers import Number
from floatline.model.project import Resource
from floatline.network.project_calendars import days, minutes
from floatline.network.working_time import WorkingTime, instant

_FIXED_DURATION = "1"
_REMAINING_WORK = "1"
# Microsoft Project writes "NA" as the first or last day that it knows, which depends on its version.
_NO_FIRST_DAY, _NO_LAST_DAY = ("1984-01-01",), ("2049-12-31", "2149-12-31", "9999-12-31")


class Remaining(NamedTuple):
    """A task's minutes in all and still to go and, once it has started, the instant at which it goes on."""

    whole: int
    left: int
    resume: int | None = None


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

    def uses(self, task: Record) -> Amounts:
        """The units of each work resource that a task holds."""
        held: dict[str, Number] = {}
        for record in self._assigned.get(task["UID"], ()):
            resource = self._resource_of(record)
            if resource is None:
                continue
            if resource["UID"] not in self.used and not _is_work(resource):
                self._remarks.add(
                    "Material and cost resources count only as cost", resource["Name"], routine=True
                )
            elif (amount := rounded(record.number("Units", 1))) > 0:
                name = self._resource(resource).id
                held[name] = held[name] + amount if name in held else amount
                if record.whole("WorkContour"):
                    self._remarks.add("Work contours are taken as even use", task_id(task))
        return _amounts(*held.items())

    def assignments(self, task: Record, calendar: str | None, remaining: Remaining) -> tuple[Assignment, ...]:
        """A task's remaining work by resource, if calendars, delays, splits or progress move its dates."""
        records = self._assigned.get(task["UID"], ())
        # A fixed duration includes all of those, except that some resources may be behind the others.
        is_fixed = task["Type"] == _FIXED_DURATION
        if not records or (is_fixed and (remaining.resume is None or len(records) < 2)):
            return ()
        calendars = self._calendars
        own = calendar or task[HOME_CALENDAR] or calendars.main
        follows = not is_fixed and not (calendar and task.flag("IgnoreResourceCalendar"))
        parts = []
        for record in records:
            resource, key = self._resource_of(record), own
            if resource is not None and not _is_work(resource):
                continue
            if resource is not None and resource["CalendarUID"] in calendars and follows:
                key = calendars.shared(own, resource["CalendarUID"]) if calendar else resource["CalendarUID"]
            time = calendars.time(key)
            spells = self._spells(record, task)
            wait, work = _share(task, record, time, remaining, spells, has_resource=resource is not None)
            if work > 0:
                name = self._resource(resource).id if resource else ""
                parts.append((name, own if time.same_as(calendars.time(own)) else key, work, wait))
        if all(key == own and work + wait <= remaining.left for _, key, work, wait in parts):
            return ()
        return tuple(
            Assignment(name, calendars.use(key), days(work, self._day), days(wait, self._day))
            for name, key, work, wait in parts
        )

    def _spells(self, assignment: Record, task: Record) -> list[tuple[int, int]]:
        """The instants between which an assignment has remaining work, however little."""
        spells = []
        for spell in assignment.records("TimephasedData") if assignment.children else ():
            if spell["Type"] != _REMAINING_WORK:
                continue
            try:
                work, first, last = spell.exact_minutes("Value"), spell.date("Start"), spell.date("Finish")
            except InputError:
                self._remarks.add("Timephased work that cannot be read is taken as even", task_id(task))
                return []
            if work and work < 0:
                self._remarks.add("Negative timephased work is taken as time at work", task_id(task))
            if work and first and last:
                spells.append((instant(first), instant(last)))
        return sorted(spells)

    def _resource_of(self, assignment: Record) -> Record | None:
        key = assignment["ResourceUID"]
        return None if key == "0" else self._records.get(key)

    def _resource(self, record: Record) -> Resource:
        key = record["UID"]
        if key not in self.used:
            name = unique(record["Name"] or f"resource {key}", self._taken)
            self.used[key] = dated_resource(name, _limits(record), self._start, record.place)
        return self.used[key]


@lru_cache(maxsize=4096)
def _amounts(*held: tuple[str, Number]) -> Amounts:
    """Tasks that use the same share one mapping."""
    return Amounts(dict(held)) if held else NO_AMOUNTS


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
    first, last = period.date("AvailableFrom"), period.exact_date("AvailableTo")
    if first is None or str(first.date()) in _NO_FIRST_DAY:
        first = datetime.min
    if last is None or str(last.date()) in _NO_LAST_DAY:
        return first, datetime.max
    whole_day = (last.hour, last.minute) in ((0, 0), (23, 59))
    return first, max(
        first, last.replace(hour=0, minute=0, second=0) + timedelta(1) if whole_day else nearest_minute(last)
    )


def _is_work(resource: Record) -> bool:
    return resource["Type"] in ("", "1") and not resource.flag("IsCostResource")


def _share(
    task: Record,
    assignment: Record,
    time: WorkingTime,
    remaining: Remaining,
    spells: list[tuple[int, int]],
    has_resource: bool,
) -> tuple[int, int]:
    """The working minutes that an assignment waits after its task goes on, and those that it then takes."""
    done, work = _lengths(assignment, remaining) if has_resource else (None, remaining.left)
    is_split = any(time.between(stop, resume) > 0 for (_, stop), (resume, _) in pairwise(spells))
    is_uneven = is_split or bool(spells and assignment.whole("WorkContour"))
    if is_uneven and work > 0:
        work = max(0, time.between(spells[0][0], spells[-1][1])) or work
    delay = assignment.tenths("Delay") + assignment.tenths("LevelingDelay")
    if remaining.resume is None:
        return max(0, delay), work
    if spells and (is_uneven or done):
        goes_on = spells[0][0]
    elif began := assignment.date("ActualStart"):
        resume = assignment.date("Resume")
        goes_on = instant(resume) if resume else time.add(instant(began), done or 0)
    else:
        began = task.date("ActualStart")
        goes_on = time.add(instant(began), delay) if began else remaining.resume
    return max(0, time.between(remaining.resume, goes_on)), work


def _lengths(assignment: Record, remaining: Remaining) -> tuple[int | None, int]:
    """The working minutes that an assignment has taken, if that can be told, and those that it still takes.

    Only even work can be divided by its units, and Project keeps the units first typed when the rate rises.
    """
    work, rate = assignment.exact_minutes("RemainingWork"), assignment.number("Units", 1)
    done = assignment.exact_minutes("ActualWork") or 0
    if work is None and (whole := assignment.exact_minutes("Work")) is not None:
        work = whole - done
    if work is None or rate <= 0 or (work and assignment.whole("WorkContour")):
        return None, remaining.left
    work -= assignment.exact_minutes("RemainingOvertimeWork") or 0
    done -= assignment.exact_minutes("ActualOvertimeWork") or 0
    if rate != 1:
        work, done = Fraction(work, rate), Fraction(done, rate)
    # Seconds that are rounded differently in the task and in its assignments must not move a date.
    left = remaining.left if -1 <= work - remaining.left <= 1 else minutes(work, 1)
    if remaining.resume is None or minutes(done + work, 1) > remaining.whole:
        return None, min(left, remaining.left)
    return max(0, minutes(done + work, 1) - left), left
