"""How the polynomial cases of cash and inventory grow, and ``funding`` beside a plain CP-SAT model.

Growth: each algorithm runs on seeded networks of 1,000, 10,000 and 100,000 events (or ``--largest``), from
arrays to its answer, recognition included, with the kernels compiled. The exponent is the slope of log CPU
time over log size between the two largest sizes: n log n gives about 1.1, and n² gives 2.

Funding: the least opening level of generated projects with one stock. The peer minimises the opening level
under one reservoir constraint. Both get two workers and the same time limit; answers that both prove must
agree. Both are timed from the project to the level and a schedule for it, which neither then shortens.
"""

import argparse
import math
import os
import time
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
from ortools.sat.python import cp_model

from benchmarks.common import print_table, timed
from floatline import Project, funding, generate
from floatline.network.arrays import Arcs
from floatline.network.problem import Problem, horizon_of, problem_of
from floatline.rcpsp.funding import least_level
from floatline.runtime.search import Search
from floatline.solve.funding import oracle_for
from floatline.solve.limits import Wishes
from floatline.solve.question import Question
from floatline.solve.request import Request
from floatline.stocks import special

Job = Callable[[], object]


def events(size: int, **shape: object) -> Problem:
    return problem_of(generate(tasks=size, stocks=1, resource_factor=1, opens_within=False, **shape))[0]


def interval_network(problem: Problem) -> Problem:
    """The same events in an interval order, in which each overlaps up to five before and after it."""
    size = len(problem.duration)
    opens = np.arange(size)
    closes = opens + np.random.default_rng(0).integers(0, 6, size)
    tail = np.repeat(opens, 6)
    head = closes[tail] + 1 + np.tile(np.arange(6), size)
    kept = head < size
    return problem._replace(arcs=Arcs(tail[kept], head[kept], np.ones(kept.sum(), np.int64)))


def financing_problem(problem: Problem) -> Problem:
    """The same network with spending only, paid in one instalment to ten events."""
    spent, count = problem.consumes + problem.produces, len(problem.duration) // 10
    return problem._replace(
        consumes=spent,
        produces=0 * spent,
        initial=0 * problem.initial,
        change_stock=np.zeros(count, np.int64),
        change_time=100 * np.arange(count),
        change_amount=np.full(count, spent.sum() // count + 1),
    )


def jobs(size: int) -> dict[tuple[str, str], Job]:
    """Each algorithm, with its stated cost, ready to run on networks of this size."""
    chains, nested = events(size, shape="chains", chains=size // 50), events(size, shape="series-parallel")
    networks = [special.event_network(p) for p in (chains, nested, interval_network(chains))]
    need, order = special.series_parallel_order(networks[1])
    funded = networks[1]._replace(opening=np.array([need]))
    finish = int(special.earliest_for_order(funded, order).max())
    taken, returned = np.random.default_rng(0).integers(1, 1000, (2, size))
    return {
        ("shifting", "n log n"): partial(special.shifting, financing_problem(nested)),
        ("relocation", "n log n"): partial(special.relocation_order, taken, returned),
        ("parallel chains", "n log n"): partial(special.chains_order, networks[0]),
        ("series-parallel", "n²"): partial(special.series_parallel_order, networks[1]),
        ("interval order", "n + m"): partial(special.interval_order, networks[2]),
        ("complete order", "nm"): partial(special.earliest_for_order, funded, order),
        ("consumption order", "n log n"): partial(special.earliest_for_consumption_order, funded, order),
        ("production order", "n log n"): partial(special.latest_for_production_order, funded, order, finish),
        ("reduction to events", "n + m"): partial(special.event_network, nested),
    }


def seconds_for(job: Job) -> float:
    assert job() is not None
    return min(timeit.repeat(job, timer=time.process_time, number=1, repeat=3))


def growth(largest: int) -> None:
    sizes = [largest // 100, largest // 10, largest]
    os.environ["FLOATLINE_KERNELS"] = "compiled"
    columns = [{name: seconds_for(job) for name, job in jobs(size).items()} for size in sizes]
    os.environ["FLOATLINE_KERNELS"] = "wait"
    print_table(
        ["algorithm", "stated cost", *(f"{size:,} events, s" for size in sizes), "exponent"],
        (
            [*name, *(c[name] for c in columns), math.log10(columns[2][name] / columns[1][name])]
            for name in columns[0]
        ),
    )


def peer(project: Project, limit: float) -> int | None:
    """The least opening level if CP-SAT proves it in time."""
    problem, model = problem_of(project)[0], cp_model.CpModel()
    starts = [model.new_int_var(0, horizon_of(problem), "") for _ in problem.duration]
    for tail, head, lag in zip(*(column.tolist() for column in problem.arcs)):
        model.add(starts[head] >= starts[tail] + lag)
    amounts = (problem.produces - problem.consumes)[:, 0].tolist()
    most = sum(map(abs, amounts))
    opening = model.new_int_var(0, most, "")
    model.add_reservoir_constraint([0, *starts], [opening, *amounts], 0, 2 * most)
    model.minimize(opening)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, 2
    return solver.value(opening) if solver.solve(model) == cp_model.OPTIMAL else None


def search(project: Project, limit: float) -> int | None:
    """The least opening level if our search proves it in time."""
    limited = Search(limit, workers=2)
    plan, bound, _ = least_level(oracle_for(Question(project, Request(), Wishes(), limited), 0), limited)
    return bound if plan is not None and plan.level == bound else None


def race(shape: str, size: int, count: int, limit: float) -> list[object]:
    proved, seconds = [0, 0], [0.0, 0.0]
    for seed in range(count):
        project = generate(shape=shape, tasks=size, stocks=1, opens_within=False, seed=seed)
        ours, our_time = timed(partial(search, project, limit))
        theirs, their_time = timed(partial(peer, project, limit))
        assert ours is None or theirs in (None, ours)
        proved = [proved[0] + (ours is not None), proved[1] + (theirs is not None)]
        seconds = [seconds[0] + our_time, seconds[1] + their_time]
    return [shape, size, count, *proved, *seconds, seconds[1] / seconds[0]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", type=int, default=100_000, help="events in the largest networks")
    parser.add_argument("--count", type=int, default=3, help="projects of each shape to fund")
    parser.add_argument("--limit", type=float, default=5, help="seconds for each of them")
    asked = parser.parse_args()
    growth(asked.largest)
    print()
    funding(generate(tasks=100, stocks=1), time_limit=1)  # Loads the solvers.
    print_table(
        ["shape", "events", "projects", "proved", "peer proved", "seconds", "peer seconds", "ratio"],
        (race(shape, 100, asked.count, asked.limit) for shape in ("chains", "series-parallel", "general")),
    )


if __name__ == "__main__":
    main()
