"""Adds to a schedule's table what a reader without the project needs: its WBS, logic and progress."""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from functools import cache

from floatline.formats.tables.link_text import Term, term_text
from floatline.formats.tables.notation import Span
from floatline.model.numbers import show
from floatline.model.project import Project, Task
from floatline.results.table import Cell, Table

_LONGEST_LIST = 32_000  # letters, which is just within what a cell holds


def with_context(project: Project, table: Table) -> Table:
    """A table with a task's id first in each row, and further columns wherever the project fills them."""
    tasks = {task.id: task for task in project.tasks}
    listed = [tasks[str(row[0])] for row in table.rows]
    more = {
        title: list(map(cell, listed))
        for title, cell in _columns(project).items()
        if title not in table.columns
    }
    more = {title: cells for title, cells in more.items() if any(cell not in (None, "") for cell in cells)}
    rows = [(*row, *added) for row, *added in zip(table.rows, *more.values())]
    return Table(table.title, (*table.columns, *more), rows)


def _columns(project: Project) -> dict[str, Callable[[Task], Cell]]:
    summaries, predecessors, heading = project.summaries, _predecessors(project), _headings(project)
    calendars = {item.id: item.name or item.id for item in project.calendars}
    resources = {item.id: item.name or item.id for item in project.resources}
    columns: dict[str, Callable[[Task], Cell]] = {
        "WBS": lambda task: task.parent,
        "WBS name": lambda task: heading(task.parent),
        "Predecessors": lambda task: predecessors.get(task.id),
    }
    if project.data_date or any(task.actual_start for task in project.tasks):
        progress: dict[str, Callable[[Task], Cell]] = {
            "Status": lambda task: (
                "finished" if task.actual_finish else "in progress" if task.actual_start else "not started"
            ),
            "Original duration": lambda task: task.duration,
            "Remaining": lambda task: task.duration_left,
            "% complete": _percent_complete,
        }
        columns |= {title: _unless_in(summaries, cell) for title, cell in progress.items()}
    columns |= {
        "Actual start": lambda task: task.actual_start,
        "Actual finish": lambda task: task.actual_finish,
        "Baseline start": lambda task: task.baseline.start if task.baseline else None,
        "Baseline finish": lambda task: task.baseline.finish if task.baseline else None,
        "Resources": lambda task: ", ".join(
            f"{resources[name]}[{show(round(Fraction(units), 2))}]" for name, units in task.uses.items()
        ),
    }
    if any(task.calendar for task in project.tasks):
        columns["Calendar"] = lambda task: calendars[task.calendar or project.main_calendar.id]
    for kind in dict.fromkeys(kind for task in project.tasks for kind in task.codes):
        columns[f"Code: {kind}"] = lambda task, kind=kind: task.codes.get(kind)  # type: ignore[misc]
    return columns


def _unless_in(ids: set[str], cell: Callable[[Task], Cell]) -> Callable[[Task], Cell]:
    return lambda task: None if task.id in ids else cell(task)


def _percent_complete(task: Task) -> int:
    if task.actual_finish is not None:
        return 100
    if task.actual_start is None or not task.duration:
        return 0
    return min(99, max(0, round(100 - Fraction(100 * task.duration_left) / task.duration)))


def _headings(project: Project) -> Callable[[str | None], str]:
    """The names of a WBS node or summary task and of those above it."""
    nodes = {node.id: (node.name, node.parent) for node in project.wbs}
    nodes |= {task.id: (task.name, task.parent) for task in project.tasks}

    @cache
    def heading(key: str | None) -> str:
        names = []
        while key is not None:
            name, parent = nodes[key]
            names.append(name or key)
            key = parent
        return " > ".join(reversed(names))[-_LONGEST_LIST:]

    return heading


def _predecessors(project: Project) -> dict[str, str]:
    groups: dict[str, dict[object, list[str]]] = defaultdict(dict)
    for number, link in enumerate(project.links):
        term = Term(link.predecessor, link.type, Span(link.lag, link.elapsed), link.max_lag)
        groups[link.successor].setdefault(link.any or number, []).append(term_text(term))
    texts = {name: ", ".join(map("|".join, own.values())) for name, own in groups.items()}
    return {
        name: text if len(text) < _LONGEST_LIST else f"{text[:_LONGEST_LIST].rpartition(', ')[0]} and more"
        for name, text in texts.items()
    }
