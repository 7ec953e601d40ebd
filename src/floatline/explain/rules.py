"""A network as a list of rules, any of which can be waived or eased by a mask.

Waiving a rule never loses a schedule, which is what makes a conflict minimal once each of its rules has
been tried. So a waived link still says which tasks are needed, and a stock's floor and ceiling are separate.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from floatline.model.numbers import Number, tidy
from floatline.model.project import Task
from floatline.network.network import NO_LAG, Network
from floatline.network.placement import placed
from floatline.network.project_calendars import calendars_of, days
from floatline.network.resources import Crew, Steps, Stocks
from floatline.network.scale import NO_LIMIT
from floatline.results.base import RuleKind
from floatline.runtime.kernel import Flags, Ints

LIMITS = ("deadline", "budget", "capacity", "min", "max")


class Atom(NamedTuple):
    """The smallest thing that can be waived.

    ``at`` numbers its link, task, resource or stock. A limit is one atom, and binds only the tasks that
    have a further atom with their number in ``task``.
    """

    kind: RuleKind
    at: int = 0
    task: int = -1


class RuleSet:
    """The rules of one question. An either-or group is one rule, at its first link."""

    def __init__(self, network: Network, budget: Number | None) -> None:
        self.network, self.budget = network, budget or 0
        self.groups: dict[int, list[int]] = defaultdict(list)
        first: dict[int, int] = {}
        self._leader = np.arange(len(network.group))
        for number in np.flatnonzero(network.group >= 0).tolist():
            self._leader[number] = leader = first.setdefault(int(network.group[number]), number)
            self.groups[leader].append(number)
        self.horizon = network.having(deadline=np.full(network.size, NO_LIMIT)).horizon
        self.atoms = [*self._limits(), *self._timing()]

    def _limits(self) -> Iterator[Atom]:
        network, stocks = self.network, self.network.stocks
        limits: list[tuple[RuleKind, int, Ints | Flags]] = []
        if network.deadline.min() < NO_LIMIT:
            limits.append(("deadline", 0, network.deadline < NO_LIMIT))
        if network.budget is not None:
            limits.append(("budget", 0, (network.cost > 0) | (network.shortest < network.duration)))
        limits += [
            ("capacity", at, self._demand(at)) for at in dict.fromkeys(c.resource for c in network.crews)
        ]
        for at, ceiling in enumerate(stocks.ceiling.tolist()):
            limits.append(("min", at, stocks.consumes[:, at]))
            if ceiling < NO_LIMIT:
                limits.append(("max", at, stocks.produces[:, at]))
        for kind, at, claims in limits:
            yield Atom(kind, at)
            yield from (Atom(kind, at, task) for task in np.flatnonzero(claims).tolist())

    def _timing(self) -> Iterator[Atom]:
        network = self.network
        for at, task in enumerate(network.tasks):
            if not network.fixed[at] and self._is_held_back(at):
                yield Atom("not_before", at)
            if network.not_after[at] < NO_LIMIT:
                yield Atom("not_after", at)
            if task.conditional and task.option is not None:
                yield Atom("condition", at)
        holds = (network.lag > NO_LAG) | (network.link_floor > -NO_LIMIT)
        for at, group in enumerate(network.group.tolist()):
            if at in self.groups or (group < 0 and holds[at]):
                yield Atom("link" if group < 0 else "any", at)
            if network.max_lag[at] < NO_LIMIT:
                yield Atom("max_lag", at)

    def _is_held_back(self, task: int) -> bool:
        network = self.network
        if network.finish_from[task] > 0 or not network.release[task]:
            return bool(network.finish_from[task] > 0)
        starts = placed(
            network.calendars,
            network.pace,
            task,
            np.array([0, network.release[task]]),
            network.duration[task],
        )[0]
        return bool(starts[0] < starts[1])

    def _demand(self, resource: int) -> Ints:
        return np.asarray(
            np.max([crew.demand for crew in self.network.crews if crew.resource == resource], axis=0)
        )

    def tasks_of(self, atom: Atom) -> list[str]:
        """The ids of the tasks that an atom speaks of."""
        tasks, links = self.network.tasks, self.network.links
        if atom.kind in LIMITS:
            return [tasks[atom.task].id] if atom.task >= 0 else []
        if atom.kind in ("not_before", "not_after", "condition"):
            return [tasks[atom.at].id]
        numbers = self.groups[atom.at] if atom.kind == "any" else [atom.at]
        return list(dict.fromkeys([*(links[at].predecessor for at in numbers), links[atom.at].successor]))

    def weight(self, claim: Atom) -> float:
        """How much of a limit a task claims."""
        network, task = self.network, claim.task
        if claim.kind == "capacity":
            return float(network.duration[task]) * float(network.tasks[task].uses[self.subject(claim) or ""])
        if claim.kind in ("min", "max"):
            return float(
                (network.stocks.consumes if claim.kind == "min" else network.stocks.produces)[task, claim.at]
            )
        return float(network.cost[task]) if claim.kind == "budget" else 0

    def subject(self, atom: Atom) -> str | None:
        """The id of the resource or stock, the type of the link, or the either-or label."""
        project = self.network.project
        if atom.kind in ("capacity", "min", "max"):
            return (project.resources if atom.kind == "capacity" else project.stocks)[atom.at].id
        if atom.kind in ("link", "max_lag", "any"):
            link = self.network.links[atom.at]
            return link.any if atom.kind == "any" else link.type
        return None

    def only(self, atoms: Collection[Atom]) -> Network:
        """The network with every other rule waived."""
        network, size, count = self.network, self.network.size, len(self.network.tail)
        rules: dict[str, list[int]] = defaultdict(list)
        claims: dict[tuple[str, int], list[int]] = defaultdict(list)
        for kind, at, task in atoms:
            (rules[kind] if task < 0 else claims[kind, at]).append(at if task < 0 else task)

        def binds(kind: str, at: int = 0) -> Flags:
            return _flags(size, claims[kind, at] if at in rules[kind] else [])

        held = _flags(size, rules["not_before"]) | network.fixed
        linked = _flags(count, rules["link"] + rules["any"])[self._leader]
        paid, conditions = binds("budget"), set(rules["condition"])
        return network.having(
            tasks=self._unconditional(k for k in range(size * network.has_options) if k not in conditions),
            release=network.release * held,
            finish_from=np.where(held, network.finish_from, -NO_LIMIT),
            not_after=np.where(_flags(size, rules["not_after"]), network.not_after, NO_LIMIT),
            deadline=np.where(binds("deadline"), network.deadline, NO_LIMIT),
            lag=np.where(linked, network.lag, NO_LAG),
            link_floor=np.where(linked, network.link_floor, -NO_LIMIT),
            max_lag=np.where(_flags(count, rules["max_lag"]), network.max_lag, NO_LIMIT),
            crews=tuple(
                crew._replace(demand=crew.demand * binds("capacity", crew.resource))
                for crew in network.crews
                if crew.resource in rules["capacity"]
            ),
            stocks=self._sides(
                [(at, kind, binds(kind, at)) for kind in ("min", "max") for at in rules[kind]]
            ),
            budget=network.budget if rules["budget"] else None,
            cost=np.where(paid, network.cost, network.cost.clip(None, 0)),
            steps=tuple(
                steps if pays else tuple(step._replace(rate=min(0, step.rate)) for step in steps)
                for steps, pays in zip(network.steps, paid.tolist())
            )
            if any(network.steps)
            else network.steps,
        )

    def _unconditional(self, numbers: Iterable[int]) -> tuple[Task, ...]:
        tasks = list(self.network.tasks)
        for at in numbers:
            if tasks[at].conditional and tasks[at].option is not None:
                tasks[at] = replace(tasks[at], conditional=False)
        return tuple(tasks)

    def _sides(self, sides: list[tuple[int, str, Flags]]) -> Stocks:
        """A stock of its own for each floor and each ceiling, which only these tasks press on."""
        stocks, size = self.network.stocks, self.network.size
        numbers = np.array([at for at, _, _ in sides], np.int64)
        is_ceiling = np.array([kind == "max" for _, kind, _ in sides], np.bool_)
        binds = np.array([flags for _, _, flags in sides], np.bool_).reshape(len(sides), size).T
        copy, change = np.nonzero(numbers[:, None] == stocks.change_stock)
        lowest = np.array(
            [stocks.initial[at] - np.abs(self._amounts(Atom("min", at))).sum() for at in numbers], np.int64
        )
        return Stocks(
            consumes=np.ascontiguousarray(stocks.consumes[:, numbers] * (binds | is_ceiling)),
            produces=np.ascontiguousarray(stocks.produces[:, numbers] * (binds | ~is_ceiling)),
            initial=stocks.initial[numbers],
            floor=np.where(is_ceiling, lowest, stocks.floor[numbers]),
            ceiling=np.where(is_ceiling, stocks.ceiling[numbers], NO_LIMIT),
            change_stock=np.ascontiguousarray(copy),
            change_time=stocks.change_time[change],
            change_amount=stocks.change_amount[change],
        )

    def _amounts(self, limit: Atom) -> Ints:
        """The room under a capacity, a floor or a ceiling, and everything that is counted against it."""
        if limit.kind == "capacity":
            return np.append(self._crew(limit).capacity.level, self._demand(limit.at))
        stocks, at = self.network.stocks, limit.at
        room = stocks.initial[at] - (stocks.floor if limit.kind == "min" else stocks.ceiling)[at]
        moved = (
            stocks.consumes[:, at],
            stocks.produces[:, at],
            stocks.change_amount[stocks.change_stock == at],
        )
        return np.concatenate([[room], *moved])

    def _crew(self, limit: Atom) -> Crew:
        return next(crew for crew in self.network.crews if crew.resource == limit.at)

    def steps(self, atom: Atom) -> tuple[int, int]:
        """The fewest ticks by which easing a rule can matter, and how many of those waive it."""
        network = self.network
        if atom.kind in ("capacity", "min", "max"):
            amounts = np.abs(self._amounts(atom)).tolist()
            step = math.gcd(*amounts) or 1
            return step, sum(amounts) // step + 1
        own = {"not_after": network.not_after, "max_lag": network.max_lag}.get(atom.kind)
        return 1, 2 * self.horizon + (0 if own is None else abs(int(own[atom.at]))) + 1

    def eased(self, atom: Atom, by: int) -> Network:
        """The whole network, with a capacity, a floor, a ceiling, a task's date or a link eased by ticks."""
        network, kind, at, stocks = self.network, atom.kind, atom.at, self.network.stocks

        def moved(column: Ints, step: int, where: int | list[int] = at) -> Ints:
            column = column.copy()
            column[where] += step * (np.abs(column[where]) < NO_LIMIT)
            return column

        if kind == "capacity":
            raised = Steps(self._crew(atom).capacity.time, self._crew(atom).capacity.level + by)
            return network.having(
                crews=tuple(c._replace(capacity=raised) if c.resource == at else c for c in network.crews)
            )
        if kind == "min":
            return network.having(stocks=stocks._replace(floor=moved(stocks.floor, -by)))
        if kind == "max":
            return network.having(stocks=stocks._replace(ceiling=moved(stocks.ceiling, by)))
        if kind == "not_before":
            return network.having(
                release=moved(network.release, -by).clip(0), finish_from=moved(network.finish_from, -by)
            )
        if kind == "condition":
            return network.having(tasks=self._unconditional([at]))
        if kind in ("not_after", "max_lag"):
            return network.having(**{kind: moved(getattr(network, kind), by)})
        links = self.groups[at] if kind == "any" else [at]
        return network.having(
            lag=moved(network.lag, -by, links), link_floor=moved(network.link_floor, -by, links)
        )

    def amount(self, atom: Atom, by: int) -> Number:
        """Ticks of easing in the user's units. On calendars, dates move by days of the main one."""
        network, project, axis = self.network, self.network.project, self.network.axis
        if atom.kind == "budget":
            return tidy(network.money.down(by + (network.budget or 0)) - self.budget)
        if atom.kind == "capacity":
            crew, given = self._crew(atom), project.resources[atom.at]
            finer = 0 if given.changes else given.capacity - crew.scale.down(crew.capacity.level[0])
            return tidy(crew.scale.down(by) - finer)
        if atom.kind in ("min", "max"):
            return network.stock_scales[atom.at].down(by)
        if atom.kind == "condition" or axis is None:
            return 0 if atom.kind == "condition" else network.time.down(by)
        calendars = calendars_of(project)
        if atom.kind in ("link", "max_lag", "any"):
            ends = (network.tasks[column[atom.at]] for column in (network.tail, network.head))
            return days(by * axis.minutes, calendars.of_lag(network.links[atom.at], *ends).day)
        before, after = sorted(self.instant(atom, ticks) for ticks in (0, by))
        return days(calendars.main.between(before, after), calendars.main.day)

    def instant(self, atom: Atom, by: int = 0) -> int:
        """On calendars, the instant of a deadline or a task's date, once it is eased by ticks."""
        network, axis, at = self.network, self.network.axis, atom.at
        assert axis is not None
        if atom.kind == "not_before":
            return axis.instant(
                max(0, int(max(network.release[at], network.finish_from[at] - network.duration[at])) - by)
            )
        if not by:
            limit = network.project.deadline if atom.kind == "deadline" else network.tasks[at].not_after
            if limit is not None:
                return calendars_of(network.project).instant_of(limit, finish=True)
        return axis.instant(
            int((network.deadline if atom.kind == "deadline" else network.not_after)[at]) + by, True
        )


def _flags(size: int, numbers: list[int]) -> Flags:
    flags = np.zeros(size, np.bool_)
    flags[numbers] = True
    return flags
