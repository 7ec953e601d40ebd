"""The loads and lengths that charts and reports show on real dates."""

import random
from datetime import datetime

import pytest

import floatline
from floatline import Project, Task
from floatline.display.bars import position
from floatline.display.levels import Steps, levels_of
from tests.support import calendar_twin as twin


@pytest.mark.parametrize("seed", range(40))
def test_a_chart_is_over_its_limit_only_if_some_shift_is(seed):
    case = twin.random_case(random.Random(seed), ["released", "changes", "shutdowns", "progress", "lags"])
    project = twin.project_of(case)
    result = floatline.schedule(project, level=False)
    for level in levels_of(project, result):
        crew, shown, limit = case.crews[level.id], Steps(*level[2:4]), Steps(level.places, level.most)
        loads = twin.loads(case, twin.spells_in(case, result), level.id)
        assert max(level.values) == max(loads.values())
        assert level.within_limits == all(load <= twin.capacity_at(crew, at) for at, load in loads.items())
        for shift in (shift for shift, load in loads.items() if load):
            place = position(0, twin.date_of(shift + 1))
            assert shown.at(place) >= loads[shift]
            assert limit.at(place) == twin.capacity_at(crew, shift)


@pytest.mark.parametrize("start", ["2027-02-01", "2027-03-08"])
def test_a_report_counts_working_days_from_the_first_actual_start(tmp_path, start):
    task = Task("a", 10, actual_start=datetime(2027, 3, 1, 8), remaining=5)
    project = Project((task,), start=start, data_date="2027-03-08")
    opening = floatline.report(project, tmp_path / "plan.html").summary()[0]
    assert opening == "The project finishes on 12 Mar 2027, after 10 working days from 1 Mar 2027."


def test_a_finish_on_the_weekend_after_a_target_is_behind_it(tmp_path):
    project = Project((Task("a", 6, elapsed=True),), start="2027-03-01", target_finish="2027-03-05")
    assert (
        "That is just behind the target of 5 Mar 2027."
        in floatline.report(project, tmp_path / "a.html").summary()
    )
