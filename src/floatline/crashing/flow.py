"""Runs the two phases of the lexico-bounded flow algorithm on an arrow diagram, and names its flow."""

from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from fractions import Fraction

import numpy as np

from floatline.crashing.arrows import ORIGIN, Arrows
from floatline.crashing.corners import Corners, drain, log_of
from floatline.crashing.simplex import (
    DONE,
    MONEY,
    PAUSED,
    SIDE,
    Candidates,
    initial_basis,
    raise_price,
    tighten,
)
from floatline.crashing.tournament import tournament_of
from floatline.model.errors import InternalError
from floatline.model.numbers import Number, tidy
from floatline.network.scale import NO_LIMIT, Scale
from floatline.results.crash_proof import LinkFlow, Proof
from floatline.runtime.kernel import Ints, if_ready
from floatline.runtime.search import Search

WORK_PER_CALL = 30_000_000


class PositiveCycleError(Exception):
    """Constraints that cannot all hold, however the tasks are crashed. ``arcs`` go round their loop."""

    def __init__(self, arcs: list[int]) -> None:
        self.arcs = arcs


class OutOfTimeError(Exception):
    """The search expired before there was an answer."""


class LexicoFlow:
    """A plan that is cheapest at the ``money`` rates, then at the ``side`` rates, and the flow that shows it.

    It starts with a free finish. Raises ``PositiveCycleError`` if the links and dates cannot be met.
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
        self.finished = True  # False once a phase was cut short.
        self._tree, broken = initial_basis(arrows, self.money[0], self.side[0])
        arcs = len(arrows.arcs.tail)
        self._candidates = Candidates(*(np.zeros(size, np.int64) for size in (arcs, arcs, 1)))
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

    def curve(self) -> tuple[Corners, list[int]]:
        """Phase 1, all the way: its corners, and the loop through the deadline's arc that ends it."""
        parts, loop = [], []
        for outcome in self._tightening(self.arrows.deadline, 1, tracing=True):
            parts.append(drain(self._log))
            if outcome != PAUSED:
                loop = self._loop(outcome)
            elif self._stops(parts):
                break
        return self._corners(parts), loop

    def frontier(self, corners: int = -1) -> Corners:
        """Phase 2, all the way or for a number of corners."""
        parts: list[tuple[Ints, Ints]] = []
        queue = tournament_of(len(self._tree.tail), self._tree.flow.dtype)
        while True:
            wanted = corners - sum(len(found) for _, found in parts)
            outcome = self._run(raise_price, queue, self._log, wanted)
            parts.append(drain(self._log))
            if outcome == DONE or self._stops(parts):
                return self._corners(parts)

    def saved(self) -> list[int]:
        """The ticks that each step saves now."""
        time, event = self._tree.time, self.arrows.event
        saved: list[int] = (self.arrows.span - time[event + 1] + time[event]).tolist()
        return saved

    def price(self, above: int, below: int) -> Number:
        """A price from the corners, in money for a unit of the side quantity."""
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
        run = (
            phase
            if self._tree.flow.dtype == object
            else if_ready(phase, self.arrows.work, self._tree, *arguments, 0)
        )
        return int(run(self._tree, *arguments, WORK_PER_CALL // (300 if run is phase else 1)))

    def _meet(self, arc: int, length: int) -> None:
        for outcome in self._tightening(arc, length, tracing=False):
            if outcome >= 0:
                raise PositiveCycleError(self._loop(outcome))
            if outcome == PAUSED and self.search.expired:
                raise OutOfTimeError

    def _tightening(self, arc: int, length: int, tracing: bool) -> Iterator[int]:
        outcome = PAUSED
        while outcome == PAUSED:
            outcome = self._run(tighten, self._candidates, self._log, arc, length, tracing)
            self._tree.time[:] -= self._tree.time[ORIGIN]
            yield outcome

    def _stops(self, parts: list[tuple[Ints, Ints]]) -> bool:
        corners = sum(len(found) for _, found in parts)
        self.search.progress(f"{corners:,} corners so far")
        self.finished = not self.search.expired
        if not self.finished and not corners:
            raise OutOfTimeError
        return not self.finished

    def _corners(self, parts: list[tuple[Ints, Ints]]) -> Corners:
        tree = self._tree
        slack = tree.time[tree.head] - tree.time[tree.tail] - tree.length
        if slack.min() < 0 or tree.flow[slack > 0].any():
            raise InternalError(
                "the flow does not fit its plan, so it is withheld; this is a fault in floatline"
            )
        return Corners.joining(self.arrows, parts)

    def _loop(self, arc: int) -> list[int]:
        # From the root down to the arc, and from there back up.
        tree = self._tree
        paths: tuple[list[int], list[int]] = ([], [])
        for path, event in zip(paths, (tree.tail[arc], tree.head[arc])):
            while tree.up[event] >= 0:
                path.append(int(tree.up[event]))
                event = tree.parent[event]
        return [*reversed(paths[0]), arc, *paths[1]]


class Tradeoff:
    """Phase 2 from a finished phase 1: the corners' ``sides``, ``costs`` and ``prices``."""

    def __init__(self, start: LexicoFlow, name: str, deadline: Number | None) -> None:
        self.start, self.name, self.deadline = start, name, deadline
        flow = start.fork(start.search)
        self.corners, self.finished = flow.frontier(), flow.finished
        self.sides, self.costs = self.corners.totals(*flow.side), self.corners.totals(*flow.money)
        self.prices = [flow.price(above, below) for above, below in self.corners.price.tolist()]

    def under(self, cap: Number) -> tuple[list[Number], Proof]:
        """The cheapest durations under a cap that the last corner meets: between two corners' plans."""
        corner = next(k for k, side in enumerate(self.sides) if side <= cap)
        saved = self.corners.saved(corner).tolist()
        if corner:
            back = Fraction(cap - self.sides[corner]) / (self.sides[corner - 1] - self.sides[corner])
            before = self.corners.saved(corner - 1).tolist()
            saved = [new if new == old else new + back * (old - new) for new, old in zip(saved, before)]
        flow, price = self.start.fork(Search()), self.prices[corner]
        flow.frontier(corner + 1)
        proof = proof_of(flow.arrows, flow.flows(price), self.deadline, {self.name: cap}, {self.name: price})
        return flow.arrows.durations(saved), proof

    def skipped_step(self) -> int | None:
        """A step that spends more than the next, and that some plan passes with earlier time left unsaved."""
        arrows = self.start.arrows
        falling = np.array(arrows.falling([self.name]), np.int64)
        first, after = (
            np.searchsorted(arrows.task, arrows.task[falling], side) for side in ("left", "right")
        )
        room, before = np.cumsum(np.append(0, 2 * arrows.span)), self.corners.saved(0)
        for corner in range(len(self.sides) if len(falling) else 0):
            twice_midway, before = before + (now := self.corners.saved(corner)), now
            saved = np.cumsum(np.append(0, twice_midway))
            unsaved = room - saved
            skipped = (unsaved[falling + 1] > unsaved[first]) & (saved[after] > saved[falling + 1])
            if skipped.any():
                return int(falling[skipped][0])
        return None


def proof_of(
    arrows: Arrows,
    flows: Mapping[int, Number],
    deadline: Number | None,
    caps: Mapping[str, Number],
    prices: Mapping[str, Number],
) -> Proof:
    """Name the flows on an arrow diagram's arcs."""
    kinds, network, tasks, links = arrows.kinds, arrows.network, arrows.project.tasks, arrows.project.links
    ids = [task.id for task in tasks]

    def by_task(arcs: range, names: list[str]) -> dict[str, Number]:
        return {names[arc - arcs.start]: flow for arc, flow in flows.items() if arc in arcs}

    constraints = [(link, link.lag, 1) for link in links]
    constraints += [(link, link.max_lag, -1) for link in links if link.max_lag is not None]
    along = tuple(
        LinkFlow(link.predecessor, link.successor, link.type, lag, sign * flows[arc])
        for arc, (link, lag, sign) in zip(kinds.link, constraints)
        if arc in flows
    )
    dues = by_task(kinds.due, [ids[task] for task in np.flatnonzero(network.due < NO_LIMIT)])
    starts, ends = by_task(kinds.release, ids), by_task(kinds.finish, ids)
    return Proof(deadline, dict(caps), dict(prices), starts, along, ends, dues)
