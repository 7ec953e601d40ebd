"""A project as a list of rules, any of which can be waived or eased.

Waiving a rule never loses a schedule, which is what makes a conflict minimal once each of its rules has
been tried. So a waived link still says which tasks are needed, and a stock's floor and ceiling are separate.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from floatline.explain.words import size
from floatline.mixed.work import horizon_of, timed_network
from floatline.model.numbers import Number, as_number, tidy
from floatline.model.project import Link, Project, Stock, Task
from floatline.results.base import RuleKind

LIMITS = ("deadline", "budget", "capacity", "min", "max")


class Atom(NamedTuple):
    """The smallest thing that can be waived.

    ``at`` numbers its link, task, resource or stock. A limit is one atom, and binds only the tasks that
    have a further atom with their number in ``task``.
    """

    kind: RuleKind
    at: int = 0
    task: int = -1


class Case(NamedTuple):
    """A flattened project and its budget."""

    project: Project
    budget: Number | None


class Rulebook:
    """The rules of one question. An either-or group is one rule, at its first link."""

    def __init__(self, case: Case, crash: bool) -> None:
        self.project, self.budget, self.crash = case.project, case.budget, crash
        project = self.project
        network, self.time = timed_network(project, crash)
        changes = (self.time.up(as_number(c.at)) for stock in project.stocks for c in stock.changes)
        self.horizon = self.time.down(horizon_of(network, changes))
        self.groups: dict[int, list[int]] = defaultdict(list)
        first: dict[int, int] = {}
        for number, group in enumerate(network.group.tolist()):
            if group >= 0:
                self.groups[first.setdefault(group, number)].append(number)
        self._leader = {number: leader for leader, numbers in self.groups.items() for number in numbers}
        self._links_decide = project.has_alternatives or any(task.conditional for task in project.tasks)
        self.atoms = [*self._limits(), *self._timing()]

    def _limits(self) -> Iterator[Atom]:
        project, tasks = self.project, self.project.tasks
        limits: list[tuple[RuleKind, int, list[object]]] = []
        if project.deadline is not None:
            limits.append(("deadline", 0, [True] * len(tasks)))
        if self.budget is not None:
            limits.append(("budget", 0, [task.cost > 0 or (self.crash and task.crash) for task in tasks]))
        for at, resource in enumerate(project.resources):
            limits.append(("capacity", at, [task.duration and task.uses.get(resource.id) for task in tasks]))
        for at, stock in enumerate(project.stocks):
            limits.append(("min", at, [task.consumes.get(stock.id) for task in tasks]))
            if stock.max is not None:
                limits.append(("max", at, [task.produces.get(stock.id) for task in tasks]))
        for kind, at, claims in limits:
            yield Atom(kind, at)
            yield from (Atom(kind, at, task) for task, claim in enumerate(claims) if claim)

    def _timing(self) -> Iterator[Atom]:
        for at, task in enumerate(self.project.tasks):
            if task.not_before is not None and as_number(task.not_before) > 0:
                yield Atom("not_before", at)
            if task.not_after is not None:
                yield Atom("not_after", at)
            if task.conditional and task.option is not None:
                yield Atom("condition", at)
        for at, link in enumerate(self.project.links):
            if link.any is None or at in self.groups:
                yield Atom("link" if link.any is None else "any", at)
            if link.max_lag is not None:
                yield Atom("max_lag", at)

    def tasks_of(self, atom: Atom) -> list[str]:
        """The ids of the tasks that an atom speaks of."""
        tasks, links = self.project.tasks, self.project.links
        if atom.kind in LIMITS:
            return [tasks[atom.task].id] if atom.task >= 0 else []
        if atom.kind in ("not_before", "not_after", "condition"):
            return [tasks[atom.at].id]
        numbers = self.groups[atom.at] if atom.kind == "any" else [atom.at]
        return list(dict.fromkeys([*(links[at].predecessor for at in numbers), links[atom.at].successor]))

    def only(self, atoms: Collection[Atom]) -> Case:
        """The project with every other rule waived."""
        project, kept = self.project, set(atoms)
        claims: dict[int, list[Atom]] = defaultdict(list)
        for atom in atoms:
            if atom.task >= 0 and Atom(atom.kind, atom.at) in kept:
                claims[atom.task].append(atom)
        sides = [atom for atom in atoms if atom.kind in ("min", "max") and atom.task < 0]
        numbers = {atom.at for atom in atoms if atom.kind in ("link", "max_lag")}
        links = [
            self._link(at, kept) for at in (range(len(project.links)) if self._links_decide else numbers)
        ]
        named = {name for atom in atoms for name in self.tasks_of(atom)}
        budget = self.budget if Atom("budget") in kept else None
        every = project.has_options or self._links_decide
        tasks = [
            self._task(at, kept, claims.get(at, []), sides)
            for at, task in enumerate(project.tasks)
            if every or task.id in named or not at or self._helps(task, sides, budget)
        ]
        stocks = tuple(map(self._stock, sides))
        return Case(
            replace(project, tasks=tuple(tasks), links=tuple(links), stocks=stocks, deadline=None), budget
        )

    def _helps(self, task: Task, sides: list[Atom], budget: Number | None) -> bool:
        stocks = self.project.stocks
        return (budget is not None and bool(task.cost < 0 or task.crash)) or any(
            (task.produces if side.kind == "min" else task.consumes).get(stocks[side.at].id) for side in sides
        )

    def _link(self, at: int, kept: set[Atom]) -> Link:
        link = self.project.links[at]
        holds = (Atom("link", at) if link.any is None else Atom("any", self._leader[at])) in kept
        if holds and (link.max_lag is None or Atom("max_lag", at) in kept):
            return link
        lag = link.lag if holds else min(link.lag, -self.horizon)
        return replace(link, lag=lag, max_lag=link.max_lag if Atom("max_lag", at) in kept else None)

    def _task(self, at: int, kept: set[Atom], claims: list[Atom], sides: list[Atom]) -> Task:
        project, task = self.project, self.project.tasks[at]
        kinds = {claim.kind for claim in claims}
        dues = [task.not_after] * (Atom("not_after", at) in kept) + [project.deadline] * ("deadline" in kinds)
        crews = [project.resources[claim.at].id for claim in claims if claim.kind == "capacity"]
        consumes, produces = {}, {}
        for side in sides:
            stock, binds = project.stocks[side.at].id, Atom(side.kind, side.at, at) in kept
            if (binds or side.kind == "max") and stock in task.consumes:
                consumes[_name(side)] = task.consumes[stock]
            if (binds or side.kind == "min") and stock in task.produces:
                produces[_name(side)] = task.produces[stock]
        steps = task.crash if self.crash else ()
        return Task(
            task.id,
            task.duration,
            cost=task.cost if "budget" in kinds else min(0, task.cost),
            not_before=task.not_before if Atom("not_before", at) in kept else None,
            not_after=min((as_number(due) for due in dues if due is not None), default=None),
            crash=steps if "budget" in kinds else tuple(replace(s, rate=min(0, s.rate)) for s in steps),
            uses={crew: task.uses[crew] for crew in crews},
            consumes=consumes,
            produces=produces,
            option=task.option,
            conditional=task.conditional and (task.option is None or Atom("condition", at) in kept),
        )

    def _stock(self, side: Atom) -> Stock:
        stock = self.project.stocks[side.at]
        if side.kind == "min":
            return replace(stock, id=_name(side), max=None)
        lowest = stock.initial - sum(map(size, self.amounts(side)))
        return replace(stock, id=_name(side), min=min(stock.min, lowest))

    def amounts(self, limit: Atom) -> list[Number]:
        """Everything that is counted against a capacity, a floor or a ceiling."""
        tasks = self.project.tasks
        if limit.kind == "capacity":
            return [task.uses.get(self.project.resources[limit.at].id, 0) for task in tasks]
        stock = self.project.stocks[limit.at]
        moved = [amounts.get(stock.id, 0) for task in tasks for amounts in (task.consumes, task.produces)]
        return moved + [change.amount for change in stock.changes]

    def steps(self, atom: Atom) -> tuple[Number, int]:
        """The least amount by which easing a rule can matter, and how many of those waive it."""
        project = self.project
        if atom.kind not in ("capacity", "min", "max"):
            due = project.tasks[atom.at].not_after if atom.kind == "not_after" else 0
            lag = project.links[atom.at].max_lag if atom.kind == "max_lag" else 0
            return self.time.down(1), self.time.up(2 * self.horizon + size(as_number(due or lag or 0))) + 1
        if atom.kind == "capacity":
            room = project.resources[atom.at].capacity
        else:
            stock = project.stocks[atom.at]
            room = stock.initial - (stock.min if atom.kind == "min" else stock.max or 0)
        amounts = [size(amount) for amount in (room, *self.amounts(atom))]
        parts = math.lcm(*(amount.denominator for amount in amounts))
        grain = tidy(Fraction(math.gcd(*(int(amount * parts) for amount in amounts)) or 1, parts))
        return grain, int(sum(amounts) // grain) + 1

    def eased(self, atom: Atom, by: Number) -> Case:
        """The whole project, with a capacity, a floor, a ceiling, a task's date or a link eased."""
        project, kind, at = self.project, atom.kind, atom.at
        tasks, links = list(project.tasks), list(project.links)
        crews, stocks = list(project.resources), list(project.stocks)
        if kind == "capacity":
            crews[at] = replace(crews[at], capacity=crews[at].capacity + by)
        elif kind == "min":
            stocks[at] = replace(stocks[at], min=stocks[at].min - by)
        elif kind == "max":
            stocks[at] = replace(stocks[at], max=(stocks[at].max or 0) + by)
        elif kind == "not_before":
            tasks[at] = replace(tasks[at], not_before=as_number(tasks[at].not_before or 0) - by)
        elif kind == "not_after":
            tasks[at] = replace(tasks[at], not_after=as_number(tasks[at].not_after or 0) + by)
        elif kind == "condition":
            tasks[at] = replace(tasks[at], conditional=False)
        elif kind == "max_lag":
            links[at] = replace(links[at], max_lag=(links[at].max_lag or 0) + by)
        else:
            for number in self.groups[at] if kind == "any" else [at]:
                links[number] = replace(links[number], lag=links[number].lag - by)
        changed = replace(
            project, tasks=tuple(tasks), links=tuple(links), resources=tuple(crews), stocks=tuple(stocks)
        )
        return Case(changed, self.budget)


def _name(side: Atom) -> str:
    return f"{side.kind} {side.at}"
