from typing import Any

import click

from floatline.cli.answering import answers
from floatline.cli.help import Command
from floatline.cli.options import deadline_option, search_options, seed_option, spread_options
from floatline.cli.reading import reads_project
from floatline.intervals.fuzzy import DEFAULT_CUTS, MOST_CUTS
from floatline.intervals.sampling import DISTRIBUTIONS
from floatline.model.project import Project
from floatline.results.ranges import Ranges
from floatline.solve.ranges import ranges


@click.command("ranges", cls=Command, examples=["job.xer --under 10 --over 30 --simulate 10000"])
@reads_project
@answers
@spread_options
@deadline_option
@click.option("--why", metavar="TASK", help="Show the durations that give it its least and greatest float.")
@click.option("--fuzzy", is_flag=True, help="Add how possibly and how necessarily each task is critical.")
@click.option(
    "--cuts",
    type=click.IntRange(1, MOST_CUTS),
    metavar="N",
    help=f"Find those degrees in steps of 1/N. Implies --fuzzy.  [default: {DEFAULT_CUTS}]",
)
@click.option("--simulate", type=click.IntRange(min=1), metavar="N", help="Add N random runs.")
@click.option(
    "--distribution",
    type=click.Choice(DISTRIBUTIONS, case_sensitive=False),
    help="How the runs draw durations.  [default: pert]",
)
@search_options
@seed_option
def command(project: Project, fuzzy: bool, cuts: int | None, distribution: Any, **options: Any) -> Ranges:
    """If durations are only known as ranges, what is always, possibly or never critical?"""
    if distribution and options["simulate"] is None:
        raise click.UsageError("--distribution needs --simulate N")
    return ranges(
        project,
        fuzzy=fuzzy or cuts is not None,
        cuts=cuts or DEFAULT_CUTS,
        distribution=distribution or "pert",
        **options,
    )
