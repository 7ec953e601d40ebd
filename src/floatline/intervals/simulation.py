"""Monte Carlo runs of the critical-path calculation, in memory that does not grow with their number."""

import threading
from dataclasses import dataclass

import numpy as np

from floatline.intervals.cycles import finish_limits
from floatline.intervals.network import IntervalNetwork
from floatline.intervals.parallel import run_in_parallel
from floatline.intervals.sampling import (
    DISTRIBUTIONS,
    PLACES,
    Bits,
    Distribution,
    Sampler,
    draw,
    random_bits,
    sampler_of,
)
from floatline.intervals.scenarios import EventGraph, Times, blank_times, event_graph, time_lanes
from floatline.model.errors import InputError, suggestion
from floatline.model.numbers import Number
from floatline.network.scale import MAX_TOTAL, NO_LIMIT
from floatline.runtime.kernel import Ints, Reals, at_speed, lean_kernel
from floatline.runtime.search import Search

_MOST_LANES = 256  # runs timed side by side
_MOST_TIMES = 1 << 18  # tasks times lanes
_DRAWS_A_CHUNK = 1 << 19
_NARROW_HORIZON = 1 << 29
_FEWEST_TICKS = 1 << 10  # in the narrowest range: with fewer, paths would tie by chance
_MOST_RUNS = 10**15
_CELLS = 1 << 16


@dataclass(frozen=True, eq=False)
class Samples:
    """What the runs showed, in the project's unit of time.

    The finishes are kept as ``counts`` in narrow cells, with the latest finish seen in each.
    """

    runs: int
    discarded: int  # runs whose durations broke a loop of links
    critical: Ints  # for each task, the runs in which it had no float
    on_time: int  # the runs that met the deadline
    mean: float
    finishes: Reals
    counts: Ints

    def percentile(self, percent: float) -> float:
        """A finish that this share of the runs met."""
        if not 0 <= percent <= 100:
            raise InputError(f"a percentile lies from 0 to 100, not {percent}")
        return float(self.finishes[np.searchsorted(np.cumsum(self.counts), self.runs * percent / 100)])


def simulate(
    network: IntervalNetwork,
    runs: int,
    distribution: Distribution = "pert",
    *,
    seed: int = 0,
    workers: int | None = None,
) -> Samples:
    """Draw the durations independently, and count finishes and critical tasks. O(runs x links) time.

    A seed gives the same answer on any number of cores.

    >>> from floatline import Project, Task
    >>> network = IntervalNetwork.of(Project((Task("a", 2, range=(0, 4)), Task("b", 3))))
    >>> samples = simulate(network, 1000, "uniform")
    >>> samples.percentile(50), (samples.critical / samples.runs).round(1).tolist()
    (3.0, [0.3, 0.7])
    """
    return run_samples(network, runs, distribution, Search(None, workers, seed))


def check_runs(runs: int, distribution: str) -> None:
    """Refuse a simulation that makes no sense."""
    if distribution not in DISTRIBUTIONS:
        hint = suggestion(distribution, DISTRIBUTIONS)
        raise InputError(f"unknown distribution {distribution!r}{hint}: use {', '.join(DISTRIBUTIONS)}")
    if not isinstance(runs, int | np.integer) or not 1 <= runs <= _MOST_RUNS:
        raise InputError(f"the number of runs must be a whole number from 1 to {_MOST_RUNS:.0e}, not {runs}")


