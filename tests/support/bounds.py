"""Slow, obvious twins of the bounds, and projects built to strain them."""

from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.optimize import linprog

from floatline import Change, Project, Resource, Task
from floatline.network.problem import problem_of
from floatline.rcpsp.bounds import lower_bound
from floatline.runtime.search import Search


def bound_of(project, name, search=None):
    return lower_bound(problem_of(project)[0], name, search).value


def crew_project(count, duration=3, capacity=2):
    """Unlinked tasks that each need one of a crew."""
    tasks = [Task(f"t{number}", duration, uses={"crew": 1}) for number in range(count)]
    return Project(tasks, resources=[Resource("crew", capacity)])


def stretched(project, time=1, amount=1):
    """The same project with every time and every amount multiplied."""

    def times(value):
        return None if value is None else value * time

    def amounts(values):
        return {name: value * amount for name, value in values.items()}

    tasks = [
        replace(
            task,
            duration=times(task.duration),
            not_before=times(task.not_before),
            not_after=times(task.not_after),
            uses=amounts(task.uses),
            consumes=amounts(task.consumes),
            produces=amounts(task.produces),
        )
        for task in project.tasks
    ]
    stocks = [
        replace(
            stock,
            initial=stock.initial * amount
            + 1,  # One spare unit changes nothing, but spoils the common divisor.
            min=stock.min * amount,
            max=None if stock.max is None else stock.max * amount + 2,
            changes=[Change(change.at * time, change.amount * amount) for change in stock.changes],
        )
        for stock in project.stocks
    ]
    return Project(
        tasks,
        [replace(link, lag=times(link.lag), max_lag=times(link.max_lag)) for link in project.links],
        resources=[replace(crew, capacity=crew.capacity * amount + 1) for crew in project.resources],
        stocks=stocks,
        deadline=times(project.deadline),
    )


def first_passing(frame, passes):
    """The first finish that passes a test, trying each in turn."""
    return next((finish for finish in range(frame.critical, frame.horizon + 1) if passes(finish)), None)


def levels_hold(frame, finish):
    """With producers at their earliest and consumers at their latest, no balance is ever negative."""
    for events in frame.balances:
        early, late = events.at(frame.earliest), events.at(frame.latest(finish))
        timed = [(e if amount > 0 else t, amount) for e, t, amount in zip(early, late, events.amount)]
        if any(sum(amount for time, amount in timed if time <= now) < 0 for now, _ in timed):
            return False
    return True


def hall_holds(frame, distance):
    """Every set of consumers has enough among the producers that may come no later than one of them."""
    for events in frame.balances:
        rows = list(zip(*(column.tolist() for column in events)))
        consumers, producers = [row for row in rows if row[2] < 0], [row for row in rows if row[2] > 0]
        for count in range(1, len(consumers) + 1):
            for chosen in combinations(consumers, count):
                supply = sum(
                    amount
                    for node, offset, amount in producers
                    if any(distance[own][node] + offset <= at for own, at, _ in chosen)
                )
                if supply + sum(amount for _, _, amount in chosen) < 0:
                    return False
    return True


def orders_hold(frame, finish):
    """Algorithm 3.4 at one finish, with every test made from nothing."""
    distance = frame.distances(finish, Search()).tolist()
    nodes = range(len(distance))

    def with_arc(tail, head, lag):
        if distance[head][tail] + lag > 0:
            return None
        new = [
            [max(distance[i][j], distance[i][tail] + lag + distance[head][j]) for j in nodes] for i in nodes
        ]
        return new if hall_holds(frame, new) else None

    pairs = {
        (events.node[g], events.node[t], int(events.offset[g] - events.offset[t]))
        for events in frame.balances
        for g in (events.amount > 0).nonzero()[0]
        for t in (events.amount < 0).nonzero()[0]
    }
    before = None
    while before != distance:
        before = distance
        for producer, consumer, lag in pairs:
            both = [
                new
                for new in (with_arc(producer, consumer, lag), with_arc(consumer, producer, 1 - lag))
                if new
            ]
            if not both:
                return False
            distance = both[0] if len(both) == 1 else distance
    return hall_holds(frame, distance)


def some_stretch_overloaded(problem, elastic):
    """Add up the least work and the capacity of every stretch between two whole times."""
    activities = list(zip(problem.early, problem.late, problem.length, problem.amount))
    changes = list(zip(problem.change_time, problem.change_amount))
    end = 1 + max([late + length for _, late, length, _ in activities] + [time for time, _ in changes])
    for begin, stop in combinations(range(end + 1), 2):
        work = 0
        for early, late, length, amount in activities:
            if elastic:
                inside = length - max(0, begin - early) - max(0, late + length - stop)
            else:
                inside = min(min(stop, s + length) - max(begin, s) for s in range(early, late + 1))
            work += amount * max(0, inside)
        if work > sum(amount * max(0, stop - max(begin, time)) for time, amount in changes):
            return True
    return sum(amount for _, amount in changes) < 0


def printed_programme_holds(frame, finish):
    """Whether (3.1) to (3.7) have a solution, with a share of each node for each whole time."""
    times, latest = range(max(finish, *frame.problem.change_time, 0) + 1), frame.latest(finish)
    cells = [
        (node, time) for node, last in enumerate(latest) for time in range(frame.earliest[node], last + 1)
    ]
    nodes, dates = np.array(cells).T

    def by(node, time):
        return 1.0 * ((nodes == node) & (dates <= time))

    rows = [by(tail, t - lag) - by(head, t) for tail, head, lag in zip(*frame.arcs) for t in times]
    for events in frame.balances:
        rows += [sum(amount * by(node, t - at) for node, at, amount in zip(*events)) for t in times]
    whole = [by(node, finish) for node in range(len(latest))]
    found = linprog(0 * dates, -np.array(rows), np.zeros(len(rows)), whole, np.ones(len(whole)))
    return found.status == 0
