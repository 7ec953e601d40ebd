"""The pictures of a live job: baseline bars, DCMA's points, and the cash flow."""

from collections.abc import Sequence
from typing import Any

from floatline.control.comparison import span_of
from floatline.display.bars import place_of, position
from floatline.display.plots import style
from floatline.explain.report import money_text
from floatline.model.numbers import Number, show
from floatline.model.project import Project
from floatline.results.cashflow import CashFlow
from floatline.results.comparison import Comparison, TaskSlip
from floatline.results.dcma import DcmaPoint, dcma_sentence, dcma_table

_MOST_ROWS = 40


def comparison_figure(project: Project, result: Comparison) -> Any:
    """Each task's bar above its old one. Of many, the milestones and tasks that matter most are shown."""
    driving = set(result.driving_path.new if result.driving_path else ())
    added, every = set(result.added), _with_added(result)
    slips, sentence = _shown(result, every, driving), " ".join(result.summary()[:2])
    if len(slips) < len(every):
        sentence += f" The {len(slips)} of {len(every):,} tasks that matter most are shown."
    (axes,) = style.panels(project, sentence, [max(1, 0.26 * len(slips))])
    for row, item in enumerate(slips):
        own = (style.RED, "Driving") if item.id in driving else (style.BLUE, "New")
        bars = (
            (item.old_start, item.old_finish, row + 0.26, 0.2, (style.GREY, "Old")),
            (item.new_start, item.new_finish, row - 0.1, 0.45, own),
        )
        for start, finish, level, height, (colour, name) in bars[item.id in added :]:
            left, right = place_of(start), place_of(finish)
            if left == right:
                axes.plot(left, level, "D", color=colour, markersize=3 + 5 * height)
            else:
                axes.barh(level, right - left, height, left, color=colour, ec=colour, lw=0.5, label=name)
        if (slip := round(float(item.finish_slip), 1)) or item.id in added:
            text = f"{'+' * (slip > 0)}{show(slip)}" if slip else "added"
            end = max(place_of(item.old_finish), place_of(item.new_finish))
            axes.annotate(text, (end, row), (6, -2), textcoords="offset points", size=8)
    axes.use_sticky_edges = False
    axes.margins(x=0.05)
    style.label_rows(axes, [item.name or item.id for item in slips])
    style.time_axis(axes.xaxis, result.finish_dates is not None)
    style.key_above(axes)
    return axes.figure


def _with_added(result: Comparison) -> list[TaskSlip]:
    """The slips in the new project's order, with a slip of nothing for each added task."""
    slips, added = {item.id: item for item in result.tasks}, set(result.added)
    rows = result.schedule.tasks if result.schedule else ()
    for row in rows:
        if row.id in added and (span := span_of(row)):
            start, finish = span
            slips[row.id] = TaskSlip(row.id, row.name or "", 0, 0, None, None, start, start, finish, finish)
    return [slips[row.id] for row in rows if row.id in slips]


def _shown(result: Comparison, slips: list[TaskSlip], driving: set[str]) -> list[TaskSlip]:
    if len(slips) <= _MOST_ROWS:
        return slips

    def size(item: TaskSlip) -> Number:
        return -max(item.finish_slip, -item.finish_slip)

    first = {finding.id for finding in result.findings[:10]}
    first |= {item.id for item in sorted(result.milestones, key=size)[:10] if item.finish_slip}
    ranked = sorted(slips, key=lambda item: (item.id not in first, item.id not in driving, size(item)))
    return sorted(ranked[:_MOST_ROWS], key=lambda item: place_of(item.new_start))


def dcma_figure(project: Project, points: Sequence[DcmaPoint]) -> Any:
    """Each point's share beside its limit."""
    (axes,) = style.panels(project, dcma_sentence(points), [0.3 * len(points)])
    looks = {True: (style.BLUE, "Passes"), False: (style.RED, "Fails"), None: (style.GREY, "Not judged")}
    for row, (point, cells) in enumerate(zip(points, dcma_table(points).rows)):
        share = 100 * min(1, max(0, float(point.share or 0)))
        colour, name = looks[point.passed]
        axes.barh(row, share, 0.6, color=colour, label=name)
        if point.limit is not None and point.of:
            axes.plot(100 * float(point.limit), row, "|", color=style.INK, ms=16, mew=1.5, label="Limit")
        text = "  ".join(str(cell) for cell in (cells[2], cells[4]) if cell)
        axes.annotate(text, (102, row), va="center", annotation_clip=False, color=colour)
    axes.set_xlim(-1, 101)
    style.label_rows(axes, [f"{point.number}  {point.name}" for point in points])
    style.number_axis(axes.xaxis, "Per cent", 10)
    style.key_above(axes)
    return axes.figure


def cashflow_figure(project: Project, result: CashFlow) -> Any:
    """The S-curves of cost and income, above the balance."""
    top, bottom = style.panels(project, " ".join(result.summary()), [3.2, 2], shared=True)
    places = [position(0, point.at) for point in result.points]
    cost, late, income = ([getattr(p, key) for p in result.points] for key in ("cost", "late_cost", "income"))
    top.fill_between(places, late, cost, color=style.BLUE, alpha=0.12, linewidth=0)
    top.plot(places, cost, color=style.BLUE, label="Cost")
    top.plot(places, late, color=style.BLUE, linestyle=":", linewidth=1.2, label="Cost on late dates")
    top.plot(places, income, color=style.GREEN, label="Income")
    balance = [paid - spent for paid, spent in zip(income, cost)]
    if result.saving:
        before = [(position(0, point.at), point.income - point.cost) for point in result.points_before]
        bottom.plot(*zip(*before), color=style.GREY, linestyle="--", linewidth=1, label="Before moving work")
    bottom.plot(places, balance, color=style.INK, linewidth=1.1, label="Balance")
    for held, colour in ((min, style.RED), (max, style.GREEN)):
        bottom.fill_between(places, [held(0.0, value) for value in balance], color=colour, alpha=0.2, lw=0)
    if result.peak and result.peak_date:
        label = f"Peak overdraft {money_text(result.peak)}"
        bottom.plot(position(0, result.peak_date), -float(result.peak), "o", color=style.RED, label=label)
    for axes, title in ((top, "To date"), (bottom, "Income less cost")):
        style.number_axis(axes.yaxis, title, 6)
        style.key_above(axes)
    style.time_axis(bottom.xaxis, True)
    return top.figure
