"""Levelling real files to a share of their peaks, beside one serial pass by least total float.

That pass is how planners' tools level. It gets the same network, limits and fixed tasks as the search.
"""

import argparse
from collections.abc import Iterator
from heapq import heappop, heappush

import numpy as np

import floatline
from benchmarks.common import data_folder, print_table, timed
from floatline.model.numbers import show
from floatline.network.network import Network
from floatline.network.order import balances_of
from floatline.network.scale import NO_LIMIT
from floatline.network.times import earliest_with_summaries, finish_limits, timing_of
from floatline.rcpsp.calendars.sgs import STUCK, Layout, generate, layout_of, new_workspace
from floatline.runtime.kernel import Ints
from floatline.runtime.search import Search
from floatline.solve.answers import time_of
from floatline.solve.limits import wishes_of
from floatline.solve.question import Question
from floatline.solve.request import Request

FILES = {"p6/hotel.xer": "HBTF-2", "p6/harbour_update.xer": None, "msproject/commercial_progress.xml": None}
COLUMNS = ("file", "limit", "unlevelled", "single pass", "floatline", "lower bound", "status")


def as_eligible(order: Ints, layout: Layout) -> Ints:
    """The list that always takes the first task whose predecessors are all taken."""
    rank, waiting, graph = order.argsort(), layout.predecessors.copy(), layout.successors
    eligible, taken = sorted(rank[waiting == 0].tolist()), []
    while eligible:
        taken.append(task := order[heappop(eligible)])
        for head in graph.head[graph.first[task] : graph.first[task + 1]]:
            waiting[head] -= 1
            if not waiting[head]:
                heappush(eligible, rank[head])
    return np.array(taken)


def single_pass(network: Network, unlevelled: floatline.Schedule) -> int:
    """The finish in ticks when the eligible task of least total float goes first, then the earliest."""
    early = earliest_with_summaries(network)
    floats = {row.id: float(row.total_float or 0) for row in unlevelled.tasks}
    order = np.lexsort((early.start, [floats.get(task.id, 0) for task in network.tasks]))
    ready_by = np.where(network.fixed, network.release, NO_LIMIT)
    layout = layout_of(
        timing_of(network), finish_limits(network), ready_by, balances_of(network), early.start
    )
    space = new_workspace(layout)
    if generate(layout, space, as_eligible(order, layout), 0) >= STUCK:
        raise SystemExit("The single pass found no plan.")
    return int(space.times.finish.max())


def rows(limits: list[str], seconds: float, workers: int | None) -> Iterator[tuple[object, ...]]:
    for name, wanted in FILES.items():
        project = floatline.read(data_folder() / name, project=wanted)
        free = floatline.schedule(project, level=False)
        for limit in limits:
            network = Question(project, Request(), wishes_of(project, None, limit), Search()).in_force.network
            peer = time_of(network, single_pass(network, free))
            plan, took = timed(
                lambda p=project, n=limit: floatline.schedule(
                    p, limits=n, time_limit=seconds, workers=workers
                )
            )
            finishes = (free.finish, peer, plan.finish, plan.lower_bound)
            ours, least = (finish - free.finish for finish in finishes[2:])
            shares = [
                f"{float(n / (peer - free.finish)):.0%}" if peer > free.finish else "" for n in (ours, least)
            ]
            yield name.partition("/")[2], limit, *map(show, finishes), plan.status, *shares, took


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", action="append", help="a share of the unlevelled peaks (default: 80%%)")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    print("Finishes are in working days. The shares are of the delay that the single pass adds.\n")
    print_table(
        (*COLUMNS, "our share", "least share", "seconds"),
        rows(given.limit or ["80%"], given.time_limit, given.workers),
    )


if __name__ == "__main__":
    main()
