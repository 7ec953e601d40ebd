"""The rules of the model: dates, links, and each resource, floor and ceiling as one cumulative constraint.

As in ``network/loads.py``, what a task takes weighs on a stock from then on, and what it gives is missing
until then. What a task would give, were it performed, is missing for ever. CP-SAT's own reservoir would need
a Boolean for every pair of events.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from floatline.cpsat.logic import Flag, any_of, negated, require, weighted
from floatline.cpsat.variables import Point, Span, Variables
from floatline.network.calendars import intervals_of
from floatline.network.placement import demanded, ready_for, snapped, starts_when_ready
from floatline.network.resources import Crew
from floatline.network.scale import NO_LIMIT
from floatline.network.times import finish_limits
from floatline.runtime.kernel import Ints


class _Event(NamedTuple):
    time: Any
    amount: int
    flag: Flag


def add_dates(base: Variables, finish: cp_model.IntVar) -> None:
    """Releases, due dates and fixed dates, and that no task ends after ``finish``."""
    network, model = base.network, base.model
    release, due, held = (
        network.release.tolist(),
        finish_limits(network).tolist(),
        network.finish_from.tolist(),
    )
    for span in base.spans:
        require(model, span.end.time <= finish, span.active)
        for task in span.tasks:
            flag = base.performed[task]
            if release[task]:
                require(model, span.ready.time >= release[task], flag)
            if network.fixed[task]:
                require(model, span.ready.time <= release[task], flag)
            if due[task] < base.horizon:
                require(model, span.end.time <= due[task], flag)
            if held[task] > -NO_LIMIT:
                _hold_finish(base, span, Point(held[task], np.array([held[task]])), np.asarray, flag)


def add_links(base: Variables) -> None:
    """An arc that every mode of one job has to every mode of another is one rule."""
    arcs, first_of = base.network.arcs, base.network.first_of
    pairs: dict[tuple[int, ...], dict[tuple[int, int], int]] = defaultdict(dict)
    for arc, (tail, head, *terms, link, _) in enumerate(zip(*(column.tolist() for column in arcs))):
        if head not in base.span_of:
            continue
        if link in first_of:
            _add_from_first(base, arc, first_of[link], base.used.get(link, base.performed[head]))
        elif link in base.used and tail in base.span_of:
            _add_arc(base, arc, tail, base.used[link])
        elif tail in base.span_of:
            pairs[base.span_of[tail], base.span_of[head], *terms][tail, head] = arc
    for key, linked in pairs.items():
        before, after = base.spans[key[0]], base.spans[key[1]]
        if len(linked) == len(before.tasks) * len(after.tasks):
            (tail, _), arc = linked.popitem()
            _add_arc(base, arc, tail, before.active, after.active)
        else:
            for (tail, head), arc in linked.items():
                _add_arc(base, arc, tail, base.performed[tail], base.performed[head])


def add_resources(base: Variables, finish: cp_model.IntVar, peaks: Mapping[int, cp_model.IntVar]) -> None:
    """``peaks`` may give, by resource, a variable in place of its capacity."""
    network = base.network
    for crew in network.crews if peaks else network.movable_crews:
        demand, highest = crew.demand.tolist(), int(crew.capacity.level.max())
        total = sum(max(demand[task] for task in span.tasks) for span in base.spans)
        if total <= crew.capacity.level.min() and crew.resource not in peaks:
            continue
        intervals, heights = _held(base, demand)
        # A shift's limit holds only in its own ticks: there is room for everything, and they take it away.
        spare = total if crew.when else 0
        begin, end, height = _idle(base, crew, spare, crew.resource in peaks)
        for at, size, amount in zip(begin.tolist(), (end - begin).tolist(), height.tolist()):
            intervals.append(base.model.new_fixed_size_interval_var(at, size, ""))
            heights.append(amount)
        base.model.add_cumulative(intervals, heights, peaks.get(crew.resource, highest) + spare)
        # The total work bounds the finish, which ties the picks to the objective.
        energy = (
            crew.demand * network.shortest.astype(object) * (np.diff(network.pace.first_part) == 0)
        ).tolist()
        if not crew.when and not peaks and max(sum(energy), highest * base.horizon) < NO_LIMIT:
            base.model.add(weighted(base.performed, energy) <= highest * finish)


def add_stocks(base: Variables) -> None:
    """Add the floors and ceilings. Where a level only falls or only rises, its total has seen to them."""
    stocks = base.network.stocks
    for k, initial in enumerate(stocks.initial.tolist()):
        taken, given = stocks.consumes[:, k].tolist(), stocks.produces[:, k].tolist()
        dated = stocks.change_stock == k
        changes = zip(stocks.change_time[dated].tolist(), stocks.change_amount[dated].tolist())
        fixed = [_Event(time, amount, True) for time, amount in changes]
        lent = list(map(min, taken, given))
        net = fixed + _events(base, taken, given, lent)
        _add_balance(base, initial - int(stocks.floor[k]), net, *_held(base, lent))
        if stocks.ceiling[k] < NO_LIMIT:
            netted = [0 if length else both for both, length in zip(lent, base.network.duration.tolist())]
            events = fixed + _events(base, taken, given, netted)
            mirrored = [event._replace(amount=-event.amount) for event in events]
            _add_balance(base, int(stocks.ceiling[k]) - initial, mirrored, [], [])


def _add_arc(base: Variables, arc: int, tail: int, *flags: Flag) -> None:
    network, arcs = base.network, base.network.arcs
    before, after = base.spans[base.span_of[tail]], base.spans[base.span_of[arcs.head[arc]]]
    source, lag = before.end if arcs.from_finish[arc] else before.start, int(arcs.lag[arc])
    bound = partial(demanded, network.calendars, arcs, arc)
    if arcs.to_finish[arc] and not network.rigid[arcs.head[arc]]:
        _hold_finish(base, after, source, bound, *flags)
        return
    target = (after.end if arcs.to_finish[arc] else after.ready).time
    if arcs.calendar[arc] or arcs.cap[arc] < NO_LIMIT or arcs.floor[arc] > -NO_LIMIT:
        require(base.model, target >= base.image(source, bound), *flags)
    elif lag > -base.horizon:
        require(base.model, target >= source.time + lag, *flags)


def _add_from_first(base: Variables, arc: int, tasks: tuple[int, ...], applies: Flag) -> None:
    """An arc from a summary's start holds from one of the tasks under it, if any is performed."""
    tasks = tuple(task for task in tasks if task in base.span_of)
    firsts = [base.model.new_bool_var("") for _ in tasks]
    for task, first in zip(tasks, firsts):
        base.model.add_implication(first, base.performed[task])
        _add_arc(base, arc, task, first)
    some = any_of(base.model, (base.performed[task] for task in tasks))
    base.model.add_bool_or([*firsts, negated(applies), negated(some)])


