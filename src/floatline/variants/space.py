"""A project with options as arrays, and the finish and cost of whole or partial picks."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from floatline.network.arrays import Arcs
from floatline.network.graph import Graph, build_graph
from floatline.network.network import Network
from floatline.network.options import Picks, condition_graph, menu_of, needless_conditions, split
from floatline.network.paths import chain_to, settle
from floatline.network.scale import NO_LIMIT
from floatline.network.times import least_arcs, least_durations, sure_arcs
from floatline.results.options import Variant, full_names
from floatline.results.schedule import Schedule, ScheduledTask
from floatline.runtime.kernel import Flags, Ints, KernelSpeed, kernel

_Point = TypeVar("_Point", bound=tuple[int, int, Any])


class Work(NamedTuple):
    """All the tasks that some variant may perform. Option 0 stands for "no option" and is always picked."""

    duration: Ints
    release: Ints
    due: Ints
    cost: Ints
    option: Ints
    conditional: Flags
    choice: Ints  # of each option
    outer: Ints  # the option that each option is nested in
    calls: Graph  # the links to conditional tasks
    arcs: Arcs


class NodeBound(NamedTuple):
    """Lower bounds on all variants with some picks, which are exact once every pick is made."""

    viable: bool
    finish: int
    cost: int
    performed: Flags
    start: Ints
    parent: Ints


class Point(NamedTuple):
    """A variant, in ticks."""

    finish: int
    cost: int
    picks: Picks


class Space:
    """The variants of a network that is limited by links, dates and a budget alone.

    On several calendars each arc is at its least length, so every finish is only a bound.
    """

    def __init__(self, network: Network) -> None:
        self.project, self.menu = network.project, menu_of(network)
        tasks, groups = network.tasks, self.menu.options.values()
        self.number = {name: n for n, name in enumerate((name for group in groups for name in group), 1)}
        self.time, self.money = network.time, network.money
        self.budget = NO_LIMIT if network.budget is None else network.budget
        self.deadline = int(network.deadline.max())
        needless = needless_conditions(network, self.menu)
        self.work = Work(
            least_durations(network, network.duration),
            network.release,
            network.due,
            network.cost,
            np.array([self.number.get(task.option or "", 0) for task in tasks], np.int64),
            np.array([task.conditional and task.id not in needless for task in tasks], np.bool_),
            np.repeat(np.arange(len(groups) + 1), [1, *map(len, groups)]),
            np.array([0, *(self.number.get(self.menu.within.get(split(n)[0], ""), 0) for n in self.number)]),
            condition_graph(network),
            least_arcs(network, sure_arcs(network)),
        )
        self.speed = KernelSpeed()

    def flags(self, options: Iterable[str]) -> Flags:
        """Options by full name as flags by number."""
        flags = np.zeros(len(self.number) + 1, np.bool_)
        flags[[0, *(self.number[name] for name in options)]] = True
        return flags

    def bound(self, picked: Flags, possible: Flags) -> NodeBound:
        """Bound the variants that pick all of ``picked`` and nothing outside ``possible``."""
        steps = 4 * (len(self.work.duration) + len(self.work.arcs.tail))
        bound = self.speed(_bound, steps)(self.work, picked, possible)
        if bound.cost > self.budget or bound.finish > self.deadline:
            return bound._replace(viable=False)
        return bound

    def point(self, picks: Picks) -> Point | None:
        """The variant with these picks, if it is acceptable."""
        picked = self.flags(full_names(picks))
        bound = self.bound(picked, picked)
        return Point(int(bound.finish), int(bound.cost), picks) if bound.viable else None

    def greedy(self) -> list[Point]:
        """Those of the ``greedy_picks`` that are acceptable."""
        return [point for point in map(self.point, self.greedy_picks()) if point is not None]

    def greedy_picks(self) -> list[Picks]:
        """The quickest option of every choice, and the cheapest."""
        found: list[Picks] = []
        for amounts in (self.work.duration, self.work.cost):
            total = np.zeros(len(self.number) + 1, np.int64)
            np.add.at(total, self.work.option, amounts)
            of = dict(zip(self.number, total[1:].tolist()))
            preferred = dict(split(min(names, key=of.__getitem__)) for names in self.menu.options.values())
            found.append(self.menu.completed(preferred))
        return found

    def variant(self, point: Point) -> Variant:
        """A point in the project's units."""
        return Variant(self.time.down(point.finish), self.money.down(point.cost), point.picks)

    def outline(self, point: Point, method: str) -> Schedule:
        """A variant's schedule without its tasks."""
        finish, cost = self.time.down(point.finish), self.money.down(point.cost)
        return Schedule(
            status="optimal",
            finish=finish,
            lower_bound=finish,
            cost=cost,
            method=method,
            tasks=(),
            picks=point.picks,
        )

    def plan(self, picks: Picks, method: str) -> Schedule:
        """The earliest schedule of a variant."""
        picked = self.flags(full_names(picks))
        found, tasks = self.bound(picked, picked), self.project.tasks
        ends = np.where(found.performed, found.start + self.work.duration, -1)
        times = zip(tasks, found.performed.tolist(), self.time.numbers(found.start), self.time.numbers(ends))
        path = chain_to(int(ends.argmax()), found.parent) if found.performed.any() else []
        return Schedule(
            status="optimal",
            finish=self.time.down(found.finish),
            lower_bound=self.time.down(found.finish),
            cost=self.money.down(found.cost),
            method=method,
            tasks=tuple(
                ScheduledTask(
                    t.id, on, start if on else None, end if on else None, t.duration, t.name or None
                )
                for t, on, start, end in times
            ),
            critical_path=tuple(tasks[number].id for number in path),
            picks=picks,
        )


