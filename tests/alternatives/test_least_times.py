import math
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from floatline import InputError
from floatline.alternatives import EventNetwork, dijkstra, least_times, strategy_improvement
from floatline.alternatives.components import earliest, earliest_with_causes
from floatline.alternatives.rules import NEVER
from tests.support.alternatives import random_network, value_iteration, value_iteration_from_start


def test_both_forms_agree_with_value_iteration(speed):
    random = Random(speed)
    for _ in range(1500):
        size, arcs, either = random_network(random)
        network = EventNetwork(*zip(*arcs), either)
        assert least_times(network, from_zero=True) == value_iteration(size, arcs, either, [0] * size)
        assert least_times(network) == value_iteration_from_start(size, arcs, either)


@given(random=st.randoms(use_true_random=True))
def test_floors_and_ceilings(speed, random):
    for _ in range(5):
        size, arcs, either = random_network(random, 14)
        floor = [random.choice([0, 0, random.randint(0, 9)]) for _ in range(size)]
        ceiling = [random.choice([999, 999, random.randint(0, 12)]) for _ in range(size)]
        rules = EventNetwork(*zip(*arcs), either).rules._replace(
            floor=np.array(floor), ceiling=np.array(ceiling)
        )
        expected = [min(time, NEVER) for time in value_iteration(size, arcs, either, floor, ceiling)]
        assert earliest(rules).tolist() == earliest_with_causes(rules)[0].tolist() == expected


@given(random=st.randoms(use_true_random=True))
def test_lags_that_are_not_negative_and_often_zero(speed, random):
    size, arcs, either = random_network(random, 30)
    arcs = [(tail, head, max(0, lag)) for tail, head, lag in arcs]
    floor = [random.choice([0, 0, random.randint(0, 9)]) for _ in range(size)]
    ceiling = [random.choice([999, 999, 999, random.randint(0, 12)]) for _ in range(size)]
    rules = EventNetwork(*zip(*arcs), either).rules._replace(floor=np.array(floor), ceiling=np.array(ceiling))
    expected = [min(time, NEVER) for time in value_iteration(size, arcs, either, floor, ceiling)]
    assert earliest(rules).tolist() == expected


def test_the_causes_alone_force_the_times():
    random = Random(1)
    for _ in range(500):
        size, arcs, either = random_network(random, 10)
        time, parent = earliest_with_causes(EventNetwork(*zip(*arcs), either).rules)
        causes = [arc for arc in arcs if arc[1] in either or parent[arc[1]] == arc[0]]
        assert [min(t, NEVER) for t in value_iteration(size, causes, either, [0] * size)] == time.tolist()


def test_jumps_do_not_grow_with_the_lags(monkeypatch):
    jumps, jump = [], strategy_improvement._jump
    monkeypatch.setenv("FLOATLINE_KERNELS", "python")
    monkeypatch.setattr(strategy_improvement, "_jump", lambda *state: jumps.append(jump(*state)))
    random = Random(2)
    for _ in range(300):
        _, arcs, either = random_network(random, 12)
        arcs = [(tail, head, lag * 10**9 + random.randint(-2, 2)) for tail, head, lag in arcs]
        jumps.clear()
        least_times(EventNetwork(*zip(*arcs), either), from_zero=True)
        assert len(jumps) <= 6


def test_null_circuits_that_exhaust_the_sweep_go_to_the_general_method(monkeypatch):
    # A ring of zero lags is looked at anew as each of its events becomes free.
    size = 60
    arcs = [(event, event % size + 1, 0) for event in range(1, size + 1)]
    arcs += [(0, event, event) for event in range(1, size + 1)]
    outcomes, real = [], dijkstra.dijkstra
    monkeypatch.setenv("FLOATLINE_KERNELS", "python")
    monkeypatch.setattr(
        "floatline.alternatives.components.dijkstra",
        lambda *state: outcomes.append(real(*state)) or outcomes[-1],
    )
    assert least_times(EventNetwork(*zip(*arcs))) == [0] + [size] * size
    assert outcomes == [False, False]


def test_or_events_joined_by_parallel_arcs_come_to_rest():
    arcs = [(0, 1, 0), (1, 2, 0), (1, 2, 1), (2, 1, -1), (2, 1, 1)]
    assert least_times(EventNetwork(*zip(*arcs), [1, 2]), from_zero=True) == [0, 0, 0]


def test_rational_lengths_stay_exact():
    network = EventNetwork([0, 0, 1], [1, 2, 2], ["1/3", 1, 0.1], either=[2])
    assert least_times(network) == [0, Fraction(1, 3), Fraction(13, 30)]


def test_lengths_near_the_limit_do_not_overflow(speed):
    huge = 1 << 55
    network = EventNetwork(
        [0, 1, 2, 0, 2, 3], [1, 2, 1, 3, 3, 4], [huge, huge, huge, -huge, -huge, -huge], [3]
    )
    assert least_times(network) == [0, math.inf, math.inf, -huge, -2 * huge]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([0], [1, 2], [1]), "same length"),
        (([0, 1], [1, 0], [1, 1]), "arc 1 enters event 0"),
        (([0], [-1], [1]), "head must be"),
        (([0.5], [1], [1]), "tail must be"),
        (([0], [10**12], [1]), "without gaps"),
        (([0], [1], ["soon"]), "'soon' is not a number"),
        (([0], [1], np.array([1 << 59])), "overflow"),
        (([0], [1], [1], [5]), "event 5, which no arc enters"),
    ],
)
def test_bad_networks_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        EventNetwork(*arguments)
