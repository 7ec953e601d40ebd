"""What is asked of ``schedule``, beyond the project itself."""

from dataclasses import dataclass, replace
from typing import Literal

from floatline.model.coercion import NO_AMOUNTS, to_time
from floatline.model.errors import Fault, InputError
from floatline.model.numbers import Number, as_number, exact
from floatline.model.project import Project
from floatline.network.compile import compile_plain
from floatline.network.network import Network
from floatline.timing.axis import fits_one_axis, flatten, time_on_axis


@dataclass(frozen=True)
class Request:
    """The method, the money there is, whether durations may be bought down, and what to make least."""

    method: str = "auto"
    budget: Number | None = None
    crash: bool = False
    minimize: Literal["finish", "cost", "peak"] = "finish"


def is_plain(project: Project) -> bool:
    """Whether a project is exactly one in plain numbers, as ``prepare`` makes it."""
    return project.start is None or fits_one_axis(project)


def compile_network(project: Project, request: Request, *, finest: bool = False) -> Network:
    """The network of any project. With ``finest``, crashing on calendars may save any number of ticks."""
    if is_plain(project):
        return compile_plain(flatten(project), crash=request.crash, budget=request.budget)
    from floatline.timing.plans import dated_network

    return dated_network(project, crash=request.crash, budget=request.budget, finest=finest)


def prepare(project: Project, *, deadline: object = None, level: bool | None = None) -> Project:
    """Flatten a project for a question.

    A ``deadline`` given here replaces the project's own. Unless ``level`` (by default the project's
    setting) is true, resources and stocks are taken out, and a note says so.
    """
    level = project.level if level is None else level
    flat = flatten(project, level=level)
    if deadline is not None:
        try:
            time = to_time(deadline)
        except ValueError as error:
            raise InputError(Fault(str(error), "deadline")) from None
        flat = replace(flat, deadline=as_number(time_on_axis(project, time)))
    if level or not flat.has_limits:
        return flat
    return without_limits(flat, "Resources and stocks are ignored.")


def without_limits(flat: Project, *notes: str) -> Project:
    """A flattened project with its resources and stocks taken out."""
    tasks = [replace(task, uses=NO_AMOUNTS, consumes=NO_AMOUNTS, produces=NO_AMOUNTS) for task in flat.tasks]
    return replace(flat, tasks=tuple(tasks), resources=(), stocks=(), notes=(*flat.notes, *notes))


def amount(name: str, value: object) -> Number | None:
    """Read an optional numeric argument exactly."""
    try:
        return None if value is None else exact(value)
    except ValueError as error:
        raise InputError(Fault(str(error), name)) from None
