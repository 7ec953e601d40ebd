from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.options import SHAPES, make_project, plain_frontier
from floatline import Link, schedule
from floatline.runtime.kernel import KernelSpeed
from floatline.runtime.search import Search
from floatline.solve.options import options
from floatline.solve.picking import schedule_options
from floatline.solve.request import Request
from floatline.variants import branch_and_bound, linked, pareto_front, reduction, tables
from floatline.variants.linked import LinkedExplorer
from tests.support.variants import as_row, every_variant, frontier_of, random_project

METHODS = {
    "as shipped": [],
    "branching": [(pareto_front, "FEW_ROWS", 0), (linked, "SEARCH_BELOW", 1)],
    "restarts": [
        (pareto_front, "FEW_ROWS", 0),
        (pareto_front, "ROUGH_NODES", 1),
        (pareto_front, "MANY_ROWS", 0),
    ],
    "branching alone": [
        (pareto_front, name, 0) for name in ("FEW_ROWS", "ROUGH_NODES", "MANY_ROWS", "MOST_ROWS")
    ],
    "branching first": [
        (pareto_front, "_MANY_TABLES", 0),
        (pareto_front, "_FEW_POINTS", 2),
        (pareto_front, "FEW_ROWS", 0),
    ],
    "untied": [(tables, "MOST_ROWS", 0), (pareto_front, "FEW_ROWS", 0), (linked, "SEARCH_BELOW", 1)],
    "cp-sat": [(linked, "events_of", lambda _: None), (linked, "SEARCH_BELOW", 1)],
}


def case(seed):
    return random_project(seed, wild=seed % 4 > 0), seed % 50 if seed % 3 == 0 else None


def use(method, monkeypatch):
    for setting in METHODS[method]:
        monkeypatch.setattr(*setting)


def points(variants):
    return [(variant.finish, variant.cost) for variant in variants]


def check_everything(project, budget):
    expected = every_variant(project, budget)
    result = options(project, budget=budget, all=True, workers=1)
    assert result.status == ("optimal" if expected else "infeasible")
    assert points(result.frontier) == frontier_of(expected)
    assert set(map(as_row, result.frontier)) <= set(expected)
    assert sorted(map(as_row, result.variants)) == expected
    for option, usage in result.usage.items():
        users = sum(option in picked for _, _, picked in expected)
        assert usage == ("none" if not users else "every" if users == len(expected) else "some")
    if expected:
        assert points([schedule(project, budget=budget, workers=1)]) == frontier_of(expected)[:1]
        cheapest = schedule_options(project, Request(budget=budget, minimize="cost"), Search(workers=1))
        assert points([cheapest]) == frontier_of(expected)[-1:]


@pytest.mark.parametrize(
    ("method", "seeds"),
    [("as shipped", range(1000)), ("branching", range(1000, 1700)), ("untied", range(1700, 2000))],
)
def test_the_frontier_on_thousands_of_projects(method, seeds, monkeypatch):
    use(method, monkeypatch)
    for seed in seeds:
        project, budget = case(seed)
        plans, proved = LinkedExplorer(project, budget).frontier(Search())
        assert proved
        assert points(plans) == frontier_of(every_variant(project, budget)), seed


@pytest.mark.parametrize("method", [name for name in METHODS if name != "branching alone"])
def test_frontier_variants_usage_and_schedule(method, monkeypatch):
    use(method, monkeypatch)
    for seed in range(20 if method == "cp-sat" else 40):
        check_everything(*case(seed))


def test_at_both_speeds(speed, monkeypatch):
    @settings(max_examples=15)
    @given(st.integers(0, 10**6))
    def check(seed):
        check_everything(*case(seed))

    check()
    use("branching", monkeypatch)
    check()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("method", ["as shipped", "restarts", "branching alone"])
def test_deeper_networks_with_dates(shape, method, monkeypatch):
    use(method, monkeypatch)
    project = make_project(shape, 0, size=24, choices=5)
    plan = options(project).plans[0]
    dated = next(task for task in reversed(plan.tasks) if task.performed and task.finish < plan.finish)
    tasks = [replace(t, not_after=dated.finish + 4) if t.id == dated.id else t for t in project.tasks]
    check_everything(replace(project, tasks=tasks), None)


def test_a_project_too_large_to_enumerate_agrees_with_a_plain_model():
    project = make_project("scattered", 0, size=80, choices=18)
    assert (points(options(project).frontier), True) == plain_frontier(project, 60, 1)


def test_a_sweep_on_a_second_core_ends_the_branching(monkeypatch):
    project = make_project("medium", 0, size=60, choices=12)
    expected = points(options(project).frontier)
    use("restarts", monkeypatch)
    monkeypatch.setattr(branch_and_bound, "advance", lambda *arguments: None)
    monkeypatch.setattr(branch_and_bound.BranchAndBound, "is_hard_to_satisfy", lambda *arguments: False)
    monkeypatch.setenv("FLOATLINE_KERNELS", "python")
    plans, proved = LinkedExplorer(project, None).frontier(Search(60, workers=2))
    assert (points(plans), proved) == (expected, True)


@pytest.mark.parametrize("shape", ["layered", "scattered"])
def test_threads_share_the_points_of_one_frontier(shape, monkeypatch):
    project = make_project(shape, 0, size=80, choices=18)
    expected = points(options(project, workers=1).frontier)
    use("branching alone", monkeypatch)
    monkeypatch.setattr(pareto_front, "_DEEP_NODES", 2)
    result = options(project, workers=4)
    assert (points(result.frontier), result.proved) == (expected, True)


def test_a_settled_point_is_not_searched_again(monkeypatch):
    settled, real = [], branch_and_bound.BranchAndBound.cheapest_by

    def watched(self, limit, *arguments):
        assert limit not in settled
        found, proved = real(self, limit, *arguments)
        settled.extend([limit] * proved)
        return found, proved

    use("restarts", monkeypatch)
    monkeypatch.setattr(branch_and_bound.BranchAndBound, "is_hard_to_satisfy", lambda *arguments: False)
    monkeypatch.setattr(branch_and_bound.BranchAndBound, "cheapest_by", watched)
    project = make_project("scattered", 0, size=60, choices=12)
    plans, proved = LinkedExplorer(project, None).frontier(Search(60, workers=1))
    assert proved
    assert len(settled) > len(plans) > 3


def test_a_sieve_that_runs_out_of_time_keeps_the_rows_it_has_not_seen(monkeypatch):
    monkeypatch.setattr(reduction, "_ROWS_PER_CALL", 2)
    rows = np.array([[3, 1], [3, 2], [1, 3], [4, 4], [2, 2]])
    for seconds, kept in ((60, [0, 2, 4]), (0, [0, 2, 3, 4])):
        assert (
            np.flatnonzero(reduction.undominated(rows, rows, KernelSpeed(), Search(seconds))).tolist() == kept
        )


def test_a_loop_rules_out_only_the_picks_that_close_it():
    project = make_project("narrow", 1, size=20, choices=4)
    links = [*project.links, Link("t0", "t4"), Link("t4", "t0")]
    check_everything(replace(project, links=links), None)
