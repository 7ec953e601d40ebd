import json
import sys
from typing import Any

import click

from floatline.cli.answering import answers, exit_code
from floatline.cli.help import Command
from floatline.cli.messages import show_notes
from floatline.cli.options import (
    budget_option,
    deadline_option,
    levelling_options,
    search_options,
    seed_option,
)
from floatline.cli.reading import reads_project
from floatline.display.text import printable
from floatline.model.numbers import show
from floatline.model.project import Project
from floatline.results.base import to_plain
from floatline.results.options import Options, Variant, full_names
from floatline.solve.options import options


@click.command("options", cls=Command, examples=["job.json --deadline 20 --budget 80000"])
@reads_project
@answers
@deadline_option
@budget_option
@click.option("--all", "every", is_flag=True, help="Also list every acceptable variant, as it is found.")
@levelling_options
@search_options
@seed_option
def command(project: Project, every: bool, **settings: Any) -> Options:
    """Which ways of doing the job fit the deadline and the budget?"""
    context = click.get_current_context()
    if not every or context.params.get("output") or context.params.get("plot"):
        return options(project, all=every, **settings)
    stream = _Stream(context.params["as_json"])
    result = options(project, on_variant=stream.write, **settings)
    if not stream.as_json:
        sys.stdout.write("\n" * stream.begun)
        return result
    show_notes(result.notes)
    click.echo(f"{'' if stream.begun else _OPENING}], {json.dumps(result.to_dict())[1:]}")
    raise click.exceptions.Exit(exit_code(result))


_OPENING = '{"variants": ['


class _Stream:
    """Prints variants one by one: as rows, or as the first member of the JSON object."""

    def __init__(self, as_json: bool) -> None:
        self.as_json, self.begun = as_json, False

    def write(self, variant: Variant) -> None:
        if self.as_json:
            text = f"{',' if self.begun else _OPENING}\n{json.dumps(to_plain(variant))}"
        else:
            picks = printable(", ".join(full_names(variant.picks)))
            text = f"{show(variant.finish):>8}  {show(variant.cost):>12}  {picks}\n"
            if not self.begun:
                show_notes(())  # Takes down the progress line.
                text = f"All acceptable variants\n{'Finish':>8}  {'Cost':>12}  Picks\n{text}"
        self.begun = True
        sys.stdout.write(text)
        sys.stdout.flush()
