"""A schedule's picture: its Gantt chart, above the load of each resource and the level of each stock."""

from collections.abc import Sequence
from typing import Any

from floatline.display.bars import Row, overview
from floatline.display.levels import Level, by_interest, levels_of
from floatline.display.plots import style
from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.results.levelling import coverage
from floatline.results.schedule import Schedule

_MOST_ROWS = 80
_MOST_LEVELS = 6


def timeline(project: Project, schedule: Schedule, sentence: str) -> Any:
    """The figure. Of many resources and stocks, those that break their limits come first."""
    rows, remark = overview(project, schedule, _MOST_ROWS)
    levels = by_interest(levels_of(project, schedule))
    if schedule.resources:
        remark = f"{coverage(schedule.resources)} {remark}"
    elif levels and not levels[0].within_limits:
        remark += " This plan ignores the limits on resources and stocks."
    if len(levels) > _MOST_LEVELS:
        remark += f" {_MOST_LEVELS} of {len(levels):,} resources and stocks are shown."
    heights = [max(1, 0.22 * len(rows)), *[0.8] * min(len(levels), _MOST_LEVELS)]
    top, *others = axes = style.panels(project, f"{sentence} {remark.strip()}", heights, shared=True)
    for panel in axes:
        panel.use_sticky_edges = False
        panel.margins(x=0.015)
    _gantt(top, rows)
    for panel, level in zip(others, levels):
        _level(panel, level)
    style.time_axis(axes[-1].xaxis, schedule.finish_date is not None)
    top.tick_params(labelbottom=True)
    return top.figure


def _gantt(axes: Any, rows: list[Row]) -> None:
    last = max((row.bar.finish for row in rows), default=0)
    for number, (_, (start, finish, late_finish, critical), group) in enumerate(rows):
        colour, name = (style.RED, "Critical") if critical else (style.BLUE, "Task")
        if late_finish > finish:
            ends = [finish, min(late_finish, last)]
            axes.plot(ends, [number] * 2, color=style.GREY, marker="|", markevery=[1], lw=1, label="Float")
        if group:
            axes.barh(number, finish - start, 0.3, start, color=style.INK, label="Group")
        elif start == finish:
            axes.plot(start, number, "D", color=style.RED if critical else style.INK, markersize=5)
        else:
            axes.barh(number, finish - start, 0.6, start, color=colour, edgecolor=colour, lw=0.8, label=name)
    indent = max((len(row.label) - len(row.label.lstrip()) for row in rows), default=0)
    style.label_rows(axes, [row.label for row in rows])
    if indent:  # Only labels that are set from the left show their depth.
        texts = axes.get_yticklabels()
        width = max(text.get_window_extent().width for text in texts) * 72 / axes.figure.dpi
        axes.set_yticklabels([text.get_text() for text in texts], ha="left")
        axes.tick_params(axis="y", pad=width + 6)
    if set(axes.get_legend_handles_labels()[1]) != {"Task"}:
        style.key_above(axes)


def _level(axes: Any, level: Level) -> None:
    def area(places: list[float], values: Sequence[Number], colour: str, label: str | None) -> None:
        heights = list(map(float, values))
        axes.fill_between(places, heights, step="post", color=colour, alpha=0.3, linewidth=0, label=label)
        axes.step(places, heights, where="post", color=colour, linewidth=1.2 if len(places) < 80 else 0.5)

    if level.before is not None:
        area(*level.before, style.GREY, "Before levelling")
    area(level.places, level.values, style.GREEN if level.is_stock else style.BLUE, level.before and "After")
    dashes = {"color": style.INK if level.is_set_aside else style.RED, "linestyle": "--", "linewidth": 1}
    if level.least is not None:
        axes.axhline(float(level.least), label="Limit", **dashes)
    if level.most is not None:
        axes.step(level.places, list(map(float, level.most)), where="post", label="Limit", **dashes)
    what = "in hand" if level.is_stock else "in use, not levelled" if level.is_set_aside else "in use"
    axes.set_title(f"{style.label(level.name)} {what}")
    style.number_axis(axes.yaxis, ticks=4)
    style.key_above(axes)
