"""What is asked of ``schedule``, beyond the project itself."""

from dataclasses import dataclass, replace
from typing import Literal

from floatline.model.coercion import NO_AMOUNTS
from floatline.model.errors import Fault, InputError
from floatline.model.numbers import Number, exact
from floatline.model.project import Project
from floatline.network.compile import compile_plain
from floatline.network.network import Network
from floatline.timing.plain import is_plain, plain_form

LIMITS_IGNORED = "Resources and stocks are ignored."


@dataclass(frozen=True)
class Request:
    """The method, the money there is, whether durations may be bought down, and what to make least."""

    method: str = "auto"
    budget: Number | None = None
    crash: bool = False
    minimize: Literal["finish", "cost", "peak"] = "finish"

    @property
    def goal(self) -> Literal["finish", "cost"]:
        """What a plan's choices are to make least."""
        return "cost" if self.minimize == "cost" else "finish"


def compile_network(project: Project, request: Request, *, finest: bool = False) -> Network:
    """The network of any project. With ``finest``, crashing on calendars may save any number of ticks."""
    if is_plain(project):
        return compile_plain(plain_form(project), crash=request.crash, budget=request.budget)
    from floatline.timing.plans import dated_network

    return dated_network(project, crash=request.crash, budget=request.budget, finest=finest)


def prepare(project: Project, *, level: bool) -> Project:
    """The ``plain_form`` of a project. Without ``level``, a note says that its limits are taken out."""
    plain = plain_form(project)
    return plain if level or not plain.has_limits else without_limits(plain, LIMITS_IGNORED)


def without_limits(flat: Project, *notes: str) -> Project:
    """A project in plain numbers with its resources and stocks taken out."""
    tasks = [replace(task, uses=NO_AMOUNTS, consumes=NO_AMOUNTS, produces=NO_AMOUNTS) for task in flat.tasks]
    return replace(flat, tasks=tuple(tasks), resources=(), stocks=(), notes=(*flat.notes, *notes))


def amount(name: str, value: object) -> Number | None:
    """Read an optional numeric argument exactly."""
    try:
        return None if value is None else exact(value)
    except ValueError as error:
        raise InputError(Fault(str(error), name)) from None
