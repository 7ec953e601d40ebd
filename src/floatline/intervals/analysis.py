"""The default method: exact ranges without listing paths, and outer and inner ones where that falls short."""

from functools import cached_property

import numpy as np

from floatline.intervals.cycles import ranges_with_cycles
from floatline.intervals.greatest_float import OwnDurationSearch, greatest_of
from floatline.intervals.least_float import least_floats
from floatline.intervals.network import FloatRanges, IntervalNetwork, Spans
from floatline.intervals.passes import corners_of, forward_pass, size_of
from floatline.intervals.scenarios import Attained
from floatline.intervals.steps import IN_FINISH, Layout
from floatline.intervals.witnesses import (
    for_greatest_float,
    for_greatest_late_start,
    stretched,
    tight_path,
    with_others_longest,
)
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Flags, Ints, at_speed
from floatline.runtime.search import DEFAULT_TIME_LIMIT, Search

_LANES = 32
_OWN_TRIES = (3, 20, 200)  # durations tried for a two-sided task, round by round


def float_ranges(
    network: IntervalNetwork, *, time_limit: float | None = DEFAULT_TIME_LIMIT, workers: int | None = None
) -> FloatRanges:
    """The ranges of the finish and of every task's early start, late start and float.

    All but the least float take O(tasks x links) time; that one is NP-hard, and is searched for.

    >>> from floatline import Project, Task
    >>> network = IntervalNetwork.of(Project((Task("a", 2, range=(1, 4)), Task("b", 3))))
    >>> found = float_ranges(network)
    >>> found.outer.total_float.T.tolist(), found.criticality
    ([[0, 2], [0, 1]], ['possible', 'possible'])
    """
    return analyse(network, Search(time_limit, workers))


def analyse(
    network: IntervalNetwork,
    search: Search,
    wanted: Flags | None = None,
    why: int | None = None,
    calls: int = 1,
) -> FloatRanges:
    """``float_ranges`` within a running search, spending effort only on the ``wanted`` tasks.

    ``calls`` is about how many such analyses are to come, which decides whether compiling pays.
    """
    if network.layout is None:
        return ranges_with_cycles(network, search, why)
    wanted = np.ones(len(network.shortest), np.bool_) if wanted is None else wanted
    analysis = _Analysis(network, network.layout, search, wanted, why, calls)
    if network.layout.two_sided.any():
        analysis.settle_two_sided()
    if network.links.due.min() < NO_LIMIT:
        analysis.apply_date_limits()
    return FloatRanges(analysis.outer, analysis.inner, () if why is None else analysis.explain(why))


