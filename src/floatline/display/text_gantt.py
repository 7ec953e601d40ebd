"""A Gantt chart as lines of text. Shapes tell the bars apart, so it needs no colour."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import pairwise

from floatline.display.bars import Row, moment_at, overview, position
from floatline.display.levels import Steps, by_interest, levels_of
from floatline.display.text import printable
from floatline.display.window import Window, text_width, wrapped
from floatline.model.numbers import show
from floatline.model.project import Project
from floatline.results.schedule import Schedule

_MOST_ROWS = 40
_MOST_HISTOGRAMS = 4
_WIDEST = 120
_HEIGHTS = (" ▁▂▃▄▅▆▇█", " _.-=#")
# Each mark as a block, in ASCII, and its style.
_MARKS = {
    "critical": ("█", "#", "bright_red"),
    "task": ("▒", "=", "bright_blue"),
    "group": ("━", "-", "bold"),
    "float": ("·", ".", "dim"),
    "milestone": ("◆", "*", "bold"),
}


def gantt_lines(project: Project, schedule: Schedule, window: Window) -> list[str]:
    """The axis, a line for each task (or for each group, in a large project), and a key."""
    rows, remark = overview(project, schedule, _MOST_ROWS)
    if not rows:
        return []
    dated, width = schedule.finish_date is not None, min(window.width, _WIDEST)
    labels = [window.clipped(printable(row.label), min(36, width // 3)) for row in rows]
    margin = max([*map(text_width, labels), 8 * bool(schedule.resources)]) + 2
    first = min(row.bar.start for row in rows)
    first = math.floor(first) if dated else min(first, 0)
    span = max(row.bar.finish for row in rows) - first or 1
    cells = width - margin
    scale = (cells - 1) / span
    if scale > 1 and span >= 4:  # Then equal durations get equal bars.
        scale = math.floor(scale) if math.floor(scale) > 0.7 * scale else scale

    def cell(place: float) -> int:
        return min(math.floor((place - first) * scale + 0.5), math.floor(span * scale + 0.5))

    def mark(kind: str, count: int = 1) -> str:
        block, plain, style = _MARKS[kind]
        return window.styled((block if window.blocks else plain) * count, style)

    ticks = _date_ticks(first, span, scale) if dated else _number_ticks(first, span, scale)
    lines, used = [" " * margin + window.styled(_axis(ticks, cell, cells), "dim")], set()
    for label, row in zip(labels, rows):
        begin, parts = cell(row.bar.start), _parts(row, cell)
        used |= {kind for kind, _ in parts}
        bar = "".join(mark(kind, count) for kind, count in parts)
        lines.append(label + " " * (margin - text_width(label) + begin) + bar)
    key = [f"{mark(kind)} {kind}" for kind in _MARKS if kind in used] if len(used) > 1 else []
    together = max(1, width // 12)
    lines += ["  ".join(key[at : at + together]) for at in range(0, len(key), together)]
    lines += [window.styled(line, "dim") for line in wrapped(remark, width) if line]
    edges = [first + number / scale for number in range(cell(first + span) + 1)]
    return lines + _histograms(project, schedule, window, margin, edges) if schedule.resources else lines


def _histograms(
    project: Project, schedule: Schedule, window: Window, margin: int, edges: list[float]
) -> list[str]:
    """The resources that levelling changed most, each before and after it, under the Gantt chart's axis."""
    levels = [level for level in levels_of(project, schedule) if level.use and level.use.levelled]
    heights, lines = _HEIGHTS[not window.blocks], []
    for level in by_interest(levels)[:_MOST_HISTOGRAMS]:
        limit, after = Steps(level.places, level.most or []), Steps(level.places, level.values)
        top = max([*level.values, *(level.before.values if level.before else ())])
        lines.append(window.clipped(printable(level.name), window.width))
        for label, load in (("before", level.before), ("after", after)):
            if load is None:
                continue
            bar, changes = "", sorted({*load.places, *limit.places})
            for begin, end in pairwise(edges):
                inside = changes[bisect_left(changes, begin) : bisect_left(changes, end)]
                # A cell shows its middle, as the bars do, and whatever begins and ends within it.
                places = [(begin + end) / 2, *inside[:-1]]
                if any(load.at(place) > limit.at(place) for place in places):
                    bar += window.styled("!", "bright_red")
                else:
                    bar += heights[math.ceil((len(heights) - 1) * max(map(load.at, places)) / top)]
            lines.append(f"  {label}"[: margin - 1].ljust(margin) + bar.rstrip())
    shown = f" {_MOST_HISTOGRAMS} of {len(levels):,} levelled resources are shown." * (
        len(levels) > _MOST_HISTOGRAMS
    )
    key = wrapped(f"Heights are the load, and ! is over the limit.{shown}", window.width)
    return ["", *lines, *(window.styled(line, "dim") for line in key)] if lines else []


def _parts(row: Row, cell: Callable[[float], int]) -> list[tuple[str, int]]:
    start, finish, late_finish, critical = row.bar
    kind = "group" if row.group else "milestone" if start == finish else "critical" if critical else "task"
    length = max(1, cell(finish) - cell(start))
    spare = cell(late_finish) - cell(start) - length
    return [(kind, length), ("float", spare)] if spare > 0 else [(kind, length)]


def _axis(ticks: Iterator[tuple[float, str]], cell: Callable[[float], int], cells: int) -> str:
    line = ""
    for place, label in ticks:
        at = cell(place)
        if at >= len(line) + bool(line) and at + len(label) <= cells:
            line = line.ljust(at) + label
    return line


def _number_ticks(first: float, span: float, scale: float) -> Iterator[tuple[float, str]]:
    least = (len(show(round(first + span, 2))) + 4) / scale
    power = 10 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    step = max(step, 1) if span >= 2 else step
    for number in range(math.ceil(first / step), math.floor((first + span) / step + 1e-9) + 1):
        yield number * step, f"{number * step:,.{max(0, -math.floor(math.log10(step)))}f}"


def _date_ticks(first: float, span: float, scale: float) -> Iterator[tuple[float, str]]:
    begin, days = moment_at(first), 9 / scale
    if days <= 14:
        step = next(step for step in (1, 2, 7, 14) if step >= days)
        for number in range(-begin.weekday() % 7 if step >= 7 else 0, math.floor(span) + 1, step):
            day = begin + timedelta(number)
            yield first + number, f"{day.day} {day:%b}"
        return
    months = next((n for n in (1, 2, 3, 6) if 30 * n >= days), 12 * math.ceil(days / 365))
    end = moment_at(first + span)
    for number in range(12 * begin.year + begin.month - (begin.day == 1), 12 * end.year + end.month):
        if number % months == 0:
            day = datetime(number // 12, number % 12 + 1, 1)
            yield position(0, day), f"{day:%b %Y}" if months < 12 else f"{day:%Y}"
