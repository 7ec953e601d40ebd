"""Lays a project out as tables that read back as the same project."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from datetime import date, datetime, time
from fractions import Fraction
from itertools import pairwise
from typing import Any

from floatline.formats.tables.dates import is_serial
from floatline.formats.tables.escaping import escaped
from floatline.formats.tables.link_text import LinkText, Term, default_label, term_text
from floatline.formats.tables.notation import ROUNDED_DIGITS, Notation, Span, number_text
from floatline.formats.tables.vocabulary import NOTHING, is_total
from floatline.model.calendar import OFFICE_HOURS, STANDARD
from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Time, exact_text
from floatline.model.project import Link, Project, Task
from floatline.results.base import listing
from floatline.results.table import Cell, Table

_HELD = {
    Project: {
        *("tasks", "links", "name", "start", "deadline", "resources", "stocks", "choices", "calendars"),
        "level",
    },
    Task: {
        *("id", "duration", "name", "cost", "not_before", "not_after", "range", "crash", "uses", "consumes"),
        *("produces", "option", "conditional", "parent", "kind", "elapsed", "active", "constraints"),
    },
    Link: {"predecessor", "successor", "type", "lag", "max_lag", "any", "elapsed"},
}
# Columns that only some tasks have go to the right, grouped by the first word of their header.
_LAST = ("Uses:", "Consumes:", "Produces:", "Link")
_WORDS = {"wbs": "WBS headings", "rules": "scheduling options", "stored": "another tool's stored dates"}


def project_tables(project: Project, typed: bool = False) -> list[Table]:
    """The tasks, then a table for each other part. Only ``typed`` tables hold numbers and dates as such."""
    if lost := list(_not_held(project)):
        raise UnsupportedError(
            f"a spreadsheet cannot hold this project's {listing(lost, 20)}: convert it to .json, "
            "or save its dates with: floatline schedule FILE -o dates.xlsx"
        )
    link_columns = _link_columns(project)
    # With no Parent column, "1" above "1.1" would be read as its summary.
    top = "" if any(b.id.startswith(f"{a.id}.") for a, b in pairwise(project.tasks)) else None
    changes = [
        {"Stock": s.id, "At": _time(c.at), "Amount": c.amount} for s in project.stocks for c in s.changes
    ]
    parts: dict[str, Iterable[Mapping[str, Any]]] = {
        "Tasks": (_task_row(task, link_columns or {}, top) for task in project.tasks),
        "Links": map(_link_row, project.links if link_columns is None else ()),
        "Resources": [
            {"Resource": r.id, "Name": r.name or None, "Capacity": r.capacity} for r in project.resources
        ],
        "Stocks": [
            {"Stock": s.id, "Name": s.name or None, "Initial": s.initial, "Min": s.min or None, "Max": s.max}
            for s in project.stocks
        ],
        "Changes": changes,
        "Choices": [{"Choice": choice.id, "Within": choice.within or ""} for choice in project.choices],
        "Project": [
            {"Setting": key, "Value": value} for key, value in _settings(project).items() if value is not None
        ],
    }
    tables = [_table(title, list(rows), typed) for title, rows in parts.items()]
    return [table for table in tables if table.rows]


def _not_held(project: Project) -> Iterator[str]:
    groups: dict[Any, Sequence[Any]] = {Project: [project], Task: project.tasks, Link: project.links}
    for owner, items in groups.items():
        for field in fields(owner):
            is_spare = field.compare and field.name not in _HELD[owner]
            if is_spare and any(getattr(item, field.name) != field.default for item in items):
                name = field.name.replace("_", " ")
                yield _WORDS.get(field.name, name if owner is Project else f"{owner.__name__.lower()} {name}")
    own = project.main_calendar
    is_simple = own == replace(STANDARD, week=own.week, holidays=own.holidays) and all(
        w.shifts for w in own.week
    )
    if project.calendars and not (len(project.calendars) == 1 and is_simple and project.start):
        yield "calendars (beyond one working week and its holidays)"
    if any(link.any == "" for link in project.links):
        yield "empty either-or labels"


def _settings(project: Project) -> dict[str, Any]:
    own = project.main_calendar
    week = "; ".join(" ".join([w.days, *(w.shifts if w.shifts != OFFICE_HOURS else ())]) for w in own.week)
    return {
        "Project name": project.name or None,
        "Start": project.start,
        "Deadline": _time(project.deadline),
        "Week": week if project.calendars else None,
        "Holidays": ", ".join(own.holidays) or None,
        "Level": None if project.level else False,
    }


def _task_row(task: Task, link_columns: Mapping[str, Mapping[str, str]], top: str | None) -> dict[str, Any]:
    row: dict[str, Any] = {
        "ID": task.id,
        "Name": task.name or None,
        "Duration": f"{number_text(task.duration)} edays" if task.elapsed else task.duration,
        "Predecessors": link_columns["Predecessors"].get(task.id, "") if link_columns else None,
        "Cost": task.cost or None,
        "Not before": _time(task.not_before),
        "Not after": _time(task.not_after),
        "Optimistic": task.range and task.range[0],
        "Pessimistic": task.range and task.range[1],
        "Option": task.option,
        "Conditional": task.conditional or None,
        "Parent": task.parent or top,
        "Kind": None if task.kind == "task" else task.kind.replace("_", " "),
        "Active": None if task.active else False,
    }
    for number, step in enumerate(task.crash, 1):
        suffix = f" {number}" * (number > 1)
        row |= {f"Crash duration{suffix}": step.duration, f"Cost per day{suffix}": step.rate}
        row |= {f"Side{suffix}: {_in_header(name)}": amount for name, amount in step.side.items()}
    for verb, amounts in (("Uses", task.uses), ("Consumes", task.consumes), ("Produces", task.produces)):
        for name, amount in amounts.items():
            row[f"{verb}: {_in_header(name)}"] = amount
    for number, constraint in enumerate(task.constraints, 1):
        suffix = f" {number}" * (number > 1)
        row[f"Constraint{suffix}"] = constraint.type.replace("_", " ")
        row[f"Constraint date{suffix}"] = constraint.at
    if "Link order" in link_columns:
        row["Link order"] = link_columns["Link order"].get(task.id)
    return row


def _time(value: Time | None) -> Time | str | None:
    return f"{value} days" if is_serial(str(value)) else value


def _in_header(name: str) -> str:
    return (
        name if re.fullmatch(r"\w+(?:[ .-]\w+)*", name) and "_x" not in name else escaped(name, always=True)
    )


def _link_row(link: Link) -> dict[str, Any]:
    def lag(value: Any) -> Any:
        return f"{number_text(value)} edays" if link.elapsed and value is not None else value

    return {
        "From": link.predecessor,
        "To": link.successor,
        "Type": link.type,
        "Lag": lag(link.lag),
        "Max lag": lag(link.max_lag),
        "Either": link.any,
    }


def _link_columns(project: Project) -> dict[str, dict[str, str]] | None:
    # None if some cell would not read back as its links, which then get a table of their own.
    groups: dict[str, dict[object, list[int]]] = {task.id: {} for task in project.tasks}
    for number, link in enumerate(project.links):
        groups[link.successor].setdefault(number if link.any is None else link.any, []).append(number)
    terms = [_term(link) for link in project.links]
    cells = {
        name: ", ".join(_group_text([terms[number] for number in group]) for group in own.values())
        for name, own in groups.items()
    }
    numbers = {name: [number for group in own.values() for number in group] for name, own in groups.items()}
    text = LinkText(groups, Notation(), list(cells.values()))
    try:
        for name, cell in cells.items():
            if escaped(cell) != cell or list(map(_plain, text.terms(cell))) != [
                terms[n] for n in numbers[name]
            ]:
                return None
    except ValueError:
        return None
    if [number for own in numbers.values() for number in own] == list(range(len(terms))):
        return {"Predecessors": cells}
    order = {name: " ".join(f"#{number + 1}" for number in own) for name, own in numbers.items()}
    return {"Predecessors": cells, "Link order": order}


def _term(link: Link) -> Term:
    return Term(link.predecessor, link.type, Span(link.lag, link.elapsed), link.max_lag, link.any)


def _plain(term: Term) -> Term:
    return Term(term.other, term.type or "FS", term.lag or Span(0), *term[3:])


def _group_text(terms: list[Term]) -> str:
    text, label = "|".join(map(term_text, terms)), terms[0].any
    is_implied = label is None or (len(terms) > 1 and label == default_label(term.other for term in terms))
    return text if is_implied else f"{text} [{label}]"


def _table(title: str, rows: list[Mapping[str, Any]], typed: bool) -> Table:
    used = {key for row in rows for key, value in row.items() if value is not None}
    keys = [key for key in dict.fromkeys(key for row in rows for key in row) if key in used]
    keys.sort(key=lambda key: _LAST.index(word) if (word := key.split()[0]) in _LAST else -1)
    return Table(title, keys, [[_cell(row.get(key), typed) for key in keys] for row in rows])


def _cell(value: Any, typed: bool) -> Cell:
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return escaped(value, always=value in NOTHING or is_total(value)) if value else None
    if isinstance(value, date):
        # A workbook cannot tell midnight from the day as a whole, and rounds parts of a second.
        is_lost = isinstance(value, datetime) and (value.time() == time() or value.microsecond)
        return value.isoformat() if is_lost else value
    text = exact_text(value)
    if len(text) < ROUNDED_DIGITS and "/" not in text:
        return value if typed else text
    return text if value.denominator == 1 else str(Fraction(value))
