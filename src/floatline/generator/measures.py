"""The measures of section 5.2.2 and 5.4, taken from a finished project."""

import math
from dataclasses import dataclass, replace

import numpy as np

from floatline.generator.closure import Arc, ordered_pairs, without_redundancy
from floatline.generator.limits import level_range
from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number
from floatline.model.project import Project
from floatline.network.arrays import Arcs
from floatline.network.graph import build_graph, strong_components, topological_order
from floatline.network.paths import longest_paths
from floatline.network.problem import Problem, finish_of, relaxation
from floatline.network.scale import NO_LIMIT
from floatline.network.times import earliest_with_summaries
from floatline.runtime.kernel import Ints
from floatline.solve.answers import time_of
from floatline.solve.request import Request, compile_network
from floatline.timing.plain import is_plain, plain_form


@dataclass(frozen=True, kw_only=True)
class Measures:
    """What a project is like, in the terms of ``Parameters``. ``None`` where a measure has no meaning.

    A strength is the mean over the limits for which the earliest schedule leaves anything to choose.
    """

    tasks: int
    links: int
    max_lags: int
    sources: int
    sinks: int
    predecessors: int
    successors: int
    restrictiveness: float | None
    redundancy: float | None
    cycles: int
    cycle_size: tuple[int, int] | None
    stocks: int
    resource_factor: float | None
    resource_strength: float | None
    crews: int
    crew_factor: float | None
    crew_strength: float | None
    critical_path: Number


def measure(project: Project) -> Measures:
    """Measure a project, with the first option of each choice, and without idle start and end milestones.

    A link that lets its successor start first counts as a maximum lag. The cost is that of ``generate``.

    >>> from floatline import Link, Project, Task
    >>> measure(Project([Task("a", 1), Task("b", 1), Task("c", 1)], [Link("a", "b")])).restrictiveness
    0.3333333333333333
    """
    network = compile_network(first_variant(plain_form(project) if is_plain(project) else project), Request())
    early = None if network.is_constant else earliest_with_summaries(network)
    problem = relaxation(network, early)
    paths = longest_paths(problem.arcs, problem.release)
    if len(paths.loop):
        raise UnsupportedError("the project cannot be measured: its links contradict each other")
    inner = _inner_tasks(problem)
    tail, head, lag = problem.arcs
    among = inner[tail] & inner[head]
    number, size = inner.cumsum() - 1, int(inner.sum())
    arcs = Arcs(number[tail[among]], number[head[among]], lag[among])
    forward = _rising_arcs(size, arcs)
    needed = without_redundancy(size, forward)
    leaving, entering = (np.bincount(ends, minlength=size) for ends in np.array(needed, int).reshape(-1, 2).T)
    groups = np.bincount(strong_components(build_graph(size, *arcs))[1])
    groups = groups[groups > 1]
    return Measures(
        tasks=size,
        links=len(forward),
        max_lags=len(arcs.lag) - len(forward),
        sources=int((entering == 0).sum()),
        sinks=int((leaving == 0).sum()),
        predecessors=int(entering.max()),
        successors=int(leaving.max()),
        restrictiveness=ordered_pairs(size, needed) / math.comb(size, 2) if size > 1 else None,
        redundancy=1 - len(needed) / len(forward) if forward else None,
        cycles=len(groups),
        cycle_size=(int(groups.min()), int(groups.max())) if len(groups) else None,
        stocks=len(problem.initial),
        resource_factor=_mean((problem.consumes + problem.produces)[inner].ravel() > 0),
        resource_strength=_mean(_stock_strengths(problem, paths.time)),
        crews=len(problem.capacity),
        crew_factor=_mean(problem.demand[inner].ravel() > 0),
        crew_strength=_mean(_crew_strengths(problem, paths.time)),
        critical_path=time_of(network, early.makespan if early else finish_of(problem, paths.time)),
    )


def first_variant(project: Project) -> Project:
    """The project with only the first option of each choice."""
    if not project.has_options:
        return project
    picks: dict[str, str] = {}
    tasks = [
        task
        for task in project.tasks
        if task.option is None or picks.setdefault(task.option.partition("/")[0], task.option) == task.option
    ]
    kept = {task.id for task in tasks}
    links = [link for link in project.links if link.predecessor in kept and link.successor in kept]
    return replace(project, tasks=tuple(tasks), links=tuple(links), choices=())


def _inner_tasks(problem: Problem) -> np.ndarray:
    inner = (problem.duration > 0) | (problem.consumes + problem.produces).any(axis=1)
    inner[1:-1] = True
    return inner if inner.any() else ~inner


def _rising_arcs(size: int, arcs: Arcs) -> list[Arc]:
    """The minimum lags, renumbered so that they rise. Zero lags on a cycle count as maximum lags."""
    tail, head, lag = (column[arcs.lag >= 0] for column in arcs)
    graph = build_graph(size, tail, head, lag)
    order = topological_order(graph)
    place = np.argsort(order if len(order) == size else strong_components(graph)[0])
    return [(i, j) for i, j in zip(place[tail].tolist(), place[head].tolist()) if i < j]


def _mean(values: np.ndarray | list[float]) -> float | None:
    return float(np.mean(values)) if len(values) else None


def _stock_strengths(problem: Problem, start: Ints) -> list[float]:
    sides = []
    for k, (taken, given) in enumerate(zip(problem.consumes.T, problem.produces.T)):
        dated = problem.change_stock == k
        times, amounts = problem.change_time[dated], problem.change_amount[dated]
        columns = zip((start, problem.duration, taken, given), (times, 0 * times, 0 * times, amounts))
        lowest, highest = level_range(*map(np.concatenate, columns))
        final = given.sum() - taken.sum() + amounts.sum()
        sides.append((problem.initial[k] + final - problem.floor[k], final - lowest))
        if problem.ceiling[k] < NO_LIMIT:
            sides.append((problem.ceiling[k] - problem.initial[k] - final, highest - final))
    return [margin / room for margin, room in sides if room]


def _crew_strengths(problem: Problem, start: Ints) -> list[float]:
    sides = [
        (capacity - demand.max(), -level_range(start, problem.duration, demand, demand)[0] - demand.max())
        for capacity, demand in zip(problem.capacity, problem.demand.T)
    ]
    return [margin / room for margin, room in sides if room]
