"""Float ranges and simulation: ``python -m benchmarks.ranges [--only PART] [--sizes N,N] [--seeds N]``.

- ``psplib``: every PSPLIB file at +20 %. The default method against our path algorithm: both compiled, on one
  core, from the same prepared network, best of five. Their answers are compared.
- ``random``: networks with twice as many links as tasks, durations d from 1 to 20 and ranges [d, 2d], in
  several shapes. Wall time of ``floatline.ranges`` on all cores, with a limit of 40 s; the worst seed counts.
- ``scale``: the same at larger sizes.
- ``simulate``: against NumPy vectorised over the samples, which gives the same percentiles and shares.
  Best of three, on one core and on all. Memory is the peak that ``tracemalloc`` sees.
- ``calendars``: 10,000 runs of hotel.xer at -10 % and +25 %, on its own four calendars, against the same
  tasks and links with constant lags. On one core, best CPU time of five.

Compiling is left out throughout.
"""

import argparse
import math
import os
import random
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import floatline
from benchmarks.common import data_folder, print_table, timed
from floatline import Link, Project, Task
from floatline.intervals import IntervalNetwork, float_ranges, path_algorithm, simulate
from floatline.intervals.dated.network import DatedNetwork
from floatline.intervals.dated.simulation import run_samples
from floatline.intervals.plan import with_ranges
from floatline.runtime.garbage import collector_paused
from floatline.runtime.search import Search