def _hold_finish(base: Variables, span: Span, source: Point, bound: Any, *flags: Flag) -> None:
    """Keep a finish from coming before a function of another time."""
    model, table, pace, task = base.model, base.network.calendars, base.network.pace, span.tasks[0]
    if starts_when_ready(pace, task):
        least = base.image(source, lambda ticks: snapped(table, pace, task, bound(ticks)))
        require(model, span.end.time >= least, *flags)
        return
    least = base.image(source, bound)
    require(model, span.end.time >= least, *flags)
    for flag, work, finish in span.lengths:
        in_time = False if pace.delay[task] else model.new_bool_var("")
        ready = base.image(source, lambda ticks, work=work: ready_for(table, pace, task, bound(ticks), work))  # type: ignore[misc]
        require(model, finish >= least, in_time)
        require(model, span.ready.time >= ready, negated(in_time), flag, *flags)


def _idle(base: Variables, crew: Crew, spare: int, is_free: bool) -> tuple[Ints, Ints, Ints]:
    """When, and by how much, a capacity is below its highest level plus ``spare``."""
    begin, end = intervals_of(base.network.calendars, crew.when, base.horizon)
    edges = np.union1d(np.append(begin, end), crew.capacity.time.clip(0, base.horizon))
    works = begin.searchsorted(edges[:-1], "right") > end.searchsorted(edges[:-1], "right")
    height = (spare + (crew.capacity.level.max() - crew.capacity.at(edges[:-1])) * (not is_free)) * works
    return edges[:-1][height > 0], edges[1:][height > 0], height[height > 0]


def _held(base: Variables, demand: list[int]) -> tuple[list[Any], list[Any]]:
    """The intervals of the jobs that hold some of this, and how much each holds."""
    intervals, heights = [], list[Any]()
    for span in base.spans:
        needs = [demand[task] if base.network.duration[task] else 0 for task in span.tasks]
        if not any(needs):
            continue
        intervals.append(span.interval)
        if len(set(needs)) == 1:
            heights.append(needs[0])
            continue
        heights.append(base.model.new_int_var_from_domain(cp_model.Domain.from_values(needs), ""))
        flags = [base.performed[task] for task in span.tasks]
        require(base.model, heights[-1] == weighted(flags, needs), span.active)
    return intervals, heights


def _events(base: Variables, taken: list[int], given: list[int], less: list[int]) -> list[_Event]:
    return [
        _Event(point.time, amount, base.performed[task])
        for span in base.spans
        for task in span.tasks
        for point, amount in ((span.start, less[task] - taken[task]), (span.end, given[task] - less[task]))
        if amount
    ]


def _add_balance(
    base: Variables, opening: int, events: list[_Event], intervals: list[Any], heights: list[Any]
) -> None:
    """Keep a balance at 0 or above from time 0 on, with these intervals already weighing on it."""
    model = base.model
    gains = sum(event.amount for event in events if event.amount > 0)
    if not intervals and (not gains or opening + sum(event.amount for event in events) - gains >= 0):
        return
    # Every interval has one fixed length, which reaches from any time in the plan to either end of it.
    length = max([base.horizon, *base.network.stocks.change_time.tolist()]) + 1
    for time, amount, flag in events:
        begins = [(time - length, flag), (0, negated(flag))] if amount > 0 else [(time, flag)]
        for begin, present in begins:
            if present is not False:
                intervals.append(model.new_optional_fixed_size_interval_var(begin, length, present, ""))
                heights.append(abs(amount))
    # Before time 0 all gains are missing, which is allowed: so give room for that, and take it away at 0.
    if opening < 0:
        intervals.append(model.new_fixed_size_interval_var(0, length, ""))
        heights.append(-opening)
    model.add_cumulative(intervals, heights, max(0, opening) + gains)
