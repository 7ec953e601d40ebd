"""The project file that a command takes, and the options on how to read it."""

import os
from functools import wraps
from typing import Any

import click

from floatline.cli.options import Callback, stacked
from floatline.formats import read
from floatline.formats.files import check_writable
from floatline.model.errors import InputError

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
    click.argument("file"),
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
    """Give a command its FILE argument; it receives the ``Project`` as its first parameter."""

    @wraps(function)
    def run(file: str, **others: Any) -> Any:
        how = {name: others.pop(name) for name in _PASSED_ON}
        return function(read(file, **how), **others)

    return _options(run)


def check_output(path: str) -> None:
    """Refuse a file that cannot be written, or that the running command has read."""
    check_writable(path)
    given = click.get_current_context().params
    inputs = [name for name in (given["file"], given.get("result"), *given["extras"]) if name]
    if os.path.exists(path) and any(os.path.exists(name) and os.path.samefile(name, path) for name in inputs):
        raise InputError("the output would replace a file that it is made from: choose another name", path)
