"""Runs the two phases of the lexico-bounded flow algorithm on an arrow diagram."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from fractions import Fraction

import numpy as np

from floatline.crashing.arrows import ORIGIN, Arrows
from floatline.crashing.initial_basis import plant
from floatline.crashing.shorten import Watch, tighten
from floatline.crashing.tournament import tournament_of
from floatline.crashing.trade import trade
from floatline.crashing.trail import Trail, drain, log_of
from floatline.crashing.tree import DONE, MONEY, PAUSED, SIDE
from floatline.model.errors import InternalError
from floatline.model.numbers import Number, tidy
from floatline.network.scale import Scale
from floatline.runtime.kernel import Ints, at_speed
from floatline.runtime.search import Search

WORK_PER_CALL = 30_000_000


class RigidLoopError(Exception):
    """Rules that cannot all hold, however the tasks are crashed. ``arcs`` go round their loop."""

    def __init__(self, arcs: list[int]) -> None:
        self.arcs = arcs


class OutOfTimeError(Exception):
    """The search expired before there was an answer."""


class LexicoFlow:
    """A plan that is cheapest at the ``money`` rates, then at the ``side`` rates, and the flow that shows it.

    It starts with a free finish. Raises ``RigidLoopError`` if the links and dates cannot be met.
    """

    def __init__(
        self,
        arrows: Arrows,
        search: Search,
        money: tuple[Ints, Scale],
        side: tuple[Ints, Scale] | None = None,
    ) -> None:
        self.arrows, self.search = arrows, search
        self.money, self.side = money, side or (np.zeros_like(money[0]), Scale())
        self.finished = True  # False once a trail was cut short.
        self._tree, broken = plant(arrows, self.money[0], self.side[0])
        arcs = len(arrows.arcs.tail)
        self._watch = Watch(*(np.zeros(size, np.int64) for size in (arcs, arcs, 1)))
        self._log = log_of(arrows, self._tree.flow.dtype)
        for arc in broken:
            self._meet(arc, int(arrows.arcs.lag[arc]))

    def fork(self, search: Search) -> "LexicoFlow":
        """A copy that goes on by itself, under another search."""
        return deepcopy(self, {id(self.arrows): self.arrows, id(self.search): search})

    def finish_by(self, deadline: Number | None) -> "LexicoFlow":
        """Phase 1, down to a deadline if there is one."""
        if deadline is not None:
            self._meet(self.arrows.deadline, -self.arrows.scale.up(deadline))
        return self

    def curve(self) -> tuple[Trail, list[int]]:
        """Phase 1, all the way: its corners, and the loop through the deadline's arc that ends it."""
        parts, loop = [], []
        for outcome in self._tightening(self.arrows.deadline, 1, tracing=True):
            parts.append(drain(self._log))
            if outcome != PAUSED:
                loop = self._loop(outcome)
            elif self._stops(parts):
                break
        return self._trail(parts), loop

    def frontier(self, corners: int = -1) -> Trail:
        """Phase 2, all the way or for a number of corners."""
        parts: list[tuple[Ints, Ints]] = []
        queue = tournament_of(len(self._tree.tail), self._tree.flow.dtype)
        while True:
            wanted = corners - sum(len(found) for _, found in parts)
            outcome = self._run(trade, queue, self._log, wanted)
            parts.append(drain(self._log))
            if outcome == DONE or self._stops(parts):
                return self._trail(parts)

    def saved(self) -> list[int]:
        """The ticks that each step saves now."""
        time, event = self._tree.time, self.arrows.event
        saved: list[int] = (self.arrows.span - time[event + 1] + time[event]).tolist()
        return saved

    def price(self, above: int, below: int) -> Number:
        """A price from the trail, in money for a unit of the side quantity."""
        return tidy(Fraction(above * self.side[1].ticks, below * self.money[1].ticks))

    def flows(self, price: Number = 0) -> dict[int, Number]:
        """The flow in money on each link and date that has any, with the side quantity at a price."""
        flow, money, side = self._tree.flow, self.money[1], self.side[1]
        amounts = {
            arc: tidy(money.down(flow[arc, MONEY]) + price * side.down(flow[arc, SIDE]))
            for arc in np.flatnonzero(flow[:, MONEY] | flow[:, SIDE]).tolist()
            if arc >= self.arrows.kinds.link.start
        }
        return {arc: amount for arc, amount in amounts.items() if amount}

    def _run(self, phase: Callable[..., int], *arguments: object) -> int:
        # Numba has no integers beyond 64 bits, so such flows go through the same kernels uncompiled.
        run = phase if self._tree.flow.dtype == object else at_speed(phase, self.arrows.work)
        return int(run(self._tree, *arguments, WORK_PER_CALL // (30 if run is phase else 1)))

    def _meet(self, arc: int, length: int) -> None:
        for outcome in self._tightening(arc, length, tracing=False):
            if outcome >= 0:
                raise RigidLoopError(self._loop(outcome))
            if outcome == PAUSED and self.search.expired:
                raise OutOfTimeError

    def _tightening(self, arc: int, length: int, tracing: bool) -> Iterator[int]:
        outcome = PAUSED
        while outcome == PAUSED:
            outcome = self._run(tighten, self._watch, self._log, arc, length, tracing)
            self._tree.time[:] -= self._tree.time[ORIGIN]
            yield outcome

    def _stops(self, parts: list[tuple[Ints, Ints]]) -> bool:
        corners = sum(len(found) for _, found in parts)
        self.search.progress(f"{corners:,} corners so far")
        self.finished = not self.search.expired
        if not self.finished and not corners:
            raise OutOfTimeError
        return not self.finished

    def _trail(self, parts: list[tuple[Ints, Ints]]) -> Trail:
        tree = self._tree
        slack = tree.time[tree.head] - tree.time[tree.tail] - tree.length
        if slack.min() < 0 or tree.flow[slack > 0].any():
            raise InternalError(
                "the flow does not fit its plan, so it is withheld; this is a fault in floatline"
            )
        return Trail.joining(self.arrows, parts)

    def _loop(self, arc: int) -> list[int]:
        # From the root down to the arc, and from there back up.
        tree = self._tree
        paths: tuple[list[int], list[int]] = ([], [])
        for path, event in zip(paths, (tree.tail[arc], tree.head[arc])):
            while tree.up[event] >= 0:
                path.append(int(tree.up[event]))
                event = tree.parent[event]
        return [*reversed(paths[0]), arc, *paths[1]]
