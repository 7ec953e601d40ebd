"""A task and a link as the dated passes see them: instants, minutes and working times."""

from __future__ import annotations

from typing import NamedTuple

from floatline.model.project import Link, Task
from floatline.network.working_time import WorkingTime

LONG_AGO = -(1 << 60)
NEVER = 1 << 60


class Part(NamedTuple):
    """One resource's remaining work: ``delay`` minutes of waiting, then ``work``."""

    time: WorkingTime
    delay: int
    work: int


class Arc(NamedTuple):
    """One end of ``head`` comes at least ``lag`` working minutes of ``time`` after one end of ``tail``.

    A maximum lag is an arc against the direction of its link. Counting back ends in the morning, unless
    the arc ``closes``: then it ends on the evening before, as a finish does.
    """

    tail: Node
    head: Node
    from_finish: bool
    to_finish: bool
    lag: int
    time: WorkingTime
    link: Link
    is_maximum: bool = False
    closes: bool = False
    is_order: bool = False  # It stands for no link, but for a levelled plan's order of work.

    def after(self, at: int) -> int:
        """The earliest that the head's end may be, if the tail's is at this instant."""
        bound = self.time.add(at, self.lag)
        return min(at, self.time.previous_finish(bound)) if self.closes else bound

    def before(self, at: int) -> int:
        """The latest that the tail's end may be, if the head's is at this instant."""
        return self.time.start_at(self.time.position(at) - self.lag) if self.lag else at


class Node:
    """A task's remaining work, the limits on it, and the dates that the passes give it.

    ``*_from`` and ``*_by`` bound the early and the late dates. ``start_at`` and ``finish_at`` fix the
    early dates, and ``start_cap`` and ``finish_cap`` limit them, whatever the links say.
    """

    started: int | None = None
    finished: int | None = None
    parts: tuple[Part, ...] = ()
    under: tuple[Node, ...] = ()
    above: tuple[Node, ...] = ()
    # The manual summaries under it, whose own dates it covers too.
    manual_under: tuple[Node, ...] = ()
    # Arcs that limit its late dates, but no longer drive their heads.
    trailing: tuple[Arc, ...] = ()
    start_from = finish_from = LONG_AGO
    start_by = finish_by = start_cap = finish_cap = NEVER
    start_at: int | None = None
    finish_at: int | None = None
    expected_finish: int | None = None
    spans = manual = as_late = has_floor = overrides_links = False
    # Whether its resources wait for its own calendar to open, and it starts only when one of them does.
    gates_parts = False
    delay = 0
    # The working minutes by which the links would put it later than its fixed date.
    overrun = 0
    # The working minutes by which work in progress misses a late finish that is too early to be shown.
    shortfall = 0
    driver: Arc | None = None

    def __init__(self, task: Task, time: WorkingTime, work: int) -> None:
        self.task, self.time, self.work = task, time, work
        self.incoming: list[Arc] = []
        self.outgoing: list[Arc] = []
        self.early_start = self.early_finish = LONG_AGO
        self.late_start = self.late_finish = NEVER

    @property
    def is_manual_summary(self) -> bool:
        """Whether it is a summary with dates of its own."""
        return bool(self.under) and self.manual and self.start_at is not None and self.finish_at is not None

    def shorten(self, saved: int) -> None:
        """Take minutes off the work. Its parts shrink in proportion, and an expected finish comes forward."""
        normal, self.work = self.work, max(0, self.work - saved)
        parts = (
            part._replace(work=(2 * part.work * self.work + normal) // (2 * normal)) for part in self.parts
        )
        self.parts = tuple(part for part in parts if part.work)
        if self.expected_finish is not None:
            self.expected_finish = self.time.finish_at(self.time.position(self.expected_finish) - saved)

    def forward_from(self, start: int) -> tuple[int, int]:
        """The start and finish of the work, begun as soon after an instant as its calendars allow."""
        if self.parts:
            start = self.time.next_start(start) if self.gates_parts else start
            starts = [part.time.next_start(part.time.add(start, part.delay)) for part in self.parts]
            finish = max(part.time.add(at, part.work) for part, at in zip(self.parts, starts))
            if not self.gates_parts:
                starts = [part.time.next_start(start) for part in self.parts]
            return min(starts), finish
        time = self.time
        position = time.position(start)
        start = time.start_at(position)
        return start, time.start_at(position + self.work - 1) + 1 if self.work else start

    def back_from(self, finish: int) -> tuple[int, int]:
        """The start and finish of the work, ended as close before an instant as its calendars allow."""
        if self.parts:
            finish = self.time.previous_finish(finish) if self.gates_parts else finish
            start = min(part.time.add(finish, -part.work - part.delay) for part in self.parts)
            return start, max(part.time.previous_finish(finish) for part in self.parts)
        time = self.time
        position = time.position(finish)
        finish = time.finish_at(position)
        return time.start_at(position - self.work) if self.work else finish, finish
