"""What the algorithms take and give: a network with ranged durations, and ranges of times."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from floatline.intervals.steps import Layout, lay_out
from floatline.model.errors import UnsupportedError
from floatline.model.project import Project
from floatline.network.arrays import ConstantNetwork, network_of
from floatline.network.scale import NO_LIMIT, Scale
from floatline.results.ranges import Criticality
from floatline.runtime.kernel import Flags, Ints


class Spans(NamedTuple):
    """Ranges in ticks: the least values in row 0 and the greatest in row 1, with a column a task."""

    finish: Ints
    early_start: Ints
    late_start: Ints
    total_float: Ints


class FloatRanges(NamedTuple):
    """``outer`` holds every value that can arise; every value in ``inner`` does arise.

    ``inner`` is reversed, and so empty, if no durations were found that meet a loop of links.
    """

    outer: Spans
    inner: Spans
    witnesses: tuple[Ints, ...] = ()  # durations for the least and the greatest float of the task asked about

    @property
    def exact(self) -> Flags:
        """For each task, whether all three of its ranges are settled."""
        return np.asarray(np.equal(self.outer[1:], self.inner[1:]).all(axis=(0, 1)))

    @property
    def criticality(self) -> list[Criticality]:
        """For each task, what is proved. A task is critical where its float is 0 or less."""
        outer, inner = self.outer.total_float, self.inner.total_float
        cases = [outer[1] <= 0, outer[0] > 0, (inner[0] <= 0) & (inner[1] > 0)]
        words: list[Criticality] = np.select(cases, ["always", "never", "possible"], "unknown").tolist()
        return words


@dataclass(frozen=True, eq=False)
class IntervalNetwork:
    """Tasks whose durations lie from ``shortest`` to ``longest``, in ticks of ``scale``.

    >>> from floatline import Project, Task
    >>> network = IntervalNetwork.of(Project((Task("a", 2, range=(1.5, 4)), Task("b", 3))))
    >>> network.scale.ticks, network.shortest.tolist(), network.longest.tolist()
    (2, [3, 6], [8, 6])
    """

    links: ConstantNetwork
    shortest: Ints
    likely: Ints
    longest: Ints
    scale: Scale

    @classmethod
    def of(cls, project: Project) -> "IntervalNetwork":
        """The network of a project without dates, options or either-or links. Its deadline plays no part.

        A duration outside its range counts as the nearer end.
        """
        if project.start is not None or project.has_options or project.has_alternatives:
            raise UnsupportedError("a project with dates, options or either-or links needs floatline.ranges")
        ranges = [task.range or (task.duration, task.duration) for task in project.tasks]
        links, scale = network_of(project, [end for ends in ranges for end in ends])
        due = scale.array(task.not_after for task in project.tasks)  # type: ignore[misc]
        shortest, longest = (scale.array(ends) for ends in zip(*ranges))
        return cls(links._replace(due=due), shortest, links.duration.clip(shortest, longest), longest, scale)

    @cached_property
    def layout(self) -> Layout | None:
        """The network as steps, or None if its links form loops."""
        return lay_out(self.links, self.shortest, self.longest)

    def simple_layout(self, algorithm: str) -> Layout:
        """The steps, one a task, for an algorithm that takes only the paper's kind of network."""
        links = self.links
        if self.layout is None or links.to_finish.any() or not links.from_finish.all():
            raise UnsupportedError(f"{algorithm} needs finish-to-start links that form no loop")
        if (links.due < NO_LIMIT).any():
            raise UnsupportedError(f"{algorithm} cannot honour not_after")
        return self.layout

    def rescaled(self, times: int) -> "IntervalNetwork":
        """The same network with ``times`` ticks for each one."""

        def scaled(ticks: Ints) -> Ints:
            return np.where(ticks < NO_LIMIT, ticks * times, NO_LIMIT)

        names = ("duration", "release", "due", "lag", "max_lag")
        times_of: dict[str, Any] = {name: scaled(getattr(self.links, name)) for name in names}
        shortest, likely, longest = map(scaled, (self.shortest, self.likely, self.longest))
        scale = Scale(self.scale.ticks * times)
        return IntervalNetwork(self.links._replace(**times_of), shortest, likely, longest, scale)

    @property
    def total(self) -> int:
        """A number of ticks that no time exceeds in size."""
        links = self.links
        parts = (self.longest, links.release, links.lag, links.due, links.max_lag)
        return sum(int(np.abs(part[part < NO_LIMIT]).sum()) for part in parts)
