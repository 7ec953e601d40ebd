"""The picture of each kind of answer."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import singledispatch
from typing import Any

from floatline.display.bars import position
from floatline.display.plots import style
from floatline.display.plots.control import cashflow_figure, comparison_figure, dcma_figure
from floatline.display.plots.timeline import timeline
from floatline.explain.report import simulated_text
from floatline.model.numbers import Number, show
from floatline.model.project import Project
from floatline.results.base import Result
from floatline.results.bounds import Bounds
from floatline.results.cashflow import CashFlow
from floatline.results.check import Check
from floatline.results.comparison import Comparison
from floatline.results.crash import CrashCurve, CrashFrontier, CrashPlan
from floatline.results.funding import Funding
from floatline.results.options import Options, full_names
from floatline.results.ranges import Ranges, Simulation
from floatline.results.schedule import Schedule

_MOST_RANGES = 60
_MOST_LABELS = 8
_CRITICALITY = {
    "always": (style.RED, "D", "Always critical"),
    "possible": (style.AMBER, "s", "Possibly critical"),
    "unknown": (style.GREY, "^", "Undecided"),
    "never": (style.BLUE, "o", "Never critical"),
}


def figure_of(project: Project, result: Result) -> Any:
    """The figure, or None if the result holds nothing to draw."""
    return _figure(result, project)


@singledispatch
def _figure(result: Result, project: Project) -> Any:
    return None


@_figure.register
def _schedule(result: Schedule, project: Project) -> Any:
    return timeline(project, result, result.summary()[0]) if result.tasks else None


@_figure.register
def _crash_plan(result: CrashPlan, project: Project) -> Any:
    return result.schedule and timeline(project, result.schedule, result.summary()[0])


@_figure.register
def _crash_curve(result: CrashCurve, project: Project) -> Any:
    points = [(position(corner.finish, corner.finish_date), corner.cost) for corner in result.curve]
    axes = _curve(project, result, points[::-1], "Extra cost", steps=result.has_steps)
    return axes and _by_finish(axes, project)


@_figure.register
def _crash_frontier(result: CrashFrontier, project: Project) -> Any:
    axes = _curve(project, result, [(float(c.side), c.cost) for c in result.frontier], "Extra cost")
    if axes:
        style.number_axis(axes.xaxis, style.label(result.against))
    return axes and axes.figure


@_figure.register
def _options(result: Options, project: Project) -> Any:
    variants = result.frontier or result.nearest or ()
    points = [(position(variant.finish, variant.finish_date), variant.cost) for variant in variants]
    if not (axes := _curve(project, result, points, "Cost", steps=True)):
        return None
    if others := {(position(v.finish, v.finish_date), v.cost) for v in result.variants or ()} - set(points):
        axes.scatter(
            *zip(*((x, float(y)) for x, y in sorted(others))),
            s=14,
            color=style.GREY,
            zorder=1,
            label="Other acceptable variants",
        )
        style.key_above(axes)
    if len(variants) <= _MOST_LABELS:
        axes.margins(y=0.1)
        left, right = axes.get_xlim()
        axes.set_xlim(left, right + 0.3 * (right - left))
        for (x, y), variant in zip(points, variants):
            text = style.label(", ".join(full_names(variant.picks)), 48)
            axes.annotate(text, (x, float(y)), (6, 5), textcoords="offset points", size=8)
    return _by_finish(axes, project)


@_figure.register
def _funding(result: Funding, project: Project) -> Any:
    if result.curve:
        points = [(position(point.finish, point.finish_date), point.initial) for point in result.curve[::-1]]
        axes = _curve(project, result, points, f"Opening {style.label(result.stock)}", steps=True)
        return _by_finish(axes, project)
    if result.schedule is None or result.initial is None:
        return None
    stocks = [replace(s, initial=result.initial) if s.id == result.stock else s for s in project.stocks]
    return timeline(replace(project, stocks=tuple(stocks)), result.schedule, result.summary()[0])


@_figure.register
def _ranges(result: Ranges, project: Project) -> Any:
    if not result.unfinished:
        return None
    tasks, sentence = result.unfinished, result.summary()[0]
    if len(tasks) > _MOST_RANGES:
        sentence += f" The {_MOST_RANGES} of {len(tasks):,} tasks with the least float are shown."
        tasks = sorted(tasks, key=lambda task: task.float)[:_MOST_RANGES]
    heights = [max(1, 0.22 * len(tasks)), *([2] if result.simulation else [])]
    axes, *below = style.panels(project, sentence, heights)
    for kind, (colour, marker, name) in _CRITICALITY.items():
        for number, task in enumerate(tasks):
            if task.criticality == kind:
                line = {"color": colour, "marker": marker, "markersize": 5, "linewidth": 2.5, "label": name}
                axes.plot(list(map(float, task.float)), [number] * 2, **line)
    style.label_rows(axes, [task.name or task.id for task in tasks])
    style.number_axis(axes.xaxis, "Total float, least to greatest", 12)
    style.key_above(axes)
    if result.simulation:
        _histogram(below[0], result.simulation, result.deadline)
    return axes.figure


@_figure.register
def _bounds(result: Bounds, project: Project) -> Any:
    bars = {name: value for name, value in result.bounds.items() if value is not None}
    return _bars(project, result, bars, "No schedule finishes before")


@_figure.register
def _comparison(result: Comparison, project: Project) -> Any:
    return comparison_figure(project, result) if result.tasks else None


@_figure.register
def _cashflow(result: CashFlow, project: Project) -> Any:
    return cashflow_figure(project, result) if result.points else None


@_figure.register
def _check(result: Check, project: Project) -> Any:
    if result.dcma:
        return dcma_figure(project, result.dcma)
    counts = Counter(item.rule.replace("_", " ") for item in (*result.violations, *result.warnings))
    return _bars(project, result, dict(counts.most_common()), "Findings")


def _curve(
    project: Project, result: Result, points: Sequence[tuple[float, Number]], title: str, steps: bool = False
) -> Any:
    if not points:
        return None
    (axes,) = style.panels(project, result.summary()[0], [4.4])
    line = {"drawstyle": "steps-post", "linestyle": ":"} if steps else {}
    size = 6 if len(points) < 60 else 2
    axes.plot(
        [x for x, _ in points], [float(y) for _, y in points], marker="o", ms=size, c=style.BLUE, **line
    )
    style.number_axis(axes.yaxis, title)
    if len(points) == 1:
        axes.set_xlim(points[0][0] - 3, points[0][0] + 3)
    return axes


def _by_finish(axes: Any, project: Project) -> Any:
    style.time_axis(axes.xaxis, project.start is not None, "Finish")
    return axes.figure


def _histogram(axes: Any, simulation: Simulation, deadline: Number | None) -> None:
    for bar in simulation.histogram:
        share = 100 * bar.runs / simulation.runs
        axes.bar(
            bar.start, share, bar.end - bar.start or 1, align="edge", color=style.BLUE, edgecolor="white"
        )
    for name, dashes in (("p50", ":"), ("p80", "--"), ("p90", "-.")):
        time = getattr(simulation, name)
        label = f"{name.upper()} {simulated_text(time, getattr(simulation, f'{name}_date'))}"
        axes.axvline(time, color=style.INK, ls=dashes, lw=1, label=label)
    if deadline is not None:
        axes.axvline(float(deadline), color=style.RED, label=f"Deadline {show(deadline)}")
    style.number_axis(axes.xaxis, f"Finish in {simulation.runs:,} random runs", 12)
    style.number_axis(axes.yaxis, "% of runs", 4)
    style.key_above(axes)


def _bars(project: Project, result: Result, values: dict[str, Number], title: str) -> Any:
    if not values:
        return None
    (axes,) = style.panels(project, result.summary()[0], [0.32 * len(values)])
    colours = [style.BLUE if value == max(values.values()) else style.GREY for value in values.values()]
    bars = axes.barh(range(len(values)), list(map(float, values.values())), 0.6, color=colours)
    axes.bar_label(bars, list(map(show, values.values())), padding=4)
    style.label_rows(axes, list(values))
    style.number_axis(axes.xaxis, title, 12)
    return axes.figure
