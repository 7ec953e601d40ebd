from typing import Any

import click

from floatline.cli.answering import answers
from floatline.cli.help import Command
from floatline.cli.options import (
    deadline_option,
    levelling_options,
    payment_options,
    search_options,
    seed_option,
)
from floatline.cli.reading import reads_project
from floatline.model.project import Project
from floatline.results.cashflow import CashFlow
from floatline.solve.cashflow import cashflow


@click.command(
    "cashflow",
    cls=Command,
    examples=["job.xer --markup 8 --pay-after 30 --retention 5", "job.xer --pay-after 30 --minimize peak"],
)
@reads_project
@answers
@payment_options
@click.option(
    "--minimize",
    type=click.Choice(["peak"]),
    help="Move work within its float, or up to --deadline, to cut the overdraft.",
)
@levelling_options
@deadline_option
@search_options
@seed_option
def command(project: Project, **options: Any) -> CashFlow:
    """What is spent and earned each month, and how large does the overdraft get?"""
    return cashflow(project, **options)
