"""From a solution on a network to a schedule in the project's own terms, and back."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from floatline.model.numbers import Number, tidy
from floatline.model.project import Project
from floatline.network.network import Network, Plan, Solution
from floatline.network.order import FIXED_TIME, Balance, first_tails, order_arcs, plan_balances, waits_of
from floatline.network.paths import chain_to, longest_paths
from floatline.network.project_calendars import calendars_of, days
from floatline.network.times import constant_release, finish_limits, least_arcs
from floatline.network.working_time import moment
from floatline.results.base import Reason
from floatline.results.schedule import Alternative, Schedule, ScheduledTask
from floatline.timing.axis import date_at
from floatline.timing.dated_schedule import schedule_of as dated_schedule
from floatline.timing.floats import floats_of
from floatline.timing.plans import Dates, plan_on_dates, unlevelled_dates


class Answer(NamedTuple):
    """A schedule, with the network and the plan behind it, and on calendars their dates."""

    schedule: Schedule
    network: Network | None = None
    plan: Plan | None = None
    dates: Dates | None = None
    levelled: bool = False


def schedule_of(network: Network, solution: Solution) -> Schedule:
    """A solution as a schedule, not yet verified. Under limits, floats keep the plan's order of work."""
    return answer_of(network, solution).schedule


def answer_of(network: Network, solution: Solution, *, delayed: bool = False) -> Answer:
    """With ``delayed``, a task keeps its time in the plan even if no limit holds it there."""
    plan, dates = solution.plan, None
    if solution.status == "infeasible":
        reason = Reason("No way of doing the work keeps all its rules.", tuple(t.id for t in network.tasks))
        return Answer(Schedule.impossible(reason, solution.method), network)
    if plan is None:
        return Answer(Schedule.unknown(time_of(network, solution.bound), solution.method), network)
    if network.axis is None or not plan.performed.any():
        timed = _on_axis(network, plan)
    else:
        free = None if network.has_limits or delayed else unlevelled_dates(network, plan)
        dates = plan_on_dates(network, plan) if free is None else Dates(free, {})
        timed = _on_dates(network, plan, dates)
    used = [network.links[link] for link in np.flatnonzero(plan.used & (network.group >= 0)).tolist()]
    waits = tuple(Alternative(link.successor, link.any or "", link.predecessor) for link in used)
    is_best = solution.bound >= plan.makespan
    schedule = replace(
        timed,
        status=solution.status,
        lower_bound=timed.finish if is_best else min(timed.finish or 0, time_of(network, solution.bound)),
        cost=network.money.down(network.cost_of(plan)),
        method=solution.method,
        picks=plan.picks,
        alternatives=waits if network.has_alternatives else None,
        shortened=_shortened(network, plan) if any(network.steps) else None,
        notes=solution.notes,
    )
    return Answer(schedule, network, plan, dates)


def time_of(network: Network, tick: int) -> Number:
    """The finish at a tick, in the project's unit or in working days of its main calendar."""
    if network.axis is None:
        return network.time.down(tick)
    calendars = calendars_of(network.project)
    return days(
        calendars.offset(network.axis.instant(min(tick, network.axis.last), True)), calendars.main.day
    )


def date_of(project: Project, network: Network, tick: int, finish: bool) -> datetime | None:
    """The date of a tick of a project's network: between two days, a ``finish`` is the evening."""
    if network.axis is None:
        return date_at(project, network.time.down(tick), finish)
    return moment(network.axis.instant(min(tick, network.axis.last), finish), project.source)


def plan_of(network: Network, schedule: Schedule) -> Plan:
    """The plan of a schedule of a project in plain numbers."""
    rows, time = {row.id: row for row in schedule.tasks}, network.time
    own = [rows[task.id] for task in network.tasks]
    duration, start = time.array(row.duration for row in own), time.array((row.start for row in own), 0)
    performed = np.array([row.performed for row in own])
    finish, used = (start + duration) * performed, network.group < 0
    waits = {(item.task, item.group, item.uses) for item in schedule.alternatives or ()}
    tails = np.where(network.from_finish, finish[network.tail], start[network.tail])
    gap = np.where(network.to_finish, finish[network.head], start[network.head]) - tails
    # Of a group's links from one predecessor, the one that is kept with most to spare is in use.
    broken = (gap < network.lag) | (gap > network.max_lag)
    for number in np.lexsort((network.lag - gap, broken)).tolist() if waits else ():
        link = network.links[number]
        if (key := (link.successor, link.any, link.predecessor)) in waits:
            waits.remove(key)
            used[number] = True
    return Plan(performed, used, duration, start, start, finish, schedule.picks)


