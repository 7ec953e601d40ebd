from fractions import Fraction

import pytest

import floatline
from floatline import Change, InputError, Link, Project, Stock, Task
from floatline.rcpsp.bounds import Activity, jpps_finish

TABLE_3_2 = [Activity(0, 3, 4, 2), Activity(0, 6, 0, 1), Activity(3, 2, 0, 1), Activity(3, 4, 0, 2)]
TABLE_3_3 = [Activity(2, 4, 1, 2), Activity(0, 4, 3, 3)]


def as_project(activities, capacity, changes):
    tasks = [
        Task(
            f"A{n}", a.duration, not_before=a.head, consumes={"units": a.amount}, produces={"units": a.amount}
        )
        for n, a in enumerate(activities)
    ]
    links = [Link(task.id, "end", lag=a.tail) for task, a in zip(tasks, activities)]
    stock = Stock("units", capacity, changes=[Change(*change) for change in changes])
    return Project([*tasks, Task("end", 0)], links, stocks=[stock])


@pytest.mark.parametrize(
    ("activities", "capacity", "changes", "finish"),
    [(TABLE_3_2, 3, [], Fraction(22, 3)), (TABLE_3_3, 6, [(3, -3)], Fraction(23, 3))],
)
def test_jpps_on_the_thesis_tables(activities, capacity, changes, finish):
    assert jpps_finish(activities, capacity, changes) == finish
    found = floatline.bounds(as_project(activities, capacity, changes), only="jpps,jpps-plain")
    assert found.bounds == {"jpps": 8, "jpps-plain": finish}


def test_jpps_on_two_machines_is_theorem_3_1():
    table_3_1 = [
        Activity(0, 4, 6),
        Activity(0, 6, 5),
        Activity(0, 7, 0),
        Activity(4, 6, 0),
        Activity(6, 5, 0),
    ]
    assert jpps_finish(table_3_1, 2) == (4 + 6 + 7 + 6 + 5) / 2


def test_jpps_has_no_finish_once_the_capacity_is_gone():
    assert jpps_finish([Activity(0, 5, 0)], 1, [(2, -1)]) is None
    assert jpps_finish([Activity(0, 1, 0)], 1, [(2, -2)]) is None
    with pytest.raises(InputError, match="0 or more"):
        jpps_finish([Activity(0, -1, 0)], 1)


def test_every_bound_reaches_6_on_example_2_1(cases):
    assert set(
        floatline.bounds(floatline.read(cases / "stock-example.json"), only="all").bounds.values()
    ) == {6}
