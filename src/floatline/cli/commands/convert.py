import json
import logging
from logging.handlers import BufferingHandler

import click

from floatline.cli.help import Command
from floatline.cli.messages import show_notes
from floatline.cli.reading import check_output, reads_project
from floatline.display.text import printable
from floatline.formats import write
from floatline.model.project import Project


@click.command(
    "convert",
    cls=Command,
    examples=["job.xer job.xlsx", "job.xer april.xer --with progress.csv --data-date 2027-05-03"],
)
@reads_project
@click.argument("out")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead of a sentence.")
def command(project: Project, out: str, as_json: bool) -> None:
    """Save a project in the format of OUT's extension: .json, .csv, .xlsx, .xml or .xer."""
    check_output(out)
    show_notes(project.notes)
    notes = [*project.notes, *_written(project, out)]
    tasks, links = len(project.tasks), len(project.links)
    if as_json:
        click.echo(json.dumps({"output": out, "tasks": tasks, "links": links, "notes": notes}))
    else:
        click.echo(f"Wrote {tasks:,} tasks and {links:,} links to {printable(out)}.")


def _written(project: Project, out: str) -> list[str]:
    """Save the project, and return what the writer logged about the parts that it left out."""
    log, kept = logging.getLogger("floatline"), BufferingHandler(1000)
    log.addHandler(kept)
    try:
        write(project, out)
    finally:
        log.removeHandler(kept)
    return [r.getMessage().removeprefix("note: ") for r in kept.buffer if r.levelno >= logging.WARNING]
