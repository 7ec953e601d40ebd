"""The elements of Microsoft Project XML that are read, and the values in them."""

import re
from datetime import datetime
from fractions import Fraction
from functools import lru_cache

from floatline.formats.vendor import clock_seconds, nearest_minute, wall_clock
from floatline.formats.xml_stream import Node
from floatline.model.dated import ConstraintType
from floatline.model.errors import Fault, InputError
from floatline.model.numbers import Number, exact, tidy
from floatline.model.project import LinkType
from floatline.network.project_calendars import minutes

NAMESPACE = "http://schemas.microsoft.com/project"
LINK_TYPES: tuple[LinkType, ...] = ("FF", "FS", "SF", "SS")
# By Microsoft Project's number; 0 is "as soon as possible", which is no constraint.
CONSTRAINTS: dict[int, ConstraintType] = {
    1: "as_late_as_possible",
    2: "start_on",
    3: "finish_on",
    4: "start_on_or_after",
    5: "start_on_or_before",
    6: "finish_on_or_after",
    7: "finish_on_or_before",
}
# Every other element is dropped as the file is parsed.
READ_ELEMENTS = """
    Project Title Name StartDate FinishDate StatusDate MinutesPerDay ScheduleFromStart BuildNumber
    SplitsInProgressTasks CriticalSlackLimit MultipleCriticalPaths HonorConstraints EarnedValueMethod
    Calendars Calendar CalendarUID BaseCalendarUID IsBaseCalendar WeekDays WeekDay DayType DayWorking
    WorkingTimes WorkingTime FromTime ToTime WorkWeeks WorkWeek TimePeriod FromDate ToDate Exceptions
    Exception EnteredByOccurrences Occurrences Period DaysOfWeek Month MonthDay MonthItem MonthPosition
    Tasks Task UID ID Type IsNull Summary Milestone Active Manual Priority OutlineLevel OutlineNumber Notes
    Duration DurationFormat ManualDuration ActualDuration RemainingDuration PercentComplete Cost FixedCost
    Start Finish ManualStart ManualFinish ActualStart ActualFinish Resume Deadline LevelingDelay
    EarlyStart EarlyFinish LateStart LateFinish ConstraintType ConstraintDate IgnoreResourceCalendar
    ExternalTask IsSubproject PredecessorLink PredecessorUID CrossProject LinkLag LagFormat Baseline Number
    ExtendedAttributes ExtendedAttribute OutlineCodes OutlineCode FieldID FieldName Alias CFType
    Values Value ValueID ValueGUID FieldGUID ParentValueID
    Resources Resource IsCostResource MaxUnits AvailabilityPeriods AvailabilityPeriod AvailableFrom
    AvailableTo AvailableUnits Assignments Assignment TaskUID ResourceUID Units Delay Work ActualWork
    RemainingWork ActualOvertimeWork RemainingOvertimeWork WorkContour TimephasedData
"""

# Project puts the sign of a negative duration on its parts, as in PT-2H-30M0S.
_AMOUNT = r"(?:-?(\d{1,12}(?:[.,]\d{1,20})?)%s)?"
_DURATION = re.compile(
    "-?P(?:0Y)?(?:0M)?" + _AMOUNT % "D" + "(?:T" + _AMOUNT % "H" + _AMOUNT % "M" + _AMOUNT % "S" + ")?",
    re.ASCII,
)
_SHORT = 10  # digits
_FLAGS = {"0": False, "1": True, "false": False, "true": True}


class Record(Node):
    """An element whose children are named values. A bad value raises ``InputError`` at ``place``."""

    __slots__ = ()

    def flag(self, name: str, default: bool = False) -> bool:
        text = self.get(name)
        if text == "0":
            return False
        if not text:
            return default
        if (flag := _FLAGS.get(text.lower())) is None:
            raise self.fault(name, "is not 0 or 1")
        return flag

    def number(self, name: str, default: Number = 0) -> Number:
        try:
            return _number(text) if (text := self.get(name)) else default
        except ValueError as error:
            raise InputError(Fault(f"{name}: {error}", self.place)) from None

    def whole(self, name: str, default: int = 0, among: range | None = None) -> int:
        text = self.get(name)
        if not text:
            return default
        number = int(text) if text.isdecimal() and len(text) < _SHORT else self.number(name)
        if not isinstance(number, int):
            raise self.fault(name, "is not a whole number")
        if among is not None and number not in among:
            raise self.fault(name, f"is not from {among[0]} to {among[-1]}")
        return number

    def exact_date(self, name: str) -> datetime | None:
        """A date and time, to the second."""
        try:
            return None if (text := self.get(name, "")) in ("", "NA") else wall_clock(text)
        except ValueError:
            raise self.fault(name, "is not a date such as 2027-03-01T08:00:00") from None

    def date(self, name: str) -> datetime | None:
        """A date and time, to the nearest minute."""
        text = self.get(name)
        try:
            return _date(text) if text else None
        except ValueError:
            return self.exact_date(name)

    def exact_minutes(self, name: str) -> Number | None:
        """A duration such as ``PT16H0M0S``, with its seconds as a fraction."""
        try:
            return _duration(text) if (text := self.get(name)) else None
        except ValueError:
            raise self.fault(name, "is not a duration such as PT16H0M0S") from None

    def minutes(self, name: str) -> int | None:
        """A duration, to the nearest minute."""
        length = self.exact_minutes(name)
        return length if length is None or isinstance(length, int) else minutes(length, 1)

    def tenths(self, name: str) -> int:
        """Tenths of a minute, as minutes."""
        return 0 if self.get(name, "0") == "0" else minutes(Fraction(self.number(name), 10), 1)

    def clock(self, name: str) -> int:
        """A time of day, as minutes after midnight."""
        try:
            return (clock_seconds(self[name]) + 30) // 60
        except ValueError:
            raise self.fault(name, "is not a time of day such as 08:00:00") from None

    def fault(self, name: str, cause: str) -> InputError:
        return InputError(Fault(f"{name}: {self[name][:40]!r} {cause}", self.place))


def task_id(task: Record) -> str:
    """A task's ID, the row number that Microsoft Project shows."""
    return task["ID"] or task["UID"]


@lru_cache(maxsize=1 << 14)
def _date(text: str) -> datetime:
    return nearest_minute(wall_clock(text))


@lru_cache(maxsize=4096)
def _number(text: str) -> Number:
    # Other programs write the decimal mark of their language. None groups thousands.
    return int(text) if len(text) < _SHORT and text.isdecimal() else exact(text.replace(",", "."))


@lru_cache(maxsize=4096)
def _duration(text: str) -> Number:
    match = _DURATION.fullmatch(text)
    if not match or not any(match.groups()):
        raise ValueError(text)
    seconds = sum(_number(part) * unit for part, unit in zip(match.groups(), (86400, 3600, 60, 1)) if part)
    return tidy(Fraction(seconds, -60 if "-" in text else 60))
