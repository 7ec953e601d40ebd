"""Least peaks, tie-breaks and the floats of a levelled plan, beside a search of every shift."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

from floatline import Project, Resource, Task, schedule
from floatline.model.dated import Constraint
from tests.support import calendar_twin as twin

SEEDS = range(10)


def small_case(seed, features=("shutdowns", "lags", "released", "progress", "changes")):
    rng = random.Random(seed)
    return twin.random_case(rng, rng.sample(features, rng.randint(1, 3)), (3, 4)), rng


def levelled(case, **options):
    return schedule(twin.project_of(case), explain=False, time_limit=20, workers=1, **options)


def plans_by(case, finish):
    ((jobs, ties),) = twin.variants(case)
    return twin.plans(case, jobs, ties, finish)


def with_job(case, name, **changes):
    return replace(case, jobs=case.jobs | {name: replace(case.jobs[name], **changes)})


def peak(case, plan, name):
    return max(twin.loads(case, plan, name).values(), default=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_least_peak_is_that_of_the_smallest_crews_that_finish_on_time(seed):
    case, rng = small_case(seed, ("shutdowns", "lags", "released", "progress"))
    early = twin.spells_in(case, levelled(case, level=False))
    due = max(spell.finish for spell in early.values()) + rng.choice([0, 0, 48, 120])
    highest = {name: most for name in case.crews if (most := peak(case, early, name))}

    def share(sizes):
        return sum(Fraction(size, most) for size, most in zip(sizes, highest.values()))

    def suffices(sizes):
        crews = {name: crew._replace(capacity=99) for name, crew in case.crews.items()}
        crews |= {name: crews[name]._replace(capacity=size) for name, size in zip(highest, sizes)}
        started = {name: spell for name, spell in early.items() if case.jobs[name].goes_on}
        if started and any(peak(case, started, name) > size for name, size in zip(highest, sizes)):
            return False
        return next(plans_by(replace(case, crews=crews), due), None) is not None

    result = levelled(case, minimize="peak", deadline=twin.date_of(due))
    found = [peak(case, twin.spells_in(case, result), name) for name in highest]
    assert result.status == "optimal" and result.finish_date <= twin.date_of(due)
    assert [(item.peak, item.unlevelled_peak) for item in result.resources or ()] == [
        *zip(found, highest.values())
    ]
    every = product(*(range(1, 13) for _ in highest))
    assert not any(suffices(sizes) for sizes in every if share(sizes) < share(found))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_late_constraint_is_kept_if_the_best_finish_allows(seed):
    case, rng = small_case(seed)
    if (best := twin.best_finish(case)) is None:
        assert levelled(case).status == "infeasible"
        return
    name = rng.choice([name for name, job in case.jobs.items() if job.started is None])
    soonest = next(plans_by(case, best))[name].finish
    while plan := next(plans_by(with_job(case, name, not_after=soonest - 1), best), None):
        soonest = plan[name].finish
    result = levelled(with_job(case, name, target=soonest, priority=100))
    assert result.finish_date == twin.date_of(best)
    assert twin.spells_in(case, result)[name].finish <= soonest


@pytest.mark.parametrize("seed", SEEDS)
def test_the_task_of_highest_priority_goes_as_early_as_the_best_finish_allows(seed):
    case, rng = small_case(seed, ("shutdowns", "released", "progress", "changes"))
    if (best := twin.best_finish(case)) is None:
        assert levelled(case).status == "infeasible"
        return
    name = rng.choice([name for name, job in case.jobs.items() if job.started is None])
    result = levelled(with_job(case, name, priority=900))
    assert result.finish_date == twin.date_of(best)
    sooner = with_job(case, name, not_after=twin.spells_in(case, result)[name].finish - 1)
    assert next(plans_by(sooner, best), None) is None


@pytest.mark.parametrize("seed", SEEDS)
def test_work_is_moved_no_further_than_it_must_be(seed):
    case, _ = small_case(seed, ("shutdowns", "released", "progress", "changes"))
    if (best := twin.best_finish(case)) is None:
        assert levelled(case).status == "infeasible"
        return
    result = levelled(case)
    found, early = twin.spells_in(case, result), twin.spells_in(case, levelled(case, level=False))
    for row in (row for row in result.tasks if row.id in found):
        week = case.weeks[case.jobs[row.id].week]
        assert 2 * row.delay == week.worked(found[row.id].start) - week.worked(early[row.id].start)
    no_later = replace(
        case,
        jobs={n: replace(j, not_after=found[n].finish) if n in found else j for n, j in case.jobs.items()},
    )
    for plan in plans_by(no_later, best):
        assert all(plan[name].start == spell.start for name, spell in found.items())


@pytest.mark.parametrize("seed", SEEDS)
def test_a_task_can_use_its_levelled_float_without_delaying_the_finish(seed):
    case, _ = small_case(seed)
    if (best := twin.best_finish(case)) is None:
        assert levelled(case).status == "infeasible"
        return
    result = levelled(case)
    found = twin.spells_in(case, result)
    assert result.critical_path and any(row.critical for row in result.tasks)
    for row in (row for row in result.tasks if case.jobs[row.id].started is None):
        assert 0 <= row.free_float <= row.total_float and row.critical == (row.total_float == 0)
        week = case.weeks[case.jobs[row.id].week]
        late = week.shifts[week.worked(found[row.id].start) + int(2 * row.total_float)]
        assert next(plans_by(with_job(case, row.id, not_before=late), best), None), row


@pytest.mark.parametrize("seed", range(40))
def test_the_late_dates_keep_every_limit_and_each_delay_has_a_cause(seed):
    features = ["released", "shutdowns", "lags", *["changes"] * (seed % 4 == 0)]
    case = twin.random_case(random.Random(seed), features, (3, 6))
    if not (result := levelled(case, method="list")).tasks:
        return
    rows = (replace(r, start_date=r.late_start_date, finish_date=r.late_finish_date) for r in result.tasks)
    late = twin.spells_in(case, replace(result, tasks=tuple(rows)))
    for name, crew in case.crews.items():
        assert all(load <= twin.capacity_at(crew, at) for at, load in twin.loads(case, late, name).items())
    linked = {tie.second for tie in case.ties}
    assert all(row.waits_for for row in result.tasks if row.delay and row.id not in linked)


def test_a_fixed_task_that_is_as_late_as_possible_has_its_delay_once():
    constraints = (Constraint("start_on", twin.date_of(24 * 7 + 8)), Constraint("as_late_as_possible"))
    tasks = (Task("a", 2, uses={"crew": 1}), Task("b", 1, delay=1, constraints=constraints))
    project = Project(tasks, start=twin.date_of(0), resources=(Resource("crew", 1),))
    assert schedule(project).tasks[1].start_date == schedule(project, level=False).tasks[1].start_date
