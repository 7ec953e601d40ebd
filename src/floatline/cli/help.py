"""``--help``: options under headings, examples, and the options that every command has."""

from collections.abc import Sequence
from typing import Any

import click

from floatline.cli.messages import set_verbose

# By the parameters' names. Any other option belongs to the command's own question, which comes first.
_HEADINGS = {
    "Levelling": "level resources limits",
    "Payment terms": "markup pay_after retention advance",
    "Updates and what-ifs": "extras data_date",
    "Reading the file": "project old_project new_project encoding columns decimal dates",
    "Dates, for a file that has none": "start week holidays",
    "Search": "method time_limit workers seed explain",
    "Output": "as_json output plot statistics force verbose",
}
_HEADING_OF = {name: heading for heading, names in _HEADINGS.items() for name in names.split()}


class Command(click.Command):
    """A command whose help groups its options. ``examples`` are what follows ``floatline NAME``.

    ``headings`` puts options, by name, under other headings than the usual.
    """

    def __init__(
        self, *arguments: Any, examples: Sequence[str], headings: dict[str, str] | None = None, **others: Any
    ) -> None:
        super().__init__(*arguments, **others)
        self.examples = [f"floatline {self.name} {example}".strip() for example in examples]
        self._heading_of = _HEADING_OF | (headings or {})
        verbose = click.Option(
            ["--verbose"],
            is_flag=True,
            expose_value=False,
            callback=set_verbose,
            help="Show routine notes too.",
        )
        self.params.append(verbose)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples" if len(self.examples) > 1 else "Example"):
            for example in self.examples:
                formatter.write(f"{'':>{formatter.current_indent}}{example}\n")
        groups: dict[str, list[tuple[str, str]]] = {heading: [] for heading in ("Options", *_HEADINGS)}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                heading = self._heading_of.get(option.name or "", "Options")
                groups.setdefault("Output" if "--help" in option.opts else heading, []).append(record)
        for heading, records in groups.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records, col_max=24)
