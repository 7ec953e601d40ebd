"""``check``: the faults of a project, or every rule that a schedule breaks."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.results.base import Reason, listing
from floatline.results.check import Check
from floatline.results.levelling import ResourceUse
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.dated import with_deadline
from floatline.solve.levelling import Levelling
from floatline.solve.limits import GivenLimits, Wishes, wishes_of
from floatline.solve.question import is_levelled
from floatline.solve.request import LIMITS_IGNORED, Request, compile_network, prepare
from floatline.solve.review import comparable, differences, highest_limit, oversized_tasks, usual_faults
from floatline.solve.schedule import schedule
from floatline.timing.plain import plain_rows
from floatline.timing.summaries import from_first_tasks
from floatline.verify import Violation, schedule_violations
from floatline.verify.dated import dated_violations

_SECONDS_TO_CHOOSE = 10


def check(
    project: Project,
    result: Schedule | None = None,
    *,
    level: bool | None = None,
    resources: Iterable[str] | str | None = None,
    limits: GivenLimits | None = None,
    deadline: Number | float | date | str | None = None,
    crash: bool = True,
    dcma: bool = False,
    baseline: Project | None = None,
) -> Check:
    """Check a schedule against its project or, without one, that the project's links and dates can be met.

    A project's usual faults come as warnings, and its stored dates are compared with the computed ones.
    With ``crash``, a task may be as short as its crash data allow. ``dcma`` adds DCMA's 14 points for
    the project, against ``baseline`` or else the baseline inside it; they leave ``ok`` as it is.
    ``resources`` and ``limits`` are those of ``schedule``: a schedule does not set its own limits.

    >>> from floatline import Project, Task, schedule
    >>> project = Project((Task("a", 2),))
    >>> check(project, schedule(project)).ok
    True
    """
    project, wishes = with_deadline(project, deadline), wishes_of(project, resources, limits)
    levelled = is_levelled(project, level, wishes, Request())
    if result is None:
        checked = _check_project(project, wishes if levelled else None)
    else:
        checked = _check_schedule(project, result, wishes if levelled else None, crash)
    if dcma or baseline is not None:
        from floatline.solve.health import with_dcma

        return with_dcma(checked, project, baseline)
    return checked


def _check_schedule(project: Project, result: Schedule, wishes: Wishes | None, crash: bool) -> Check:
    """Without ``wishes``, resources and stocks are ignored."""
    stated, level, notes = result.resources or (), wishes is not None, project.notes
    if wishes is not None:
        project, unchecked = _limited(project, wishes)
        result = replace(result, resources=tuple(ResourceUse(name, 0, 0, 0, False) for name in unchecked))
    if project.start is None:
        flat = prepare(project, level=level)
        rows = replace(result, tasks=tuple(plain_rows(project, flat, result.tasks)))
        found, notes = (
            schedule_violations(from_first_tasks(project, flat, rows.tasks), rows, crash=crash),
            flat.notes,
        )
    else:
        unlevelled = _unlevelled(project, result) if level else None
        found = dated_violations(project, result, level=level, crash=crash, unlevelled=unlevelled)
        notes += (LIMITS_IGNORED,) * (project.has_limits and not level)
    if level and result.resources:
        names = listing([item.id for item in result.resources])
        notes += (f"Resources that are not levelled, and so not checked: {names}.",)
    if any(item.rule == "resource" for item in found) and _assumes_more(
        project, stated, result.resources or ()
    ):
        notes += ("The schedule was levelled to other limits: give check the same --resources and --limit.",)
    return Check(ok=not found, subject="schedule", violations=tuple(found), notes=notes)


def _limited(project: Project, wishes: Wishes) -> tuple[Project, list[str]]:
    """The project under the limits in force, and the resources in use that are not levelled."""
    if not wishes and project.rules.convention == "floatline":
        return project, []
    network = compile_network(project, Request())
    limited = Levelling(network, Request(), wishes, Search(_SECONDS_TO_CHOOSE)).limited
    used = {name for task in project.tasks for name in task.uses}
    others = (item.id for number, item in enumerate(project.resources) if number not in limited.levelled)
    return replace(project, resources=limited.network.project.resources), [n for n in others if n in used]


def _assumes_more(project: Project, stated: Iterable[ResourceUse], unchecked: Iterable[ResourceUse]) -> bool:
    """Whether a schedule states a higher limit than the one that it is checked against, or none."""
    most = {item.id: highest_limit(item) for item in project.resources}
    checked = most.keys() - {item.id for item in unchecked}
    return any(item.id in checked and (not item.levelled or item.limit > most[item.id]) for item in stated)


def _unlevelled(project: Project, result: Schedule) -> Schedule | None:
    """The dates that fixed tasks must keep. Where choices set them, any are accepted."""
    normal = {task.id: task.duration_left for task in project.tasks if task.crash}
    is_crashed = result.shortened or any(row.duration < normal.get(row.id, 0) for row in result.tasks)
    if project.has_options or project.has_alternatives or is_crashed:
        return None
    return schedule(replace(project, deadline=None), level=False, explain=False)


def _check_project(project: Project, wishes: Wishes | None) -> Check:
    fixed = not (project.has_options or project.has_alternatives)
    seconds = None if fixed else _SECONDS_TO_CHOOSE
    planned = schedule(project, level=False, explain=not fixed, time_limit=seconds)
    notes = project.notes if fixed and project.start is not None else planned.notes
    if planned.status == "unknown":
        notes += ("No schedule was found in a short search, nor proof that there is none.",)
    limited, unchecked = (project, []) if wishes is None else _limited(project, wishes)
    reason = planned.reason
    if wishes is not None:
        notes += ("Whether resources and stocks allow a schedule is for 'schedule' to find.",)
        if fixed and reason is None and (oversized := next(oversized_tasks(limited, unchecked), None)):
            reason = Reason(f"{oversized.text}.", oversized.tasks)
    return Check(
        ok=reason is None,
        subject="project",
        violations=(Violation("impossible", reason.text, reason.tasks),) if reason else (),
        warnings=(*usual_faults(project, planned), *oversized_tasks(limited)),
        compared=len(comparable(project)) if planned.finish_date else 0,
        differences=tuple(differences(project, planned)) if planned.finish_date else (),
        reason=reason,
        notes=notes,
    )
