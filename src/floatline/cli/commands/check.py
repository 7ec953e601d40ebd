from typing import Any

import click

from floatline.cli.answering import answers
from floatline.cli.help import Command
from floatline.cli.options import deadline_option, levelling_options
from floatline.cli.reading import baseline_options, reads_project
from floatline.formats.schedule_file import read_schedule
from floatline.model.project import Project
from floatline.results.check import Check
from floatline.solve.check import check


@click.command("check", cls=Command, examples=["job.xer --dcma", "job.json answer.json"])
@reads_project
@answers
@click.argument("result", metavar="[RESULT.json]", required=False)
@levelling_options
@deadline_option
@click.option("--crash/--no-crash", default=True, help="Allow (the default) or forbid crashed durations.")
@click.option("--dcma", is_flag=True, help="Add DCMA's 14-point assessment. -o lists every task behind it.")
@baseline_options
def command(project: Project, result: str | None, **options: Any) -> Check:
    """List the faults of a project, or every rule that a schedule breaks."""
    return check(project, None if result is None else read_schedule(result, project), **options)
