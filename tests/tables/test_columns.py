import pytest

import floatline
from floatline import Change, CrashStep, Link, Resource, Stock


@pytest.mark.parametrize(
    "header", ["Optimistic,Most likely,Pessimistic", "a,m,b", "Best case,Duration,Worst case"]
)
def test_three_estimates(table, header):
    (task,) = table(f"Activity,{header}\nA,2,3,7\n").tasks
    assert (task.duration, task.range) == (3, (2, 7))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Normal cost,Crash time,Crash cost", "1000,4,1600"),
        ("Normal cost ($),Maximum reduction,Crash cost ($)", "1000,2,1600"),
        ("Cost,Crash duration,Crash cost per day", "1000,4,300"),
        ("Cost,Min duration,Crash cost ($/day)", "1000,4,300"),
        ("Cost,Max reduction,Cost per week", "1000,2,1500"),
        ("Cost,Crash duration,Extra cost", "1000,4,600"),
    ],
)
def test_crash_data_as_textbooks_give_it(table, header, cells):
    (task,) = table(f"Activity,Normal time,{header},Overtime per day\nA,6,{cells},8\n").tasks
    assert (task.cost, task.crash) == (1000, (CrashStep(4, 300, {"overtime": 8}),))


def test_each_crash_step_is_priced_from_the_one_before(table):
    header = "ID,Duration,Cost,Crash duration,Crash cost,Crash duration 2,Crash cost 2"
    first, second = table(f"{header}\nA,6,100,4,120,3,150\nB,2,50,2,50,-,-\n").tasks
    assert (first.crash, second.crash) == ((CrashStep(4, 10), CrashStep(3, 30)), ())


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("7,200", "above the normal duration"),
        ("4,50", "below the normal cost"),
        ("4,", "has no crash cost"),
        (",200", "no crash duration"),
    ],
)
def test_unsound_crash_data(refusal, cells, cause):
    assert cause in refusal(f"ID,Duration,Normal cost,Crash duration,Crash cost\nA,6,100,{cells}\n")


def test_limits_in_the_header(table, refusal):
    project = table("ID,Duration,Uses: crew (3),Produces: cash,Consumes: Cash (opening 50)\nA,1,2,,20\n")
    assert (project.resources, project.stocks) == ((Resource("crew", 3),), (Stock("cash", 50),))
    assert (project.tasks[0].uses, project.tasks[0].consumes) == ({"crew": 2}, {"cash": 20})
    assert "row 1: the resource 'crew' has no capacity" in refusal("ID,Duration,Uses: crew\nA,1,2\n")


def test_limits_in_further_tables(table):
    project = table(
        'ID,Duration,Resource names\nA,1,"Fitter[200%],crane"\n'
        "Resource,Capacity\nFitter,300%\nCrane,1\n\nStock,Min\ncash,-5\n\nStock,Time,Amount\ncash,4,10\n"
    )
    assert project.tasks[0].uses == {"Fitter": 2, "Crane": 1}
    assert project.stocks == (Stock("cash", min=-5, changes=[Change(4, 10)]),)


def test_extras_add_to_tasks_by_id(save):
    plan = save({"tasks": [{"id": "A", "duration": 6, "cost": 100}, {"id": "B", "duration": 2}]})
    extras = save(
        "ID,Name,Pessimistic,Crash duration,Crash cost,Option,Uses: crew (2),Predecessors\n"
        "a,Dig,9,4,160,,1,\nB,,,,,roof/flat,,A\n",
        "extras.csv",
    )
    project = floatline.read(plan, extras=extras)
    first, second = project.tasks
    assert (first.range, first.crash, first.uses) == ((6, 9), (CrashStep(4, 30),), {"crew": 1})
    assert (second.duration, second.option, project.links) == (2, "roof/flat", (Link("A", "B"),))
    assert project.source == str(plan)


def test_faults_of_extras_name_their_own_file(run, save):
    plan = save({"tasks": [{"id": "A", "duration": 6}]})
    result = run("schedule", plan, "--with", save("ID,Optimistic,Pessimistic\nA,9,7\nZ,1,2\n", "more.csv"))
    assert result.code == 2
    assert "more.csv: row 2 (task 'A'): the range [9, 7] is reversed" in result.err
    assert "more.csv: row 3: the project has no task 'Z'" in result.err


def test_extras_may_only_raise_a_capacity(table, save):
    extras = save("Resource;Capacity\ncrew;5\n", "more.csv")
    assert table("ID,Duration,Uses: crew (3)\nA,1,2\n", extras=[extras]).resources == (Resource("crew", 5),)


def test_a_start_gives_real_dates(run, save):
    plan = save("ID,Duration\nA,6\n", "plan.csv")
    result = run(
        "schedule", plan, "--start", "2027-03-22", "--week", "mon-sat", "--holidays", "2027-03-26", "--json"
    )
    assert result.json["finish_date"] == "2027-03-29T17:00:00"


def test_an_mpp_file_gets_advice(run, save):
    result = run("schedule", save(b"\xd0\xcf\x11\xe0", "plan.mpp"))
    assert result.code == 2
    assert "install" in result.err or "damaged" in result.err
