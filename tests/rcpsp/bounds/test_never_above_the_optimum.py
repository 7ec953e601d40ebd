import csv

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floatline
from floatline.network.problem import problem_of
from floatline.rcpsp.bounds import quick_bound
from tests.support.bounds import stretched
from tests.support.brute_force import least_finish
from tests.support.projects import projects

MIXED = st.one_of(projects(4, stocks=2), projects(4, resources=1, stocks=1), projects(5, resources=2))


def assert_below(project, optimum, only):
    found = dict(
        floatline.bounds(project, only=only, explain=False).bounds, quick=quick_bound(problem_of(project)[0])
    )
    if optimum is not None:
        assert {name: value for name, value in found.items() if value is None or value > optimum} == {}


@settings(max_examples=60)
@given(MIXED)
def test_on_random_projects(project):
    assert_below(project, least_finish(project), "all")


@settings(max_examples=25)
@given(MIXED)
def test_on_numbers_past_floating_point(project):
    optimum, time = least_finish(project), 10**15 + 1
    only = "shift,work,flow,jpps,jpps-plain,energy,lp,lp-unit,milp-flow,milp-partition"
    assert_below(stretched(project, time, 10**15 + 3), optimum and optimum * time, only)


@pytest.mark.parametrize(
    ("family", "every"), [("inventory", 23), ("psplib", 127), ("rcpsp-max", 97), ("consprod", 83)]
)
def test_on_public_files(data, family, every):
    with open(data / family / "reference.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["status"] == "optimal"]
    assert rows
    for row in rows[::every]:
        project = floatline.read(data / family / row["instance"])
        small = len(project.tasks) < 25
        assert_below(project, int(row["upper"]), None if small else "shift,flow,jpps,energy")
