"""A project made ready for crashing, and the limits that a question puts on its plans."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from floatline.crashing.arrows import Arrows, arrows_of
from floatline.model.coercion import NO_AMOUNTS
from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.network.arrays import start_arcs
from floatline.network.paths import longest_paths
from floatline.network.project_calendars import calendars_of
from floatline.network.scale import MAX_TOTAL
from floatline.network.working_time import moment
from floatline.results.schedule import Alternative
from floatline.timing.messages import time_text


@dataclass(frozen=True)
class Limits:
    """What a plan must keep to. ``budget`` limits the extra cost."""

    deadline: Number | None = None
    caps: Mapping[str, Number] = NO_AMOUNTS
    whole: bool = False
    budget: Number | None = None


class Settlement(NamedTuple):
    """The project that is left once its options and either-or links are decided, and its tasks' own cost."""

    project: Project
    picks: Mapping[str, str] | None = None
    alternatives: tuple[Alternative, ...] | None = None
    cost: Number = 0


@dataclass(frozen=True)
class Setting:
    """The project as given, on one axis without its ``deadline``, and ``settled`` if it has choices."""

    original: Project
    flat: Project
    deadline: Number | None = None
    settled: Settlement | None = None

    @property
    def fixed(self) -> Project:
        """The tasks that are performed, and the links that bind them."""
        return self.flat if self.settled is None else self.settled.project

    @property
    def picks(self) -> Mapping[str, str] | None:
        return None if self.settled is None else self.settled.picks

    @cached_property
    def arrows(self) -> Arrows:
        return arrows_of(self.fixed)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return side_names(self.original)

    @cached_property
    def normal_finish(self) -> Number | None:
        """The finish with nothing crashed, or None if the links cannot be met that way."""
        network = self.arrows.network
        start, _, loop = longest_paths(start_arcs(network), network.release)
        return None if len(loop) else self.arrows.scale.down((start + network.duration).max())

    def arrows_for(self, deadline: Number | None) -> Arrows:
        """The diagram on a scale that fits a deadline."""
        ticks = (deadline or 0) * self.arrows.scale.ticks
        if deadline is None or (ticks.denominator == 1 and -MAX_TOTAL < ticks < MAX_TOTAL):
            return self.arrows
        return arrows_of(self.fixed, [deadline])

    def misses_deadline(self, finish: Number) -> bool:
        """Whether a finish is after the project's own deadline, which a question may have replaced."""
        own = deadline_in_days(self.original)
        return own is not None and own < finish

    def date(self, finish: Number) -> datetime | None:
        """The date of a finish, if the project has dates."""
        if self.original.start is None:
            return None
        return moment(calendars_of(self.original).instant_of(finish, True), self.original.source)

    def when(self, finish: Number) -> str:
        """A finish for a sentence: the number, with its date if it has one."""
        return time_text(self.original, finish, True)


def deadline_in_days(project: Project) -> Number | None:
    """The project's deadline, in days of its main calendar."""
    due = project.deadline
    return calendars_of(project).on_axis(due, finish=True) if isinstance(due, date) else due


def side_names(project: Project) -> tuple[str, ...]:
    """The side quantities that the project's crash steps name."""
    return tuple({name: None for task in project.tasks for step in task.crash for name in step.side})
