"""Gives a plain project a start date, a working week and holidays."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

from floatline.model.calendar import (
    HOLIDAY_YEARS,
    OFFICE_HOURS,
    Workdays,
    holiday_dates,
    shift_spans,
    week_spans,
    weekdays,
)
from floatline.model.coercion import to_date
from floatline.model.errors import Fault, InputError
from floatline.model.project import Project

_CERTAIN_YEARS = range(2021, 2026)
_HOLIDAY_ALLOWANCE = 1.15
_DAY_COUNTS = {"4": "mon-thu", "5": "mon-fri", "6": "mon-sat", "7": "mon-sun"}


def with_calendar(
    project: Project,
    start: date | str | None = None,
    week: str | None = None,
    holidays: str | Iterable[date | str] | None = None,
) -> Project:
    """The project with this start, and with this week and these further holidays on its main calendar.

    ``week`` is days and perhaps shifts: ``mon-sat``, ``6``, ``sun-thu 07:00-15:00``, or several of those
    between semicolons. ``holidays`` are ISO dates and country codes such as ``GB-ENG``.
    Whatever is ``None`` stays as it was.

    >>> from floatline import Project, Task, schedule
    >>> plan = with_calendar(Project((Task("a", 6),)), "2027-03-22", "mon-sat", ["2027-03-26"])
    >>> str(schedule(plan).finish_date)
    '2027-03-29 17:00:00'
    """
    place = "start"
    try:
        first = project.start if start is None else to_date(start)
        place = "week"
        workdays = None if week is None else tuple(map(_workdays, week.split(";")))
        place = "holidays"
        days_off = _holidays(holidays or ())
    except ValueError as error:
        raise InputError(Fault(str(error), place)) from None
    if workdays is None and not days_off:
        return project if start is None else replace(project, start=first)
    if first is None:
        raise InputError("a working week or holidays need a start date: add --start", project.source)
    old = project.main_calendar
    new = replace(old, week=workdays or old.week, holidays=old.holidays + days_off)
    calendars = tuple(new if calendar is old else calendar for calendar in project.calendars)
    return replace(project, start=first, calendars=calendars or (new,))


def holiday_notes(project: Project) -> Iterator[str]:
    """A sentence for each country whose days off are not known for all the time that the work may take."""
    countries = [entry for item in project.calendars for entry in item.holidays if not entry[:1].isdigit()]
    if not countries or project.start is None:
        return
    first, last = project.start.year, _latest_year(project, project.start)
    for country in dict.fromkeys(countries):
        found = holiday_dates(
            country, range(min(first, _CERTAIN_YEARS[0]), max(first, _CERTAIN_YEARS[-1]) + HOLIDAY_YEARS + 3)
        )
        counts = Counter(day.year for day in found.off)
        # Past the end of the package's lunar tables, only a country's fixed holidays are left.
        fewest = 0.75 * min(counts[year] for year in _CERTAIN_YEARS)
        complete = [year for year in sorted(counts) if counts[year] >= fewest]
        known = min(complete[-1] if complete else first - 1, first + HOLIDAY_YEARS)
        announced = max((day.year for day in found.worked), default=last)
        if known < last:
            yield (
                f"The public holidays of {country} are known only up to {known}. "
                "Add any later ones as dates, or they count as working days."
            )
        elif not counts[first]:
            yield f"The public holidays of {country} are not known for {first}. Add them as dates."
        elif _CERTAIN_YEARS[-1] <= announced < last:
            yield f"The make-up working days of {country} are known only up to {announced}."


def _latest_year(project: Project, start: date) -> int:
    """The year of the finish if, from the last date that the project names, one task ran at a time."""
    named = [start, project.data_date]
    for task in project.tasks:
        named += [task.not_before if isinstance(task.not_before, date) else None, task.resume]
        named += [constraint.at for constraint in task.constraints]
    work = sum(task.duration_left for task in project.tasks) + sum(max(0, link.lag) for link in project.links)
    work += max(
        (task.not_before for task in project.tasks if not isinstance(task.not_before, date | None)), default=0
    )
    days_a_week = sum(map(bool, week_spans(project.main_calendar))) or 1
    end = max(day.toordinal() for day in named if day) + int(work * _HOLIDAY_ALLOWANCE * 7 / days_a_week)
    return date.fromordinal(min(end, date.max.toordinal())).year


def _workdays(text: str) -> Workdays:
    shift = r"\d\d?:\d\d\s*-\s*\d\d?:\d\d"
    days, shifts = re.sub(shift, "", text).strip(" ,"), tuple(re.findall(shift, text))
    days = _DAY_COUNTS.get(days, days)
    weekdays(days)
    shift_spans(shifts)
    return Workdays(days, shifts or OFFICE_HOURS)


def _holidays(given: str | Iterable[date | str]) -> tuple[str, ...]:
    texts = [given] if isinstance(given, str) else map(str, given)
    entries = tuple(entry.strip() for text in texts for entry in re.split("[,;]", text) if entry.strip())
    for entry in entries:
        holiday_dates(entry, range(0))
    return entries
