"""How a command's result reaches the user: as a table, as JSON or in a file, and as an exit code."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from functools import partial, wraps
from typing import Any, TypeAlias, overload

import click

from floatline.cli.messages import show_notes
from floatline.cli.options import Callback, stacked
from floatline.cli.reading import check_output
from floatline.formats import VENDOR_FILES, WRITERS
from floatline.formats.files import extension_among
from floatline.formats.result_file import result_extensions, write_result
from floatline.model.project import Project
from floatline.results.base import Result

Save: TypeAlias = Callable[[Project, Any, str], object]

_PICTURES = (".png", ".svg")
_ITEMS_AT_ONCE = 2_000


@overload
def answers(function: Callback, /) -> Callback: ...
@overload
def answers(*, save: Save) -> Callable[[Callback], Callback]: ...
def answers(function: Callback | None = None, /, *, save: Save | None = None) -> Callback:
    """Show the ``Result`` that a command returns. Goes directly below ``@reads_project``.

    ``-o`` saves the result, in the formats that suit the command's return type. A command that saves a
    project instead gives ``save(project, result, path)``, which is called only if there is an answer.
    """
    if function is None:
        return partial(_answering, save=save)
    return _answering(function, save)


def _answering(function: Callback, save: Save | None) -> Callback:
    extensions = tuple(WRITERS) if save else result_extensions(function.__annotations__.get("return"))

    @wraps(function)
    def run(project: Project, as_json: bool, output: str | None, plot: str | None, **others: Any) -> None:
        for path, known, verb in ((output, extensions, "save this answer in"), (plot, _PICTURES, "plot in")):
            if path is not None:
                extension_among(known, path, verb)
                check_output(path)
        result: Result = function(project, **others)
        show_notes(result.notes)
        try:
            if output is not None:
                _save(project, result, output, save)
            if plot is not None:
                from floatline.display.plots import save_plot

                show_notes(save_plot(project, result, plot))
        finally:  # A full disk must not cost the answer of a long search.
            show_result(project, result, as_json)
        click.get_current_context().exit(exit_code(result))

    saved = f"Also save the {'resulting project' if save else 'answer'}: {', '.join(extensions)}."
    return stacked(
        click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead of tables."),
        click.option("-o", "--output", metavar="FILE", help=saved),
        click.option("--plot", metavar="FILE", help=f"Also save its chart: {', '.join(_PICTURES)}."),
    )(run)


def _save(project: Project, result: Result, output: str, save: Save | None) -> None:
    if exit_code(result) and (save or output.lower().endswith(VENDOR_FILES)):
        show_notes([f"There is no plan to save, so {output} is not written."])
    else:
        (save or write_result)(project, result, output)
        show_notes([f"Wrote {output}."])


def show_result(project: Project, result: Result, as_json: bool) -> None:
    """Print the answer. A reader that stops early, as ``head`` does, leaves the exit code as it is."""
    try:
        if as_json:
            for piece in _json_pieces(result.to_dict()):
                click.echo(piece, nl=False, color=True)  # JSON holds no colour codes to search for.
        else:
            from floatline.display.terminal import print_result

            print_result(result, project)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _json_pieces(data: dict[str, Any]) -> Iterator[str]:
    # The text of json.dumps, with long lists in slices, so that it is never in memory as a whole.
    text = "{"
    for number, (key, value) in enumerate(data.items()):
        text += f"{', ' if number else ''}{json.dumps(key)}: "
        if isinstance(value, list) and len(value) > _ITEMS_AT_ONCE:
            for begin in range(0, len(value), _ITEMS_AT_ONCE):
                items = json.dumps(value[begin : begin + _ITEMS_AT_ONCE])[1:-1]
                yield f", {items}" if begin else f"{text}[{items}"
            text = "]"
        else:
            text += json.dumps(value)
    yield text + "}\n"


def exit_code(result: Result) -> int:
    """0 answered, 1 proved impossible (or a failed check), 3 no answer within the limit."""
    status = getattr(result, "status", None)
    if status == "infeasible" or not getattr(result, "ok", True):
        return 1
    return 3 if status == "unknown" else 0
