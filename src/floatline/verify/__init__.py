"""Checks a schedule against the model, in exact arithmetic, sharing no code with the solvers."""

from dataclasses import replace
from typing import TypeVar

from floatline.model.errors import InternalError
from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.results.schedule import Schedule
from floatline.results.violation import Violation
from floatline.verify.rules import violations

__all__ = ["Violation", "schedule_violations", "verified", "violations"]

_Schedule = TypeVar("_Schedule", bound=Schedule)


def schedule_violations(
    project: Project,
    schedule: Schedule,
    *,
    level: bool = True,
    crash: bool = False,
    budget: Number | None = None,
) -> list[Violation]:
    """Every rule of a project without dates that a schedule breaks, its stated totals included."""
    return violations(
        project,
        schedule.tasks,
        finish=schedule.finish,
        cost=schedule.cost,
        picks=schedule.picks,
        budget=budget,
        level=level,
        crash=crash,
        overloads=schedule.overloads or (),
        unlevelled={item.id for item in schedule.resources or () if not item.levelled},
    )


def verified(
    project: Project,
    schedule: _Schedule,
    *,
    level: bool = True,
    crash: bool = False,
    budget: Number | None = None,
) -> _Schedule:
    """Return a schedule of a project in plain numbers with the project's notes, unless it breaks a rule."""
    if schedule.tasks:
        broken = schedule_violations(project, schedule, level=level, crash=crash, budget=budget)
        if broken:
            raise InternalError(
                f"the schedule from method {schedule.method!r} failed the independent check and is withheld; "
                f"this is a fault in floatline: {broken[0].text}"
            )
    return replace(schedule, notes=tuple(dict.fromkeys(project.notes + schedule.notes)))
