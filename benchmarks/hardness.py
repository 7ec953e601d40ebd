"""The hardness study of Sahli's thesis (2016, section 5.5): its table 5.3 and figures 5.1 to 5.3.

The design crosses three values each of the events, restrictiveness, resource strength and resource factor,
with 20 projects in each cell. The branch and bound solves each on one core. "Found" is the CPU time to the
best schedule and "proved" the time to its proof, both averaged over the projects that have a schedule.
The thesis finds 963 of 1,620 feasible, and proves them in 0.00, 0.02 and 0.09 s at 10, 20 and 30 events.
"""

import argparse
import time
from collections.abc import Iterator
from itertools import product
from statistics import fmean
from typing import NamedTuple

from benchmarks.common import print_table
from floatline import generate
from floatline.network.loads import loads_of
from floatline.network.problem import Problem, problem_of
from floatline.rcpsp.branch_and_bound.driver import Tree
from floatline.rcpsp.incumbent import Incumbent
from floatline.runtime.search import Search

DESIGN = {
    "tasks": (10, 20, 30),
    "restrictiveness": (0.25, 0.5, 0.75),
    "resource_strength": (0, 0.25, 0.5),
    "resource_factor": (0.5, 0.75, 1),
}


class Run(NamedTuple):
    cell: dict[str, float]
    status: str
    found: float
    proved: float


def solved(cell: dict[str, float], problem: Problem, limit: float) -> Run:
    began = found = time.process_time()
    incumbent = Incumbent(problem, Search(limit, workers=1), "bnb")
    tree = Tree(incumbent, loads_of(problem), compiled=True)
    while tree.alive and not incumbent.search.expired:
        finish = incumbent.finish
        tree.step()
        found = time.process_time() if incumbent.finish < finish else found
    return Run(cell, incumbent.outcome().status, found - began, time.process_time() - began)


def runs(count: int, limit: float, **settings: object) -> Iterator[Run]:
    for number, values in enumerate(product(*DESIGN.values())):
        cell = dict(zip(DESIGN, values))
        for seed in range(number * count, (number + 1) * count):
            yield solved(cell, problem_of(generate(seed=seed, **cell, **settings))[0], limit)


def row(name: str, group: list[Run]) -> list[object]:
    feasible = [run for run in group if run.status in ("optimal", "feasible")]
    means = [1000 * fmean([getattr(run, key) for run in feasible] or [0.0]) for key in ("found", "proved")]
    unsettled = sum(run.status in ("feasible", "unknown") for run in group)
    return [name, f"{len(feasible)} of {len(group)}", unsettled, *means]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20, help="projects in each cell")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--plain", action="store_true", help="draw amounts at random, as section 5.4 prints")
    options = parser.parse_args()
    solved({}, problem_of(generate(solvable=1))[0], 600)  # Loads the kernels.
    every = list(runs(options.count, options.time_limit, **{"opens_within": False} if options.plain else {}))
    groups = {
        f"{name} {value}": [run for run in every if run.cell[name] == value]
        for name, values in DESIGN.items()
        for value in values
    }
    print_table(
        ("projects", "feasible", "not settled", "found, ms", "proved, ms"),
        (row(*group) for group in (groups | {"all": every}).items()),
    )


if __name__ == "__main__":
    main()
