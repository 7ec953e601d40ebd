"""The checker of dated schedules, beside the twin's own statement of each rule."""

import random
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import pytest

from floatline import Link, Project, Resource, Task, check, schedule
from floatline.model.dated import Rules
from floatline.model.project import CapacityChange
from floatline.results.levelling import Overload
from floatline.results.schedule import Schedule, ScheduledTask
from floatline.verify.dated import dated_violations
from tests.support import calendar_twin as twin


def as_schedule(case, plan):
    """A twin's plan, with every time listed as an overload: only fixed tasks can make use of that."""
    rows = [ScheduledTask(name, False, None, None, 0) for name in case.jobs if name not in plan]
    for name, (start, finish, shifts, _) in plan.items():
        dates = {"start_date": twin.date_of(start), "finish_date": twin.date_of(finish)}
        rows.append(ScheduledTask(name, True, None, None, Fraction(len(shifts), 2), **dates))
    always = tuple(Overload(name, twin.MONDAY, twin.date_of(twin.HORIZON), ()) for name in case.crews)
    cost = sum(spell.cost for spell in plan.values())
    return Schedule(
        status="feasible",
        finish=None,
        lower_bound=None,
        cost=cost,
        method="",
        tasks=tuple(rows),
        overloads=always,
    )


def keeps_every_rule(case, plan, ties):
    ties = [tie for tie in ties if case.jobs[tie.second].mandatory_start is None]
    in_use = twin.shifts_in_use(case, [case.jobs[name] for name in plan])
    fitting = all(twin.fits(case, plan, name, ties, in_use) for name in plan)
    return fitting and twin.keeps_store(case, plan, in_use)


@pytest.mark.parametrize("seed", range(60))
def test_a_plan_passes_only_if_it_keeps_the_twins_rules(seed):
    rng = random.Random(seed)
    # The checker lets a lead reach back through time off, which the passes do not.
    case = twin.random_case(rng, set(rng.sample(twin.FEATURES[:-1], 5)) - {"leads", "deadline"}, (3, 4))
    project = twin.project_of(case)
    for jobs, ties in twin.variants(case):
        spells = {job.name: list(twin.spells_of(case, job, ties))[:25] for job in jobs}
        if not all(spells.values()):
            continue
        plain = [tie for tie in ties if not tie.either]
        alike = [[*plain, tie] for tie in case.ties if tie.either and {*tie[:2]} <= spells.keys()] or [plain]
        first = next(twin.plans(case, jobs, ties, 24 * 12), {name: some[0] for name, some in spells.items()})
        for plan in [first, *(first | {name: rng.choice(some)} for name, some in [*spells.items()] * 3)]:
            found = dated_violations(
                project, as_schedule(case, plan), level=True, crash=True, budget=case.budget
            )
            assert (not found) == any(keeps_every_rule(case, plan, others) for others in alike), found


def crewed(*tasks, **more):
    tasks = tuple(replace(task, uses={"crew": 1}) for task in tasks)
    return Project(tasks, resources=(Resource("crew", 1),), **{"start": "2027-03-01"} | more)


def rules_broken(project, result):
    return [item.rule for item in check(project, result).violations]


@pytest.mark.parametrize("start", ["2027-03-01", None])
def test_an_overload_of_pinned_tasks_must_be_listed(start):
    project = crewed(Task("a", 2, pinned=True), Task("b", 2, priority=1000), start=start)
    result = schedule(project, level=False)
    assert rules_broken(project, result) == ["resource"]
    listed = replace(result, overloads=(Overload("crew", 0, 2, ("a", "b")),))
    assert rules_broken(project, listed) == []
    assert rules_broken(crewed(Task("a", 2, pinned=True), Task("b", 2), start=start), listed) == ["resource"]


@pytest.mark.parametrize("start", ["2027-03-01", None])
@pytest.mark.parametrize(("leaves", "broken"), [(2, ["resource"]), (3, [])])
def test_a_capacity_holds_from_its_time_on(start, leaves, broken):
    crew = Resource("crew", 1, changes=(CapacityChange(leaves, 0),))
    project = replace(crewed(Task("a", 3), start=start), resources=(crew,))
    assert rules_broken(project, schedule(project, level=False)) == broken


@pytest.mark.parametrize("fixed", [{"pinned": True}, {"actual_start": "2027-03-01", "remaining": 2}])
def test_levelling_may_not_move_pinned_or_started_work(fixed):
    project = crewed(Task("a", 2, **fixed), data_date="2027-03-02")
    late = schedule(replace(project, data_date="2027-03-09"), level=False)
    assert rules_broken(project, late) == ["moved"]


def test_retained_logic_waits_through_a_task_finished_out_of_sequence():
    done = Task("b", 1, actual_start=datetime(2027, 3, 1, 8), actual_finish=datetime(2027, 3, 1, 17))
    tasks, links = (Task("a", 3), done, Task("c", 1)), (Link("a", "b"), Link("b", "c"))
    project = Project(tasks, links, start="2027-03-01", data_date="2027-03-02")
    hasty = schedule(replace(project, rules=Rules(out_of_sequence="progress_override")))
    assert rules_broken(project, hasty) == ["link"]
    assert rules_broken(project, schedule(project)) == []


def test_a_crew_that_arrives_later_does_not_make_a_project_impossible():
    crew = Resource("crew", 0, changes=(CapacityChange("2027-03-08", 1),))
    assert check(replace(crewed(Task("a", 3)), resources=(crew,))).ok
