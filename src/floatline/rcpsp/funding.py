"""The least opening level of a stock, and its trade-off with the finish (Sahli 2016, section 2.3).

Under a ceiling, more is not always better, so levels are ruled out in spans. A trial takes the top of a
span for the floor and its bottom for the ceiling; a schedule that overflows then cuts the span in two at
the level it needs, which excludes it from both halves. Without a ceiling this is bisection.

The corners of the trade-off that are still to be found lie in boxes of levels and finishes. The largest box
is searched first, at the middle of its finishes, so that a time limit leaves an even outline.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from floatline.network.network import Network, Plan, Solution
from floatline.network.order import shifted_left
from floatline.network.problem import relaxation
from floatline.network.resources import Steps, steps_of
from floatline.network.scale import NO_LIMIT
from floatline.network.times import earliest_with_summaries, finish_limits
from floatline.rcpsp.special.recognition import least_opening
from floatline.results.base import Status
from floatline.runtime.search import Search

# A trial that stalls is put off while others improve the plan, and then gets this many times as long.
_PATIENCE_GROWTH = 3
_FIRST_SHARE = 1 / 30
# The share of the time left that one search of the trade-off may take while others are waiting.
_SHARE = 1 / 4


class Funded(NamedTuple):
    """A plan, the least whole opening level that keeps it above the floor, and if it fits the ceiling.

    At that level, no plan finishes before the tick ``bound``.
    """

    plan: Plan
    bound: int
    method: str
    level: int
    fits: bool

    @property
    def finish(self) -> int:
        return self.plan.makespan

    @property
    def is_soonest(self) -> bool:
        return self.finish <= self.bound

    @property
    def solution(self) -> Solution:
        return Solution("optimal" if self.is_soonest else "feasible", self.plan, self.bound, self.method)


class Trial(NamedTuple):
    """What one search found."""

    status: Status
    plan: Funded | None


class Least(NamedTuple):
    """The best plan found, and the least level not ruled out: None if all are, with no plan."""

    plan: Funded | None
    bound: int | None
    method: str = "bisection"


class Oracle:
    """Schedules a network at trial opening levels of one stock.

    No level below ``lowest`` works, and none above ``highest`` helps.
    Unless ``negative`` is set, levels below 0 do not count.
    """

    def __init__(
        self,
        network: Network,
        number: int,
        solve: Callable[[Network, Search], Solution],
        negative: bool = False,
    ) -> None:
        self.network, self.number, self._solve = network, number, solve
        self.stock, self.scale = network.project.stocks[number], network.stock_scales[number]
        stocks = network.stocks
        own = stocks.change_stock == number
        self._dates = stocks.change_time[own]
        self._amounts = amounts = np.concatenate(
            [-stocks.consumes[:, number], stocks.produces[:, number], stocks.change_amount[own]]
        )
        self.lowest = math.ceil(self.stock.min - self.scale.down(amounts[amounts > 0].sum()))
        self.highest = math.ceil(self.stock.min - self.scale.down(amounts[amounts < 0].sum()))
        if not negative:
            self.lowest, self.highest = max(0, self.lowest), max(0, self.highest)
        self._grain = self.scale.down(np.gcd.reduce(amounts) or 1)

    def shortcut(self, finish_by: int) -> tuple[int | None, Funded | None]:
        """Without search: a level below which none works (None if none does), and perhaps a plan at it."""
        network = _finishing_by(self.network, finish_by)
        if network.has_choices:
            return self.lowest, None
        early = earliest_with_summaries(network)
        if early is None or (early.finish > finish_limits(network)).any():
            return None, None
        level, start, method = least_opening(relaxation(network, early), self.number)
        bound = max(self.lowest, math.ceil(self.scale.down(level)))
        if start is None or not network.is_constant:
            return bound, None
        return bound, self._funded(network.plan_at(start), early.makespan, method, self.lowest)

    def attempt(self, low: int, high: int, finish_by: int, search: Search) -> Trial:
        """Schedule as if the stock opened at ``high`` for its floor, and at ``low`` for its ceiling.

        So a trial that is impossible rules out every level between them.
        """
        found = self._solve(_finishing_by(self.opened(high, high - low), finish_by), search)
        return Trial(found.status, found.plan and self._funded(found.plan, found.bound, found.method, low))

    def opened(self, level: int, headroom: int | None = 0) -> Network:
        """The network at an opening level, with the ceiling raised by ``headroom`` (None removes it)."""
        network, k = self.network, self.number
        top = None if self.stock.max is None or headroom is None else self.stock.max + headroom
        stocks, initial, ceiling = (
            list(network.project.stocks),
            network.stocks.initial.copy(),
            network.stocks.ceiling.copy(),
        )
        stocks[k] = replace(self.stock, initial=level, max=top)
        initial[k] = self.scale.up(level)
        ceiling[k] = NO_LIMIT if top is None else min(NO_LIMIT, self.scale.up(top))
        return network.having(
            project=replace(network.project, stocks=tuple(stocks)),
            stocks=network.stocks._replace(initial=initial, ceiling=ceiling),
        )

    def next_level(self, level: int) -> int:
        """The first level from this one on that a schedule could need, as all amounts share a factor."""
        if level <= self.lowest:
            return self.lowest
        floor, grain = self.stock.min, self._grain
        return math.ceil(floor + (Fraction(level - 1 - floor) // grain + 1) * grain)

    def changes(self, plan: Plan) -> Steps:
        """The stock's change since the opening, in its ticks."""
        counts = np.concatenate([plan.performed, plan.performed, np.ones_like(self._dates)])
        return steps_of(0, np.concatenate([plan.start, plan.finish, self._dates]), self._amounts * counts)

    def _funded(self, plan: Plan, bound: int, method: str, low: int) -> Funded:
        """Work out what a plan needs, from a trial that covered no level below ``low``."""
        changes, top = self.changes(plan).level, self.stock.max
        level = max(self.lowest, math.ceil(self.stock.min - self.scale.down(changes.min())))
        if level < low and top is not None:  # With more room, the bound on the finish is void.
            bound = 0
        return Funded(
            plan, bound, method, level, top is None or level + self.scale.down(changes.max()) <= top
        )


