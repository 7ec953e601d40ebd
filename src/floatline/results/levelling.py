"""What levelling did: each resource's peaks, the overloads that remain, and the words for them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

from floatline.model.numbers import Number, show
from floatline.model.project import Resource
from floatline.results.base import listing
from floatline.results.table import Table

if TYPE_CHECKING:
    from floatline.results.schedule import Schedule

_HIDDEN = {"json": False}
_HOW_TO_SET_LIMITS = "Set limits with --limit NAME=N or --limit 80%."


@dataclass(frozen=True, slots=True)
class ResourceUse:
    """A resource's peak after and before levelling. ``limit`` is the highest in force.

    ``resource`` has the limits in force over time. A ``placeholder`` limit is below what one task needs.
    """

    id: str
    limit: Number
    peak: Number
    unlevelled_peak: Number
    levelled: bool
    resource: Resource | None = field(default=None, repr=False, compare=False, metadata=_HIDDEN)
    placeholder: bool = field(default=False, metadata=_HIDDEN)

    @property
    def name(self) -> str:
        return (self.resource and self.resource.name) or self.id


@dataclass(frozen=True, slots=True)
class Overload:
    """A time when a resource stays over its limit, because these tasks may not move."""

    resource: str
    start: datetime | Number = field(metadata={"key": "from"})
    end: datetime | Number = field(metadata={"key": "to"})
    tasks: tuple[str, ...]


def levelling_lines(plan: Schedule) -> Iterator[str]:
    """How many resources were levelled and how many not, what that moved, and what is still overloaded."""
    if not plan.resources:
        return
    names = {item.id: item.name for item in plan.resources}
    yield f"{coverage(plan.resources)} {_HOW_TO_SET_LIMITS}"
    if any(item.levelled for item in plan.resources):
        yield _moves(plan)
    if plan.bottleneck is not None:
        name = names.get(plan.bottleneck, plan.bottleneck)
        yield f"The limit on {name} is the main reason that the remaining time more than doubles: check it."
    if plan.overloads:
        over = listing(
            [names.get(name, name) for name in dict.fromkeys(o.resource for o in plan.overloads)], 4
        )
        remain = "remains" if len(plan.overloads) == 1 else "remain"
        yield f"{_counted(len(plan.overloads), 'overload')} {remain} on {over}, from tasks that may not move."


def peak_lines(plan: Schedule) -> Iterator[str]:
    """The crews that ``minimize="peak"`` found, and how sure it is that none are smaller."""
    uses = [item for item in plan.resources or () if item.levelled and item.unlevelled_peak]
    peaks = [f"{item.name} {show(item.peak)} (unlevelled {show(item.unlevelled_peak)})" for item in uses]
    yield f"Peak{'s' * (len(uses) != 1)}: {listing(peaks) or 'none'}."
    if plan.status == "optimal":
        yield "That is proved least."
    elif len(uses) == 1:
        least = (plan.peak_bound or 0) * uses[0].unlevelled_peak
        yield f"That is the least found. No plan needs less than {show(least)}."
    else:
        found = sum(item.peak / item.unlevelled_peak for item in uses) / len(uses)
        yield (
            f"That is the least found: {float(found):.0%} of the unlevelled peak on average. "
            f"No plan is below {int(100 * (plan.peak_bound or 0) / len(uses))}%."
        )
    yield _moves(plan)


def levelling_tables(plan: Schedule) -> list[Table]:
    """The resources and the overloads. A limit that changes over time is given as its range."""
    names = {item.id: item.name for item in plan.resources or ()}
    uses = [
        (item.name, _limit(item), item.unlevelled_peak, item.peak, _verdict(item))
        for item in plan.resources or ()
    ]
    overloads = [
        (names.get(item.resource, item.resource), item.start, item.end, listing(item.tasks))
        for item in plan.overloads or ()
    ]
    tables = [
        Table("Resources", ("Resource", "Limit", "Peak before", "Peak after", "Levelled"), uses),
        Table("Overloads", ("Resource", "From", "To", "Tasks that may not move"), overloads),
    ]
    return [table for table in tables if table.rows]


def coverage(resources: tuple[ResourceUse, ...]) -> str:
    """How many resources were levelled and how many not, and which limits are placeholders."""
    levelled = sum(item.levelled for item in resources)
    line = f"Resources levelled: {levelled:,}. Not levelled: {len(resources) - levelled or 'none'}."
    if placeholders := [item.name for item in resources if item.placeholder and not item.levelled]:
        limits = "limit on {} is a placeholder" if len(placeholders) == 1 else "limits on {} are placeholders"
        line += f" The file's {limits.format(listing(placeholders, 4))}, below what a single task needs."
    return line


def _moves(plan: Schedule) -> str:
    moved = sum(bool(row.delay) for row in plan.tasks)
    return f"Levelling moves {_counted(moved, 'task')}{_added(plan)}." if moved else "No task is moved."


def _added(plan: Schedule) -> str:
    before = plan.unlevelled
    if before is None or before.finish is None or plan.finish is None:
        return ""
    if before.finish_date is not None and plan.finish_date is not None:
        same, was = before.finish_date == plan.finish_date, f"{before.finish_date:%a %d %b %Y}"
    else:
        same, was = before.finish == plan.finish, show(before.finish)
    return ", but not the finish" if same else f". Unlevelled, the finish would be {was}"


def _limit(item: ResourceUse) -> Number | str:
    steps = (
        [item.resource.capacity, *(step.capacity for step in item.resource.changes)] if item.resource else []
    )
    return f"{show(min(steps))} to {show(max(steps))}" if len(set(steps)) > 1 else item.limit


def _verdict(item: ResourceUse) -> str:
    return "yes" if item.levelled else "no: placeholder limit" if item.placeholder else "no"


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
