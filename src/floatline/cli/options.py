"""Option types and options that several commands share."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, TypeAlias

import click

from floatline.cli.messages import show_notes
from floatline.model.coercion import to_time
from floatline.model.numbers import Number, Time, exact, exact_text, rounded_float
from floatline.runtime.search import DEFAULT_TIME_LIMIT

Callback: TypeAlias = Callable[..., Any]


def stacked(*decorators: Callable[[Callback], Callback]) -> Callable[[Callback], Callback]:
    """Several decorators as one, listed in the order that ``--help`` shows them."""

    def decorate(function: Callback) -> Callback:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _without_noise(text: str) -> str:
    """A script may pass a number as its language prints a float."""
    if not re.fullmatch(r"-?\d+\.\d+(e-\d\d?)?", text) or (meant := rounded_float(Decimal(text))) is None:
        return text
    show_notes([f"{text} has the noise of floating point, and is rounded to {exact_text(meant)}."])
    return exact_text(meant)


def _number(text: str) -> Number:
    return exact(_without_noise(text))


def _time(text: str) -> Time:
    return to_time(_without_noise(text))


# As option types: click reports the ValueError that these raise as a usage error.
NUMBER = _number
TIME = _time

deadline_option = click.option(
    "--deadline", type=TIME, metavar="D", help="Latest finish, as a time or a date. Replaces the file's."
)
budget_option = click.option("--budget", type=NUMBER, metavar="C", help="The most it may cost.")
level_option = click.option(
    "--level/--no-level",
    default=None,
    help="Respect or ignore resources and stocks. P6 and Microsoft Project files ignore them by default.",
)
limit_options = stacked(
    click.option("--resources", metavar="A,B", help="Level only these, by id or name. Implies --level."),
    click.option(
        "--limit",
        "limits",
        multiple=True,
        metavar="[NAME=]N[%]",
        help="A resource's limit, or a share of its unlevelled peak; with no name, for all. Implies --level.",
    ),
)
levelling_options = stacked(level_option, limit_options)
seed_option = click.option("--seed", type=int, default=0, help="Seed of the random choices.")
search_options = stacked(
    click.option(
        "--time-limit",
        type=click.FloatRange(min=0),
        default=DEFAULT_TIME_LIMIT,
        show_default=True,
        metavar="SECONDS",
        help="Stop then with the best answer so far; 'inf' for no limit.",
    ),
    click.option(
        "--workers", type=click.IntRange(1, 1024), metavar="N", help="Cores to use.  [default: all]"
    ),
)


def _percent(text: str) -> Any:
    return NUMBER(text.strip().removesuffix("%"))


spread_options = stacked(
    click.option(
        "--under", type=_percent, metavar="PCT", help="How much shorter a task with no range may be."
    ),
    click.option("--over", type=_percent, metavar="PCT", help="How much longer a task with no range may be."),
)
payment_options = stacked(
    click.option(
        "--markup", type=_percent, default="0", metavar="PCT", help="What the price adds to the cost."
    ),
    click.option(
        "--pay-after",
        type=int,
        default=0,
        metavar="DAYS",
        help="Calendar days from a month's end to its payment.",
    ),
    click.option(
        "--retention", type=_percent, default="0", metavar="PCT", help="Held until the last payment."
    ),
    click.option(
        "--advance", type=_percent, default="0", metavar="PCT", help="Paid at the start, then recovered."
    ),
)