def _finishing_by(network: Network, tick: int) -> Network:
    return network if tick == NO_LIMIT else network.having(deadline=np.minimum(network.deadline, tick))


def least_level(
    oracle: Oracle,
    search: Search,
    finish_by: int = NO_LIMIT,
    low: int | None = None,
    high: int | None = None,
) -> Least:
    """The least level from ``low`` to ``high`` at which the project can finish by ``finish_by``."""
    bound, plan = oracle.shortcut(finish_by)
    high = oracle.highest if high is None else high
    if bound is None:
        return Least(None, None)
    low = oracle.next_level(bound if low is None else max(low, bound))
    if low > high:
        return Least(None, None)
    if plan is not None and plan.fits and plan.level <= low:
        return Least(plan, plan.level, plan.method)
    spans, best = [(low, high)], None
    patience = search.remaining * _FIRST_SHARE
    while spans and not search.expired:
        spans, best = _sweep(oracle, search, finish_by, spans, best, patience)
        patience *= _PATIENCE_GROWTH
    return Least(best, spans[0][0] if spans else best.level if best else None)


def hastened(oracle: Oracle, plan: Funded, search: Search) -> Funded:
    """The plan that finishes first at this plan's level, as far as the time allows."""
    plan = _without_waiting(oracle, plan)
    if plan.is_soonest or search.expired:
        return plan
    faster = oracle.attempt(plan.level, plan.level, NO_LIMIT, search).plan
    return _without_waiting(oracle, faster) if faster is not None and faster.finish <= plan.finish else plan


def _without_waiting(oracle: Oracle, plan: Funded) -> Funded:
    """The special cases run tasks one at a time, though many could overlap."""
    return plan._replace(plan=shifted_left(oracle.opened(plan.level), plan.plan))


