"""Prints a result's tables and sentences: styled and fitted on a terminal, plain and whole in a pipe."""

import click

from floatline.display.text import printable
from floatline.display.text_table import LONG, table_lines
from floatline.display.window import Window, wrapped
from floatline.model.project import Project
from floatline.results.base import Result
from floatline.results.levelling import levelling_lines, peak_lines
from floatline.results.schedule import Schedule


def print_result(result: Result, project: Project | None = None) -> None:
    """Print the tables, a schedule's Gantt chart, and last the answer, which is what stays on the screen."""
    window = Window.of_output()
    tables, sentences = result._brief_tables(), result.summary()
    lines = []
    if result._summary_first:
        lines, sentences = [*_sentence_lines(sentences, window), ""], []
    elif not window.interactive and (_has_caveats(result) or any(len(t.rows) > LONG for t in tables)):
        lines += [*_sentence_lines(_opening(result, sentences), window), ""]  # A pager opens at the top.
    for table in tables:
        if len(tables) > 1 or result._summary_first:
            lines.append(window.styled(window.clipped(printable(table.title), window.width), "bold"))
        lines += [*table_lines(table, window), ""]
    if project is not None and isinstance(result, Schedule) and result.tasks:
        from floatline.display.text_gantt import gantt_lines

        lines += [*gantt_lines(project, result, window), ""]
    click.echo("\n".join(lines + _sentence_lines(sentences, window)).rstrip("\n"), color=window.colour)


def _has_caveats(result: Result) -> bool:
    """Whether a levelled plan's dates should not be read before the sentences that qualify them."""
    if not isinstance(result, Schedule) or not result.resources:
        return False
    return bool(result.overloads or result.bottleneck) or not all(use.levelled for use in result.resources)


def _opening(result: Result, sentences: list[str]) -> list[str]:
    """The headline, with what levelling did and left undone."""
    if not isinstance(result, Schedule) or not result.resources:
        return sentences[:1]
    return [sentences[0], *(peak_lines if result.minimize == "peak" else levelling_lines)(result)]


def _sentence_lines(sentences: list[str], window: Window) -> list[str]:
    return [
        line if number else window.styled(line, "bold")
        for number, sentence in enumerate(map(printable, sentences))
        for line in (_hanging(sentence, window.width) if window.bounded else [sentence])
    ]


def _hanging(sentence: str, width: int) -> list[str]:
    # An item of a list keeps its indent on every line.
    mark = sentence[:2] if sentence.startswith(("- ", "  ")) else ""
    first, *rest = wrapped(sentence[len(mark) :], width - len(mark))
    return [mark + first, *(" " * len(mark) + line for line in rest)]
