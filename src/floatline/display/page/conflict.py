"""The section for an impossible project: the rules that conflict, their tasks, and what would mend it."""

from collections.abc import Mapping
from datetime import date
from types import SimpleNamespace

from floatline.display.page.section import Section
from floatline.explain.messages import repair_text
from floatline.explain.words import day_text
from floatline.model.numbers import Number, Time, show
from floatline.model.project import Project, Task
from floatline.results.base import Reason
from floatline.results.report import Report
from floatline.results.table import Cell, table_of

_MOST_ROWS = 200
_MOST_RULES_IN_THE_OPENING = 3


def opening(report: Report) -> list[str]:
    """The report's sentences. A long conflict is only counted there, as its section spells it out."""
    reason = report.schedule.reason if report.schedule else None
    if reason is None or len(reason.rules or ()) <= _MOST_RULES_IN_THE_OPENING:
        return report.summary()
    brief = f"{len(reason.rules or ()):,} rules cannot all hold, and are listed below."
    if reason.mends:
        brief += f" {repair_text(reason.mends[:2], complete=True)}"
    return [brief if sentence == reason.text else sentence for sentence in report.summary()]


def conflict_section(project: Project, reason: Reason) -> Section:
    """Of a very large conflict, the first rules and tasks."""
    tasks = {task.id: task for task in project.tasks}
    rows = [_row(tasks[name]) for name in reason.tasks[:_MOST_ROWS] if name in tasks]
    rules = [rule.text for rule in reason.rules or ()]
    mends = [mend.text[:1].upper() + mend.text[1:] for mend in reason.mends or ()]
    lists = {
        "Any one of these makes it possible" if len(mends) > 1 else "This makes it possible": mends,
        "These rules cannot all hold": rules[:_MOST_ROWS],
    }
    section = Section("conflict", [], lists=lists)
    if rows:
        section.tables = [table_of("The tasks involved", rows, {header: header for header in vars(rows[0])})]
    if max(len(reason.tasks), len(rules)) > _MOST_ROWS:
        section.notes = [f"Only the first {_MOST_ROWS} are listed. {len(reason.tasks):,} tasks are involved."]
    if rules and reason.minimal is False:
        section.notes = [*section.notes, "The search was cut short, so fewer rules may be enough."]
    if not rows and not rules:
        section.lead = [reason.text]
    return section


def _row(task: Task) -> SimpleNamespace:
    cells = {
        "ID": task.id,
        "Name": task.name,
        "Duration": task.duration,
        "Not before": _limit(task.not_before),
        "Not after": _limit(task.not_after),
        "Uses": _amounts(task.uses),
        "Consumes": _amounts(task.consumes),
        "Produces": _amounts(task.produces),
        "Option": task.option,
    }
    return SimpleNamespace(**cells)


def _limit(time: Time | None) -> Cell:
    return day_text(time) if isinstance(time, date) else time


def _amounts(given: Mapping[str, Number]) -> str:
    return ", ".join(f"{show(amount)} {name}" for name, amount in given.items())
