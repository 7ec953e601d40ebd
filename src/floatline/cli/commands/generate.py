import json
import os
from dataclasses import fields
from typing import Any

import click

from floatline.cli.help import Command
from floatline.cli.messages import show_notes
from floatline.cli.options import Callback, stacked
from floatline.formats.files import check_writable, extension_among
from floatline.generator.batch import generate_files
from floatline.generator.parameters import PRESETS, Parameters


def _option(name: str, default: object, form: str, meaning: str) -> Callback:
    flag = name.replace("_", "-")
    if not form:
        return click.option(f"--{flag}/--no-{flag}", default=None, help=meaning)
    shown = "..".join(map(str, dict.fromkeys(default))) if isinstance(default, tuple) else default
    hint = "" if default is None else f"  [default: {shown}]"
    return click.option(f"--{flag}", metavar=form, help=meaning + hint)


_HEADINGS = {f.name: "Parameters of the project" for f in fields(Parameters)}
_parameter_options = stacked(
    *(_option(f.name, f.default, f.metadata["form"], f.metadata["meaning"]) for f in fields(Parameters))
)


@click.command(
    "generate", cls=Command, examples=["site.json --preset site --tasks 200 --seed 1"], headings=_HEADINGS
)
@click.argument("out", required=False)
@click.option("-o", "--output", metavar="FILE", help="Another way to give OUT.")
@click.option("--statistics", metavar="FILE", help="Also save the table of measures, as .csv or .xlsx.")
@click.option("--preset", type=click.Choice(list(PRESETS)), help="Other defaults to start from.")
@click.option("--parameters", metavar="FILE", help="Read parameters from a JSON file; options override it.")
@click.option("--save-parameters", metavar="FILE", help="Write all the parameters to a JSON file.")
@click.option("--check", is_flag=True, help="Try the parameters and write no project.")
@click.option(
    "--count",
    type=click.IntRange(1, 100_000),
    default=1,
    metavar="N",
    help="Projects, from successive seeds.",
)
@click.option("--force", is_flag=True, help="Replace OUT if it exists.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead of a table.")
@_parameter_options
def command(
    out: str | None,
    output: str | None,
    statistics: str | None,
    parameters: str | None,
    save_parameters: str | None,
    check: bool,
    count: int,
    force: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Write random projects to OUT, and show what they measure."""
    if out and output:
        raise click.UsageError("Give OUT or --output, not both.")
    out = out or output
    if not (out or check or save_parameters):
        raise click.UsageError("Name the file to write, such as project.json, or add --check.")
    settings = {name: value for name, value in options.items() if value is not None}
    asked = Parameters.load(parameters, **settings) if parameters else Parameters.of(settings)
    if statistics:
        extension_among((".csv", ".xlsx"), statistics, "save the statistics in")
    files = [file for file in (out, statistics, save_parameters) if file]
    if len({os.path.realpath(file) for file in files}) < len(files):
        raise click.UsageError(
            "The project, the statistics and the parameters each need a file of their own."
        )
    for file in files:
        check_writable(file)
    result = generate_files(asked, None if check else out, count, force)
    if save_parameters:
        asked.save(save_parameters)
    if statistics:
        result.save(statistics)
    show_notes(result.notes)
    if as_json:
        click.echo(json.dumps(result.to_dict()))
    else:
        from floatline.display.terminal import print_result

        print_result(result)
