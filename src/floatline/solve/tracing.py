"""``schedule --why``: picks the way of tracing that suits how the schedule was timed."""

from dataclasses import replace

from floatline.explain.causes import why_left_out, why_on_axis
from floatline.explain.dated_causes import why_on_calendars
from floatline.model.project import Project
from floatline.network.activities import Activities
from floatline.results.schedule import Schedule
from floatline.solve.answers import Answer, plan_of
from floatline.solve.request import Request, compile_network
from floatline.timing.passes import plan_dates
from floatline.timing.plain import is_plain, plain_rows
from floatline.timing.plans import Dates


def traced_schedule(project: Project, answer: Answer, task: str, request: Request) -> Schedule:
    """The answer's schedule with the causes of a task's start."""
    schedule, dates = answer.schedule, answer.dates
    if not is_plain(project) and answer.network is None:
        dates = Dates(Activities(project), {})
        plan_dates(dates.activities)
    if dates is not None and task in dates.activities.nodes:
        return replace(schedule, why=why_on_calendars(project, dates, schedule, task))
    network = answer.network or compile_network(project, request).without_limits()
    if network.axis is not None:
        return replace(schedule, why=why_left_out(project, network, schedule, task))
    on_axis = replace(schedule, tasks=tuple(plain_rows(project, network.project, schedule.tasks)))
    plan = answer.plan or plan_of(network, on_axis)
    return replace(schedule, why=why_on_axis(project, network, plan, on_axis, task))
