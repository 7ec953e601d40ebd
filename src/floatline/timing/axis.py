"""Between dates and the numbers that answers give: working days of the main calendar from the start."""

from datetime import date, datetime

from floatline.model.numbers import Number, Time
from floatline.model.project import Project
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import moment


def time_on_axis(project: Project, time: Time) -> Number:
    """A limit on the finish (a number, or a date meaning the end of that day) as a number."""
    return calendars_of(project).on_axis(time, finish=True) if isinstance(time, date) else time


def date_at(project: Project, time: Number, finish: bool) -> datetime | None:
    """The date of a number, or None if the project has no start.

    Between two working days, a ``finish`` is the evening and a start is the morning.
    """
    if project.start is None:
        return None
    return moment(calendars_of(project).instant_of(time, finish), project.source)
