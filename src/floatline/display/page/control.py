"""The sections on a live job: against the baseline, schedule health, and cash flow."""

from floatline.display.bars import position
from floatline.display.page.section import Section
from floatline.display.page.timeline import Timeline, plain
from floatline.explain.report import money_text
from floatline.model.numbers import show
from floatline.results.base import listing
from floatline.results.cashflow import CashFlow
from floatline.results.comparison import Comparison
from floatline.results.dcma import dcma_sentence, dcma_table
from floatline.results.report import Report

_MOST_TASKS_NAMED = 25


def baseline_section(report: Report, answer: Comparison) -> Section:
    """The slip, and the changes that matter most. The schedule's chart has the baseline's bars."""
    notes = [note for note in answer.notes if note not in report.notes and ": " not in note]
    return Section("baseline", [" ".join(answer.summary())], tables=answer._brief_tables(), notes=notes)


def health_section(report: Report) -> Section:
    """DCMA's points, and the tasks behind those that fail."""
    points, labels = report.dcma or (), {task.id: task.label for task in report.project.tasks}
    behind = [
        f"{point.number}. {point.name}: {listing([labels[name] for name in point.tasks], _MOST_TASKS_NAMED)}."
        for point in points
        if point.passed is False and point.tasks
    ]
    lead = [dcma_sentence(points), *["They judge the plan without levelling."] * bool(report.unlevelled)]
    return Section("health", [" ".join(lead)], tables=[dcma_table(points)], notes=behind)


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
