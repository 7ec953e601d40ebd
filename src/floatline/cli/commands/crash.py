from collections.abc import Sequence
from typing import Any

import click

from floatline.cli.answering import answers
from floatline.cli.help import Command
from floatline.cli.messages import show_notes
from floatline.cli.options import NUMBER, deadline_option, levelling_options, search_options
from floatline.cli.reading import reads_project
from floatline.formats import VENDOR_FILES, write
from floatline.formats.result_file import write_result
from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.results.base import Result
from floatline.results.crash import CrashCurve, CrashFrontier, CrashPlan
from floatline.solve.crash import crash


def _read_caps(_: click.Context, __: click.Parameter, texts: Sequence[str]) -> dict[str, Number]:
    caps = {}
    for text in texts:
        name, _equals, value = (part.strip() for part in text.rpartition("="))
        if not name:
            raise click.BadParameter(f"{text!r} must read NAME=AMOUNT, such as overtime=40")
        if name in caps:
            raise click.BadParameter(f"{name!r} is capped twice")
        try:
            caps[name] = NUMBER(value)
        except ValueError as error:
            raise click.BadParameter(f"{name}: {error}") from None
    return caps


def _save(project: Project, result: CrashCurve | CrashFrontier | CrashPlan, path: str) -> None:
    if isinstance(result, CrashPlan):
        plan = result
    elif isinstance(result, CrashCurve):
        plan = result.plan(-1)
        show_notes(["Saving the shortest plan. For another, add --deadline, --budget or --overhead."])
    else:
        plan = result.plan(0)
        show_notes(["Saving the cheapest plan. For another, give --cap instead of --against."])
    # Only a schedule holds levelled dates, or the picks and alternatives that P6 and Project need settled.
    decided = plan.schedule and (plan.schedule.unlevelled or project.has_options or project.has_alternatives)
    if decided and path.lower().endswith(tuple(VENDOR_FILES)):
        write(project, path, schedule=plan.schedule)
        return
    try:
        write(plan.crashed_project(), path)
    except UnsupportedError:
        if not path.lower().endswith((".csv", ".xlsx")):
            raise
        show_notes(["A spreadsheet cannot hold this project, so it gets the answer's tables instead."])
        write_result(project, result, path)


@click.command(
    "crash",
    cls=Command,
    examples=[
        "job.xer --with crash.csv --plot curve.png",
        "job.xer --with crash.csv --deadline 2027-09-24 -o faster.xer",
    ],
)
@reads_project
@answers(save=_save)
@deadline_option
@click.option("--budget", type=NUMBER, metavar="C", help="Find the earliest finish for this extra cost.")
@click.option(
    "--overhead", type=NUMBER, metavar="RATE", help="Find the finish that is cheapest with this cost per day."
)
@click.option(
    "--cap",
    "caps",
    multiple=True,
    callback=_read_caps,
    metavar="NAME=V",
    help="Spend at most V of a side quantity, such as overtime. May be repeated.",
)
@click.option("--against", metavar="NAME", help="Show the whole trade-off between cost and a side quantity.")
@click.option("--whole", is_flag=True, help="Shorten tasks by whole days only.")
@levelling_options
@search_options
def command(project: Project, **options: Any) -> Result:
    """What is the cheapest way to finish sooner?

    Alone, gives the whole time-cost curve. With --deadline, --budget or --overhead, gives one plan.
    Resources and stocks count only with --level, --resources or --limit.
    """
    return crash(project, **options)
