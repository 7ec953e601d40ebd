"""``funding`` and ``bounds`` on several calendars, beside a search of every shift at every level."""

import random
from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from floatline import bounds, check, funding
from tests.support.calendar_twin import HORIZON, best_finish, date_of, project_of, random_case

OTHERS = [
    "shutdowns",
    "lags",
    "leads",
    "dates",
    "progress",
    "released",
    "changes",
    "options",
    "either",
    "deadline",
]


def assert_funding_agrees(seed):
    rng = random.Random(seed)
    case = random_case(rng, ["stock", *rng.sample(OTHERS, 2)], (3, 3))
    corners = []
    for level in range(10):
        finish = best_finish(replace(case, store=case.store._replace(initial=level)))
        if finish is not None and (not corners or date_of(finish) < corners[-1][1]):
            corners.append((level, date_of(finish)))
    project = project_of(case)
    result = funding(project, curve=True, workers=1)
    assert result.status in ("optimal", "infeasible")
    points = [point for point in result.curve or () if point.finish_date <= date_of(HORIZON)]
    if result.initial is None or result.initial >= 0:
        assert [(point.initial, point.finish_date) for point in points] == corners
    else:
        assert not corners
    for point in points:
        opened = replace(project, stocks=(replace(project.stocks[0], initial=point.initial),))
        assert check(opened, point.schedule).violations == ()


def assert_bounds_hold(seed):
    rng = random.Random(seed)
    case = random_case(rng, rng.sample([*OTHERS, "stock", "fixed"], 3), (3, 4))
    best, result = date_of(best_finish(case)), bounds(project_of(case), explain=False, workers=1)
    if best is not None:
        assert result.status is None and result.lower_bound_date <= best
    else:
        assert (result.status == "infeasible") == (result.lower_bound is None)


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_the_curve_is_that_of_trying_every_level(seed):
    assert_funding_agrees(seed)


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_no_bound_passes_the_best_finish(seed):
    assert_bounds_hold(seed)
