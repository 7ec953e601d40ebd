"""The project file that a command takes, and the options on how to read it."""

import os
from contextlib import suppress
from dataclasses import replace
from functools import wraps
from typing import Any

import click

from floatline.cli.options import Callback, stacked
from floatline.formats import read
from floatline.formats.files import check_writable
from floatline.model.errors import InputError
from floatline.model.project import Project

_PASSED_ON = (
    "project",
    "extras",
    "start",
    "week",
    "holidays",
    "columns",
    "encoding",
    "decimal",
    "dates",
    "data_date",
)


def _columns(
    _context: click.Context, _option: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, list[str]]:
    columns: dict[str, list[str]] = {}
    for pair in pairs:
        meaning, _, title = pair.partition("=")
        if not meaning.strip() or not title.strip():
            raise click.BadParameter(f"{pair!r} must read MEANING=HEADER, such as duration=Plazo")
        columns.setdefault(meaning, []).append(title)
    return columns


_options = stacked(
    click.option("--project", metavar="NAME", help="Which project of a P6 file, or sheet of a workbook."),
    click.option(
        "--with",
        "extras",
        multiple=True,
        metavar="TABLE",
        help="Apply this table's columns, progress and edits, by task id.",
    ),
    click.option("--data-date", metavar="DATE", help="Move the data date, before which no work remains."),
    click.option("--start", metavar="DATE", help="The first day, such as 2027-03-01. Gives real dates."),
    click.option("--week", metavar="DAYS", help="Working days, such as mon-sat.  [default: mon-fri]"),
    click.option(
        "--holidays", multiple=True, metavar="LIST", help="Dates, or a country such as US, DE-BY or GB-ENG."
    ),
    click.option(
        "--column",
        "columns",
        multiple=True,
        callback=_columns,
        metavar="MEANING=HEADER",
        help="What a table's column holds, such as duration=Plazo.",
    ),
    click.option("--encoding", metavar="NAME", help="The file's encoding, such as cp1251."),
    click.option("--decimal", type=click.Choice([".", ","]), help="A table's decimal mark, if in doubt."),
    click.option("--dates", type=click.Choice(["dmy", "mdy"]), help="A table's order of dates, if in doubt."),
)


def reads_project(function: Callback) -> Callback:
    """Give a command its FILE argument; it receives the ``Project`` as its first parameter.

    With ``baseline_options`` below, it receives ``baseline`` as a ``Project`` too.
    """

    @wraps(function)
    def run(file: str, **others: Any) -> Any:
        how = {name: others.pop(name) for name in _PASSED_ON}
        project = read(file, **how)
        if "baseline" in others:
            path, name = others["baseline"], others.pop("baseline_project")
            others["baseline"] = (
                _read_old(path or file, name, how, "--baseline-project") if path or name else None
            )
        return function(project, **others)

    return click.argument("file")(_options(run))


baseline_options = stacked(
    click.option("--baseline", metavar="OLD", help="An earlier version to measure against."),
    click.option(
        "--baseline-project", metavar="NAME", help="Which project of OLD, or else of FILE, that is."
    ),
)


def reads_versions(function: Callback) -> Callback:
    """Give a command OLD and NEW; it receives the new ``Project`` first, and any other as ``old``."""

    @wraps(function)
    def run(
        file: str, new: str | None, old_project: str | None, new_project: str | None, **others: Any
    ) -> Any:
        how = {name: others.pop(name) for name in _PASSED_ON}
        old = _read_old(file, old_project, how, "--old-project") if new or old_project else None
        how["project"] = new_project or how["project"]
        return function(read(new or file, **how), old=old, **others)

    return stacked(
        click.argument("file", metavar="OLD"),
        click.argument("new", required=False),
        click.option("--old-project", metavar="NAME", help="Which project of OLD, if not that of --project."),
        click.option("--new-project", metavar="NAME", help="Which project of NEW, if not that of --project."),
        _options,
    )(run)


def _read_old(path: str, name: str | None, how: dict[str, Any], flag: str) -> Project:
    """An earlier version, without the updates. Its one project need not have the name in --project."""
    how = how | {"extras": (), "data_date": None, "project": name or how["project"]}
    try:
        return read(path, **how)
    except InputError as error:
        if name is None and how["project"] is not None:
            with suppress(InputError):
                how["project"] = None
                return read(path, **how)
        faults = (replace(fault, cause=fault.cause.replace("--project", flag)) for fault in error.faults)
        raise InputError(faults) from None


def check_output(path: str) -> None:
    """Refuse a file that cannot be written, or that the running command has read."""
    check_writable(path)
    given = click.get_current_context().params
    inputs = [
        name for name in (*map(given.get, ("file", "result", "new", "baseline")), *given["extras"]) if name
    ]
    if os.path.exists(path) and any(os.path.exists(name) and os.path.samefile(name, path) for name in inputs):
        raise InputError("the output would replace a file that it is made from: choose another name", path)
