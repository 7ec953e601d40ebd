"""Gives back the savings that a plan on a network does not need, keeping its partial-order schedule.

Tasks take their turn by rate, dearest class first. Within a class, one sweep in topological order lengthens
each task as far as its successors' latest times allow. The result is timed and checked before it is
kept, as the order alone does not hold every rule.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from floatline.network.calendars import ALWAYS
from floatline.network.graph import label_components
from floatline.network.network import Network, Plan, retimed
from floatline.network.order import FIXED_TIME, in_order, keeps_limits, plan_balances, waits_of
from floatline.network.placement import Lags, demanded, earliest_times, placed
from floatline.network.scale import NO_LIMIT
from floatline.network.times import Times, bounds_from_links, earliest_plan, timing_of
from floatline.runtime.kernel import Flags, Ints
from floatline.runtime.search import Search

_CLASSES = 6
_MOST_CHECKS_A_SWEEP = 16
_BISECTIONS = 7
_PROBES = 128

# When a task with so much work is ready, starts and finishes.
_Place = Callable[[int], tuple[int, int, int]]


def trimmed(network: Network, plan: Plan, limit: int, search: Search) -> Plan:
    """A plan that is no dearer, and finishes by the tick ``limit``. The given one must do so too."""
    crashed = np.flatnonzero(plan.performed & (plan.duration < _cheapest_durations(network)))
    if not len(crashed):
        return plan
    order, rate = _Order(network, plan, limit), _last_rates(network, plan.duration)
    waiting, size, seconds = crashed[np.argsort(-rate[crashed])], -(-len(crashed) // _CLASSES), 0.0
    while len(waiting):
        # However little time is left, every task gets its turn.
        count, began = size if search.remaining > 2 * seconds else len(waiting), search.elapsed
        order.lengthen(waiting[:count], search)
        waiting, seconds = waiting[count:], search.elapsed - began
    return retimed(plan, order.timed)._replace(
        duration=np.where(plan.performed, order.timed.duration, plan.duration)
    )


def within_budget(network: Network, plan: Plan, search: Search) -> Plan | None:
    """The plan trimmed to about the earliest finish that brings it within the budget, if one does."""
    assert network.budget is not None
    early, best = plan.makespan, trimmed(network, plan, plan.makespan, search)
    if network.cost_of(best) <= network.budget:
        return best
    best = trimmed(network, plan, NO_LIMIT, search)
    if network.cost_of(best) > network.budget:
        return None
    for _ in range(_BISECTIONS):
        if search.expired or (middle := (early + best.makespan) // 2) == early:
            break
        found = trimmed(network, plan, middle, search)
        early, best = (early, found) if network.cost_of(found) <= network.budget else (middle, best)
    return best


class _Order:
    """A plan's choices and order of work. ``timed`` keeps every rule, at the durations reached so far."""

    def __init__(self, network: Network, plan: Plan, limit: int) -> None:
        self._steps, self._longest = network.steps, _cheapest_durations(network)
        fixed = network.settled(plan)
        self.timed = fixed.plan_at(
            *(times * plan.performed for times in (plan.ready, plan.start, plan.finish))
        )
        balances = plan_balances(fixed)
        waits = waits_of(fixed, self.timed, balances)
        due, ending = (
            np.minimum(fixed.due, min(limit, network.horizon)),
            (waits.consumer == FIXED_TIME) & waits.from_finish,
        )
        np.minimum.at(due, waits.producer[ending], waits.time[ending])
        self._given = fixed.having(not_after=np.maximum(due, self.timed.finish))
        self._held, self._arcs = _kept_by(self.timed, *in_order(self._given, waits, balances))
        self._sequence = label_components(fixed.size, self._arcs.tail, self._arcs.head)[0].tolist()
        self._outgoing: list[list[int]] = [[] for _ in range(fixed.size)]
        for arc, tail in enumerate(self._arcs.tail.tolist()):
            self._outgoing[tail].append(arc)

    def lengthen(self, tasks: Ints, search: Search) -> None:
        """Where the check refuses a set of changes, each half of it is tried."""
        duration = self._swept(np.isin(np.arange(self._given.size), tasks))
        waiting = [np.flatnonzero(duration != self.timed.duration)]
        for _ in range(_MOST_CHECKS_A_SWEEP):
            if not waiting:
                return
            changed, trial = waiting.pop(), self.timed.duration.copy()
            trial[changed] = duration[changed]
            if len(changed) and not self._adopt(trial) and len(changed) > 1 and not search.expired:
                waiting += np.array_split(changed, 2)

    def _adopt(self, duration: Ints) -> bool:
        network = self._given.having(duration=duration)
        timed = earliest_plan(self._held.having(duration=duration), self._arcs)
        if timed is None or (timed.finish > network.due).any() or not keeps_limits(network, timed):
            return False
        first = {link: min(tasks, key=timed.start.__getitem__) for link, tasks in network.first_of.items()}
        moved = any(timed.start[task] < timed.start[network.tail[link]] for link, task in first.items())
        if moved or (timed.ready != self.timed.ready)[network.fixed].any():
            return False
        self.timed = timed
        return True

    def _swept(self, chosen: Flags) -> Ints:
        network = self._held.having(duration=self.timed.duration)
        timing, duration, late = timing_of(network, self._arcs), network.duration.copy(), self._latest()
        times = Times(*np.full((3, network.size), -NO_LIMIT))
        for task in self._sequence:
            bounds = bounds_from_links(timing, times, task, network.release[task], network.finish_from[task])
            place = partial(earliest_times, network.calendars, network.pace, task, *bounds)
            if chosen[task]:
                works = range(duration[task], self._longest[task] + 1, self._steps[task][0].grain)
                duration[task] = self._longest_on_time(late, task, works, place)
            times.ready[task], times.start[task], times.finish[task] = place(duration[task])
        return duration

    def _longest_on_time(self, late: Times, task: int, works: range, place: _Place) -> int:
        return works[bisect_left(works, True, 1, key=lambda n: self._is_late(late, task, *place(n)[1:])) - 1]

    def _latest(self) -> Times:
        """The latest times, found by placing each task at many, as no formula inverts every kind of pace."""
        network, timed = self._given, self.timed
        late = Times(timed.ready.copy(), timed.start.copy(), timed.finish.copy())
        for task in (task for task in reversed(self._sequence) if not network.fixed[task]):
            low, high = int(late.ready[task]), int(network.due[task])
            while low < high:
                step = -(-(high - low) // _PROBES)
                ready = np.arange(low + step, high + 1, step)
                start, finish = placed(network.calendars, network.pace, task, ready, timed.duration[task])
                if fit := int(np.append(self._is_late(late, task, start, finish), True).argmax()):
                    low = late.ready[task] = int(ready[fit - 1])
                    late.finish[task] = max(late.finish[task], finish[fit - 1])
                high = min(high, low + step - 1)
        return late

    def _is_late(self, late: Times, task: int, start: Any, finish: Any) -> Any:
        """Whether a task at these times misses its due date, or holds a successor past its latest times."""
        arcs, missed = self._arcs, finish > self._given.due[task]
        for arc in self._outgoing[task]:
            bound = demanded(self._given.calendars, arcs, arc, finish if arcs.from_finish[arc] else start)
            missed |= bound > (late.finish if arcs.to_finish[arc] else late.ready)[arcs.head[arc]]
        return missed


def _kept_by(plan: Plan, network: Network, arcs: Lags) -> tuple[Network, Lags]:
    """A wait holds a task's start. One with a delay is ready before that, and keeps its present lead."""
    tails = np.where(arcs.from_finish, plan.finish[arcs.tail], plan.start[arcs.tail])
    lead = np.minimum(0, plan.ready[arcs.head] - tails)
    leads = (arcs.link < 0) & ~arcs.to_finish & (plan.ready < plan.start)[arcs.head]
    arcs = arcs._replace(lag=np.where(leads, lead, arcs.lag), calendar=np.where(leads, ALWAYS, arcs.calendar))
    return network.having(release=np.minimum(network.release, plan.ready)), arcs


def _cheapest_durations(network: Network) -> Ints:
    """The normal durations, less the steps that pay for themselves."""
    gainful = [sum(step.room * step.grain for step in steps if step.rate < 0) for steps in network.steps]
    return network.duration - np.array(gainful, np.int64)


def _last_rates(network: Network, duration: Ints) -> Ints:
    """What each task pays for the last tick that it saves, by rank."""
    rates = []
    for steps, saved in zip(network.steps, (network.duration - duration).tolist()):
        ends = np.cumsum([step.room * step.grain for step in steps])
        step = steps[min(int(ends.searchsorted(saved)), len(steps) - 1)] if steps else None
        rates.append(step.rate / step.grain if step else 0)
    return np.unique(rates, return_inverse=True)[1]
