"""File formats. Each module has ``read(source) -> Project``; a writer has ``dump(project) -> bytes``."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Literal, TypeAlias

from floatline.formats.files import extension_among, write_atomically, writing
from floatline.formats.source import ReadOptions, Source
from floatline.model.coercion import to_date
from floatline.model.errors import Fault, InputError
from floatline.model.project import Project
from floatline.results.schedule import Schedule

__all__ = ["from_rows", "read", "write"]

FilePath: TypeAlias = str | os.PathLike[str]
Columns: TypeAlias = Mapping[str, str | Sequence[str]]

_TABLES = {
    ".csv": "tables.delimited",
    ".tsv": "tables.delimited",
    ".txt": "tables.delimited",
    ".xlsx": "tables.workbook",
    ".xlsm": "tables.workbook",
    ".xlsb": "tables.workbook",
    ".ods": "tables.workbook",
    ".xls": "tables.delimited",  # Web applications give text this name. A true workbook is passed on.
}
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
# Microsoft Project, Primavera P3 and SureTrak, Asta Powerproject, Phoenix, Synchro, FastTrack, TurboProject,
# ConceptDraw, the US Army's SDEF, Sage, Planner, GanttProject, Gantt Designer and ProjectLibre.
_MPXJ = (
    ".mpp .mpt .mpx .mpd .prx .stx .pp .ppx .sp .fts .pep .cdpx .cdpz .sdef .schedule_grid "
    ".planner .gan .gnt .pod"
)
READERS = {
    ".json": "native",
    **_TABLES,
    ".xer": "p6",
    ".xml": "xml_files",
    ".pmxml": "xml_files",
    ".mspdi": "xml_files",
    ".sm": "psplib",
    ".mm": "multimode",
    ".sch": "progen",
    ".rcp": "patterson",
    **dict.fromkeys(_MPXJ.split(), "mpxj_files"),
}
# MPXJ finds a project inside these. Most hold none, so a batch does not look in them.
_CONTAINERS = dict.fromkeys((".zip", ".db", ".sqlite", ".mdb"), "mpxj_files")
WRITERS = {
    ".json": "native",
    ".csv": "tables.delimited",
    ".xlsx": "tables.workbook",
    ".xml": "msproject.writer",
    ".xer": "p6.writer",
}
VENDOR_FILES = (".xml", ".xer")
_ADVICE = {
    ".numbers": "save it from your spreadsheet as .xlsx or .csv",
}


def read(
    path: FilePath,
    *,
    project: str | None = None,
    extras: FilePath | Iterable[FilePath] = (),
    start: date | str | None = None,
    week: str | None = None,
    holidays: str | Iterable[date | str] | None = None,
    columns: Columns | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    dates: Literal["dmy", "mdy"] | None = None,
    data_date: date | str | None = None,
) -> Project:
    """Read a project, by the file's extension. Raises ``InputError`` with every fault in the file.

    ``project`` picks one project of a P6 file, or one sheet of a workbook. ``extras`` are tables that change
    the tasks by id, give their progress, or add and remove tasks and links. ``data_date`` moves the
    data date. ``start``, ``week`` (``"mon-sat"``) and ``holidays`` (dates, or ``"GB-ENG"``) put
    the project on a calendar. ``columns`` names a table's unusual headers: ``{"duration": "Plazo"}``.
    ``encoding``, ``decimal`` and ``dates`` settle what a file leaves in doubt. What was assumed or left
    unread is in the project's ``notes``.
    """
    more = tuple(os.fspath(path) for path in ([extras] if isinstance(extras, str | os.PathLike) else extras))
    if decimal not in (None, ".", ",") or dates not in (None, "dmy", "mdy"):
        raise InputError("decimal must be '.' or ',', and dates must be 'dmy' or 'mdy'")
    holidays = (holidays,) if holidays and isinstance(holidays, str) else tuple(holidays or ())
    first, now = _date(start, "start"), _date(data_date, "data date")
    options = ReadOptions(
        project, encoding, first, week, _pairs(columns), more, decimal, dates, holidays, now
    )
    with _naming(path):
        result: Project = _module(READERS | _CONTAINERS, path, "read").read(Source.open(path, options))
        if start is not None or week is not None or holidays:
            from floatline.timing.workweek import with_calendar

            result = with_calendar(result, start, week, holidays)
        if now is not None:
            if result.start is None:
                raise InputError("a data date needs the project to have a start date: add --start")
            result = replace(result, data_date=now)
    if options.columns and not more and Path(path).suffix.lower() not in _TABLES:
        result = replace(result, notes=(*result.notes, "--column is ignored: the file is not a table."))
    if project is not None and not _holds_several(path, result):
        result = replace(result, notes=(*result.notes, "--project is ignored: the file holds one project."))
    for name in more:
        from floatline.formats.tables.assembly import extend

        with _naming(name):
            module, source = _module(_TABLES, name, "take extras from"), Source.open(name, options)
            result = extend(result, source, *module.sheets_of(source))
    if any(calendar.holidays for calendar in result.calendars):
        from floatline.timing.workweek import holiday_notes

        if notes := tuple(holiday_notes(result)):
            result = replace(result, notes=(*result.notes, *notes))
    if now is None and not any(task.actual_start for task in result.tasks):
        return result
    with _naming(path):
        return _statused(result, moved=now is not None)


def _statused(project: Project, moved: bool) -> Project:
    """Progress that cannot have happened is refused under a new data date, and noted under the file's own."""
    from floatline.control.updates import impossible_progress, with_work_after_data_date

    faults = impossible_progress(project)
    if faults and moved:
        raise InputError(faults)
    if faults:
        others = f" So for {len(faults) - 1:,} more tasks." if faults[1:] else ""
        note = f"The progress cannot be right, as {faults[0].cause}.{others}"
        return replace(project, notes=(*project.notes, note))
    return with_work_after_data_date(project) if moved else project


