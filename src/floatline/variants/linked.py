"""Explores the variants of a project that only links, dates and money limit."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.network.compile import compile_plain
from floatline.network.options import Picks, split
from floatline.results.base import Reason, Status
from floatline.results.options import Variant, full_names
from floatline.runtime.search import Search
from floatline.variants.branch_and_bound import BranchAndBound
from floatline.variants.explorer import Frontier, Wanted
from floatline.variants.multipath import multipath_of
from floatline.variants.pareto_front import Goal, best_points, search_events
from floatline.variants.space import Point, Space
from floatline.variants.tables import events_of

if TYPE_CHECKING:
    from floatline.variants.cp import PointSearch

# About the most task times that a frontier's schedules hold between them.
MOST_PLANNED = 60_000


class LinkedExplorer:
    """The ``Explorer`` for projects in plain numbers with no resources, stocks or either-or links.

    It works on tables of picks. CP-SAT takes over where the project does not fit them, where even one
    variant is hard to find (which suits clause learning), or if the ``method`` is "cp".
    """

    def __init__(self, project: Project, budget: Number | None, method: str = "auto") -> None:
        self._network = compile_plain(project, budget=budget)
        self.space = Space(self._network)
        self._multipath = multipath_of(project)
        self._events = None if method == "cp" else events_of(self.space)
        self._brancher = None if self._events is None else BranchAndBound(self._events, self.space)
        self._refuted: set[str] = set()

    @cached_property
    def _cp(self) -> "PointSearch":
        from floatline.variants.cp import PointSearch

        return PointSearch(self._network, self.space)

    @property
    def method(self) -> str:
        """The name that a schedule gives for how it was found."""
        return "cp" if self._events is None else "options"

    def frontier(self, search: Search, goal: Goal = "frontier") -> Frontier:
        """With the goal "finish" or "cost", only the fastest or the cheapest point."""
        if self._multipath is not None and self._multipath.picks() is None:
            return Frontier([], True)
        if self._brancher is not None and self._brancher.is_hard_to_satisfy(search):
            self._events = self._brancher = None
        if self._events is not None:
            points, proved = search_events(self._events, self.space, goal, search)
        else:
            points, proved = self._cp.frontier(search) if goal == "frontier" else self._cp.end(goal, search)
        wanted = best_points(points if proved else [*points, *self.space.greedy(), *self._matched(())], goal)
        stride = 1 + len(wanted) * len(self.space.project.tasks) // MOST_PLANNED
        plans = [
            self.space.outline(point, self.method)
            if at % stride and point is not wanted[-1]
            else self.space.plan(point.picks, self.method)
            for at, point in enumerate(wanted)
        ]
        return Frontier(plans, proved)

    def least_finish(self) -> Number:
        """A quick lower bound: the finish of the tasks that every variant performs."""
        bound = self.space.bound(self.space.flags(()), self.space.flags(self.space.number))
        return self.space.time.down(bound.finish)

    def variants(self, search: Search) -> Iterator[Variant]:
        points = each_point(self.space, search, lambda picks: self._extend(full_names(picks), search))
        return map(self.space.variant, points)

    def witness(self, wanted: Wanted, known: Sequence[Picks], search: Search) -> tuple[Status, list[Picks]]:
        # To leave an option out is to pick a rival of it, or of an option that it is nested in.
        menu = self.space.menu
        outers = dict.fromkeys(outer for name in wanted.unused for outer in menu.lineage(name))
        rivals = [rival for name in outers for rival in menu.options[split(name)[0]] if rival != name]
        names = [name for name in dict.fromkeys([*wanted.used, *rivals]) if name not in self._refuted]
        if names and (point := self._swapped(names, known[0])):
            return "feasible", [point.picks]
        found: list[Picks] = []
        seen: set[str] = set()
        for name in (name for name in names if name not in seen and not search.expired):
            swaps = (self._swapped([name], known[at]) for at in sorted({0, len(known) // 2, len(known) - 1}))
            if point := next(filter(None, swaps), None) or self._extend([name], search):
                found.append(point.picks)
                seen.update(full_names(point.picks))
            elif not search.expired:
                self._refuted.add(name)
        return "feasible" if found else "unknown" if search.expired else "infeasible", found

    def contradiction(self, search: Search) -> Reason:
        """Why there is no variant at all. Asked only with no deadline, no budget and an empty frontier."""
        if reason := self._multipath and self._multipath.contradiction():
            return reason
        from floatline.variants.contradiction import contradiction

        return contradiction(self._network, search)

    def _swapped(self, names: Sequence[str], base: Picks) -> Point | None:
        # Most options can simply be put into a known variant. The last of the names is sure to go in.
        menu = self.space.menu
        preferred = dict(split(outer) for name in names for outer in menu.lineage(name))
        return self.space.point(menu.completed({**base, **preferred}))

    def _matched(self, picked: Sequence[str]) -> list[Point]:
        picks = self._multipath and self._multipath.picks(picked)
        point = picks and self.space.point(self.space.menu.completed(picks))
        return [point] if point else []

    def _extend(self, picked: Sequence[str], search: Search) -> Point | None:
        # None means that no acceptable variant has these options, unless the search has expired.
        if self._multipath is not None and self._multipath.picks(picked) is None:
            return None
        if matched := self._matched(picked):
            return matched[0]
        point, proved = (self._brancher or self._cp).extend(picked, search)
        if point is None and not proved:  # CP-SAT's clock may run out a moment before ours.
            search.stop()
        return point


# Below this many tuples, searching a branch is quicker than asking whether it holds a variant.
SEARCH_BELOW = 500


def each_point(space: Space, search: Search, extend: Callable[[Picks], Point | None]) -> Iterator[Point]:
    """Bounds cut most barren branches, and ``extend`` (some variant with these picks) cuts the rest.

    Each branch on the stack carries the last variant known near it, which usually shows with one change
    that the branch is fruitful.
    """
    menu = space.menu
    choices = list(menu.options)
    tuples = [1]
    for choice in reversed(choices):
        tuples.append(min(SEARCH_BELOW, tuples[-1] * len(menu.options[choice])))
    stack: list[tuple[int, Picks, Point | None]] = [(0, {}, None)]
    while stack and not search.expired:
        depth, picks, near = stack.pop()
        while depth < len(choices) and not menu.arises(choices[depth], picks):
            depth += 1
        if depth == len(choices):
            if point := space.point(picks):
                yield point
            continue
        if near is None or not picks.items() <= near.picks.items():
            picked = full_names(picks)
            later = [name for choice in choices[depth:] for name in menu.options[choice]]
            if not space.bound(space.flags(picked), space.flags(picked + later)).viable:
                continue
            if tuples[len(choices) - depth] >= SEARCH_BELOW:
                near = space.point(menu.completed({**(near.picks if near else {}), **picks})) or extend(picks)
                if near is None:
                    continue
        options = menu.options[choices[depth]]
        stack += [(depth + 1, dict([*picks.items(), split(name)]), near) for name in reversed(options)]