def subject_of(network: Network, balance: Balance) -> str:
    """The id of a balance's resource or stock."""
    project = network.project
    return (project.resources if balance.kind == "capacity" else project.stocks)[balance.subject].id


def _shortened(network: Network, plan: Plan) -> dict[str, Number]:
    saved = {}
    for task in np.flatnonzero(plan.performed & (plan.duration < network.duration)).tolist():
        ticks, given = int(network.duration[task] - plan.duration[task]), network.tasks[task]
        saved[given.id] = (
            network.time.down(ticks)
            if network.axis is None
            else days(ticks * network.axis.minutes, calendars_of(network.project).of_task(given).day)
        )
    return saved


def _on_dates(network: Network, plan: Plan, dates: Dates) -> Schedule:
    timed, nodes = dated_schedule(dates.activities), dates.activities.nodes
    changes: dict[str, dict[str, Any]] = {
        node.task.id: {"waits_for": subject_of(network, wait.balance)} for node, wait in dates.waits.items()
    }
    for name, saved in _shortened(network, plan).items():
        task, shown = nodes[name].task, dates.activities.convention.shows_actual_start
        if task.expected_finish is None:
            changes.setdefault(name, {})["duration"] = tidy(
                (task.duration if shown else task.duration_left) - saved
            )
    rows = tuple(replace(row, **changes[row.id]) if row.id in changes else row for row in timed.tasks)
    return replace(timed, tasks=rows)


def _on_axis(network: Network, plan: Plan) -> Schedule:
    fixed, time, done = network.settled(plan), network.time, plan.performed
    fixed = fixed.having(tail=first_tails(fixed, plan), first_of={}) if fixed.first_of else fixed
    start, balances = plan.start * done, plan_balances(fixed)
    waits = waits_of(fixed, fixed.plan_at(start), balances)
    arcs = least_arcs(fixed, order_arcs(fixed, waits, balances))
    release, due = constant_release(fixed), finish_limits(fixed)
    linked = release.copy()
    own = len(arcs.tail) - np.count_nonzero((waits.producer != FIXED_TIME) & (waits.consumer != FIXED_TIME))
    np.maximum.at(linked, arcs.head[:own], start[arcs.tail[:own]] + arcs.lag[:own])
    dated, waits_for = waits.consumer == FIXED_TIME, {}
    givers = waits.producer[dated]
    np.minimum.at(due, givers, waits.time[dated] + fixed.duration[givers] * ~waits.from_finish[dated])
    ready = np.where(
        waits.producer == FIXED_TIME,
        waits.time,
        start[waits.producer] + fixed.duration[waits.producer] * waits.from_finish,
    )
    ready -= fixed.duration[waits.consumer] * waits.to_finish
    for wait in np.flatnonzero(
        ~dated & (ready == start[waits.consumer]) & (ready > linked[waits.consumer])
    ).tolist():
        waits_for[int(waits.consumer[wait])] = subject_of(network, balances[waits.balance[wait]])
    times = floats_of(fixed.duration, arcs, start, due)
    columns = {
        "start": start,
        "finish": start + fixed.duration,
        "duration": plan.duration,
        "late_start": times.late_start,
        "late_finish": times.late_start + fixed.duration,
        "total_float": times.total_float,
        "free_float": times.free_float,
    }
    numbers: Iterable[dict[str, Any]] = (
        dict(zip(columns, row)) for row in zip(*map(time.numbers, columns.values()))
    )
    rows = tuple(
        ScheduledTask(
            task.id,
            True,
            name=task.name or None,
            critical=not own["total_float"],
            waits_for=waits_for.get(k),
            **own,
        )
        if done[k]
        else ScheduledTask(task.id, False, None, None, task.duration, task.name or None)
        for k, (task, own) in enumerate(zip(network.tasks, numbers))
    )
    last = network.size - 1 - int(np.argmax(np.where(done, plan.finish, -1)[::-1]))
    tight = np.zeros(network.size, np.bool_)
    tight[arcs.head[start[arcs.tail] + arcs.lag == start[arcs.head]]] = True
    path = chain_to(last, longest_paths(arcs, np.where(tight, release, start)).parent)
    return Schedule(
        status="feasible",
        finish=time.down(plan.makespan),
        lower_bound=None,
        cost=None,
        method="",
        tasks=rows,
        critical_path=tuple(network.tasks[task].id for task in path) if done.any() else None,
    )
