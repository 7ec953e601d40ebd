from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from floatline import generate, schedule
from floatline.generator import closure, measure
from floatline.rcpsp.special import chains_order, series_parallel_order
from tests.support.funding import any_order, network_of


def graphs(project):
    """The minimum lags, and all lags, between the tasks other than the start and the end."""
    inner = {task.id for task in project.tasks[1:-1]}
    links = [link for link in project.links if {link.predecessor, link.successor} <= inner]
    forward, whole = nx.DiGraph(), nx.DiGraph((link.predecessor, link.successor) for link in links)
    forward.add_nodes_from(inner)
    forward.add_edges_from((link.predecessor, link.successor) for link in links if link.lag >= 0)
    return forward, whole


def restrictiveness(project):
    forward = graphs(project)[0]
    return nx.transitive_closure_dag(forward).size() / (len(forward) * (len(forward) - 1) / 2)


def levels(project, stock):
    """A stock's level after each instant of the earliest schedule."""
    steps = Counter({0: stock.initial})
    for task, row in zip(project.tasks, schedule(project, level=False).tasks):
        steps[row.start] -= task.consumes.get(stock.id, 0)
        steps[row.finish] += task.produces.get(stock.id, 0)
    return np.cumsum([steps[time] for time in sorted(steps)])


@pytest.mark.parametrize("asked", [0.25, 0.5, 0.75])
@pytest.mark.parametrize(
    "kind", [{}, {"method": "contraction"}, {"shape": "chains"}, {"shape": "series-parallel"}], ids=str
)
def test_the_restrictiveness_is_as_asked(kind, asked):
    project = generate(tasks=50, restrictiveness=asked, seed=int(100 * asked), **kind)
    assert restrictiveness(project) == pytest.approx(asked, abs=0.01)
    assert measure(project).restrictiveness == pytest.approx(restrictiveness(project))


@pytest.mark.parametrize(("factor", "strength"), [(0.5, 0), (0.75, 0.25), (1, 0.5), (0.6, 1)])
def test_the_resource_factor_and_strength_are_as_asked(factor, strength):
    asked = {"resource_factor": factor, "resource_strength": strength}
    project = generate(tasks=40, ceilings=True, opens_within=False, **asked)
    assert sum(len(task.consumes) + len(task.produces) for task in project.tasks) == factor * 40 * 5
    for stock in project.stocks:
        level = levels(project, stock)
        assert level[-1] / (level[-1] - level.min()) == pytest.approx(strength, abs=0.011)
        assert (stock.max - level[-1]) / (level.max() - level[-1]) == pytest.approx(strength, abs=0.011)
    found = measure(project)
    assert (found.resource_factor, found.resource_strength) == pytest.approx((factor, strength), abs=0.011)


@pytest.mark.parametrize("method", ["direct", "contraction"])
@pytest.mark.parametrize("seed", range(4))
def test_the_network_keeps_its_limits_and_can_be_met(method, seed):
    limits = {"sources": 3, "sinks": (2, 4), "successors": 2, "cycles": (2, 4), "cycle_size": (3, 7)}
    project = generate(tasks=40, method=method, seed=seed, redundancy=0.2, tightness=1, **limits)
    forward, whole = graphs(project)
    needed = nx.transitive_reduction(forward)
    entering, leaving = Counter(d for _, d in needed.in_degree), Counter(d for _, d in needed.out_degree)
    assert entering[0] == 3
    assert max(entering) <= 3
    assert max(leaving) <= 2
    assert 2 <= leaving[0] <= 4
    assert 1 - needed.size() / forward.size() == pytest.approx(0.2, abs=0.02)
    assert 0.05 <= whole.size() / forward.size() - 1 <= 0.25
    sizes = [len(group) for group in nx.strongly_connected_components(whole) if len(group) > 1]
    assert 2 <= len(sizes) == measure(project).cycles <= 4
    assert 3 <= min(sizes) <= max(sizes) <= 7
    assert schedule(project, level=False).status == "optimal"


@pytest.mark.parametrize(
    ("shape", "solve"), [("chains", chains_order), ("series-parallel", series_parallel_order)]
)
def test_the_special_shapes_are_recognised(shape, solve):
    for seed in range(5):
        assert solve(network_of(generate(shape=shape, tasks=(5, 60), stocks=1, seed=seed))) is not None


def test_crews_have_the_strength_asked_for():
    found = measure(generate(preset="site", tasks=200, crew_factor=0.75, crew_strength=0.5))
    assert (found.crew_factor, found.crew_strength) == pytest.approx((0.75, 0.5), abs=0.02)


@given(any_order(9), st.integers(2, 9))
def test_the_closure_is_the_same_in_blocks_of_any_size(shape, block):
    size, arcs = shape
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(closure, "_BLOCK", block)
        assert closure.ordered_pairs(size, arcs) == nx.transitive_closure_dag(nx.DiGraph(arcs)).size()
        assert closure.without_redundancy(size, arcs) == sorted(
            nx.transitive_reduction(nx.DiGraph(arcs)).edges
        )
