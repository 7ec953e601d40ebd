"""Conflicts, repairs and driving paths on several calendars, against the twin that tries every shift."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floatline import schedule
from tests.support import calendar_twin as twin

FEATURES = ("lags", "leads", "maximum lags", "dates", "fixed", "released", "changes", "stock")


@pytest.fixture(autouse=True, scope="module")
def unhurried():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("floatline.solve.explaining._SECONDS", 600)
        yield


def live_case(random):
    case = twin.random_case(random, ["shutdowns", "progress", *random.sample(FEATURES, 3)], (3, 4))
    case.store = case.store and case.store._replace(ceiling=None)
    return case


def is_possible(project):
    status = schedule(project, explain=False, workers=1, time_limit=None).status
    assert status != "unknown"
    return status != "infeasible"


def under(case, rules):
    """The case with every other rule waived."""
    bound = {(rule.kind, rule.subject, name) for rule in rules for name in rule.tasks}
    kinds = {(rule.kind, rule.tasks) for rule in rules}

    def job_under(job):
        ends = [job.not_after] * (("not_after", (job.name,)) in kinds)
        ends += [case.deadline] * (("deadline", None, job.name) in bound)
        is_held = ("not_before", (job.name,)) in kinds or twin.is_fixed(job)
        return replace(
            job,
            uses={crew: n for crew, n in job.uses.items() if ("capacity", crew, job.name) in bound},
            consumes=job.consumes * (("min", "store", job.name) in bound or job.started is not None),
            not_before=job.not_before if is_held else None,
            not_after=min(ends, default=None),
        )

    def holds(tie):
        as_date = any(rule.tasks == (tie.second,) and f"lag from {tie.first}" in rule.text for rule in rules)
        return as_date or ("link", tie[:2]) in kinds

    ties = [
        tie._replace(
            lag=tie.lag if holds(tie) else None,
            max_lag=tie.max_lag if ("max_lag", tie[:2]) in kinds else None,
        )
        for tie in case.ties
    ]
    store = case.store if any(rule.kind == "min" for rule in rules) else None
    jobs = {name: job_under(job) for name, job in case.jobs.items()}
    if store is None:
        jobs = {name: replace(job, consumes=0, produces=0) for name, job in jobs.items()}
    return replace(case, jobs=jobs, ties=ties, deadline=None, store=store)


def repaired(project, repair, days_short=0):
    """The project as a planner would change it on reading the repair."""
    kind, by = repair.kind, repair.amount
    if kind in ("deadline", "not_before", "not_after"):
        day = datetime.strptime(re.search(r"\d\d \w+ \d{4}", repair.text)[0], "%d %b %Y").date()
        day += timedelta(days_short if kind == "not_before" else -days_short)
        if kind == "deadline":
            return replace(project, deadline=day)
        tasks = [replace(t, **{kind: day}) if t.id in repair.tasks else t for t in project.tasks]
        eased = (k for k in project.links if f"lag from {k.predecessor}" in repair.text)
        eased = {k: replace(k, lag=0) for k in eased if k.successor in repair.tasks}
        return replace(project, tasks=tasks, links=[eased.get(k, k) for k in project.links])
    by -= min(by, days_short)
    if kind == "min":
        return replace(project, stocks=[replace(s, initial=s.initial + by) for s in project.stocks])
    if kind == "capacity":
        crews = [
            replace(
                crew,
                capacity=crew.capacity + by,
                changes=[replace(change, capacity=change.capacity + by) for change in crew.changes],
            )
            if crew.id == repair.subject
            else crew
            for crew in project.resources
        ]
        return replace(project, resources=crews)
    links = [
        (replace(k, lag=k.lag - by) if kind == "link" else replace(k, max_lag=k.max_lag + by))
        if (k.predecessor, k.successor) == repair.tasks
        else k
        for k in project.links
    ]
    return replace(project, links=links)


@settings(max_examples=25)
@given(st.randoms(use_true_random=True))
def test_a_conflict_is_impossible_by_itself_and_each_repair_is_enough(random):
    case = live_case(random)
    if (best := twin.best_finish(case)) is not None:
        case.deadline = 24 * (best // 24 - random.randint(0, 1))
    project = twin.project_of(case)
    reason = schedule(project, workers=1, time_limit=None).reason
    if reason is None:  # It finishes after the twin's horizon.
        assert best is None and is_possible(project)
        return
    assert twin.best_finish(under(case, reason.rules)) is None, reason.text
    assert reason.minimal
    for rule in reason.rules:
        others = [other for other in reason.rules if other is not rule]
        assert twin.best_finish(under(case, others)) is not None, (rule, reason.text)
    for repair in reason.mends:
        assert repair.least
        assert is_possible(repaired(project, repair)), repair
        assert not is_possible(repaired(project, repair, days_short=1)), repair


@settings(max_examples=60)
@given(st.randoms(use_true_random=True))
def test_a_task_cannot_start_a_shift_sooner_for_the_reason_given(random):
    case = live_case(random)
    result = schedule(twin.project_of(case), why=list(case.jobs)[-1], explain=False, workers=1)
    if not result.tasks:
        assert twin.best_finish(case) is None
        return
    done = {name: job for name, job in case.jobs.items() if job.finished is not None}
    plan = {name: twin.Spell(job.started, job.finished, (), 0) for name, job in done.items()}
    plan |= twin.spells_in(case, result)
    chain, in_use = result.why.chain, twin.shifts_in_use(case, case.jobs.values(), case.ties)
    assert [cause.task for cause in chain[1:]] == [cause.after for cause in chain[:-1]]
    assert chain[-1].after is None or "in a cycle" in chain[-1].text
    assert chain[-1].after in (None, *(cause.task for cause in chain))
    for cause in chain:
        job = case.jobs[cause.task]
        if job.name in done:
            assert cause.kind == "progress"
            continue
        week = case.weeks[job.week]
        shifts = tuple(week.shifts[week.worked(plan[job.name].start) - 1 :][: job.length])
        sooner = plan | {job.name: twin.Spell(shifts[0], shifts[-1] + twin.SHIFT, shifts, 0)}
        if cause.kind in ("link", "max_lag"):
            ends = (cause.after, job.name) if cause.kind == "link" else (job.name, cause.after)
            assert not all(twin.keeps_tie(case, tie, sooner) for tie in case.ties if tie[:2] == ends), cause
        elif cause.kind == "resource":
            crew = case.crews[cause.subject]
            need = sum(other.uses.get(cause.subject, 0) for other in case.jobs.values())
            assert need > min([crew.capacity, *(capacity for _, capacity in crew.changes)]), cause
            if cause.after is None:
                assert any(shifts[0] < at <= plan[job.name].start for at, _ in crew.changes), cause
            else:
                assert cause.subject in job.uses.keys() & case.jobs[cause.after].uses.keys(), cause
                assert shifts[0] < plan[cause.after].finish, cause
                assert plan[cause.after].start < plan[job.name].start, cause
        elif cause.kind == "stock":
            assert not twin.keeps_store(case, sooner, in_use), cause
        else:
            held = {"not_before": job.not_before, "constraint": job.mandatory_start, "start": 0}
            assert shifts[0] < (held | {"progress": case.data_date})[cause.kind], cause


def test_a_lag_from_started_work_is_named_as_the_cause_of_a_date():
    weeks = {"main": twin.Week(range(5), (8, 13), range(0))}
    jobs = {"A": twin.Job("A", 1, "main", started=8, goes_on=True), "B": twin.Job("B", 2, "main")}
    case = twin.Case(weeks, jobs, [twin.Tie("A", "B", "SS", 8)], {}, data_date=24, deadline=96)
    reason = schedule(twin.project_of(case)).reason
    assert reason.rules[-1].text.endswith("(Fri 05 Mar 2027), because of its lag from A")
    assert reason.mends[-1].text == "let B start on Thu 04 Mar 2027, by easing its lag from A"


def test_the_data_date_is_blamed_and_not_a_predecessor_that_finished_before_it():
    weeks = {"main": twin.Week(range(5), (8, 13), range(0))}
    jobs = {"A": twin.Job("A", 2, "main", started=8, finished=17), "B": twin.Job("B", 2, "main")}
    project = twin.project_of(twin.Case(weeks, jobs, [twin.Tie("A", "B")], {}, data_date=72))
    assert [cause.text for cause in schedule(project, why="B").why.chain] == [
        "B starts on Thu 04 Mar 2027 at 08:00, the first working time from the data date."
    ]
