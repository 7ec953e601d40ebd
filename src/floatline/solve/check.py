"""``check``: the faults of a project, or every rule that a schedule breaks."""

from dataclasses import replace
from datetime import date

from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.results.base import Reason
from floatline.results.check import Check
from floatline.results.schedule import Schedule
from floatline.solve.dated import schedule_dated, with_deadline
from floatline.solve.request import prepare
from floatline.solve.review import comparable, differences, oversized_tasks, usual_faults
from floatline.solve.schedule import schedule
from floatline.timing.axis import rows_on_axis, with_dates
from floatline.timing.critical_path import critical_path
from floatline.verify import Violation, schedule_violations
from floatline.verify.dated import dated_violations

_SECONDS_TO_CHOOSE = 10


def check(
    project: Project,
    result: Schedule | None = None,
    *,
    level: bool | None = None,
    deadline: Number | float | date | str | None = None,
    crash: bool = True,
    dcma: bool = False,
    baseline: Project | None = None,
) -> Check:
    """Check a schedule against its project or, without one, that the project's links and dates can be met.

    A project's usual faults come as warnings, and its stored dates are compared with the computed ones.
    With ``crash``, a task may be as short as its crash data allow. ``dcma`` adds DCMA's 14 points for
    the project, against ``baseline`` or else the baseline inside it; they leave ``ok`` as it is.

    >>> from floatline import Project, Task, schedule
    >>> project = Project((Task("a", 2),))
    >>> check(project, schedule(project)).ok
    True
    """
    if dcma or baseline is not None:
        from floatline.solve.health import with_dcma

        checked = check(project, result, level=level, deadline=deadline, crash=crash)
        return with_dcma(checked, with_deadline(project, deadline), baseline)
    if result is None:
        return _check_project(project, level, deadline)
    if project.start is None:
        flat = prepare(project, deadline=deadline, level=level)
        rows = replace(result, tasks=tuple(rows_on_axis(project, flat, result.tasks)))
        found, notes = schedule_violations(flat, rows, crash=crash), flat.notes
    else:
        levelled = (project.level if level is None else level) and project.has_limits
        unlevelled = _unlevelled(project) if levelled else None
        dated = with_deadline(project, deadline)
        found = dated_violations(dated, result, level=levelled, crash=crash, unlevelled=unlevelled)
        ignored = project.has_limits and not levelled
        notes = (*project.notes, *(["Resources and stocks are ignored."] if ignored else []))
    return Check(ok=not found, subject="schedule", violations=tuple(found), notes=notes)


def _unlevelled(project: Project) -> Schedule | None:
    """The dates that fixed tasks must keep. Where choices set them, any are accepted."""
    if project.has_options or project.has_alternatives:
        return None
    return schedule(replace(project, deadline=None), level=False, explain=False)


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
