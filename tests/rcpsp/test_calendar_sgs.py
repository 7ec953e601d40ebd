"""The serial SGS and the energetic bound on calendars, beside a search of every shift."""

import random
from itertools import permutations

import numpy as np
import pytest

from floatline.network.order import balances_of
from floatline.network.scale import NO_LIMIT
from floatline.network.times import earliest_with_summaries, finish_limits, timing_of
from floatline.network.working_time import moment
from floatline.rcpsp.calendars.bounds import is_refuted
from floatline.rcpsp.calendars.genetic import GeneticAlgorithm
from floatline.rcpsp.calendars.sgs import generate, layout_of, new_workspace
from floatline.runtime.kernel import at_speed
from floatline.timing.plans import dated_network
from tests.support import calendar_twin as twin


def case_and_network(seed, features, sizes):
    case = twin.random_case(random.Random(seed), features, sizes)
    return case, dated_network(twin.project_of(case))


@pytest.mark.parametrize("seed", range(12))
def test_the_best_list_gives_the_best_finish_and_the_bound_allows_it(speed, seed):
    case, network = case_and_network(seed, ["shutdowns", "released"], (4, 4))
    early, never = earliest_with_summaries(network), np.full(network.size, NO_LIMIT)
    layout = layout_of(timing_of(network), finish_limits(network), never, balances_of(network), early.start)
    run, space = at_speed(generate, 0), new_workspace(layout)
    best = min(run(layout, space, np.array(order), 0) for order in permutations(range(network.size)))
    assert moment(network.axis.instant(best, True)) == twin.date_of(twin.best_finish(case))
    assert not is_refuted(network, early, best)


@pytest.mark.parametrize("seed", range(8))
def test_a_population_evolves_alike_at_both_speeds(monkeypatch, seed):
    features = ["shutdowns", "lags", "maximum lags", "released", "changes", "stock", "progress"]
    _, network = case_and_network(seed, random.Random(seed).sample(features, 4), (8, 8))
    early, found = earliest_with_summaries(network), []
    for speed in ("python", "compiled") if early is not None else ():
        monkeypatch.setenv("FLOATLINE_KERNELS", speed)
        genetic = GeneticAlgorithm(network, early, seed)
        for _ in range(2):  # Longer steps would differ in length.
            genetic.step()
        found.append((genetic.score, genetic.attempt and genetic.attempt.start.tolist()))
    assert found[:1] == found[1:]


def test_work_on_a_short_week_cannot_use_a_long_weeks_days():
    weeks = {
        name: twin.Week(*twin.WEEKS[week], range(0))
        for name, week in (("main", "seven days"), ("short", "three days"))
    }
    jobs = {name: twin.Job(name, 6, "short", {"crew": 1}) for name in "ABC"}
    jobs["D"] = twin.Job("D", 1, "main", {"crew": 1})
    network = dated_network(twin.project_of(twin.Case(weeks, jobs, [], {"crew": twin.Crew(1, (), True)})))
    assert is_refuted(network, earliest_with_summaries(network), 2 * 17 - 1)


def test_a_task_keeps_its_turn_though_the_list_has_its_predecessor_last():
    jobs = [
        twin.Job("A", 2, "main", {"crew": 1}),
        twin.Job("B", 2, "main", {"crew": 1}),
        twin.Job("C", 1, "main"),
    ]
    weeks, crews = {"main": twin.Week(*twin.WEEKS["five days"], range(0))}, {"crew": twin.Crew(1, (), False)}
    case = twin.Case(weeks, {job.name: job for job in jobs}, [twin.Tie("C", "A", "FF")], crews)
    network = dated_network(twin.project_of(case))
    early, never = earliest_with_summaries(network), np.full(network.size, NO_LIMIT)
    layout = layout_of(timing_of(network), never, never, balances_of(network), early.start)
    generate(layout, space := new_workspace(layout), np.arange(3), 0)
    assert space.times.start.tolist() == [0, 2, 0]
