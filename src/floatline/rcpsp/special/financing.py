"""The financing problem (section 1.4.1): tasks only spend, and money arrives on fixed dates."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from floatline.model.errors import UnsupportedError
from floatline.network.paths import longest_paths, reverse
from floatline.network.problem import Outcome, Problem, finish_of, horizon_of
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints


class _Account(NamedTuple):
    """What tasks spend, and how much may have been spent by each date, allowing for later withdrawals."""

    task: Ints
    spent: Ints
    date: Ints
    available: Ints


def is_financing(problem: Problem) -> bool:
    """Whether no task produces, and no resource or ceiling applies."""
    return not (problem.produces.any() or problem.demand.any() or (problem.ceiling < NO_LIMIT).any())


def shifting(problem: Problem) -> Outcome:
    """Solve a financing problem, of any number of stocks, by the shifting algorithm (Algorithm 1.1).

    The latest schedule is shifted until it is paid for, and each task is then brought forward to when its
    money is there. O(n log n) after the longest paths; due dates that hold tasks back add a bisection.

    >>> from floatline import Change, Project, Stock, Task
    >>> from floatline.network.problem import problem_of
    >>> tasks = [Task("a", 2, consumes={"cash": 5}), Task("b", 6, consumes={"cash": 5})]
    >>> project = Project(tasks, stocks=[Stock("cash", 5, changes=[Change(7, 5)])])
    >>> shifting(problem_of(project)[0]).start.tolist()
    [7, 0]
    """
    if not is_financing(problem):
        raise UnsupportedError("the shifting algorithm takes no crews, ceilings or tasks that produce")
    impossible = Outcome("infeasible", None, 0, "shifting")
    early, accounts = longest_paths(problem.arcs, problem.release), _accounts(problem)
    limit = latest_starts(problem)
    if len(early.loop) or (early.time > limit).any() or any(a.available[0] < 0 for a in accounts):
        return impossible
    ahead = longest_paths(reverse(problem.arcs), problem.duration).time

    def delay(finish: int) -> int:
        latest = np.minimum(finish - ahead, limit)
        return int((_paid_at(accounts, latest) - latest).max())

    finish, horizon = finish_of(problem, early.time), horizon_of(problem)
    if delay(horizon) > 0:
        return impossible
    finish += max(0, delay(finish))
    if delay(finish) > 0:
        finish += bisect_left(range(finish, horizon), True, key=lambda later: delay(later) <= 0)
    paid = _paid_at(accounts, np.minimum(finish - ahead, limit))
    return Outcome(
        "optimal", longest_paths(problem.arcs, np.maximum(early.time, paid)).time, finish, "shifting"
    )


def latest_starts(problem: Problem) -> Ints:
    """The latest starts under the due dates and the horizon."""
    return -longest_paths(
        reverse(problem.arcs), problem.duration - np.minimum(problem.due, horizon_of(problem))
    ).time


def _accounts(problem: Problem) -> list[_Account]:
    accounts = []
    for stock, spent in enumerate(problem.consumes.T):
        own = problem.change_stock == stock
        date, slot = np.unique(np.append(problem.change_time[own], 0), return_inverse=True)
        arriving = np.zeros_like(date)
        np.add.at(
            arriving,
            slot,
            np.append(problem.change_amount[own], problem.initial[stock] - problem.floor[stock]),
        )
        available = np.minimum.accumulate(arriving.cumsum()[::-1])[::-1]
        accounts.append(
            _Account(np.flatnonzero(spent), spent[spent > 0], np.append(date, NO_LIMIT), available)
        )
    return accounts


def _paid_at(accounts: list[_Account], latest: Ints) -> Ints:
    """When each task's money is there, if the tasks are paid in order of their latest starts."""
    paid = np.zeros_like(latest)
    for account in accounts:
        order = latest[account.task].argsort(kind="stable")
        tasks = account.task[order]
        covered = account.date[account.available.searchsorted(account.spent[order].cumsum())]
        paid[tasks] = np.maximum(paid[tasks], covered)
    return paid
