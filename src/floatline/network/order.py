"""The partial-order schedule of a plan: who waits for whom on each resource and stock.

First in, first out: the k-th unit that is taken from a balance waits for the k-th unit that is put in. Any
times that keep those waits keep the balance, and a task that waits could not move back alongside the others.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from floatline.network.calendars import ALWAYS, first_at, position, retreat
from floatline.network.network import Network, Plan, retimed
from floatline.network.placement import Lags
from floatline.network.resources import Crew, Steps, combined, steps_of
from floatline.network.scale import NO_LIMIT
from floatline.network.times import earliest_plan
from floatline.runtime.kernel import Flags, Ints

FIXED_TIME = -1  # In place of a task: a change of a capacity or a stock.

# Each round may change who waits for whom. A few are usual.
_MOST_ROUNDS = 200
_MOST_WORK = 200_000


class Balance(NamedTuple):
    """What is left of a limit: never negative at a working tick of the calendar ``when``.

    Each task ``takes`` from it at its start and ``gives`` at its finish.
    ``subject`` numbers the resource or stock.
    """

    kind: Literal["capacity", "min", "max"]
    subject: int
    when: int
    base: Steps
    takes: Ints
    gives: Ints


class Waits(NamedTuple):
    """One end of ``consumer`` waits for one end of ``producer``. Either may be the fixed ``time``."""

    producer: Ints
    from_finish: Flags
    consumer: Ints
    to_finish: Flags
    time: Ints
    balance: Ints


def balances_of(network: Network, crews: tuple[Crew, ...] | None = None) -> list[Balance]:
    """The capacities that the movable tasks have, or these, and each stock's floor and ceiling."""
    found = [
        Balance("capacity", crew.resource, crew.when, crew.capacity, crew.demand, crew.demand)
        for crew in (network.movable_crews if crews is None else crews)
        if crew.demand.sum() > crew.capacity.level.min()
    ]
    stocks = network.stocks
    for k, initial in enumerate(stocks.initial.tolist()):
        times, amounts = (column[stocks.change_stock == k] for column in stocks[-2:])
        taken, given = stocks.consumes[:, k], stocks.produces[:, k]
        base = steps_of(initial - int(stocks.floor[k]), times, amounts)
        if base.level.min() < taken.sum():
            found.append(Balance("min", k, ALWAYS, base, taken, given))
        base = steps_of(int(stocks.ceiling[k]) - initial, times, -amounts)
        if base.level.min() < given.sum():
            found.append(Balance("max", k, ALWAYS, base, -taken, -given))
    return found


def plan_balances(network: Network) -> list[Balance]:
    """The balances with every task in them: a capacity is raised to what the immovable tasks hold."""
    crews = network.crews
    if network.fixed.any():
        crews = tuple(
            c._replace(capacity=combined(np.maximum, c.capacity, network.fixed_usage(c))) for c in crews
        )
    return balances_of(network, crews)


def in_force(network: Network, when: int, steps: Steps) -> Flags:
    """Which steps hold a working tick of a calendar."""
    return np.asarray(np.diff(position(network.calendars, when, np.append(steps.time, NO_LIMIT))) > 0)


def keeps_limits(network: Network, plan: Plan) -> bool:
    """Whether a plan of a network without choices keeps every resource and stock."""
    for balance in balances_of(network):
        times = np.concatenate([balance.base.time, plan.start, plan.finish])
        changes = np.concatenate([np.diff(balance.base.level, prepend=0), -balance.takes, balance.gives])
        left = steps_of(0, times, changes)
        if ((left.level < 0) & in_force(network, balance.when, left)).any():
            return False
    return True


def waits_of(network: Network, plan: Plan, balances: list[Balance]) -> Waits:
    """Who waits for whom in a valid plan of a network without choices."""
    # Of tasks that take at one instant, the one that links hold least goes first.
    arcs, free = network.arcs, network.release.copy()
    ends = np.where(arcs.from_finish, plan.finish[arcs.tail], plan.start[arcs.tail])
    np.maximum.at(free, arcs.head, ends + arcs.lag - arcs.to_finish * network.duration[arcs.head])
    slack = np.append(plan.start - free, 0)
    found = [np.empty((6, 0), np.int64)]
    for number, balance in enumerate(balances):
        events = np.hstack([*_events(network, plan, balance)])
        passing, blocked = _between_shifts(network, plan, balance, events)
        task, at_finish, time, amount = np.hstack([events, passing])
        # At one tick: what is given back, then the tasks that only pass by, then what is taken.
        turn = np.append(np.where(events[3] > 0, -NO_LIMIT, NO_LIMIT), plan.start[passing[0]])
        order = np.lexsort((-slack[task], turn, position(network.calendars, balance.when, time)))
        resumes = retreat(network.calendars, balance.when, plan.finish[blocked], 0)
        found.append(np.stack(np.broadcast_arrays(blocked, 1, FIXED_TIME, 0, resumes, number)))
        giving, taking = _matched(int(balance.base.level[0]), amount, order)
        fixed = np.where(task[giving] == FIXED_TIME, time[giving], time[taking])
        ends = np.stack([task[giving], at_finish[giving], task[taking], at_finish[taking], fixed])
        found.append(np.vstack([ends, np.full(len(giving), number)])[:, task[giving] != task[taking]])
    producer, from_finish, consumer, to_finish, time, balance_of = np.hstack(found)
    return Waits(producer, from_finish > 0, consumer, to_finish > 0, time, balance_of)


