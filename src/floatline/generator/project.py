"""``generate``: a network, then its times, then its limits, then the extras."""

import math
from collections.abc import Iterable, Iterator
from random import Random
from typing import Any

import numpy as np

from floatline.generator.closure import Arc
from floatline.generator.cycles import maximum_lags
from floatline.generator.extras import with_crash, with_options, with_ranges
from floatline.generator.general import Layout, general_layout
from floatline.generator.limits import draw_crews, draw_stocks
from floatline.generator.parameters import Parameters
from floatline.generator.shapes import chain_arcs, series_parallel_arcs
from floatline.model.numbers import Number
from floatline.model.project import Link, Project, Resource, Stock, Task
from floatline.network.arrays import Arcs
from floatline.network.paths import longest_paths
from floatline.runtime.kernel import Ints

_MOST_SOLUTIONS = 12


def generate(parameters: Parameters | None = None, /, **settings: Any) -> Project:
    """Make a random project: the same one for the same ``seed`` and parameters.

    ``settings`` are the fields of ``Parameters``, on top of ``parameters`` or else of a ``preset``
    (``thesis``, ``inventory``, ``plain`` or ``site``). The links can always be met; the stocks may not be.
    Raises ``InputError`` if the parameters contradict each other. Chapter 5 of Sahli (2016); the time is
    quadratic in the tasks, in steps of one machine word per 30 of them.

    >>> from floatline.generator import measure
    >>> measure(generate(tasks=16, restrictiveness=0.25, seed=1)).restrictiveness
    0.25
    """
    asked = Parameters.of(settings) if parameters is None else Parameters.of(vars(parameters) | settings)

    def stream(part: str) -> Random:
        # Each part has its own, so that asking for crews or ranges leaves the rest as it was.
        return Random(f"{asked.seed} {part}")

    size = stream("size").randint(*asked.tasks)
    layout = _layout(size, asked, stream("network"))
    random = stream("times")
    durations = [random.randint(*asked.durations) for _ in range(size)]
    weight = {arc: durations[arc[0]] + random.randint(*asked.lags) for arc in layout.arcs}
    caps: dict[Arc, int] = {}
    for nodes, pairs in layout.structures:
        caps |= maximum_lags(nodes, pairs, weight, asked, random)
    duration, arcs = np.array(durations, np.int64), _start_arcs(weight, caps)
    start = longest_paths(arcs, np.zeros(size, np.int64)).time
    random = stream("solution")
    solutions = _solutions(start, arcs, random) if random.random() < asked.solvable else [None]
    flows = draw_stocks(start, duration, solutions, asked, stream("stocks"))
    loads = draw_crews(start, duration, asked, stream("crews"))
    stocks = [Stock(f"S{k}", flow.initial, max=flow.ceiling) for k, flow in enumerate(flows, 1)]
    crews = [Resource(f"R{r}", capacity) for r, (_, capacity) in enumerate(loads, 1)]
    amounts = zip(
        _by_task(size, "R", (demand for demand, _ in loads)),
        _by_task(size, "S", (flow.taken for flow in flows)),
        _by_task(size, "S", (flow.given for flow in flows)),
    )
    random = stream("costs")
    tasks = [
        Task(str(n), time, cost=random.randint(*asked.costs), uses=uses, consumes=taken, produces=given)
        for n, (time, (uses, taken, given)) in enumerate(zip(durations, amounts), 1)
    ]
    tasks = [Task("0", 0, name="Start"), *tasks, Task(str(size + 1), 0, name="End")]
    links = _links(durations, weight, caps)
    if asked.choices:
        tasks, links = with_options(tasks, links, asked, stream("options"))
    tasks = with_crash(with_ranges(tasks, asked, stream("ranges")), asked, stream("crash"))
    name = f"Generated with seed {asked.seed}"
    return Project(tuple(tasks), tuple(links), name=name, resources=tuple(crews), stocks=tuple(stocks))


def _layout(size: int, asked: Parameters, random: Random) -> Layout:
    target = round((0.5 if asked.restrictiveness is None else asked.restrictiveness) * math.comb(size, 2))
    if asked.shape == "chains":
        return Layout(chain_arcs(size, target, asked, random), [])
    if asked.shape == "series-parallel":
        return Layout(series_parallel_arcs(size, target, random), [])
    return general_layout(size, target, asked, random)


def _start_arcs(weight: dict[Arc, int], caps: dict[Arc, int]) -> Arcs:
    rows = [(*arc, lag) for arc, lag in weight.items()] + [(j, i, -lag) for (i, j), lag in caps.items()]
    return Arcs(*np.array(rows, np.int64).reshape(-1, 3).T.copy())


def _solutions(start: Ints, arcs: Arcs, random: Random) -> Iterator[Ints]:
    """Random schedules that meet the links. Most delays are short, so that a few tasks pass many others."""
    span = 2 * int(start.max()) + len(start)
    for _ in range(_MOST_SOLUTIONS):
        delays = [int(span * random.random() ** 3) for _ in start]
        yield longest_paths(arcs, start + np.array(delays, np.int64)).time


def _by_task(size: int, prefix: str, columns: Iterable[Ints]) -> list[dict[str, Number]]:
    amounts: list[dict[str, Number]] = [{} for _ in range(size)]
    for number, column in enumerate(columns, 1):
        name = f"{prefix}{number}"
        for row, amount in zip(amounts, column.tolist()):
            if amount:
                row[name] = amount
    return amounts


def _links(durations: list[int], weight: dict[Arc, int], caps: dict[Arc, int]) -> list[Link]:
    """The supersource's links, the minimum lags, the supersink's links, and the maximum lags backwards."""
    ids = [str(node + 1) for node in range(len(durations))]
    tails, heads = {tail for tail, _ in weight}, {head for _, head in weight}
    return [
        *(Link("0", name) for node, name in enumerate(ids) if node not in heads),
        *(Link(ids[tail], ids[head], "FS", lag - durations[tail]) for (tail, head), lag in weight.items()),
        *(Link(name, str(len(ids) + 1)) for node, name in enumerate(ids) if node not in tails),
        *(Link(ids[last], ids[first], "SS", -lag) for (first, last), lag in sorted(caps.items())),
    ]