def _sweep(
    oracle: Oracle,
    search: Search,
    finish_by: int,
    spans: list[tuple[int, int]],
    best: Funded | None,
    patience: float,
) -> tuple[list[tuple[int, int]], Funded | None]:
    """Try the spans, lowest first. Returns those that are still open, in order, and the best plan."""
    waiting, stalled, whole = spans[::-1], [], best is None
    while waiting and not search.expired:
        low, high = _narrowed(oracle, waiting.pop(), best)
        if low > high:
            continue
        middle = high if whole else (low + high) // 2
        search.progress(
            f"{oracle.stock.id}: " + (f"{best.level:,} works, " if best else "") + f"trying {middle:,}"
        )
        part = search.part(patience if best or waiting else None)
        part.satisfied = True
        status, plan = oracle.attempt(low, middle, finish_by, part)
        waiting.append((middle + 1, high))
        # Proofs near the answer cost most, so after one, try to end the search with the next.
        whole = status == "infeasible"
        if plan is not None:
            # The first bound is often met, so it is tried alone once there is a plan to fall back on.
            alone = low if best is None and plan.fits else low - 1
            waiting += [(max(low, plan.level), middle), (alone + 1, plan.level - 1), (low, alone)]
            best = plan if plan.fits else best
        elif status == "unknown":
            stalled.append((low, middle))
    return _merged([_narrowed(oracle, span, best) for span in stalled + waiting]), best


def _narrowed(oracle: Oracle, span: tuple[int, int], best: Funded | None) -> tuple[int, int]:
    return oracle.next_level(span[0]), span[1] if best is None else min(span[1], best.level - 1)


def _merged(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    merged: list[tuple[int, int]] = []
    for low, high in sorted(span for span in spans if span[0] <= span[1]):
        merged.append((merged.pop()[0], high) if merged and merged[-1][1] + 1 == low else (low, high))
    return merged


class _Box(NamedTuple):
    """Levels, and finishes in ticks, with both ends included."""

    low: int
    high: int
    soonest: int
    latest: int
    halve: bool = True


def trade_off(oracle: Oracle, least: Funded, search: Search) -> tuple[list[Funded], bool]:
    """The plans at the curve's corners, by rising level, and whether they are proved to be all."""
    first = hastened(oracle, least, search.part(search.remaining * _SHARE))
    plans, proved = [first], first.is_soonest
    box = _Box(first.level + 1, oracle.highest, 0, first.finish - 1)
    if box.low <= box.high and not search.expired:
        status, rich = oracle.attempt(box.low, box.high, NO_LIMIT, search.part(search.remaining * _SHARE))
        if rich is not None:
            box = box._replace(soonest=rich.bound)
            if rich.fits:
                plans.append(rich)
                box = box._replace(high=rich.level - 1) if status == "optimal" else box
    boxes = [box]
    while (boxes := [b for b in boxes if b.low <= b.high and b.soonest <= b.latest]) and not search.expired:
        boxes.sort(key=lambda b: (b.high - b.low + 1) * (b.latest - b.soonest + 1))
        plan, settled, parts = _split(oracle, boxes.pop(), search)
        plans += [plan] if plan else []
        proved &= settled
        boxes += parts
    return _corners(plans), proved and not boxes


def _split(oracle: Oracle, box: _Box, search: Search) -> tuple[Funded | None, bool, list[_Box]]:
    """Look for a corner in a box: the plan, whether all was proved, and the boxes that are left."""
    limit = (box.soonest + box.latest) // 2 if box.halve else box.latest
    part = search.part(search.remaining * _SHARE)
    plan, bound, _ = least_level(oracle, part, limit, box.low, box.high)
    if plan is None:
        return None, bound is None, [box._replace(soonest=limit + 1, halve=bound is not None)]
    plan = hastened(oracle, plan, search.part(search.remaining * _SHARE))
    cheaper = _Box(box.low, plan.level - 1, limit + 1, box.latest)
    sooner = _Box(max(box.low, plan.level + 1), box.high, box.soonest, plan.finish - 1)
    return plan, plan.level == bound and plan.is_soonest, [cheaper, sooner]


def _corners(plans: list[Funded]) -> list[Funded]:
    corners: list[Funded] = []
    for plan in sorted(plans, key=lambda plan: (plan.level, plan.finish)):
        if not corners or plan.finish < corners[-1].finish:
            corners.append(plan)
    return corners