def order_arcs(network: Network, waits: Waits, balances: list[Balance]) -> Lags:
    """The network's arcs, and then one for each wait between two tasks."""
    between = (waits.producer != FIXED_TIME) & (waits.consumer != FIXED_TIME)
    zeros = np.zeros(between.sum(), np.int64)
    when = np.array([balance.when for balance in balances], np.int64)[waits.balance[between]]
    ends = (waits.producer, waits.consumer, waits.from_finish, waits.to_finish)
    tail, head, from_finish, to_finish = (column[between] for column in ends)
    never = zeros + NO_LIMIT
    extra = Lags(
        tail, head, from_finish, to_finish, zeros, when, zeros > 0, -never, never, zeros - 1, zeros > 0
    )
    return Lags._make(map(np.concatenate, zip(network.arcs, extra)))


def in_order(network: Network, waits: Waits, balances: list[Balance]) -> tuple[Network, Lags]:
    """The network with the waits for fixed times as its dates, and its arcs with the other waits."""
    release, held = network.release.copy(), network.finish_from.copy()
    for wait in np.flatnonzero(waits.producer == FIXED_TIME).tolist():
        when, bounds = balances[waits.balance[wait]].when, held if waits.to_finish[wait] else release
        time = first_at(network.calendars, when, position(network.calendars, when, waits.time[wait]))
        bounds[waits.consumer[wait]] = max(bounds[waits.consumer[wait]], time)
    return network.having(release=release, finish_from=held), order_arcs(network, waits, balances)


def shifted_left(network: Network, plan: Plan) -> Plan:
    """Move a plan's tasks earlier until each is held by a date, a link or a wait."""
    fixed = network.settled(plan)
    balances = plan_balances(fixed)
    timed = fixed.plan_at(*(times * plan.performed for times in (plan.ready, plan.start, plan.finish)))
    if fixed.first_of:
        fixed = fixed.having(tail=first_tails(fixed, timed))
    for _ in range(min(_MOST_ROUNDS, 2 + _MOST_WORK // fixed.size) if balances else 1):
        earlier = earliest_plan(*in_order(fixed, waits_of(fixed, timed, balances), balances))
        # A task that runs between two ticks of a full shift waits for nobody in it, and may come to meet it.
        if earlier is None or (not fixed.is_constant and not _improves(fixed, timed, earlier)):
            break
        timed, before = earlier, timed
        if (timed.start == before.start).all():
            break
    return retimed(plan, timed)


def _improves(network: Network, plan: Plan, earlier: Plan) -> bool:
    return bool((earlier.finish <= plan.finish).all()) and keeps_limits(network, earlier)


def first_tails(network: Network, plan: Plan) -> Ints:
    """The links' tails, where one from a summary's start leaves the task that a plan starts first."""
    tail = network.tail.copy()
    for link, tasks in network.first_of.items():
        tail[link] = min(tasks, key=plan.start.__getitem__)
    return tail


def _events(network: Network, plan: Plan, balance: Balance) -> Iterator[Ints]:
    """Rows of the task, whether at its finish, the time and the amount."""
    table, base = network.calendars, balance.base
    spans = position(table, balance.when, plan.finish) > position(table, balance.when, plan.start)
    starts = np.where(spans, -balance.takes, balance.gives - balance.takes)
    for at_finish, times, amounts in ((0, plan.start, starts), (1, plan.finish, balance.gives * spans)):
        tasks = np.flatnonzero(amounts)
        yield np.stack([tasks, np.full(len(tasks), at_finish), times[tasks], amounts[tasks]])
    yield np.stack(
        [np.full_like(base.time, FIXED_TIME)[1:], 0 * base.time[1:], base.time[1:], np.diff(base.level)]
    )


def _between_shifts(network: Network, plan: Plan, balance: Balance, events: Ints) -> tuple[Ints, Ints]:
    """The users that run wholly between two ticks of a shift, and would meet it if they slipped.

    Those that there is room for take and give back at once, as further events. The others may not meet it.
    """
    if balance.when == ALWAYS:
        return np.empty((4, 0), np.int64), np.empty(0, np.int64)
    begin, end, at = (
        position(network.calendars, balance.when, t) for t in (plan.start, plan.finish, events[2])
    )
    tasks, amount = np.flatnonzero((begin == end) & (balance.takes > 0)), events[3]
    left = steps_of(int(balance.base.level[0]), at + (amount < 0), amount)
    fits = left.at(begin[tasks].clip(0)) >= balance.takes[tasks]
    own = tasks[fits]
    takes = np.stack(np.broadcast_arrays(own, 0, plan.start[own], -balance.takes[own]))
    gives = np.stack(np.broadcast_arrays(own, 1, plan.finish[own], balance.takes[own]))
    return np.hstack([takes, gives]), tasks[~fits]


def _matched(opening: int, amount: Ints, order: Ints) -> tuple[Ints, Ints]:
    """The pairs of events that put in and take out the same units, beyond the opening balance."""
    gains, losses = order[amount[order] > 0], order[amount[order] < 0]
    put, drawn = opening + amount[gains].cumsum(), -amount[losses].cumsum()
    units = np.union1d(put, drawn)
    units = units[(units > max(0, opening)) & (units <= min(drawn.max(initial=0), put.max(initial=0)))]
    return gains[np.searchsorted(put, units)], losses[np.searchsorted(drawn, units)]
