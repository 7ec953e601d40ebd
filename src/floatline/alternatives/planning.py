"""The plan that finishes first, among all picks of either-or links.

Whether some plan finishes by a given time is one AND/OR problem, so a few of them close in on the least
finish. Only a budget, or a maximum lag that depends on the picks, can make it branch.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from floatline.alternatives.components import earliest
from floatline.alternatives.performed import needed_by, roots
from floatline.alternatives.relaxation import Decisions, Relaxation, owners, relax
from floatline.alternatives.rules import NEVER
from floatline.model.numbers import Number
from floatline.network.arrays import Arcs, ConstantNetwork, start_arcs
from floatline.network.paths import longest_paths
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Flags, Ints
from floatline.runtime.search import Search

# Plain branching learns nothing, so a hard case is better left to a general solver.
MOST_BRANCHINGS = 200
MOST_BRANCHING_WORK = 2_000_000
_SHARE_FOR_COST = 10  # One part in so many of the branchings that are left may go to breaking ties.


class UndecidedError(Exception):
    """The search ran out of time or of branchings."""


class Plan(NamedTuple):
    """The tasks that are performed, and the links that bind them."""

    performed: Flags
    used: Flags


class Planner:
    """Holds the ``best`` plan so far, its ``finish``, and a ``lower_bound`` on the finish of any plan."""

    def __init__(self, network: ConstantNetwork, cost: Sequence[Number], budget: Number | None) -> None:
        size, links = len(network.duration), len(network.tail)
        self.network, self.cost, self.budget = network, cost, budget
        self.given = Decisions(
            roots(size, network.tail, network.head), np.zeros(size, np.bool_), np.ones(links, np.bool_)
        )
        self.relaxation = relax(network, self.given)
        self._start = earliest(self.relaxation.rules)[:size]
        self.lower_bound = int((self._start + network.duration)[self.relaxation.sure].max())
        self.best: Plan | None = None
        self.finish = NO_LIMIT
        self.disputed_links: set[int] = set()
        self.disputed_tasks: set[int] = set()
        self._branchings = min(MOST_BRANCHINGS, MOST_BRANCHING_WORK // (size + links))

    @property
    def is_blocked(self) -> bool:
        """Whether loops and dates alone rule out every plan."""
        return self.lower_bound >= NEVER

    def least_cost(self, sure: Flags) -> Number:
        """No plan that performs these tasks costs less."""
        return sum(cost for cost, counted in zip(self.cost, sure.tolist()) if counted or cost < 0)

    def optimise(self, search: Search) -> None:
        """Leave the best plan in ``best``, or ``None`` if there is none. May raise ``UndecidedError``."""
        self._find(self._explore(self.given, self.relaxation, self._start, NO_LIMIT), NO_LIMIT, search)
        probes = 0
        while self.best is not None and self.lower_bound < self.finish:
            # Either end is often right already; halving bounds the number of probes.
            ends = (self.lower_bound, self.finish - 1, (self.lower_bound + self.finish) // 2)
            limit = ends[probes and 2 - probes % 2]
            self._find([self.given], limit, search)
            if self.finish > limit:
                self.lower_bound = limit + 1
            probes += 1

    def cost_of(self, plan: Plan) -> Number:
        """What the tasks of a plan cost."""
        return sum(cost for cost, counted in zip(self.cost, plan.performed.tolist()) if counted)

    def economise(self, search: Search) -> None:
        """After ``optimise``, leave in ``best`` the cheapest plan that finishes as soon.

        May raise ``UndecidedError``, and leaves the cheapest so far then.
        """
        finish, grain = self.finish, Fraction(1, math.lcm(*{cost.denominator for cost in self.cost}))
        self._branchings //= _SHARE_FOR_COST
        while (kept := self.best) is not None:
            self.budget = self.cost_of(kept) - grain
            if not self._affords(self.relaxation.sure):
                return
            self.best, self.finish = None, NO_LIMIT
            self._branchings -= 1
            try:
                self._find([self.given], finish, search)
            finally:
                if missed := self.finish > finish:
                    self.best, self.finish = kept, finish
            if missed:
                return

    def _find(self, waiting: list[Decisions], limit: int, search: Search) -> None:
        # Depth first, until a plan finishes by the limit.
        while waiting and (self.best is None or self.finish > limit):
            if search.expired or self._branchings < 0:
                raise UndecidedError
            decisions = waiting.pop()
            relaxation = relax(self.network, decisions, limit)
            start = earliest(relaxation.rules)[: len(self.cost)]
            branches = self._explore(decisions, relaxation, start, limit)
            self._branchings -= bool(branches)
            waiting += branches

    def _explore(self, decisions: Decisions, relaxed: Relaxation, start: Ints, limit: int) -> list[Decisions]:
        # Try the plan that these times suggest. If it fails, split the plans in two, the likelier half last.
        if start[relaxed.sure].max() == NEVER or not self._affords(relaxed.sure):
            return []
        plan = _pick(self.network, self.cost, self.given.wanted, decisions.open, start)
        if self.budget is not None and self.cost_of(plan) > self.budget:
            return self._split_on_cost(decisions, plan.performed & ~relaxed.sure)
        violated = self._violated_lags(plan, start)
        finish = (
            self._finish(plan) if len(violated) else (start + self.network.duration)[plan.performed].max()
        )
        if finish < self.finish:
            self.best, self.finish = plan, int(finish)
        if finish < NO_LIMIT and finish <= limit:
            return []
        return self._split_on_link(decisions, int(violated[0]))

    def _affords(self, sure: Flags) -> bool:
        return self.budget is None or self.least_cost(sure) <= self.budget

    def _violated_lags(self, plan: Plan, start: Ints) -> Ints:
        # The plan's links whose maximum lags these starts break.
        capped, arcs = np.flatnonzero(self.network.max_lag < NO_LIMIT), start_arcs(self.network)
        broken = (start[arcs.tail] + arcs.lag > start[arcs.head])[len(plan.used) :]
        return capped[broken & plan.used[capped]]

    def _finish(self, plan: Plan) -> int:
        # With all its maximum lags in force; NO_LIMIT if the plan is then impossible.
        network = self.network
        kept = np.concatenate([plan.used, plan.used[network.max_lag < NO_LIMIT]])
        paths = longest_paths(Arcs(*(column[kept] for column in start_arcs(network))), network.release)
        finish = (paths.time + network.duration)[plan.performed]
        return NO_LIMIT if len(paths.loop) or (finish > network.due[plan.performed]).any() else finish.max()

    def _split_on_cost(self, decisions: Decisions, optional: Flags) -> list[Decisions]:
        task = max(np.flatnonzero(optional).tolist(), key=self.cost.__getitem__, default=None)
        if task is None or self.cost[task] <= 0:  # Only an earning task that is left out could help.
            raise UndecidedError
        self.disputed_tasks.add(task)
        return _split_on_task(decisions, task)[::-1]

    def _split_on_link(self, decisions: Decisions, link: int) -> list[Decisions]:
        self.disputed_links.add(link)
        group = self.network.group
        without, within = _split_on_task(decisions, self.network.head[link])
        if group[link] < 0:
            return [without, within]
        this = np.arange(len(group)) == link
        return [
            within._replace(open=decisions.open & (this | (group != group[link]))),
            decisions._replace(open=decisions.open & ~this),
        ]


def _split_on_task(decisions: Decisions, task: int) -> list[Decisions]:
    this = np.arange(len(decisions.wanted)) == task
    return [
        decisions._replace(barred=decisions.barred | this),
        decisions._replace(wanted=decisions.wanted | this),
    ]


def _pick(
    network: ConstantNetwork, cost: Sequence[Number], roots: Flags, open_links: Flags, start: Ints
) -> Plan:
    """Pick among the open alternatives that allow these starts.

    A kept maximum lag comes first, then a task that is performed anyway, the cheaper, and the earlier.
    """
    tail, head, plain = network.tail, network.head, network.group < 0
    slack = start[head] - start[tail] - start_arcs(network).lag[: len(tail)]
    violated = (network.max_lag < NO_LIMIT) & (slack > network.max_lag - network.lag)
    fitting = np.flatnonzero(open_links & ~plain & (slack >= 0) & (start[tail] <= NO_LIMIT))
    only = fitting[np.bincount(network.group[fitting])[network.group[fitting]] == 1]
    used = plain.copy()
    used[only] = True
    performed = needed_by(roots, tail[used], head[used])
    if len(tied := np.setdiff1d(fitting, only, assume_unique=True)):
        ties = _Ties(network, cost, used, performed)
        used[ties.resolve(tied[np.argsort(-slack[tied], kind="stable")], violated, start)] = True
        performed = needed_by(roots, tail[used], head[used])
    return Plan(performed, used & performed[head])


class _Ties:
    """Settles the groups with a choice one by one, keeping track of the tasks performed so far."""

    # An alternative's price counts the tasks that it alone would bring in, up to this many.
    MOST_PRICED = 64

    def __init__(
        self, network: ConstantNetwork, cost: Sequence[Number], used: Flags, performed: Flags
    ) -> None:
        self.network, self.cost = network, cost
        self.performed: list[bool] = performed.tolist()
        self.needs: dict[int, list[int]] = {}
        optional = used & ~performed[network.tail]
        for tail, head in zip(network.tail[optional].tolist(), network.head[optional].tolist()):
            self.needs.setdefault(head, []).append(tail)

    def resolve(self, tied: Ints, violated: Flags, start: Ints) -> list[int]:
        """One of the tied links for each group that a performed task comes to have."""
        tail, owner = self.network.tail.tolist(), owners(self.network).tolist()
        groups: dict[int, dict[int, list[int]]] = {}
        for link, group in zip(tied.tolist(), self.network.group[tied].tolist()):
            groups.setdefault(owner[group], {}).setdefault(group, []).append(link)
        # Late tasks go first, since what they bring in may serve the earlier ones.
        waiting = sorted((task for task in groups if self.performed[task]), key=start.__getitem__)
        picks = []
        while waiting:
            for links in groups.get(waiting.pop(), {}).values():
                picks.append(min(links, key=lambda link: (bool(violated[link]), *self._price(tail[link]))))
                for task in self._brought_in(tail[picks[-1]], len(self.performed)):
                    self.performed[task] = True
                    waiting.append(task)
        return picks

    def _price(self, task: int) -> tuple[bool, Number]:
        extra = self._brought_in(task, self.MOST_PRICED)
        return bool(extra), sum(self.cost[other] for other in extra)

    def _brought_in(self, task: int, most: int) -> list[int]:
        found = [] if self.performed[task] else [task]
        seen = {task}
        for later in found:
            for earlier in self.needs.get(later, ()):
                if len(found) >= most:
                    return found
                if earlier not in seen and not self.performed[earlier]:
                    seen.add(earlier)
                    found.append(earlier)
        return found
