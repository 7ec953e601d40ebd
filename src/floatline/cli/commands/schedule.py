from typing import Any

import click

from floatline.cli.answering import answers
from floatline.cli.help import Command
from floatline.cli.options import (
    budget_option,
    deadline_option,
    levelling_options,
    search_options,
    seed_option,
)
from floatline.cli.reading import reads_project
from floatline.model.project import Project
from floatline.results.schedule import Schedule
from floatline.solve.schedule import schedule
from floatline.solve.solver import METHODS


@click.command(
    "schedule",
    cls=Command,
    examples=[
        "job.xer",
        "job.xer --limit 80% -o levelled.xer",
        "tasks.xlsx --start 2027-03-01 --why Handover",
    ],
)
@reads_project
@answers
@click.option("--method", type=click.Choice(list(METHODS)), default="auto", help="How to search.")
@levelling_options
@deadline_option
@budget_option
@click.option("--crash", is_flag=True, help="Also buy shorter durations, where tasks have crash data.")
@click.option(
    "--minimize",
    type=click.Choice(["finish", "cost", "peak"]),
    default="finish",
    show_default=True,
    help="What to make least: the finish, the cost, or the resources' peaks within the deadline.",
)
@click.option("--why", metavar="TASK", help="Give the chain of causes that sets this task's start.")
@click.option(
    "--explain/--no-explain", default=True, help="If it is impossible, find the conflict and its repairs."
)
@search_options
@seed_option
def command(project: Project, **options: Any) -> Schedule:
    """When does it finish, what is critical, and how does it level?"""
    return schedule(project, **options)
