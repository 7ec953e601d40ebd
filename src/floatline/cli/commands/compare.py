from typing import Any

import click

from floatline.cli.answering import answers
from floatline.cli.help import Command
from floatline.cli.options import levelling_options, search_options, seed_option
from floatline.cli.reading import reads_versions
from floatline.model.project import Project
from floatline.results.comparison import Comparison
from floatline.solve.compare import compare


@click.command("compare", cls=Command, examples=["march.xer april.xer", "job.xer job.xer --with delay.csv"])
@reads_versions
@answers
@levelling_options
@search_options
@seed_option
def command(project: Project, old: Project | None, **options: Any) -> Comparison:
    """What slipped between OLD and NEW, and why?

    --with and --data-date change NEW only, so naming one file twice gives a what-if. With no NEW, the file
    is compared with the baseline inside it.
    """
    return compare(project, **options) if old is None else compare(old, project, **options)
