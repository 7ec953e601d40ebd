"""``check --dcma``: schedules a project and its baseline for DCMA's assessment."""

from dataclasses import replace

from floatline.control.comparison import Version, baseline_spans
from floatline.control.dcma import Assessment
from floatline.model.project import Project
from floatline.results.check import Check
from floatline.results.dcma import DcmaPoint
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.compare import matched
from floatline.solve.forecast import forecast, with_targets

_SECONDS_TO_CHOOSE = 20  # between options or either-or links; nothing else here searches


def with_dcma(checked: Check, project: Project, baseline: Project | None) -> Check:
    """A check with the project's 14 points."""
    if points := dcma_points(project, baseline, Search(_SECONDS_TO_CHOOSE)):
        return replace(checked, dcma=points, _names={task.id: task.name for task in project.tasks})
    return replace(checked, notes=(*checked.notes, "DCMA's points need a schedule, and none was found."))


def dcma_points(project: Project, baseline: Project | None, search: Search) -> tuple[DcmaPoint, ...]:
    """The 14 points of the unlevelled schedule; none if its logic allows no schedule.

    Without ``baseline``, the one inside the project is used, if there is one.
    """

    def unlevelled(version: Project) -> Schedule:
        return forecast(version, False, search.part(search.remaining / 2))

    agreed = baseline_spans(project)
    if baseline is not None:
        baseline, project, _ = matched(baseline, project)
        agreed = Version(baseline, unlevelled(baseline)).spans
    if not (plan := unlevelled(project)).tasks:
        return ()
    return Assessment(Version(project, plan), agreed, lambda late: unlevelled(with_targets(late))).points()
