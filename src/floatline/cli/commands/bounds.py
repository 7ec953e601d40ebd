import os
from dataclasses import replace
from typing import Any

import click

from floatline.cli.answering import answers
from floatline.cli.help import Command
from floatline.cli.options import deadline_option, levelling_options, search_options
from floatline.cli.reading import reads_project
from floatline.formats.files import write_atomically
from floatline.model.errors import InputError
from floatline.model.project import Project
from floatline.rcpsp.bounds.registry import BOUNDS
from floatline.results.bounds import Bounds
from floatline.solve.bounds import bounds, mps_model
from floatline.timing.plain import is_plain

_USUAL = ", ".join(name for name, entry in BOUNDS.items() if entry.by_default)
_OTHERS = ", ".join(name for name, entry in BOUNDS.items() if not entry.by_default)


@click.command("bounds", cls=Command, examples=["j301_1.sm --only all"])
@reads_project
@answers
@click.option(
    "--only",
    multiple=True,
    metavar="NAME,...",
    help=f"Which bounds, or 'all'. By default: {_USUAL}. On request: {_OTHERS}.",
)
@click.option("--mps", metavar="OUT", help="Write a MILP model to this MPS file, for another solver.")
@click.option(
    "--model", type=click.Choice(["dt", "ddt", "flow", "partition"]), help="Which model.  [default: dt]"
)
@click.option("--explain/--no-explain", default=True, help="If it is impossible, find what conflicts.")
@levelling_options
@deadline_option
@search_options
def command(
    project: Project, only: tuple[str, ...], mps: str | None, model: str | None, **options: Any
) -> Bounds:
    """Give lower bounds on the makespan, or export a MILP model."""
    if mps is None:
        if model is not None:
            raise click.UsageError("--model chooses what --mps writes: add --mps OUT")
        return bounds(project, only=only or None, **options)
    if os.path.exists(mps) and os.path.exists(project.source) and os.path.samefile(mps, project.source):
        raise InputError("the model would replace the project file: choose another name", mps)
    model = model or "dt"
    text = mps_model(
        project, model, **{name: options[name] for name in ("level", "resources", "limits", "deadline")}
    )
    result = bounds(project, only=only or "critical-path", **options)
    if text is None:
        return replace(
            result, notes=(*result.notes, "No model is written: the links and dates cannot be met.")
        )
    write_atomically(mps, text.encode("ascii"))
    relaxed = "" if is_plain(project) else " On these calendars it is a relaxation: its optimum is a bound."
    return replace(result, notes=(*result.notes, f"The {model} model is written to {mps}.{relaxed}"))