def from_rows(
    header: Iterable[object],
    rows: Iterable[Iterable[object]],
    *,
    start: date | str | None = None,
    columns: Columns | None = None,
) -> Project:
    """Read a table that is already in memory. Cells may be text, numbers, dates, lists, ``None`` or NaN.

    In messages the header is row 1, as in a spreadsheet.

    >>> plan = from_rows(["ID", "Duration", "Predecessors"], [["A", "2 wks", None], ["B", 1.5, "A SS+2"]])
    >>> plan.tasks[0].duration, plan.links[0].type, plan.links[0].lag
    (10, 'SS', 2)
    """
    from floatline.formats.tables.assembly import assemble
    from floatline.formats.tables.blocks import Sheet
    from floatline.formats.tables.cells import cell_text

    sheet = Sheet("", [list(map(cell_text, row)) for row in (header, *rows)])
    return assemble(
        Source("", b"", ReadOptions(start=_date(start, "start"), columns=_pairs(columns))), [sheet]
    )


def write(project: Project, path: FilePath, *, schedule: Schedule | None = None) -> None:
    """Save a project atomically, by the file's extension. Refuses a format that cannot hold it.

    With a ``schedule`` of the project, an ``.xer`` or ``.xml`` file keeps that schedule's dates. What such a
    file leaves out is logged as a warning.
    """
    module = _module(WRITERS, path, "write")
    if schedule is not None and Path(path).suffix.lower() not in VENDOR_FILES:
        raise InputError(f"only {' and '.join(VENDOR_FILES)} files keep a schedule's dates", os.fspath(path))
    with writing(path):
        write_atomically(path, module.dump(project) if schedule is None else module.dump(project, schedule))


def _holds_several(path: FilePath, project: Project) -> bool:
    """Whether a file is of a kind that ``--project`` picks from: a workbook, or one of Primavera's."""
    extension = Path(path).suffix.lower()
    return extension in _WORKBOOKS or (extension != ".json" and project.rules.convention == "p6")


def _module(table: Mapping[str, str], path: FilePath, verb: str) -> ModuleType:
    extension = Path(path).suffix.lower()
    if extension in _ADVICE and table is not WRITERS:
        raise InputError(f"floatline cannot read {extension} files: {_ADVICE[extension]}")
    return import_module(f"{__name__}.{table[extension_among(table, path, verb)]}")


@contextmanager
def _naming(path: FilePath) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.faults, os.fspath(path)) from None


def _date(given: date | str | None, place: str) -> date | None:
    try:
        return None if given is None else to_date(given)
    except ValueError as error:
        raise InputError(Fault(str(error), place)) from None


def _pairs(columns: Columns | None) -> tuple[tuple[str, str], ...]:
    return tuple(
        (meaning, title)
        for meaning, titles in (columns or {}).items()
        for title in ([titles] if isinstance(titles, str) else titles)
    )
