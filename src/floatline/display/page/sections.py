"""Which sections the page has, and those that show the schedule itself."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from floatline.display.levels import Level, levels_of
from floatline.display.page.conflict import conflict_section
from floatline.display.page.curves import crash_section, options_section
from floatline.display.page.section import Section
from floatline.display.page.spread import ranges_section
from floatline.display.page.timeline import Timeline, plain
from floatline.explain.report import why_missing
from floatline.model.numbers import show
from floatline.model.project import Project
from floatline.results.base import listing
from floatline.results.report import Report
from floatline.results.schedule import Schedule

_QUESTIONS: dict[str, Callable[[Report, Any, Timeline], Section]] = {
    "ranges": ranges_section,
    "crash": crash_section,
    "options": options_section,
}
_LONGEST_PATH_TOLD = 12
_DRIVING = "Driving tasks set the finish: each holds up the next through a link, a resource or a stock."


def sections_of(report: Report, timeline: Timeline) -> list[Section]:
    """The sections that the project has data for, in the order of the page."""
    sections = []
    if report.schedule is not None and report.schedule.reason is not None:
        sections.append(conflict_section(report.project, report.schedule.reason))
    plans = (report.schedule, report.relaxed, report.unlevelled)
    if plan := next((plan for plan in plans if plan is not None and plan.tasks), None):
        sections.append(_schedule(report, plan, timeline))
        if levels := levels_of(report.project, plan):
            sections.append(_levels(report.project, levels))
    for name, build in _QUESTIONS.items():
        if name in report.missing:
            sections.append(Section(name, [why_missing(report, name)]))
        elif (answer := getattr(report, name)) is not None:
            sections.append(section := build(report, answer, timeline))
            if assumed := [note for note in answer.notes if note not in report.project.notes]:
                section.lead.append(" ".join(assumed))
    return sections


def _schedule(report: Report, plan: Schedule, timeline: Timeline) -> Section:
    reason = report.schedule and report.schedule.reason
    views = [{"label": "Levelled", "plan": timeline.add(plan, reason.tasks if reason else ())}]
    if plan is report.relaxed:
        lead = [f"This is how the work would run without {report.set_aside}. It is not a workable plan."]
    elif plan is report.unlevelled:
        lead = ["No levelled plan was found. This one ignores the limits on resources and stocks."]
    else:
        is_brief = len(plan.critical_path or ()) <= _LONGEST_PATH_TOLD
        lead = (plan if is_brief else replace(plan, critical_path=None))._plan_lines()
        lead += [_DRIVING] * all(row.critical is None for row in plan.tasks)
        if report.unlevelled is not None:
            views.append({"label": "Not levelled, with float", "plan": timeline.add(report.unlevelled)})
    return Section("schedule", lead, {"views": views})


def _levels(project: Project, levels: list[Level]) -> Section:
    broken = listing([level.name for level in levels if not level.within_limits])
    verdict = f"Outside their limits in this plan: {broken}." if broken else "All keep within their limits."
    charts = [
        {
            "places": list(map(plain, level.places)),
            "values": list(map(plain, level.values)),
            "least": plain(level.least),
            "most": plain(level.most),
            "name": level.name,
            "remark": _level_remark(level),
            "broken": not level.within_limits,
        }
        for level in sorted(levels, key=lambda level: level.within_limits)
    ]
    lead = f"{verdict} Dashed lines are the limits."
    if any(task.actual_start or task.actual_finish for task in project.tasks):
        lead += " Resources count only the work that remains."
    return Section("levels", [lead], {"charts": charts})


def _level_remark(level: Level) -> str:
    low, high = (show(round(float(pick(level.values)), 2)) for pick in (min, max))
    most = "" if level.most is None else show(round(float(level.most), 2))
    if level.least is None:
        return f"in use: peak {high}, limit {most}"
    return f"in hand: lowest {low}, minimum {show(level.least)}" + (
        most and f"; highest {high}, maximum {most}"
    )
