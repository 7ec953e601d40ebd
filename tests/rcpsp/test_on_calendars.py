"""``schedule`` on several calendars, beside a search of every shift."""

import random
from fractions import Fraction

import pytest

from floatline import check, schedule
from tests.support.calendar_twin import FEATURES, HORIZON, best_finish, date_of, project_of, random_case


def assert_agrees(case):
    project, best = project_of(case), date_of(best_finish(case))
    result = schedule(project, crash=case.crash, budget=case.budget, explain=False, time_limit=20, workers=1)
    if best is None and result.status == "infeasible":
        return
    assert result.status == "optimal", f"{result.status}, but the best finish is {best}"
    assert check(project, result, crash=case.crash).violations == ()
    assert case.budget is None or result.cost <= case.budget
    assert result.lower_bound == result.finish
    in_shifts = all(Fraction(2 * row.duration).denominator == 1 for row in result.tasks)
    if not in_shifts:  # Money may buy part of a shift, which the twin does not try.
        assert case.crash and (best is None or result.finish_date <= best)
    elif best is None:
        assert result.finish_date > date_of(HORIZON), f"{result.finish_date}, but there is no plan"
    else:
        assert result.finish_date == best, f"{result.finish_date}, but the best finish is {best}"


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_gives_the_best_finish(feature):
    for seed in range(2):
        assert_agrees(random_case(random.Random(f"{feature} {seed}"), [feature], (3, 4)))


@pytest.mark.parametrize("seed", range(30, 60))
def test_features_together_give_the_best_finish(seed):
    assert_agrees(random_case(random.Random(seed), sizes=(3, 4)))


@pytest.mark.parametrize("seed", range(30))
def test_a_search_without_a_proof_claims_no_more_than_is_true(seed):
    rng = random.Random(seed)
    case = random_case(rng, rng.sample(["shutdowns", "lags", "progress", "released", "changes"], 3), (3, 4))
    best, project = best_finish(case), project_of(case)
    result = schedule(project, method="list", explain=False, workers=1)
    if best is not None:
        assert result.status != "infeasible"
        exact = schedule(project, explain=False, workers=1)
        assert exact.finish_date == date_of(best) and result.lower_bound <= exact.finish
        assert result.status != "optimal" or result.finish_date == date_of(best)
