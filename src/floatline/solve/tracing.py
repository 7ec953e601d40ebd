"""``schedule --why``: picks the way of tracing that suits how the schedule was dated."""

from dataclasses import replace

from floatline.explain.causes import why_on_axis
from floatline.explain.dated_causes import why_on_calendars
from floatline.mixed.calendars import Redated
from floatline.model.project import Project
from floatline.network.activities import Activities
from floatline.results.schedule import Schedule
from floatline.solve.request import prepare
from floatline.timing.axis import rows_on_axis
from floatline.timing.passes import plan_dates


def traced_schedule(
    project: Project, flat: Project | None, dates: Redated | None, plan: Schedule, task: str
) -> Schedule:
    """The schedule with the causes of a task's start. With no ``flat``, it came from the dated passes."""
    if flat is None:
        flat, dates = prepare(project, level=False), Redated(Activities(project), {}, {})
        plan_dates(dates.network)
    if dates is not None and task in dates.network.nodes:
        return replace(plan, why=why_on_calendars(project, dates, flat, plan, task))
    on_axis = replace(plan, tasks=tuple(rows_on_axis(project, flat, plan.tasks)))
    return replace(plan, why=why_on_axis(project, flat, on_axis, task))
