"""``check``: the faults of a project, or every rule that a schedule breaks."""

from dataclasses import replace
from datetime import date

from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.network.project_calendars import calendars_of
from floatline.results.base import Reason
from floatline.results.check import Check
from floatline.results.schedule import DATED_METHOD, Schedule
from floatline.solve.dated import schedule_dated, with_deadline
from floatline.solve.redating import PREFIX, redated_violations
from floatline.solve.request import prepare
from floatline.solve.review import comparable, differences, oversized_tasks, usual_faults
from floatline.solve.schedule import schedule
from floatline.timing.axis import fits_one_axis, rows_on_axis, with_dates
from floatline.timing.critical_path import critical_path
from floatline.verify import Violation, violations
from floatline.verify.dated import date_mismatches, dated_violations
from floatline.verify.levels import resource_violations, stock_violations

_SECONDS_TO_CHOOSE = 10


def check(
    project: Project,
    result: Schedule | None = None,
    *,
    level: bool | None = None,
    deadline: Number | float | date | str | None = None,
    crash: bool = True,
) -> Check:
    """Check a schedule against its project or, without one, that the project's links and dates can be met.

    A project's usual faults come as warnings, and its stored dates are compared with the computed ones.
    With ``crash``, a task may be as short as its crash data allow.

    >>> from floatline import Project, Task, schedule
    >>> project = Project((Task("a", 2),))
    >>> check(project, schedule(project)).ok
    True
    """
    if result is None:
        return _check_project(project, level, deadline)
    if project.start is not None and result.method.startswith(PREFIX) and result.method != DATED_METHOD:
        flat = prepare(project, deadline=deadline, level=level)
        found = redated_violations(with_deadline(project, deadline), flat, result, crash)
        found += _overloads(project, result) if flat.has_limits else []
        return Check(ok=not found, subject="schedule", violations=tuple(found), notes=project.notes)
    if _is_on_own_calendars(project, result):
        found = dated_violations(with_deadline(project, deadline), result)
        if (project.level if level is None else level) and project.has_limits:
            found += _overloads(project, result)
        return Check(ok=not found, subject="schedule", violations=tuple(found), notes=project.notes)
    flat = prepare(project, deadline=deadline, level=level)
    rows = rows_on_axis(project, flat, result.tasks)
    found = violations(flat, rows, finish=result.finish, cost=result.cost, picks=result.picks, crash=crash)
    if project.start is not None and fits_one_axis(project):
        found += date_mismatches(project, result)
    return Check(ok=not found, subject="schedule", violations=tuple(found), notes=flat.notes)


def _is_on_own_calendars(project: Project, result: Schedule) -> bool:
    """Whether a result's dates are exact, as opposed to times on one axis with dates for show."""
    if project.start is None or project.has_options or project.has_alternatives:
        return False
    dated = all(row.start_date and row.finish_date for row in result.tasks if row.performed)
    if dated and all(row.start is None for row in result.tasks):
        return True
    return dated and result.method in (DATED_METHOD, "") and not fits_one_axis(project)


def _overloads(project: Project, result: Schedule) -> list[Violation]:
    flat, axis = prepare(project, level=True), calendars_of(project)
    spans = {
        row.id: (axis.on_axis(row.start_date), axis.on_axis(row.finish_date))
        for row in result.tasks
        if row.start_date and row.finish_date
    }
    return [*resource_violations(flat, spans), *stock_violations(flat, spans)]


def _check_project(project: Project, level: bool | None, deadline: object) -> Check:
    fixed = not (project.has_options or project.has_alternatives)
    planned = schedule_dated(project, deadline) if fixed and project.start is not None else None
    notes = project.notes
    if planned is None:
        flat = prepare(project, deadline=deadline, level=False)
        planned = with_dates(project, critical_path(flat)) if fixed else _searched(project, flat)
        notes = tuple(dict.fromkeys(flat.notes + planned.notes))
    reason, overloads = planned.reason, list(oversized_tasks(project))
    if project.has_limits and (project.level if level is None else level):
        notes += ("Whether resources and stocks allow a schedule is for 'schedule' to find.",)
        if fixed and overloads and reason is None and project.rules.convention == "floatline":
            reason = Reason(f"{overloads[0].text}.", overloads[0].tasks)
    return Check(
        ok=reason is None,
        subject="project",
        violations=(Violation("impossible", reason.text, reason.tasks),) if reason else (),
        warnings=(*usual_faults(project, planned), *overloads),
        compared=len(comparable(project)) if planned.finish_date else 0,
        differences=tuple(differences(project, planned)) if planned.finish_date else (),
        reason=reason,
        notes=notes,
    )


def _searched(project: Project, flat: Project) -> Schedule:
    """The schedule under links and dates alone, where options or either-or links leave a choice."""
    result = schedule(project, level=False, deadline=flat.deadline, time_limit=_SECONDS_TO_CHOOSE)
    if result.status != "unknown":
        return result
    return replace(result, notes=("No schedule was found in a short search, nor proof that there is none.",))
