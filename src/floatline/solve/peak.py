"""The smallest crews that still finish on time: the least sum of each peak over its unlevelled peak."""

import math
from fractions import Fraction

import numpy as np

from floatline.network.network import Network, Plan, Solution, retimed
from floatline.network.resources import Steps
from floatline.network.times import earliest_with_summaries, finish_limits, latest_times
from floatline.rcpsp.calendars.bounds import energies, supply
from floatline.rcpsp.calendars.genetic import GeneticAlgorithm
from floatline.rcpsp.calendars.portfolio import bound_tasks
from floatline.results.base import Status
from floatline.runtime.search import Search
from floatline.solve.limits import by_resource, peak_of

_SMALL = 25  # tasks, which CP-SAT settles unaided
_MOST_FOR_CP = 400
_EXACT_WEIGHTS = 10**12  # Above this common multiple of the peaks, their weights are rounded.
_FIRST_EFFORT = 3  # steps of the genetic algorithm for one trial of the limits


class Peaks:
    """The question for one network, whose deadline is set and whose capacities bind nothing."""

    def __init__(self, network: Network, unlevelled: Plan) -> None:
        self.network, self.shifts = network, by_resource(network.crews)
        self.before = {number: peak for number, peak in self.of(unlevelled).items() if peak}
        self.unit = min(_EXACT_WEIGHTS, math.lcm(*self.before.values()))
        self.weights = {number: self.unit // peak for number, peak in self.before.items()}
        self.least = self._least_peaks()

    def of(self, plan: Plan) -> dict[int, int]:
        return {number: peak_of(self.network, shifts, plan) for number, shifts in self.shifts.items()}

    def value(self, plan: Plan) -> int:
        return self._sum(self.of(plan))

    def capped(self, peaks: dict[int, int], network: Network | None = None) -> Network:
        """The network with these capacities."""
        network = network or self.network
        crews = (
            crew._replace(capacity=Steps(np.zeros(1, np.int64), np.array([peaks[crew.resource]])))
            for crew in network.crews
        )
        return network.having(crews=tuple(crews))

    def solve(self, first: Plan, search: Search) -> tuple[Solution, Fraction]:
        """The best plan, starting from a valid one, and a bound on its sum of shares."""
        from floatline.cpsat.size import is_affordable

        network, plan, bound, method = self.network, first, self._sum(self.least), "population"
        size, horizon = bound_tasks(self.capped(dict.fromkeys(self.shifts, 0))), int(network.due.max())
        exact = size <= _MOST_FOR_CP and is_affordable(network, None, search, horizon)
        if size > _SMALL or not exact:
            plan = self._descend(
                plan, search.part(search.remaining / (1 + exact)), rounds=4 if exact else math.inf
            )
        if exact and self.value(plan) > bound and not search.expired:
            from floatline.cpsat.objectives import least_peaks

            ranges = {
                k: (self.least[k], sum(int(c.demand.sum()) for c in self.shifts[k])) for k in self.before
            }
            found = least_peaks(network, horizon, ranges, self.weights, self.value, plan, search)
            plan, method = found.plan or plan, "cp"
            bound = max(bound, found.bound) if self.unit < _EXACT_WEIGHTS else bound
        least = max(
            Fraction(bound, self.unit), sum(Fraction(self.least[k], p) for k, p in self.before.items())
        )
        status: Status = "optimal" if self.value(plan) <= bound else "feasible"
        return Solution(status, plan, 0, method), Fraction(least)

    def _sum(self, peaks: dict[int, int]) -> int:
        return sum(weight * peaks[number] for number, weight in self.weights.items())

    def _least_peaks(self) -> dict[int, int]:
        """No peak is below one task's need, the fixed tasks' load, or the work of a window spread evenly."""
        network, least = self.network, dict.fromkeys(self.shifts, 0)
        if network.has_choices:
            return least
        early, late = earliest_with_summaries(network), latest_times(network, finish_limits(network))
        if early is None or late is None:
            return least
        # Between its late start and its early finish, a task runs in every plan.
        sure = early._replace(start=late[0], finish=np.maximum(late[0], early.finish))
        for number, shifts in self.shifts.items():
            least[number] = max(peak_of(network, shifts, sure), *(int(crew.demand.max()) for crew in shifts))
        one = Steps(np.zeros(1, np.int64), np.ones(1, np.int64))
        for energy in energies(network, network.crews, early, *late):
            room, number = supply(network, energy, [one] * len(energy.crews)), energy.crews[0].resource
            spread = (energy.work[room > 0] / room[room > 0]).max(initial=0)
            least[number] = max(least[number], math.ceil(spread * (1 - 1e-9)))
        return least

    def _descend(self, plan: Plan, search: Search, rounds: float) -> Plan:
        """Lower all the limits together, then each in turn, by steps that shrink while the effort grows."""
        fixed = self.network.settled(plan)
        early, peaks = earliest_with_summaries(fixed), self.of(plan)
        assert early is not None
        effort, groups = _FIRST_EFFORT, [list(self.before), *([number] for number in self.before)]
        while rounds > 0 and not search.expired and self._sum(peaks) > self._sum(self.least):
            for group in groups if len(groups) > 2 else groups[:1]:
                share = 1 / 2
                while share > 1 / 40 and not search.expired:
                    cuts = {k: math.ceil(share * (peaks[k] - self.least[k])) for k in group}
                    if not any(cuts.values()):
                        break
                    trial = self.capped(peaks | {k: peaks[k] - cut for k, cut in cuts.items()}, fixed)
                    if (found := _any_plan(trial, early, plan, effort, search)) is not None:
                        plan = retimed(plan, found)
                        peaks = self.of(plan)
                    else:
                        share = share / 3 if max(cuts.values()) > 1 else 0
            effort, rounds = 2 * effort, rounds - 1
        return plan


def _any_plan(network: Network, early: Plan, known: Plan, effort: int, search: Search) -> Plan | None:
    genetic = GeneticAlgorithm(network, early, search.seed + effort, known=known)
    for _ in range(effort):
        if genetic.plan is None and not search.expired:
            genetic.step(int(network.due.max()), urgent=True)
    return genetic.plan
