"""The answer of ``check --dcma``: DCMA's 14-point assessment of a schedule."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from floatline.model.numbers import Number, show
from floatline.results.base import listing
from floatline.results.table import Table

_AT_LEAST = (4, 13, 14)
_INDICES = (13, 14)


@dataclass(frozen=True, slots=True)
class DcmaPoint:
    """One point: ``count`` out of ``of`` is its ``share``, which ``limit`` bounds.

    The limit is a floor for points 4, 13 and 14, and a ceiling for the others. ``passed`` is None where
    the point does not apply, and for point 10. ``tasks`` are behind it; a link counts at its successor.
    """

    number: int
    name: str
    count: Number
    of: Number
    share: Number | None
    limit: Number | None
    passed: bool | None
    tasks: tuple[str, ...]
    remark: str


def dcma_sentence(points: Sequence[DcmaPoint]) -> str:
    """How many points pass, and which fail."""
    judged = [point for point in points if point.passed is not None]
    failed = [f"{point.number} ({point.name})" for point in judged if not point.passed]
    line = f"Of DCMA's 14 points, {len(judged)} apply and {len(judged) - len(failed)} pass."
    return f"{line} Failed: {listing(failed, 14)}." if failed else line


def dcma_table(points: Sequence[DcmaPoint]) -> Table:
    """A row for each point, with its first few tasks."""
    rows = [
        (
            point.number,
            point.name,
            {True: "pass", False: "FAIL", None: "n/a"}[point.passed],
            f"{_short(point.count)} of {_short(point.of)}" if point.of else None,
            _share(point, point.share),
            _limit(point),
            point.remark or listing(point.tasks, 4),
        )
        for point in points
    ]
    return Table("DCMA 14 points", ("No", "Point", "Result", "Count", "Share", "Limit", "Behind it"), rows)


def dcma_tasks_table(points: Sequence[DcmaPoint], names: Mapping[str, str]) -> Table:
    """A row for each task behind each point."""
    rows = [(point.number, point.name, task, names.get(task)) for point in points for task in point.tasks]
    return Table("Tasks behind the points", ("No", "Point", "ID", "Name"), rows)


def _short(number: Number) -> str:
    return show(round(Fraction(number), 1))


def _share(point: DcmaPoint, share: Number | None) -> str | None:
    if share is None:
        return None
    if 0 < share < Fraction(1, 1000):
        return "<0.1%"
    return f"{float(share):.2f}" if point.number in _INDICES else f"{_short(100 * share)}%"


def _limit(point: DcmaPoint) -> str | None:
    if not point.limit:
        return None if point.limit is None else "none allowed"
    return f"{'at least' if point.number in _AT_LEAST else 'at most'} {_share(point, point.limit)}"
