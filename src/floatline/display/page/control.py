"""The sections on a live job: against the baseline, schedule health, and cash flow."""

from dataclasses import replace

from floatline.display.bars import position
from floatline.display.page.section import Section
from floatline.display.page.timeline import Timeline, plain
from floatline.explain.report import money_text
from floatline.model.numbers import show
from floatline.results.cashflow import CashFlow
from floatline.results.comparison import Comparison
from floatline.results.dcma import dcma_sentence, dcma_table, dcma_tasks_table
from floatline.results.report import Report

_MOST_TASKS_NAMED = 25


def baseline_section(report: Report, answer: Comparison) -> Section:
    """The slip, and the changes that matter most. The schedule's chart has the baseline's bars."""
    notes = [note for note in answer.notes if note not in report.notes and ": " not in note]
    return Section("baseline", [" ".join(answer.summary())], tables=answer._brief_tables(), notes=notes)


def health_section(report: Report) -> Section:
    """DCMA's points, and the tasks behind those that fail."""
    points, names = report.dcma or (), {task.id: task.name for task in report.project.tasks}
    failed = [point for point in points if point.passed is False and point.tasks]
    behind = dcma_tasks_table([replace(p, tasks=p.tasks[:_MOST_TASKS_NAMED]) for p in failed], names)
    lead = [dcma_sentence(points), *["They judge the plan without levelling."] * bool(report.unlevelled)]
    tables = [dcma_table(points), *[replace(behind, title="Tasks behind the failed points")] * bool(failed)]
    note = f"Up to {_MOST_TASKS_NAMED} tasks are listed for a point. 'check --dcma -o' saves them all."
    is_cut = any(len(point.tasks) > _MOST_TASKS_NAMED for point in failed)
    return Section("health", [" ".join(lead)], tables=tables, notes=[note] * is_cut)


def cashflow_section(report: Report, answer: CashFlow, timeline: Timeline) -> Section:
    """The S-curves, the balance and the months."""
    points = answer.points
    data = {
        "places": [plain(position(0, point.at)) for point in points],
        "cost": [round(point.cost, 2) for point in points],
        "late": [round(point.late_cost, 2) for point in points],
        "income": [round(point.income, 2) for point in points],
        "peak": answer.peak_date and [position(0, answer.peak_date), f"Peak {money_text(answer.peak or 0)}"],
    }
    terms = answer.terms
    told = (
        f"The markup is {show(terms['markup'])}%, the retention {show(terms['retention'])}% and the advance "
        f"{show(terms['advance'])}%. Work is paid {terms['pay_after']} days after its month ends."
    )
    return Section("cashflow", [" ".join(answer.summary()), told], data, answer._brief_tables())
