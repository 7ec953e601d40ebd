"""``compare``: what slipped between two versions of a project, and why."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from floatline.control.comparison import Version, against_own_baseline, compared, half_step
from floatline.control.differences import renumbered, require_related, with_ids
from floatline.model.project import Project
from floatline.network.working_time import instant
from floatline.results.base import Note
from floatline.results.comparison import Comparison
from floatline.results.schedule import Schedule
from floatline.runtime.garbage import collector_paused
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search, searching
from floatline.solve.forecast import forecast
from floatline.solve.limits import GivenLimits, Wishes, reusable, wishes_of

_UNPROVED = "Not every schedule is proved best, so part of the slip may come from the search."
_UNSPLIT = "The old logic has no schedule under the new progress, so the slip is not split."


def compare(
    old: Project,
    new: Project | None = None,
    *,
    level: bool | None = None,
    resources: Iterable[str] | str | None = None,
    limits: GivenLimits | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
) -> Comparison:
    """Compare two versions of a project or, given one, that project with the baseline inside it.

    The slip is split by half-step: ``old`` is rescheduled with only the progress and data date of ``new``.
    That move is ``progress_slip``, and the rest is ``revision_slip``. Raises ``InputError`` if the two
    look unrelated. ``resources`` and ``limits`` are those of ``schedule``, read on the newer version.

    >>> from floatline import Project, Task
    >>> result = compare(Project((Task("dig", 3),)), Project((Task("dig", 5),)))
    >>> result.slip, result.revision_slip, result.findings[0].text
    (2, 2, 'Duration: 3 to 5')
    """
    with searching(time_limit, workers, seed) as search, collector_paused():
        if new is None:
            plan = forecast(old, level, search, resources=resources, limits=limits)
            return comparison(None, old, plan, level, search)
        old, new, notes = matched(old, new)
        resources, limits = reusable(resources, limits)
        plan = forecast(new, level, search.part(search.remaining / 3), resources=resources, limits=limits)
        result = comparison(old, new, plan, level, search, wishes_of(new, resources, limits))
        return replace(result, notes=(*result.notes, *notes))


def matched(old: Project, new: Project) -> tuple[Project, Project, list[str]]:
    """Two versions with the same ids and the same kind of time, and what was assumed to get them."""
    notes = []
    if ids := renumbered(old, new):
        old = with_ids(old, ids)
        notes.append(f"The ids are row numbers, and {len(ids):,} have moved: tasks are matched by name.")
    require_related(old, new)
    if (old.start is None) != (new.start is None):
        dated = new if old.start is None else old
        old, new = (
            replace(p, start=dated.start, calendars=p.calendars or (dated.main_calendar,))
            if p.start is None
            else p
            for p in (old, new)
        )
        notes.append("One project has no dates, so it takes the other's start and calendar.")
    if old.data_date and new.data_date and instant(new.data_date) < instant(old.data_date):
        notes.append("The new project's data date is before the old one's: are they the wrong way round?")
    return old, new, notes


def comparison(
    old: Project | None,
    new: Project,
    plan: Schedule,
    level: bool | None,
    search: Search,
    wishes: Wishes | None = None,
) -> Comparison:
    """The comparison of matched projects, given the new one's schedule and the ``wishes`` behind it."""

    def alike(project: Project, search: Search) -> Schedule:
        if not wishes:
            return forecast(project, level, search)
        known = {item.id for item in project.resources}
        levelled = [use for use in plan.resources or () if use.levelled and use.id in known]
        given = {new.resources[number].id for number in wishes.limits}
        limits = {use.id: use.limit for use in levelled if use.id in given}
        return forecast(project, level, search, resources=[use.id for use in levelled], limits=limits)

    if not plan.tasks:
        return _unanswered(plan, "new")
    after = Version(new, plan)
    if old is None:
        return replace(against_own_baseline(after), notes=plan.notes)
    before = Version(old, plan if old == new else alike(old, search.part(search.remaining / 2)))
    if not before.schedule.tasks:
        return _unanswered(before.schedule, "old")
    middle = half_step(old, after)
    halfway = before if middle is old else after if middle == new else Version(middle, alike(middle, search))
    result = compared(before, halfway if halfway.schedule.tasks else None, after)
    name = Path(old.source).name or "The old project"
    notes = [
        *plan.notes,
        *(Note.about(name, note) for note in before.schedule.notes if note not in plan.notes),
    ]
    notes += [_UNSPLIT] * (not halfway.schedule.tasks)
    if any(version.schedule.status == "feasible" for version in (before, halfway, after)):
        return replace(result, status="feasible", notes=(*notes, _UNPROVED))
    return replace(result, notes=tuple(notes))


def _unanswered(plan: Schedule, which: str) -> Comparison:
    reason = plan.reason and plan.reason.framed(f"The {which} project is impossible.")
    return Comparison(
        status=plan.status, slip=None, progress_slip=None, revision_slip=None, reason=reason, notes=plan.notes
    )
