from typing import Any

import click

from floatline.cli.answering import answers
from floatline.cli.help import Command
from floatline.cli.options import deadline_option, limit_options, search_options, seed_option
from floatline.cli.reading import reads_project
from floatline.model.project import Project
from floatline.results.funding import Funding
from floatline.solve.funding import funding


@click.command("funding", cls=Command, examples=["job.json --stock cash --curve"])
@reads_project
@answers
@click.option("--stock", metavar="NAME", help="The stock to fund; needed if there are several.")
@click.option("--curve", is_flag=True, help="Show each higher opening level that finishes sooner.")
@deadline_option
@limit_options
@search_options
@seed_option
def command(project: Project, **options: Any) -> Funding:
    """What is the least opening cash, or stock, with which it can be done?"""
    return funding(project, **options)
