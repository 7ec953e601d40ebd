from typing import Any

import click

from floatline.cli.answering import exit_code, show_result
from floatline.cli.help import Command
from floatline.cli.messages import show_notes
from floatline.cli.options import (
    budget_option,
    deadline_option,
    levelling_options,
    payment_options,
    search_options,
    seed_option,
    spread_options,
)
from floatline.cli.reading import baseline_options, check_output, reads_project
from floatline.model.project import Project


@click.command("report", cls=Command, examples=["april.xer --baseline march.xer -o report.html"])
@reads_project
@click.option("-o", "--output", required=True, metavar="OUT.html", help="The page to write.")
@click.option("--json", "as_json", is_flag=True, help="Print the page's answers as one JSON object.")
@levelling_options
@deadline_option
@budget_option
@click.option(
    "--minimize",
    type=click.Choice(["finish", "peak"]),
    default="finish",
    show_default=True,
    help="What to make least: the finish, or the resources' peaks within the deadline.",
)
@spread_options
@baseline_options
@click.option("--dcma/--no-dcma", default=None, help="Show DCMA's 14 points.  [default: if there are dates]")
@payment_options
@search_options
@seed_option
def command(project: Project, output: str, as_json: bool, **options: Any) -> None:
    """Write one page, to send or print, with every answer that the file has data for."""
    from floatline.display.page import report

    check_output(output)
    result = report(project, output, **options)
    show_notes([*result.notes, f"Wrote {output}."])
    show_result(project, result, as_json)
    click.get_current_context().exit(exit_code(result))