def non_dominated(points: Iterable[_Point]) -> list[_Point]:
    """The points that no other beats on finish and cost, their first two items, by rising finish."""
    kept: list[_Point] = []
    for point in sorted(points, key=lambda point: point[:2]):
        if not kept or point[1] < kept[-1][1]:
            kept.append(point)
    return kept


@kernel
def _bound(work: Work, picked: Flags, possible: Flags) -> NodeBound:
    size, arcs = len(work.duration), work.arcs
    sure, maybe = reached(work, picked, True), reached(work, possible, False)
    tail, head, lag = arcs.tail.copy(), arcs.head.copy(), arcs.lag.copy()
    count = 0
    for arc in range(len(tail)):
        if sure[tail[arc]] and sure[head[arc]]:
            tail[count], head[count], lag[count] = tail[arc], head[arc], lag[arc]
            count += 1
    paths = settle(build_graph(size, tail[:count], head[:count], lag[:count]), work.release)
    viable, finish = len(paths.loop) == 0, 0
    for task in range(size):
        if sure[task]:
            end = paths.time[task] + work.duration[task]
            finish = max(finish, end)
            viable = viable and maybe[task] and end <= work.due[task]
    return NodeBound(
        viable, finish, _least_cost(work, sure, maybe, picked, possible), sure, paths.time, paths.parent
    )


@kernel
def reached(work: Work, allowed: Flags, promised: bool) -> Flags:
    """The tasks performed under these options. With ``promised``, an option's tasks count as reached."""
    size = len(work.duration)
    found, stack, height = np.zeros(size, np.bool_), np.empty(size, np.int64), 0
    for task in range(size):
        if allowed[work.option[task]] and (
            not work.conditional[task] or (promised and work.option[task] > 0)
        ):
            found[task], stack[height] = True, task
            height += 1
    while height:
        height -= 1
        task = stack[height]
        for arc in range(work.calls.first[task], work.calls.first[task + 1]):
            after = work.calls.head[arc]
            if allowed[work.option[after]] and not found[after]:
                found[after], stack[height] = True, after
                height += 1
    return found


@kernel
def _least_cost(work: Work, sure: Flags, maybe: Flags, picked: Flags, possible: Flags) -> int:
    # An open choice adds its cheapest option, or nothing if that is less and the choice may not arise.
    total, own = 0, np.zeros(len(possible), np.int64)
    for task in range(len(sure)):
        if sure[task] or (maybe[task] and work.option[task] == 0 and work.cost[task] < 0):
            total += work.cost[task]
        elif work.option[task] > 0:
            own[work.option[task]] += work.cost[task]
    least = np.full(len(possible), NO_LIMIT, np.int64)
    for option in range(len(possible)):
        if possible[option]:
            price = own[option] if picked[work.outer[option]] else min(0, own[option])
            least[work.choice[option]] = min(least[work.choice[option]], price)
    for lowest in least:
        total += int(lowest) if lowest < NO_LIMIT else 0
    return total
