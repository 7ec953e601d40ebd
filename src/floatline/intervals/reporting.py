"""Turns the algorithms' arrays of ticks into the parts of a result."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

import numpy as np

from floatline.intervals.fuzzy import Degrees
from floatline.intervals.network import FloatRanges, IntervalNetwork
from floatline.intervals.simulation import Samples
from floatline.model.project import Project
from floatline.network.arrays import start_arcs
from floatline.network.scale import Scale
from floatline.results.ranges import (
    FloatExtremes,
    HistogramBar,
    InnerRanges,
    Range,
    Ranges,
    Scenario,
    Simulation,
    TaskRanges,
)
from floatline.runtime.kernel import Ints
from floatline.timing.floats import floats_of

_BARS = 40
_PERCENTILES = 50, 80, 90


def range_of(network: IntervalNetwork, ticks: Ints) -> Range:
    """Two numbers of ticks as a range."""
    return network.scale.down(ticks[0]), network.scale.down(ticks[1])


def task_rows(project: Project, network: IntervalNetwork, found: FloatRanges) -> tuple[TaskRanges, ...]:
    """A row for each task."""

    def pairs(ends: Ints) -> list[Range]:
        return list(zip(network.scale.numbers(ends[0]), network.scale.numbers(ends[1])))

    durations = pairs(np.array([network.shortest, network.longest]))
    early, late, slack = map(pairs, found.outer[1:])
    criticality, exact = found.criticality, found.exact.tolist()
    return tuple(
        TaskRanges(
            task.id,
            durations[n],
            early[n],
            late[n],
            slack[n],
            criticality[n],
            exact[n],
            name=task.name or None,
            inner=None if exact[n] else InnerRanges(*(range_of(network, s[:, n]) for s in found.inner[1:])),
        )
        for n, task in enumerate(project.tasks)
    )


def why_of(
    project: Project, network: IntervalNetwork, task: int, witnesses: tuple[Ints, ...]
) -> FloatExtremes:
    """The two scenarios, each timed afresh by the ordinary critical-path calculation."""
    ids, scale, scenarios = [item.id for item in project.tasks], network.scale, []
    for witness in witnesses:
        links = network.links._replace(duration=np.ascontiguousarray(witness))
        times = floats_of(links.duration, start_arcs(links), links.release, links.due)
        critical = tuple(ids[number] for number in np.flatnonzero(times.total_float <= 0))
        durations = dict(zip(ids, scale.numbers(witness)))
        scenarios.append(
            Scenario(scale.down(times.total_float[task]), scale.down(times.finish), durations, critical)
        )
    return FloatExtremes(ids[task], *scenarios)


def with_degrees(result: Ranges, degrees: Degrees) -> Ranges:
    """Add each task's possibility and necessity."""
    degree = Scale(degrees.cuts).numbers
    tasks = tuple(
        replace(task, possibility=possibility, necessity=necessity)
        for task, possibility, necessity in zip(
            result.tasks, degree(degrees.possibility), degree(degrees.necessity)
        )
    )
    notes = result.notes
    if count := int((~degrees.exact).sum()):
        notes += (f"The degrees of criticality are not settled for {count:,} tasks, and may be higher.",)
    return replace(result, tasks=tasks, notes=notes)


def with_samples(
    result: Ranges,
    samples: Samples,
    asked: int,
    distribution: str,
    seed: int,
    date_of: Callable[[int], datetime | None],
) -> Ranges:
    """Add the simulated finish, and how often each task was critical. ``date_of`` dates a percentile."""
    notes, runs = result.notes, samples.runs
    if runs + samples.discarded < asked:
        notes += (f"Time ran out after {runs + samples.discarded:,} of the {asked:,} random runs.",)
    if samples.discarded:
        notes += (f"{samples.discarded:,} random runs broke a maximum lag or a loop, and are left out.",)
    if not runs:
        return replace(result, notes=notes)
    p50, p80, p90 = map(samples.percentile, _PERCENTILES)
    dates = map(date_of, _PERCENTILES)
    on_time = None if result.deadline is None else samples.on_time / runs
    bars = _histogram(samples)
    simulation = Simulation(runs, distribution, seed, samples.mean, p50, p80, p90, bars, on_time, *dates)
    shares = (samples.critical / runs).tolist()
    tasks = tuple(replace(task, critical_share=share) for task, share in zip(result.tasks, shares))
    return replace(result, tasks=tasks, simulation=simulation, notes=notes)


def _histogram(samples: Samples) -> tuple[HistogramBar, ...]:
    first, last = samples.finishes[[0, -1]].tolist()
    if first == last:
        return (HistogramBar(first, last, samples.runs),)
    edges = np.unique(np.linspace(first, last, _BARS + 1)).tolist()
    counts = np.histogram(samples.finishes, edges, weights=samples.counts)[0].tolist()
    return tuple(map(HistogramBar, edges, edges[1:], counts))
