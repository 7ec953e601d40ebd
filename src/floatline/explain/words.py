"""Times, spans and links in a planner's words."""

from datetime import date

from floatline.model.numbers import Number, Time, show
from floatline.model.project import Link, Project
from floatline.network.project_calendars import calendars_of
from floatline.network.working_time import instant, moment
from floatline.timing.messages import date_text, time_text

MOMENT = "%a %d %b %Y at %H:%M"


def size(number: Number) -> Number:
    """``abs``, with the type kept."""
    return max(number, -number)


def day_text(day: date, weekday: bool = False) -> str:
    """``7 Jun 2027``, or with the weekday ``Mon 07 Jun 2027``."""
    return f"{day:%a %d %b %Y}" if weekday else f"{day.day} {day:%b %Y}"


class Words:
    """For one project as it was given. Times count days of its main calendar."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._labels = {task.id: task.label for task in project.tasks}

    def task(self, name: str) -> str:
        return self._labels[name]

    def time(self, time: Time | None, finish: bool = False) -> str:
        """``20``, or ``20 (Fri 26 Mar 2027)``."""
        if isinstance(time, date):
            return self.instant(instant(time, finish), finish)
        return time_text(self._project, time or 0, finish)

    def instant(self, at: int, finish: bool = False) -> str:
        """An instant of a dated project, as ``time`` words it."""
        return f"{show(calendars_of(self._project).on_axis(moment(at)))} ({self.day(at, finish)})"

    def day(self, at: int, finish: bool = False) -> str:
        """The day of an instant. A finish at midnight is on the day before."""
        return day_text(moment(at - finish), weekday=True)

    def date(self, time: Number, finish: bool = False) -> str:
        """``Fri 26 Mar 2027``, or nothing if the project has no dates."""
        return date_text(self._project, time, finish)

    def days(self, span: Number, more: str = "") -> str:
        """``1 day``, or ``4 more working days``."""
        working = "" if self._project.start is None else "working"
        return " ".join(filter(None, [show(span), more, working, "day" if span == 1 else "days"]))

    def link(self, link: Link, maximum: bool = False) -> str:
        """What a link's lag, or its maximum lag, demands."""
        lag = link.max_lag or 0 if maximum else link.lag
        task, act = self.task(link.successor), "finish" if link.type[1] == "F" else "start"
        earlier = f"{self.task(link.predecessor)} {'finishes' if link.type[0] == 'F' else 'starts'}"
        if not lag:
            return (
                f"{task} must {act} by the time {earlier}"
                if maximum
                else f"{task} may not {act} until {earlier}"
            )
        extent = "at most" if maximum == (lag > 0) else "at least"
        return (
            f"{task} must {act} {extent} {self.days(size(lag))} {'after' if lag > 0 else 'before'} {earlier}"
        )

    def following(self, link: Link, lag: str = "") -> str:
        """How a link sets its successor's start, to follow "it starts at 5". ``lag`` words the lag's size."""
        gap = (
            f"{lag or self.days(size(link.lag))} {'after' if link.lag > 0 else 'before'}"
            if link.lag
            else "when"
        )
        event = f"{gap} {self.task(link.predecessor)} {'finishes' if link.type[0] == 'F' else 'starts'}"
        return f", so as to finish {event}" if link.type[1] == "F" else f", {event}"
