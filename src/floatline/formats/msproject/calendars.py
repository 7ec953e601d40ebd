"""Microsoft Project's calendars, each of which may amend a base calendar."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from floatline.formats.msproject.document import Record
from floatline.formats.msproject.recurrence import occurrences, rank, recurs
from floatline.formats.vendor import Remarks, special_days, workdays
from floatline.model.calendar import (
    DAY,
    DAY_NAMES,
    MAX_EXCEPTION_DAYS,
    OFFICE_HOURS,
    STANDARD,
    Calendar,
    Spans,
    SpecialDays,
    calendar_causes,
    merged,
    shift_spans,
    shift_texts,
    week_spans,
)
from floatline.model.errors import Fault, InputError
from floatline.model.limits import MAX_NESTING
from floatline.network.project_calendars import days
from floatline.network.working_time import WorkingTime

_UNDATED = "Exceptions and work weeks whose dates are missing or reversed are ignored, in the calendars"


class CalendarList:
    """Reads each calendar when it is first asked for. Only those passed to ``use`` go into the project."""

    def __init__(self, root: Record, start: date, day: int, remarks: Remarks) -> None:
        self._remarks = remarks
        self._records = {record["UID"]: record for record in root.records("Calendars", "Calendar")}
        for key, record in self._records.items():
            record.place = f"calendar {record['Name'][:60] or key!r}"
        self._start, self._hours = start, days(day, 60)
        self._read: dict[str, Calendar] = {}
        self._times: dict[str, WorkingTime] = {}
        self._days_left = 10 * MAX_EXCEPTION_DAYS
        self.used: dict[str, Calendar] = {}
        self.main = (
            root["CalendarUID"] if root["CalendarUID"] in self._records else next(iter(self._records), "1")
        )
        self.use(self.main)

    def __contains__(self, key: str) -> bool:
        return key in self._records

    def use(self, key: str) -> str:
        self.used[key] = self._calendar(key)
        return key

    def time(self, key: str) -> WorkingTime:
        """The working time of a calendar."""
        if key not in self._times:
            calendar = self._calendar(key)
            for cause in calendar_causes(calendar):
                raise InputError(Fault(cause, calendar.origin))
            self._times[key] = WorkingTime.of(calendar, self._start)
        return self._times[key]

    def shared(self, first: str, second: str) -> str:
        """The key of a calendar that works only when both of these do."""
        key, one, other = f"{first}+{second}", self.time(first), self.time(second)
        if key not in self._read:
            dates = one.special.keys() | other.special.keys()
            self._read[key] = Calendar(
                key,
                f"{one.name} with {other.name}",
                week=workdays([_common(*pair) for pair in zip(one.week, other.week)]),
                exceptions=special_days(
                    {day: _common(one.spans_on(day), other.spans_on(day)) for day in dates}
                ),
                hours_per_day=self._hours,
            )
        return key if self._read[key].week else first

    def _calendar(self, key: str) -> Calendar:
        if key not in self._read:
            known = key in self._records
            self._read[key] = (
                self._build(key) if known else replace(STANDARD, id=key, hours_per_day=self._hours)
            )
        return self._read[key]

    def _build(self, key: str) -> Calendar:
        chain = [self._records[key]]
        while (base := self._records.get(chain[0]["BaseCalendarUID"])) and base not in chain:
            if chain[0].flag("IsBaseCalendar") or len(chain) > MAX_NESTING:
                break
            chain.insert(0, base)
        week = week_spans(STANDARD)
        seasons: list[SpecialDays] = []
        for record in chain:
            for day, spans in _weekdays(record):
                week[day] = spans
                # A calendar's own weekday outranks the work weeks of its base.
                seasons = [special for special in seasons if special.days != DAY_NAMES[day][:3]]
            seasons += self._work_weeks(record)
        exceptions = [special for record in chain for special in self._exceptions(record)]
        return Calendar(
            key,
            chain[-1]["Name"],
            week=workdays(week),
            exceptions=tuple(reversed(dict.fromkeys(reversed(seasons + exceptions)))),
            hours_per_day=self._hours,
            origin=chain[-1].place,
        )

    def _work_weeks(self, calendar: Record) -> Iterator[SpecialDays]:
        for record in calendar.records("WorkWeeks", "WorkWeek"):
            for day, spans in _weekdays(record):
                if period := self._period(record, calendar):
                    yield SpecialDays(
                        *period, shift_texts(spans), days=DAY_NAMES[day][:3], name=record["Name"]
                    )

    def _period(self, record: Record, calendar: Record) -> tuple[date, date] | None:
        for period in record.records("TimePeriod"):
            first, last = period.exact_date("FromDate"), period.exact_date("ToDate")
            if first and (last or first).date() >= first.date():
                return first.date(), (last or first).date()
        self._remarks.add(_UNDATED, calendar["Name"] or calendar["UID"])
        return None

    def _exceptions(self, calendar: Record) -> Iterator[SpecialDays]:
        """Older versions list exceptions as weekdays of type 0. Each outranks those before it."""
        listed = calendar.records("Exceptions", "Exception")
        older = [day for day in calendar.records("WeekDays", "WeekDay") if day["DayType"] == "0"]
        for record in sorted(listed, key=rank) or older:
            if (period := self._period(record, calendar)) is None:
                continue
            first, last = period
            shifts = shift_texts(_shifts(record))
            if not recurs(record):
                yield SpecialDays(first, None if last == first else last, shifts, name=record["Name"])
                continue
            self._days_left -= abs((last - first).days)
            if self._days_left < 0:
                raise InputError(Fault("the recurring exceptions cover too many years", record.place))
            dates = list(occurrences(record, first, last))
            count = record.whole("Occurrences") if record.flag("EnteredByOccurrences") else 0
            yield from (SpecialDays(day, None, shifts, name=record["Name"]) for day in dates[: count or None])


def _weekdays(owner: Record) -> Iterator[tuple[int, Spans]]:
    for record in (*owner.records("WeekDays", "WeekDay"), *owner.records("WeekDay")):
        if (kind := record.whole("DayType", 0, range(8))) and record["DayWorking"]:
            yield (kind - 2) % 7, _shifts(record)


def _shifts(day: Record) -> Spans:
    if not day.flag("DayWorking"):
        return ()
    spans = []
    for shift in day.records("WorkingTimes", "WorkingTime"):
        if shift["FromTime"] or shift["ToTime"]:
            begin, end = shift.clock("FromTime"), shift.clock("ToTime") or DAY
            spans += [(begin, end)] if begin <= end else [(begin, DAY), (0, end)]
    return merged(spans) if spans else shift_spans(OFFICE_HOURS)


def _common(one: Spans, other: Spans) -> Spans:
    return merged((max(a, c), min(b, d)) for a, b in one for c, d in other if max(a, c) < min(b, d))