def run_samples(
    network: IntervalNetwork,
    runs: int,
    distribution: Distribution,
    search: Search,
    deadline: Number | None = None,
) -> Samples:
    """``simulate`` within a running search. At least one chunk of runs is made, however short the time."""
    check_runs(runs, distribution)
    limits = finish_limits(network)
    times, ticks = _resolution(network, int(limits[1]))
    fine, size = network.rescaled(times), len(network.shortest)
    graph, sampler = event_graph(fine), sampler_of(fine.shortest, fine.likely, fine.longest, distribution)
    graph = graph._replace(due=np.minimum(graph.due, np.iinfo(ticks).max))
    totals = Totals(
        size,
        limits * times,
        fine.scale.ticks,
        NO_LIMIT if deadline is None else int(deadline * fine.scale.ticks),
    )
    lanes = min(runs, max(16, min(_MOST_LANES, _MOST_TIMES // (size * graph.sweeps))))
    chunk = lanes * max(1, _DRAWS_A_CHUNK // (lanes * size * graph.sweeps))
    work = 3 * int(runs) * graph.sweeps * (size + len(graph.tail))
    run, local = at_speed(_run_chunk, work), threading.local()

    def job(first: int) -> None:
        if not hasattr(local, "times"):
            local.times, local.duration = blank_times(size, lanes, ticks), np.empty((size, lanes), ticks)
        finishes, critical = np.empty(min(chunk, runs - first), np.int64), np.zeros(size, np.int64)
        bits = random_bits(sampler, search.seed, first, len(finishes), lanes)
        run(graph, sampler, bits, local.duration, local.times, finishes, critical)
        totals.add(finishes, critical)

    job(0)
    run_in_parallel(job, range(chunk, runs, chunk), search, work)
    return totals.samples()


def _resolution(network: IntervalNetwork, latest: int) -> tuple[int, type]:
    """A factor that makes the ticks fine, and their type: 32 bits, which are faster, if they suffice."""
    links, width = network.links, network.longest - network.shortest
    horizon = 1 + latest + int(np.abs(links.lag).max(initial=0)) - int(links.due.min(initial=0))
    times = _NARROW_HORIZON // horizon
    if (
        network.layout is not None
        and times * int(width.min(where=width > 0, initial=horizon)) >= _FEWEST_TICKS
    ):
        return min(times, MAX_TOTAL // (network.total + 1)) or 1, np.int32
    return min(PLACES, MAX_TOTAL // (network.total + 1)) or 1, np.int64


class Totals:
    """Totals that come out the same in whatever order the chunks arrive."""

    def __init__(self, size: int, limits: Ints, ticks: int, deadline: int) -> None:
        self.ticks, self.lock = ticks, threading.Lock()
        self.deadline = deadline
        self.low, high = limits.tolist()
        self.shift = ((high - self.low) // _CELLS).bit_length()
        self.counts, self.latest = np.zeros((2, _CELLS), np.int64)
        self.critical = np.zeros(size, np.int64)
        self.discarded = self.on_time = self.sum = 0

    def add(self, finishes: Ints, critical: Ints) -> None:
        """Count a chunk of runs. A finish of -1 marks one that is discarded."""
        kept = finishes[finishes >= 0]
        cells = (kept - self.low) >> self.shift
        with self.lock:
            np.add.at(self.counts, cells, 1)
            np.maximum.at(self.latest, cells, kept)
            self.critical += critical
            self.discarded += len(finishes) - len(kept)
            self.on_time += int((kept <= self.deadline).sum())
            self.sum += int(kept.sum(dtype=float))

    def samples(self) -> Samples:
        runs, used = int(self.counts.sum()), self.counts > 0
        mean = self.sum / (self.ticks * runs) if runs else float("nan")
        finishes = self.latest[used] / float(self.ticks)
        return Samples(runs, self.discarded, self.critical, self.on_time, mean, finishes, self.counts[used])


@lean_kernel
def _run_chunk(
    graph: EventGraph,
    sampler: Sampler,
    bits: Bits,
    duration: Ints,
    times: Times,
    finishes: Ints,
    critical: Ints,
) -> None:
    """One run for each of ``finishes``, which is -1 where the run is discarded."""
    ticks = duration.dtype.type
    for block in range(len(bits)):
        draw(sampler, bits[block], duration)
        time_lanes(graph, duration, times)
        valid, first = times.valid, block * len(times.valid)
        lanes = min(len(valid), len(finishes) - first)
        for lane in range(lanes):
            finishes[first + lane] = times.finish[lane] if valid[lane] else -1
        for task in range(len(critical)):
            end, late, length = times.early[2 * task + 1], times.late[2 * task], duration[task]
            count = np.int32(0)
            for lane in range(lanes):
                count = np.int32(count + ((ticks(late[lane] + length[lane]) <= end[lane]) & valid[lane]))
            critical[task] += count
