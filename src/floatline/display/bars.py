"""The lines and bars of a Gantt chart, whether it is drawn in a terminal, a picture or a page."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.results.schedule import Schedule, ScheduledTask

EPOCH = datetime(1970, 1, 1)
_DAY = timedelta(days=1)


class Line(NamedTuple):
    """A task, or a heading of the WBS. The lines under a ``group`` follow it, one level deeper."""

    id: str
    name: str
    depth: int
    group: bool
    heading: bool


class Bar(NamedTuple):
    """Positions on the chart's axis. Float reaches to ``late_finish``."""

    start: float
    finish: float
    late_finish: float
    critical: bool


class Row(NamedTuple):
    """A bar with its label, for charts that cannot fold or scroll."""

    label: str
    bar: Bar
    group: bool


def position(time: Number | float, moment: datetime | None) -> float:
    """Where a time lies on the axis: in days since 1970 if it has a date, and otherwise as it is."""
    return float(time) if moment is None else (moment - EPOCH) / _DAY


def place_of(when: datetime | Number) -> float:
    """Where a date, or a time of a project without dates, lies on the axis."""
    return position(0, when) if isinstance(when, datetime) else float(when)


def moment_at(place: float) -> datetime:
    """The date at a position on a dated axis."""
    return EPOCH + place * _DAY


def outline(project: Project, schedule: Schedule | None = None) -> list[Line]:
    """Every task under its headings. Under a WBS, tasks go by their start in ``schedule``, as in P6."""
    tasks = list(project.tasks)
    if project.wbs and schedule is not None:
        bars = {row.id: bar for row in schedule.tasks if (bar := _bar(row))}
        tasks.sort(key=lambda task: bars[task.id][:2] if task.id in bars else (float("inf"), 0))
    headings = {node.id: node for node in project.wbs}
    under: dict[str | None, list[tuple[str, str, bool]]] = {}
    for task in tasks:
        under.setdefault(task.parent, []).append((task.id, task.name or task.id, False))
    used = set()
    for name in list(under):
        while name in headings and name not in used:
            used.add(name)
            name = headings[name].parent
    for node in project.wbs:
        if node.id in used:
            under.setdefault(node.parent, []).append((node.id, node.name or node.id, True))
    lines, waiting = [], [(item, 0) for item in reversed(under[None])]
    while waiting:
        (name, label, heading), depth = waiting.pop()
        inner = under.get(name, []) if heading or name not in headings else []
        lines.append(Line(name, label, depth, bool(inner), heading))
        waiting += [(item, depth + 1) for item in reversed(inner)]
    return lines


def bars_of(lines: Sequence[Line], schedule: Schedule) -> list[Bar | None]:
    """A bar for each line that is performed. A heading spans what is under it."""
    rows = {row.id: row for row in schedule.tasks}
    bars = [None if line.heading or line.id not in rows else _bar(rows[line.id]) for line in lines]
    below: dict[int, list[Bar]] = {}
    for number in reversed(range(len(lines))):
        depth = lines[number].depth
        if (inner := below.pop(depth + 1, None)) and lines[number].heading:
            bars[number] = _span(inner)
        if bar := bars[number]:
            below.setdefault(depth, []).append(bar)
    return bars


def overview(project: Project, schedule: Schedule, most: int) -> tuple[list[Row], str]:
    """At most so many rows that cover all the work, and a remark if that took folding or grouping."""
    lines = outline(project, schedule)
    drawn = [(line, bar) for line, bar in zip(lines, bars_of(lines, schedule)) if bar]
    deepest = max((line.depth for line, _ in drawn), default=0)
    for depth in reversed(range(min(deepest, most) + 1)):
        shown = [(line, bar) for line, bar in drawn if line.depth <= depth]
        if len(shown) <= most and (len(shown) > 2 or depth == deepest):
            rows = [Row("  " * line.depth + line.name, bar, line.group) for line, bar in shown]
            return rows, "" if depth == deepest else f"The outline is folded to level {depth + 1}."
    tasks = sorted(((line, bar) for line, bar in drawn if not line.group), key=lambda pair: pair[1].start)
    size = -(-len(tasks) // (most // 2))
    parts = [tasks[first : first + size] for first in range(0, len(tasks), size)]
    rows = [
        Row(part[0][0].name + f" +{len(part) - 1:,}" * (len(part) > 1), _span([bar for _, bar in part]), True)
        for part in parts
    ]
    return rows, f"The {len(tasks):,} tasks are grouped in order of start."


def _bar(row: ScheduledTask) -> Bar | None:
    if not row.performed or row.start is None or row.finish is None:
        return None
    start = position(row.start, getattr(row, "actual_start_date", None) or row.start_date)
    finish = position(row.finish, getattr(row, "actual_finish_date", None) or row.finish_date)
    has_float = row.late_finish is not None and (row.total_float or 0) > 0
    late = position(row.late_finish or 0, row.late_finish_date) if has_float else finish
    return Bar(start, finish, max(late, finish), bool(row.critical))


def _span(bars: Sequence[Bar]) -> Bar:
    finish = max(bar.finish for bar in bars)
    return Bar(min(bar.start for bar in bars), finish, finish, any(bar.critical for bar in bars))
