"""Times in plain numbers, as sentences name them."""

from floatline.model.errors import InputError
from floatline.model.numbers import Number, show
from floatline.model.project import Project
from floatline.timing.axis import date_at


def date_text(project: Project, time: Number, finish: bool = False) -> str:
    """``Fri 26 Mar 2027``, or nothing if the project, as the user gave it, has no dates."""
    try:
        day = date_at(project._dated or project, time, finish)
    except InputError:  # The time lies beyond any calendar, and its number says enough.
        return ""
    return "" if day is None else f"{day:%a %d %b %Y}"


def time_text(project: Project, time: Number, finish: bool = False) -> str:
    """``20``, or ``20 (Fri 26 Mar 2027)``."""
    day = date_text(project, time, finish)
    return show(time) + (day and f" ({day})")


def lateness_text(project: Project, number: int, finish: Number, due: Number) -> str:
    """That a task cannot finish by the deadline, or by its own date."""
    task = project.tasks[number]
    limit = "it must finish by" if task.not_after == due else "the deadline is"
    earliest, latest = (time_text(project, time, True) for time in (finish, due))
    return f"{task.label} cannot finish before {earliest}, but {limit} {latest}"
