"""The default method on finish-to-start links, where every range is exact."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

from benchmarks.ranges import SHAPES, random_project
from floatline import Project, Task, ranges
from floatline.intervals import (
    IntervalNetwork,
    brute_force,
    float_ranges,
    greatest_float,
    least_float,
    path_algorithm,
)
from floatline.intervals.analysis import analyse
from floatline.runtime.search import Search
from tests.support.intervals import assert_brackets, listed, ranged_project, seeds, timed, true_spans


@settings(max_examples=40)
@given(seeds)
def test_matches_the_twin(speed, seed):
    project = ranged_project(seed, 8)
    found = float_ranges(IntervalNetwork.of(project))
    assert listed(found.outer) == listed(found.inner) == true_spans(project)


def test_matches_brute_force_on_thousands_of_networks(compiled):
    for seed in range(2000):
        network = IntervalNetwork.of(ranged_project(seed, 11))
        found = float_ranges(network)
        assert listed(found.outer) == listed(found.inner) == listed(brute_force(network).spans), seed


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [(greatest_float, "_BLOCK", 7), (greatest_float, "MOST_GAPS_KEPT", 0), (least_float, "_FIRST_BUDGET", 1)],
    ids=["in blocks", "without the table", "with restarts"],
)
def test_the_ways_of_large_networks_match_the_path_algorithm(compiled, monkeypatch, module, name, value):
    monkeypatch.setattr(module, name, value)
    for seed in range(80):
        network = IntervalNetwork.of(ranged_project(seed, 70, widest=1 + seed % 6))
        found = float_ranges(network)
        assert listed(found.outer) == listed(found.inner) == listed(path_algorithm(network).spans), seed


def test_ranges_worked_out_in_floats_are_read_as_meant():
    tasks = [Task(str(days), days, range=(0.9 * days, 1.2 * days)) for days in range(1, 50)]
    assert ranges(Project(tasks)).tasks[2].duration == (Fraction("2.7"), Fraction("3.6"))


class Countdown(Search):
    """A search whose time is up after so many looks at the clock."""

    def __init__(self, looks):
        super().__init__(workers=1)
        self.looks = looks

    @property
    def expired(self):
        self.looks -= 1
        return self.looks < 0


def test_stopping_at_any_moment_brackets_the_truth(compiled, monkeypatch):
    monkeypatch.setattr(greatest_float, "_BLOCK", 16)
    monkeypatch.setattr(least_float, "_FIRST_BUDGET", 1)
    unsettled = 0
    for seed in range(150):
        network = IntervalNetwork.of(ranged_project(seed, 60))
        found = analyse(network, Countdown(seed % 9))
        assert_brackets(found, listed(path_algorithm(network).spans))
        unsettled += not found.exact.all()
    assert unsettled > 30


@pytest.mark.parametrize("shape", SHAPES)
def test_two_thousand_tasks_are_all_exact(compiled, shape):
    network = IntervalNetwork.of(project := random_project(shape, 2000, 0))
    task = 1000
    found = analyse(network, Search(workers=2), why=task)
    assert found.exact.all()
    if shape == "uniform":  # The twin would take long to settle a deep network.
        slack = timed(project, found.witnesses, rounds=30)[3][:, task]
        assert np.array_equal(slack, found.outer.total_float[:, task])
