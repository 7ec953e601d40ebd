"""The look that all pictures share, in Okabe and Ito's colours for colour-blind readers."""

import textwrap
from pathlib import Path
from typing import Any

from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from floatline.display.text import printable
from floatline.model.numbers import show
from floatline.model.project import Project

BLUE, RED, AMBER, GREEN, GREY, INK = "#0072b2", "#d55e00", "#e69f00", "#009e73", "#8a94a0", "#1c2733"

SETTINGS = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "font.size": 9,
    "grid.color": "#e6e9ed",
    "legend.frameon": False,
    "savefig.dpi": 150,
    "svg.fonttype": "none",
    "svg.hashsalt": "floatline",
    "text.color": INK,
    "text.parse_math": False,  # A name with two dollar signs is no formula.
}


def panels(project: Project, sentence: str, heights: list[float], *, shared: bool = False) -> list[Any]:
    """Axes of these heights in inches, one above another, under the project's name and a sentence."""
    lines = textwrap.wrap(printable(sentence), 125, max_lines=3)
    top = 0.45 + 0.17 * len(lines)
    total = sum(heights) + 0.45 * len(heights) + top + 0.4
    figure = Figure((10, total))
    figure.set_layout_engine("constrained", rect=(0.01, 0.05 / total, 0.98, 1 - (top + 0.05) / total))
    name = label(project.name or Path(project.source).stem, 90)
    figure.text(0.015, 1 - 0.12 / total, name, size=13, weight="bold", va="top")
    figure.text(0.015, 1 - 0.4 / total, "\n".join(lines), size=9.5, va="top")
    return list(figure.subplots(len(heights), sharex=shared, squeeze=False, height_ratios=heights)[:, 0])


def label(text: str, most: int = 44) -> str:
    """A user's text, short enough for an axis."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: most - 1]}…"


def label_rows(axes: Any, labels: list[str]) -> None:
    """Name rows 0, 1, 2 and so on, from the top down."""
    axes.set_yticks(range(len(labels)), [label(text) for text in labels])
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")


def number_axis(axis: Any, title: str = "", ticks: int = 8) -> None:
    """Whole numbers where the range allows, with thousands grouped."""
    axis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: show(round(value, 6))))
    axis.set_label_text(title)


def time_axis(axis: Any, dated: bool, title: str = "") -> None:
    """An axis of the positions that ``display.bars`` gives."""
    if not dated:
        number_axis(axis, title or "Time", 12)
        return
    locator: Any = AutoDateLocator(minticks=4, maxticks=12)  # type: ignore[no-untyped-call]
    axis.set_major_locator(locator)
    corner = ["", "%Y", "%Y", "%d %b %Y", "%d %b %Y", "%d %b %Y"]
    formats = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M"]
    zeros = ["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]
    axis.set_major_formatter(ConciseDateFormatter(locator, None, formats, corner, zeros))  # type: ignore[no-untyped-call]
    axis.set_label_text(title)


def key_above(axes: Any) -> None:
    """One entry for each label in use, in a row above the axes."""
    handles, labels = axes.get_legend_handles_labels()
    if entries := dict(zip(labels, handles)):
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
        axes.legend(entries.values(), entries, ncols=len(entries), **place)
