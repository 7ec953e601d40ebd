"""The few large figures at the top of the page."""

from collections.abc import Iterator
from typing import NamedTuple

from floatline.explain.report import job_length, money_text, simulated_text, span_text, time_text
from floatline.explain.words import day_text
from floatline.model.numbers import show
from floatline.results.report import Report
from floatline.results.schedule import PLAIN_METHODS


class Figure(NamedTuple):
    label: str
    value: str
    remark: str = ""


def key_figures(report: Report) -> list[Figure]:
    """What a reader looks for first. An impossible project has none."""
    return list(_figures(report))


def _figures(report: Report) -> Iterator[Figure]:
    project, plan = report.project, report.schedule
    if plan is None or plan.finish is None:
        return
    proof = "proved earliest" if plan.status == "optimal" else "the best found"
    if plan.method in PLAIN_METHODS and plan.status == "optimal" and not plan.resources:
        proof = "by the critical path"
    if plan.minimize == "peak":
        proof = "with the least peaks" if plan.status == "optimal" else "with the least peaks found"
    yield Figure("Finish", time_text(project, plan.finish, plan.finish_date), proof)
    began, worked = job_length(project, plan)
    if began is not None:
        yield Figure("Working days", show(round(float(worked), 1)), f"from {day_text(began)}")
    if plan.cost:
        yield Figure("Cost", money_text(plan.cost), "of all the work")
    summaries = project.summaries
    tasks = [row for row in plan.tasks if row.performed and row.id not in summaries]
    critical = sum(bool(row.critical) for row in tasks)
    done = sum(task.actual_finish is not None and task.id not in summaries for task in project.tasks)
    counts = [f"{count:,} {word}" for count, word in ((critical, "critical"), (done, "finished")) if count]
    yield Figure("Tasks", f"{len(tasks):,}", ", ".join(counts) or "all still to do")
    # Beside a levelled finish, figures that ignore resources would promise too much.
    if report.unlevelled is not None and report.unlevelled.finish is not None:
        added = plan.finish - report.unlevelled.finish
        unit = "to the finish" if project.start is None else "working days"
        yield Figure("Levelling adds", show(round(float(added), 2)), unit)
        return
    if report.ranges is not None and (runs := report.ranges.simulation) is not None:
        p80 = simulated_text(runs.p80, runs.p80_date)
        yield Figure("80% likely by", p80, f"in {runs.runs:,} simulated runs")
    if report.crash is not None and len(curve := report.crash.curve) > 1:
        saved = span_text(project, curve[0].finish - curve[-1].finish)
        soonest = time_text(project, curve[-1].finish, curve[-1].finish_date)
        yield Figure("With crashing", soonest, f"{saved} sooner, for {money_text(curve[-1].cost)}")
