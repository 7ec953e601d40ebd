"""How much of each resource is in use, and of each stock in hand, through a schedule."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import accumulate
from typing import NamedTuple

from floatline.display.bars import position
from floatline.model.numbers import Number, as_number
from floatline.model.project import Project
from floatline.results.schedule import Schedule
from floatline.timing.axis import date_at, flatten


class Level(NamedTuple):
    """Steps: each of ``values`` holds from its place to the next. A resource has no ``least``."""

    id: str
    name: str
    places: list[float]
    values: list[Number]
    least: Number | None
    most: Number | None

    @property
    def is_stock(self) -> bool:
        return self.least is not None

    @property
    def within_limits(self) -> bool:
        too_low = self.least is not None and min(self.values) < self.least
        return not too_low and (self.most is None or max(self.values) <= self.most)


def levels_of(project: Project, schedule: Schedule) -> list[Level]:
    """The resources that some task uses, then the stocks, on the axis of the Gantt chart."""
    if not project.has_limits or schedule.finish is None:
        return []
    flat, finish = flatten(project), schedule.finish
    rows = {row.id: row for row in schedule.tasks}
    loads: dict[str, dict[Number, Number]] = defaultdict(lambda: defaultdict(int))
    flows: dict[str, dict[Number, Number]] = defaultdict(lambda: defaultdict(int))
    for task in flat.tasks:
        row = rows.get(task.id)
        if row is None or not row.performed or row.start is None or row.finish is None:
            continue
        begin, end = max(row.start, 0), max(row.finish, 0)
        for name, amount in task.uses.items():
            loads[name][begin] += amount
            loads[name][end] -= amount
        for name, amount in task.consumes.items():
            flows[name][begin] -= amount
        for name, amount in task.produces.items():
            flows[name][end] += amount
    for stock in flat.stocks:
        flows[stock.id][0] += stock.initial
        for change in stock.changes:
            flows[stock.id][as_number(change.at)] += change.amount

    def steps(changes: Mapping[Number, Number]) -> tuple[list[float], list[Number]]:
        times = sorted({0, finish, *(time for time, change in changes.items() if change)})
        places = [position(time, date_at(project, time, finish=time >= finish)) for time in times]
        return places, list(accumulate(changes.get(time, 0) for time in times))

    # Flattening may raise a capacity to what started work needs, so the limit is the project's own.
    used = [item for item in project.resources if any(loads[item.id].values())]
    return [
        *(Level(item.id, item.name or item.id, *steps(loads[item.id]), None, item.capacity) for item in used),
        *(Level(s.id, s.name or s.id, *steps(flows[s.id]), s.min, s.max) for s in flat.stocks),
    ]
