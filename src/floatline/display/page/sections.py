"""Which sections the page has, and those that show the schedule itself."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from floatline.display.levels import levels_of
from floatline.display.page.conflict import conflict_section
from floatline.display.page.control import baseline_section, cashflow_section, health_section
from floatline.display.page.curves import crash_section, options_section
from floatline.display.page.levelling import levels_section, moves_section
from floatline.display.page.section import Section
from floatline.display.page.spread import ranges_section
from floatline.display.page.timeline import Timeline
from floatline.explain.report import why_missing
from floatline.results.report import Report
from floatline.results.schedule import Schedule

_QUESTIONS: dict[str, Callable[[Report, Any, Timeline], Section]] = {
    "ranges": ranges_section,
    "crash": crash_section,
    "options": options_section,
    "cashflow": cashflow_section,
}
_LONGEST_PATH_TOLD = 12
_LEVELLED_FLOATS = (
    "A levelled plan's float is how far a task can slip with this order of work kept: resource-critical "
    "tasks hold each other up through links and resources. The plan that is not levelled has other floats."
)


def sections_of(report: Report, timeline: Timeline) -> list[Section]:
    """The sections that the project has data for, in the order of the page."""
    sections = []
    if report.schedule is not None and report.schedule.reason is not None:
        sections.append(conflict_section(report.project, report.schedule.reason))
    plans = (report.schedule, report.relaxed, report.unlevelled)
    if plan := next((plan for plan in plans if plan is not None and plan.tasks), None):
        if report.baseline is not None:
            sections.append(baseline_section(report, report.baseline))
        sections.append(_schedule(report, plan, timeline))
        before = report.unlevelled if plan is report.schedule else None
        if levels := levels_of(report.project, plan, before):
            sections.append(levels_section(report.project, plan, levels))
        if moves := moves_section(report.project, plan):
            sections.append(moves)
    for name, build in _QUESTIONS.items():
        if name in report.missing:
            sections.append(Section(name, [why_missing(report, name)]))
        elif (answer := getattr(report, name)) is not None:
            sections.append(section := build(report, answer, timeline))
            if assumed := [note for note in answer.notes if note not in report.project.notes]:
                section.lead.append(" ".join(assumed))
    if report.dcma:
        sections.append(health_section(report))
    return sections


def _schedule(report: Report, plan: Schedule, timeline: Timeline) -> Section:
    reason = report.schedule and report.schedule.reason
    before = None
    if plan is report.relaxed:
        lead = [f"This is how the work would run without {report.set_aside}. It is not a workable plan."]
    elif plan is report.unlevelled:
        lead = ["No levelled plan was found. This one ignores the limits on resources and stocks."]
    else:
        is_brief = len(plan.critical_path or ()) <= _LONGEST_PATH_TOLD or report.unlevelled is not None
        lead = (plan if is_brief else replace(plan, critical_path=None))._plan_lines()
        if report.unlevelled is not None:
            before = timeline.add(report.unlevelled)
            lead += [_LEVELLED_FLOATS] * any(row.total_float is not None for row in plan.tasks)
    views = [{"label": "Levelled", "plan": timeline.add(plan, reason.tasks if reason else (), before)}]
    if before is not None:
        views.append({"label": "Not levelled, with float", "plan": before})
    return Section("schedule", lead, {"views": views})
