"""The sections that trade time for cost, in which picking a point shows its plan."""

from typing import Any

from floatline.display.page.section import Section
from floatline.display.page.timeline import Timeline, plain
from floatline.display.text import printable
from floatline.explain.report import span_text, time_text
from floatline.model.numbers import Number, show
from floatline.results.base import listing
from floatline.results.crash import CrashCurve
from floatline.results.options import Options
from floatline.results.report import Report
from floatline.results.schedule import Schedule
from floatline.results.table import Table
from floatline.solve.report import MOST_PLAN_ROWS
from floatline.timing.axis import time_on_axis

_MOST_PICKS = 6


def crash_section(report: Report, answer: CrashCurve, timeline: Timeline) -> Section:
    """The curve's corners. It opens on the cheapest that meets the deadline, or else the shortest."""
    if not answer.curve:
        return Section("crash", answer.summary())
    project, names = report.project, {task.id: task.name or task.id for task in report.project.tasks}
    points, rows = [], []
    for number, corner in enumerate(answer.curve):
        finish, cost = time_text(project, corner.finish, corner.finish_date), round(float(corner.cost), 2)
        moves = [f"{names[task]} −{show(round(float(time), 2))}" for task, time in corner.shortens.items()]
        moves += [f"{names[task]} +{show(round(float(time), 2))}" for task, time in corner.lengthens.items()]
        rate = corner.rate and round(float(corner.rate), 2)
        rows.append((finish, cost, rate, listing(moves, 4) or "Normal durations"))
        saved, plan = answer.curve[0].finish - corner.finish, report.crash_plans.get(number)
        sooner = f", {span_text(project, saved)} sooner," if saved else ""
        spent = [f"{show(round(float(v), 2))} {name}" for name, v in plan.side.items() if v] if plan else []
        title = f"Finish {finish}{sooner} for {listing([f'{show(cost)} extra', *spent])}"
        points.append(_point(timeline, corner.finish, corner.cost, title, plan.schedule if plan else None))
    data: dict[str, Any] = _curve(report, timeline, points) | {
        "cost": "Extra cost",
        "steps": answer.has_steps,
    }
    in_time = (n for n, point in enumerate(points) for mark in data["marks"] if point["x"] <= mark["at"])
    data["first"] = next(in_time, len(points) - 1)
    table = Table("", ("Finish", "Extra cost", "Per day", "Change from the row above"), rows)
    return Section("crash", [" ".join(answer.summary()[:-1] or answer.summary())], data, [table])


def options_section(report: Report, answer: Options, timeline: Timeline) -> Section:
    """The frontier or, if no variant is acceptable, the nearest misses."""
    variants = answer.frontier or answer.nearest
    if not variants:
        return Section("options", answer.summary())
    points, rows, above = [], [], set[str]()
    has_many = any(len(variant.picks) > _MOST_PICKS for variant in variants)
    stride = -(-len(variants) * len(report.project.tasks) // MOST_PLAN_ROWS)
    for number, variant in enumerate(variants):
        finish = time_text(report.project, variant.finish, variant.finish_date)
        picks = [f"{choice}: {option}" for choice, option in variant.picks.items()]
        rows.append((finish, variant.cost, "; ".join(pick for pick in picks if pick not in above)))
        above = set(picks) if has_many else set()
        is_kept = bool(answer.plans) and (number % stride == 0 or number == len(variants) - 1)
        title = f"Finish {finish} for {show(variant.cost)} ({'; '.join(picks)})"
        points.append(
            _point(timeline, variant.finish, variant.cost, title, answer.plans[number] if is_kept else None)
        )
    data = _curve(report, timeline, points) | {"cost": "Cost", "steps": True, "first": 0}
    lead = answer.summary() if answer.frontier else ["No variant is acceptable. These come nearest."]
    columns = ("Finish", "Cost", "Picks that differ from the row above" if has_many else "Picks")
    return Section("options", [" ".join(lead)], data, [Table("", columns, rows)])


def _point(
    timeline: Timeline, finish: Number, cost: Number, title: str, plan: Schedule | None
) -> dict[str, Any]:
    return {
        "x": plain(finish),
        "y": plain(cost),
        "finish": time_text(timeline.project, finish),
        "title": printable(title),
        "plan": timeline.add(plan) if plan is not None and plan.tasks else None,
    }


def _curve(report: Report, timeline: Timeline, points: list[dict[str, Any]]) -> dict[str, Any]:
    # The axis is working time, on which the curve is straight between corners. Only its ticks are dates.
    deadline, finishes = report.project.deadline, [point["x"] for point in points]
    due = [] if deadline is None else [plain(time_on_axis(report.project, deadline))]
    return {
        "points": points,
        "marks": [{"label": "Deadline", "at": at} for at in due],
        "ticks": timeline.date_ticks(min(finishes), max(finishes), 4),
    }
