"""Options on several calendars: a depth-first branch and bound over the picks, timed by the forward pass.

Times only rise as tasks and links are added, so the tasks that some picks make sure of bound every variant
with those picks. The tables of ``pareto_front`` cannot be used, as no arc has a constant length.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from floatline.network.network import Network, Plan, retimed
from floatline.network.options import Picks, split
from floatline.network.times import earliest_plan, earliest_with_summaries, some_arcs, sure_arcs
from floatline.results.options import full_names
from floatline.runtime.kernel import Flags
from floatline.runtime.search import Search
from floatline.variants.explorer import Wanted
from floatline.variants.pareto_front import Goal, best_points
from floatline.variants.space import Point, Space

_SHARE_FOR_SWAPS = 1 / 2


class _Node(NamedTuple):
    """Bounds on the variants with the picks of the first ``depth`` choices."""

    finish: int
    cost: int
    depth: int
    picks: Picks
    picked: Flags
    possible: Flags


def suits(network: Network) -> bool:
    """Whether options are all that there is to decide, and calendars keep the lags from being constant."""
    others = network.has_limits or network.has_alternatives or any(network.steps)
    return network.has_options and not others and not network.is_constant


class CalendarSearch:
    """The variants of a network that ``suits``. A search that ends before it has expired is complete."""

    def __init__(self, network: Network) -> None:
        self.network, self.space = network, Space(network)
        self._choices, self._arcs = list(self.space.menu.options), sure_arcs(network)

    def frontier(self, search: Search, goal: Goal = "frontier") -> tuple[list[Point], bool]:
        """The points that no variant beats, or the fastest or the cheapest, and whether that is proved."""
        points: list[Point] = []

        def improves(node: _Node) -> bool:
            found = Point(node.finish, node.cost, node.picks)
            return not (points and search.satisfied) and any(
                p is found for p in best_points([*points, found], goal)
            )

        self._swap(points, goal, improves, search.part(search.remaining * _SHARE_FOR_SWAPS))
        for point in self.points(search, improves):
            points[:] = best_points([*points, point], goal)
            search.progress(f"Variants found: {len(points):,}")
        return points, not search.expired and not (points and search.satisfied)

    def points(self, search: Search, promising: Callable[[_Node], bool] = lambda _: True) -> Iterator[Point]:
        """Each acceptable variant that only ``promising`` nodes lead to, once."""
        stack = self._nodes([{}], 0)
        while stack and not search.expired:
            if not promising(node := stack.pop()):
                continue
            if node.depth == len(self._choices):
                yield Point(node.finish, node.cost, node.picks)
                continue
            options = self.space.menu.options[self._choices[node.depth]]
            children = self._nodes(
                [dict([*node.picks.items(), split(name)]) for name in options], node.depth + 1
            )
            stack += sorted(children, key=lambda child: child[:2], reverse=True)

    def witness(self, wanted: Wanted, known: Sequence[Picks], search: Search) -> Point | None:
        """An acceptable variant of the kind wanted. ``known`` ones are tried first, with one pick changed."""
        used, unused = ([self.space.number[name] for name in names] for names in wanted)

        def fits(node: _Node) -> bool:
            return bool(node.possible[used].any() or not node.picked[unused].all())

        for picks in (known[0], known[-1]):
            for node in filter(fits, self._neighbours(picks, search, fits)):
                return Point(node.finish, node.cost, node.picks)
        return next(self.points(search, fits), None)

    def plan(self, picks: Picks) -> Plan:
        """The earliest plan of an acceptable variant."""
        picked = self.space.flags(full_names(picks))
        plan = self._timed(self.space.bound(picked, picked).performed, whole=True)
        assert plan is not None
        return plan._replace(picks=picks)

    def least_finish(self) -> int:
        """A tick before which no variant finishes."""
        return min((node.finish for node in self._nodes([{}], 0)), default=0)

    def _swap(
        self, points: list[Point], goal: Goal, improves: Callable[[_Node], bool], search: Search
    ) -> None:
        """Pareto local search from the quickest and the cheapest options, one pick at a time."""
        for node in self._nodes(self.space.greedy_picks(), len(self._choices)):
            points[:] = best_points([*points, Point(node.finish, node.cost, node.picks)], goal)
        tried: list[Picks] = []
        while not search.expired and (fresh := [point for point in points if point.picks not in tried]):
            tried.append(fresh[len(tried) % 2 - 1].picks)
            for node in filter(improves, self._neighbours(tried[-1], search)):
                points[:] = best_points([*points, Point(node.finish, node.cost, node.picks)], goal)

    def _neighbours(
        self, picks: Picks, search: Search, worth: Callable[[_Node], bool] = lambda _: True
    ) -> Iterator[_Node]:
        space, depth = self.space, len(self._choices)
        for name in space.number:
            other = space.menu.completed({**picks, **dict(map(split, space.menu.lineage(name)))})
            flags = space.flags(full_names(other))
            if other != picks and not search.expired and worth(_Node(0, 0, depth, other, flags, flags)):
                yield from self._nodes([other], depth)

    def _nodes(self, tuples: Sequence[Picks], depth: int) -> list[_Node]:
        """The viable ones of these picks of the first choices."""
        nodes = (self._node(picks, depth) for picks in tuples)
        return [node for node in nodes if node is not None]

    def _node(self, picks: Picks, depth: int) -> _Node | None:
        space, choices = self.space, self._choices
        while depth < len(choices) and not space.menu.arises(choices[depth], picks):
            depth += 1
        names = full_names(picks)
        later = [name for choice in choices[depth:] for name in space.menu.options[choice]]
        picked, possible = space.flags(names), space.flags(names + later)
        bound = space.bound(picked, possible)
        plan = self._timed(bound.performed, depth == len(choices)) if bound.viable else None
        if plan is None or (plan.finish > self.network.due)[plan.performed].any():
            return None
        return _Node(plan.makespan, int(bound.cost), depth, picks, picked, possible)

    def _timed(self, performed: Flags, whole: bool) -> Plan | None:
        """A link from a summary's start counts only in a ``whole`` variant: another task may start first."""
        network, arcs = self.network, self._arcs
        plan = network.plan_at(np.zeros_like(network.release))._replace(performed=performed)
        if whole and network.first_of:
            timed = earliest_with_summaries(network.settled(plan))
        else:
            timed = earliest_plan(network, some_arcs(arcs, performed[arcs.tail] & performed[arcs.head]))
        return None if timed is None else retimed(plan, timed)