class _Analysis:
    """The ranges of a network without loops: first of its steps, then narrowed to those of its tasks."""

    def __init__(
        self,
        network: IntervalNetwork,
        layout: Layout,
        search: Search,
        wanted: Flags,
        why: int | None,
        calls: int,
    ) -> None:
        self.network, self.layout, self.search, self.wanted, self.why = network, layout, search, wanted, why
        self.own = network.shortest.copy()  # each task's duration when its float is greatest
        # Every path through a task meets one of these two steps.
        self.anchors = layout.anchor, np.where(layout.two_sided, layout.start, layout.anchor)
        self.corners = corners = corners_of(layout.steps, layout.backward)
        greatest = greatest_of(layout.steps, layout.backward, corners, search, calls)
        steps = np.concatenate([anchor[wanted] for anchor in self.anchors])
        self.least = least = least_floats(layout.steps, corners, greatest.gaps, steps, search, calls)
        finish = np.array([corners.early_low[-1], corners.early_high[-1]])
        early = np.array([corners.early_low[layout.start], corners.early_high[layout.start]])
        self.most = greatest.total_float
        late = np.array([corners.least_late[layout.entry], greatest.late_start[layout.entry]])
        slack = np.array([self._lesser(least.lower), self._lesser(self.most)])
        self.outer = Spans(finish, early, late, slack)
        self.inner = Spans(finish, early, late.copy(), np.array([self._lesser(least.attained), slack[1]]))
        unsure = layout.two_sided | ~greatest.done[layout.anchor]
        if unsure.any() or not greatest.done.all():
            low, high = corners.late_low - corners.early_low, corners.late_high - corners.early_high
            self.inner.total_float[1, unsure] = np.maximum(self._lesser(low), self._lesser(high))[unsure]
            seen = np.maximum(corners.late_low, corners.late_high)[layout.entry]
            self.inner.late_start[1] = np.where(greatest.done[layout.entry], late[1], seen)

    @cached_property
    def attained(self) -> Attained:
        return Attained(self.network, self.why)

    def settle_two_sided(self) -> None:
        """Close in on the greatest floats that depend on the task's own duration both ways."""
        layout, outer, inner = self.layout, self.outer.total_float[1], self.inner.total_float[1]
        tasks = np.flatnonzero(layout.two_sided & self.wanted).tolist()
        for step in (layout.entry[tasks], layout.entry[tasks] + IN_FINISH):
            outer[tasks] = np.minimum(outer[tasks], self.most[step])
        searches = [OwnDurationSearch(layout, task, int(outer[task]), 3 * len(tasks)) for task in tasks]
        for tries in _OWN_TRIES:
            for task, own in zip(tasks, searches):
                own.refine(tries, self.search)
                outer[task], inner[task] = own.bound, max(inner[task], own.attained)
                self.own[task] = own.duration

    def apply_date_limits(self) -> None:
        """A late start is the lesser of two: one set by the finish, and one by the ``not_after`` limits.

        The least values stay exact. The greatest are bounded by the lesser of two, and then tried for.
        """
        steps, entry, corners = self.layout.steps, self.layout.entry, self.corners
        loose, tight = self._due_starts(steps.shortest), self._due_starts(steps.longest)
        floats = self._lesser(tight - corners.early_high), self._lesser(loose - corners.early_low)
        for outer, inner, (least, most) in zip(
            self.outer[2:], self.inner[2:], ((tight[entry], loose[entry]), floats)
        ):
            np.minimum(outer, [least, most], out=outer)
            np.minimum(inner, least, out=inner)
        none = np.zeros(len(steps.shortest), np.bool_)
        shortest = [stretched(self.network, self.layout, none, pivot) for pivot in (0, NO_LIMIT)]
        self._try([*shortest, self.network.longest])
        for first in range(0, len(entry), _LANES):
            if self.search.expired:
                return
            self._try(self._greatest_tries(range(first, min(first + _LANES, len(entry)))))

    def explain(self, task: int) -> tuple[Ints, ...]:
        """Durations that give a task the least and the greatest float found."""
        network, layout, steps, corners = self.network, self.layout, self.layout.steps, self.corners
        paths = [np.zeros(len(steps.shortest), np.bool_)]
        for step in {int(anchor[task]) for anchor in self.anchors}:
            for late in (corners.late_high, self._due_starts(steps.longest)):
                paths.append(tight_path(steps, corners.early_high, late, step))
            if (path := self.least.path_of(step)) is not None:
                paths.append(path)
        tries = [stretched(network, layout, path) for path in paths]
        self._try([*tries, for_greatest_float(network, layout, task, self.own[task]), network.longest])
        return self.attained.plain_witnesses(self.search)

    def _greatest_tries(self, tasks: range) -> list[Ints]:
        network, layout, outer, inner = self.network, self.layout, self.outer, self.inner
        tries, calls = [], len(self.own) // 4 + 1
        for task in (task for task in tasks if self.wanted[task]):
            if inner.total_float[1, task] < outer.total_float[1, task]:
                tries.append(for_greatest_float(network, layout, task, self.own[task], calls))
                tries.append(with_others_longest(network, layout, task, calls, before=True))
            if inner.late_start[1, task] < outer.late_start[1, task]:
                tries.append(for_greatest_late_start(network, layout, task, calls))
                tries.append(with_others_longest(network, layout, task, calls, before=False))
        return tries

    def _try(self, durations: list[Ints]) -> None:
        if durations:
            self.attained.add(durations)
            for span, seen in zip(self.inner[2:], self.attained.spans[2:]):
                span[0], span[1] = np.minimum(span[0], seen[0]), np.maximum(span[1], seen[1])

    def _lesser(self, of_steps: Ints) -> Ints:
        return np.minimum(of_steps[self.anchors[0]], of_steps[self.anchors[1]])

    def _due_starts(self, length: Ints) -> Ints:
        """The latest starts of the steps under the date limits alone."""
        time = np.full(len(length), -NO_LIMIT)
        time[len(length) - 1 - self.layout.finish] = -self.network.links.due
        at_speed(forward_pass, size_of(self.layout.backward))(
            self.layout.backward, length[::-1].copy(), time, 0
        )
        starts: Ints = -time[::-1] - length
        return starts
