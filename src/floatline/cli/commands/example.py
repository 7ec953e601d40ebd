import os
import shlex
from importlib.resources import as_file, files

import click

from floatline.cli.help import Command
from floatline.display.text import printable
from floatline.formats import read, write
from floatline.formats.files import write_atomically
from floatline.model.errors import InputError
from floatline.results.base import listing

_TABLES = ("risks.csv", "crash.csv", "progress.csv")


@click.command("example", cls=Command, examples=["plan.xlsx", "--tutorial"])
@click.argument("out", required=False)
@click.option("--tutorial", is_flag=True, help="Write the tutorial's P6 job and tables, in the folder OUT.")
@click.option("--force", is_flag=True, help="Replace files that exist.")
def command(out: str | None, tutorial: bool, force: bool) -> None:
    """Write a starter project (example.json, or OUT), or the tutorial's files."""
    data = files("floatline") / "data"
    if tutorial:
        source, project = data / "tutorial" / "clinic.json", os.path.join(out or "", "clinic.xer")
        tables = {os.path.join(out or "", name): data / "tutorial" / name for name in _TABLES}
    else:
        source, project, tables = data / "example.json", out or "example.json", {}
    for path in (project, *tables):
        if os.path.lexists(path) and not force:
            raise InputError("the file exists: name another, or add --force to replace it", path)
    if tutorial and out:
        os.makedirs(out, exist_ok=True)
    with as_file(source) as file:
        write(read(file), project)
    for path, table in tables.items():
        write_atomically(path, table.read_bytes())
    written = printable(listing([project, *tables]))
    click.echo(f"Wrote {written}. Now try: floatline schedule {printable(shlex.quote(project))}")
