"""How much of each resource is in use, and of each stock in hand, through a schedule."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from floatline.display.bars import EPOCH
from floatline.model.calendar import DAY
from floatline.model.numbers import Number, as_number
from floatline.model.project import Project, Resource, Stock
from floatline.results.levelling import ResourceUse
from floatline.results.schedule import Schedule
from floatline.verify import levels as undated
from floatline.verify.dated import limits as dated
from floatline.verify.dated.clock import minute_of
from floatline.verify.dated.plan import Plan


class Steps(NamedTuple):
    """Each value holds from its place on the Gantt chart's axis to the next. Before the first, it is 0."""

    places: list[float]
    values: list[Number]

    def at(self, place: float) -> Number:
        count = bisect_right(self.places, place)
        return self.values[count - 1] if count else 0


class Level(NamedTuple):
    """A resource's load or a stock's level, and beside each value the ``most`` that is allowed then.

    A resource has no ``least``. ``before`` is the unlevelled level, and ``use`` what levelling says of it.
    """

    id: str
    name: str
    places: list[float]
    values: list[Number]
    least: Number | None
    most: list[Number] | None
    before: Steps | None = None
    use: ResourceUse | None = None

    @property
    def is_stock(self) -> bool:
        return self.least is not None

    @property
    def within_limits(self) -> bool:
        too_low = self.least is not None and min(self.values) < self.least
        return not too_low and all(value <= most for value, most in zip(self.values, self.most or ()))

    @property
    def is_set_aside(self) -> bool:
        """Whether other resources were levelled, but not this one."""
        return self.use is not None and not self.use.levelled


class _Profiles(NamedTuple):
    """By the id of a resource or stock. The schedule runs from ``first`` to ``last``."""

    loads: dict[str, Steps]
    capacities: dict[str, Steps]
    stocks: dict[str, Steps]
    first: float
    last: float


def levels_of(project: Project, schedule: Schedule, unlevelled: Schedule | None = None) -> list[Level]:
    """The resources that remaining work uses, then the stocks, each against the limits in force."""
    if not project.has_limits or schedule.finish is None:
        return []
    uses = {item.id: item for item in schedule.resources or ()}
    resources = [(item.id in uses and uses[item.id].resource) or item for item in project.resources]
    profiles = _undated if project.start is None else _dated
    now, unlevelled = profiles(project, resources, schedule), schedule.unlevelled or unlevelled
    was = profiles(project, resources, unlevelled) if unlevelled and unlevelled.tasks else None
    first, last = now.first, max(now.last, was.last if was else now.last)

    def sampled(steps: Steps, *others: Steps) -> Steps:
        changes = (place for item in others for place in item.places if first < place < last)
        places = sorted({first, last, *changes, *(place for place in steps.places if place > first)})
        return Steps(places, list(map(steps.at, places)))

    levels = []
    for item in (item for item in resources if any(now.loads[item.id].values)):
        capacity, before = now.capacities[item.id], was and sampled(was.loads[item.id])
        load = sampled(now.loads[item.id], capacity)
        most = list(map(capacity.at, load.places))
        levels.append(Level(item.id, item.name or item.id, *load, None, most, before, uses.get(item.id)))
    for stock in project.stocks:
        level, before = sampled(now.stocks[stock.id]), was and sampled(was.stocks[stock.id])
        ceiling = None if stock.max is None else [stock.max] * len(level.places)
        levels.append(Level(stock.id, stock.name or stock.id, *level, stock.min, ceiling, before))
    return levels


def by_interest(levels: Iterable[Level]) -> list[Level]:
    """First those outside a limit that applies, then those that levelling cut most, last those set aside."""

    def kept_share(level: Level) -> float:
        if level.before is None or not max(level.before.values) > 0:
            return 1
        return float(max(level.values) / max(level.before.values))

    return sorted(levels, key=lambda level: (level.is_set_aside, level.within_limits, kept_share(level)))


def _steps(pairs: Iterable[tuple[float, Number]]) -> Steps:
    """Of the values at one place, the last. A value that repeats is no step."""
    steps = Steps([], [])
    for place, value in sorted(dict(pairs).items()):
        if steps.values[-1:] != [value]:
            steps.places.append(place)
            steps.values.append(value)
    return steps


def _capacity(resource: Resource, places: Iterable[float]) -> Steps:
    later = zip(places, (change.capacity for change in resource.changes))
    return _steps([(float("-inf"), resource.capacity), *later])


def _undated(project: Project, resources: list[Resource], schedule: Schedule) -> _Profiles:
    summaries = project.summaries
    spans = {
        row.id: (row.start, row.finish)
        for row in schedule.tasks
        if row.performed and row.id not in summaries and row.start is not None and row.finish is not None
    }

    def placed(levels: Mapping[str, list[tuple[Number, Number]]]) -> dict[str, Steps]:
        return {name: _steps((float(at), value) for at, value in pairs) for name, pairs in levels.items()}

    return _Profiles(
        placed(undated.resource_loads(project, spans)),
        {item.id: _capacity(item, (float(as_number(c.at)) for c in item.changes)) for item in resources},
        placed(undated.stock_levels(project, spans)),
        0,
        float(schedule.finish or 0),
    )


def _dated(project: Project, resources: list[Resource], schedule: Schedule) -> _Profiles:
    plan = Plan(project, schedule, crash=True)
    uses, epoch = dated.uses_of(plan), minute_of(EPOCH)

    def place(at: int) -> float:
        return (at - epoch) / DAY

    def load(resource: Resource) -> Steps:
        # Nights and weekends are not drawn: a load lasts until one of the resource's tasks could work again.
        own, pairs = uses[resource.id], []
        clocks = {plan.clock_of(plan.tasks[use.task]) for use in own}
        for stretch in dated.stretches(plan, resource, own):
            peak = max((load for _, load, _ in stretch.moments()), default=0)
            works = any(clock.between(stretch.start, stretch.end) for clock in clocks)
            if works or peak > stretch.capacity:
                pairs.append((place(stretch.start), peak))
            elif pairs and pairs[-1][1] > stretch.capacity:
                pairs.append((place(stretch.start), 0))
        return _steps([*pairs, *([(place(max(use.finish for use in own)), 0)] if own else [])])

    def level(stock: Stock) -> Steps:
        levels = dated.stock_levels(plan, stock, dated.stock_flows(plan, stock))
        opening = (float("-inf"), levels[0][1])
        return _steps([opening, *((place(at), value) for (at, _), value in levels)])

    spans = [plan.spans[task.id] for task in plan.unfinished] or [(plan.start, plan.start)]
    opening = max(plan.start, minute_of(project.data_date or plan.first_day))
    return _Profiles(
        {item.id: load(item) for item in resources},
        {item.id: _capacity(item, (place(plan.instant(c.at)) for c in item.changes)) for item in resources},
        {stock.id: level(stock) for stock in project.stocks},
        place(min([opening, *(use.start for own in uses.values() for use in own)])),
        place(max(finish for _, finish in spans)),
    )