Row = tuple[object, ...]
# For each shape, the tasks that may come before task j of n.
SHAPES: dict[str, Callable[[int, int], range]] = {
    "layers of 10": lambda j, n: range(max(0, j // 10 - 1) * 10, j // 10 * 10),
    "layers of 50": lambda j, n: range(max(0, j // 50 - 1) * 50, j // 50 * 50),
    "local, within 8": lambda j, n: range(max(0, j - 8), j),
    "local, within 50": lambda j, n: range(max(0, j - 50), j),
    "uniform": lambda j, n: range(j),
}


def random_project(shape: str, size: int, seed: int) -> Project:
    """Each task gets a predecessor if it can have one; the other links fall at random."""
    draw, before = random.Random(seed), SHAPES[shape]
    pairs = {(draw.choice(before(j, size)), j) for j in range(size) if before(j, size)}
    while len(pairs) < 2 * size:
        if candidates := before(j := draw.randrange(size), size):
            pairs.add((draw.choice(candidates), j))
    durations = [draw.randint(1, 20) for _ in range(size)]
    tasks = [Task(str(j), d + draw.randint(0, d), range=(d, 2 * d)) for j, d in enumerate(durations)]
    return Project(tuple(tasks), tuple(Link(str(a), str(b)) for a, b in sorted(pairs)))


def count_paths(project: Project) -> int:
    count, tails = {}, {link.predecessor for link in project.links}
    for link in project.links:  # sorted by predecessor, which is a topological order
        count[link.successor] = count.get(link.successor, 0) + count.get(link.predecessor, 1)
    return sum(count.get(task.id, 1) for task in project.tasks if task.id not in tails)


def race(actions: list[Callable[[], object]], rounds: int) -> tuple[list[Any], list[float]]:
    """Results and best times. The actions take turns, so that a busy moment does not favour one."""
    results = [[timed(action) for action in actions] for _ in range(rounds)]
    return [result for result, _ in results[0]], [min(t for _, t in column) for column in zip(*results)]


def psplib_rows() -> Iterator[Row]:
    for name in ("j30", "j60", "j120"):
        passes, agreed, theirs, ours = [], 0, 0.0, 0.0
        for path in sorted((data_folder() / "psplib" / name).iterdir()):
            network = IntervalNetwork.of(with_ranges(floatline.read(path), None, 20))
            methods = [partial(path_algorithm, network), partial(float_ranges, network, workers=1)]
            (listed, found), (seconds, own) = race(methods, 5)
            agreed += found.exact.all() and all(map(np.array_equal, found.outer, listed.spans))
            passes.append(listed.passes)
            theirs, ours = theirs + 1000 * seconds, ours + 1000 * own
        files = len(passes)
        yield name, files, agreed, f"{np.mean(passes):.1f}", theirs / files, ours / files, theirs / ours


def random_rows(sizes: list[int], shapes: list[str], seeds: int) -> Iterator[Row]:
    floatline.ranges(random_project("uniform", 300, 0))
    for size in sizes:
        for shape in shapes:
            projects = [random_project(shape, size, seed) for seed in range(seeds)]
            runs = [timed(partial(floatline.ranges, project, time_limit=40)) for project in projects]
            exact = min(sum(task.exact for task in result.tasks) for result, _ in runs)
            paths = f"1e{math.log10(count_paths(projects[0])):.0f}"
            yield shape, size, paths, exact, max(seconds for _, seconds in runs)


def numpy_simulation(network: IntervalNetwork, runs: int, distribution: str) -> tuple[np.ndarray, np.ndarray]:
    """The peer, for finish-to-start links with tasks in topological order: one array a task."""
    generator, links = np.random.default_rng(0), list(zip(network.links.tail, network.links.head))
    duration = np.empty((len(network.shortest), runs))
    for row, low, likely, high in zip(duration, network.shortest, network.likely, network.longest):
        if low == high:
            row[:] = low
        elif distribution == "uniform":
            row[:] = generator.uniform(low, high, runs)
        elif distribution == "triangular":
            row[:] = generator.triangular(low, likely, high, runs)
        else:
            peak = (likely - low) / (high - low)
            row[:] = low + (high - low) * generator.beta(1 + 4 * peak, 5 - 4 * peak, runs)
    early = np.zeros_like(duration)
    for tail, head in sorted(links):
        np.maximum(early[head], early[tail] + duration[tail], out=early[head])
    finish = (early + duration).max(axis=0)
    late = finish - duration
    for tail, head in sorted(links, reverse=True):
        np.minimum(late[tail], late[head] - duration[tail], out=late[tail])
    return np.percentile(finish, [50, 80, 90]), (late - early < 1e-7).mean(axis=1)


def peak_megabytes(action: Callable[[], object]) -> float:
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def simulation_rows() -> Iterator[Row]:
    for size, runs in ((120, 100_000), (2000, 10_000)):
        network = IntervalNetwork.of(random_project("local, within 50", size, 0))
        for distribution in ("pert", "triangular", "uniform"):
            ours, peer = (
                partial(method, network, runs, distribution) for method in (simulate, numpy_simulation)
            )
            results, (theirs, one, every) = race([peer, partial(ours, workers=1), ours], 3)
            (percentiles, shares), samples, _ = results
            assert np.allclose([samples.percentile(p) for p in (50, 80, 90)], percentiles, rtol=0.005)
            assert np.allclose(samples.critical / runs, shares, atol=0.04)
            longer = partial(simulate, network, 10 * runs, distribution)
            memory = " / ".join(f"{peak_megabytes(action):.0f}" for action in (peer, ours, longer))
            yield size, runs, distribution, theirs, one, every, theirs / one, theirs / every, memory


def cpu_seconds(action: Callable[[], object]) -> float:
    began = time.process_time()
    with collector_paused():
        action()
    return time.process_time() - began


def calendar_rows(runs: int = 10_000) -> Iterator[Row]:
    dated = with_ranges(floatline.read(data_folder() / "p6" / "hotel.xer", project="HBTF-2"), 10, 25)
    plain = Project(
        tuple(Task(task.id, task.duration, range=task.range) for task in dated.tasks),
        tuple(Link(link.predecessor, link.successor, link.type, link.lag) for link in dated.links),
    )
    one, several = IntervalNetwork.of(plain), DatedNetwork(dated)
    parts = {
        "the runs alone": (
            lambda: simulate(one, runs, workers=1),
            lambda: run_samples(several, runs, "pert", Search(None, 1)),
        ),
        "with the network built": (
            lambda: simulate(IntervalNetwork.of(plain), runs, workers=1),
            lambda: run_samples(DatedNetwork(dated), runs, "pert", Search(None, 1)),
        ),
        "ranges --simulate": tuple(
            partial(floatline.ranges, project, simulate=runs, workers=1) for project in (plain, dated)
        ),
    }
    for name, actions in parts.items():
        constant, real = np.min([list(map(cpu_seconds, actions)) for _ in range(5)], axis=0).tolist()
        yield name, constant, real, real / constant


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--only", choices=["psplib", "random", "scale", "simulate", "calendars"])
    parser.add_argument("--sizes", default="5000,10000", help="for the scale part")
    parser.add_argument("--seeds", type=int, default=3, help="for the random part")
    options = parser.parse_args()
    os.environ["FLOATLINE_KERNELS"] = "compiled"
    sizes = [int(size) for size in options.sizes.split(",")]
    shapes = ["shape", "tasks", "paths", "exact tasks", "seconds"]
    parts = {
        "psplib": (["set", "files", "agree", "mean passes", "path ms", "default ms", "ratio"], psplib_rows()),
        "random": (shapes, random_rows([2000], list(SHAPES), options.seeds)),
        "scale": (shapes, random_rows(sizes, list(SHAPES)[1:], 1)),
        "simulate": (
            [
                "tasks",
                "runs",
                "distribution",
                "NumPy s",
                "one core s",
                "all cores s",
                "ratio, one",
                "ratio, all",
            ]
            + ["MB: NumPy / ours / ours at 10 times the runs"],
            simulation_rows(),
        ),
        "calendars": (["what", "one calendar s", "real calendars s", "ratio"], calendar_rows()),
    }
    for name, (columns, rows) in parts.items():
        if options.only in (None, name):
            print(f"\n{name}\n")
            print_table(columns, rows)


if __name__ == "__main__":
    main()
