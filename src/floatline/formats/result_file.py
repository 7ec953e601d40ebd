"""Saves an answer: its tables as a spreadsheet, its JSON, or a schedule for P6 or Microsoft Project."""

import json
import os

from floatline.formats import VENDOR_FILES, write
from floatline.formats.files import extension_among, write_atomically, writing
from floatline.model.project import Project
from floatline.results.base import Result
from floatline.results.cashflow import CashFlow
from floatline.results.schedule import Schedule
from floatline.results.table import Table, show_cell


def result_extensions(kind: object) -> tuple[str, ...]:
    """The files that a result of this class can be saved as."""
    has_plan = isinstance(kind, type) and issubclass(kind, Schedule | CashFlow)
    return (".csv", ".xlsx", ".json", *VENDOR_FILES * has_plan)


def write_result(project: Project, result: Result, path: str | os.PathLike[str]) -> None:
    """Save an answer about ``project`` atomically, by the file's extension."""
    extension = extension_among(result_extensions(type(result)), path, "save this answer in")
    plan = result.schedule if isinstance(result, CashFlow) else result
    if extension in VENDOR_FILES and isinstance(plan, Schedule):
        write(project, path, schedule=plan)
        return
    with writing(path):
        write_atomically(path, _content(project, result, extension))


def _content(project: Project, result: Result, extension: str) -> bytes:
    if extension == ".json":
        return f"{json.dumps(result.to_dict())}\n".encode()
    from floatline.formats.tables.output import csv_bytes, xlsx_bytes
    from floatline.formats.tables.schedule_sheet import with_context

    tables, lines = result.tables(), [*result.summary(), *result.notes]
    if extension == ".xlsx" and isinstance(result, Schedule) and tables:
        tables[0] = with_context(project, tables[0])
        lines += [f"The data date is {show_cell(project.data_date)}."] if project.data_date else []
    answer = Table("Answer", ["Answer"], [[line] for line in lines])
    return csv_bytes(tables or [answer]) if extension == ".csv" else xlsx_bytes([*tables, answer])
