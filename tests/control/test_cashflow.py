"""Cash flow and the least overdraft, against a twin that adds up shift by shift and tries every plan."""

import random
from datetime import date, datetime, timedelta
from fractions import Fraction
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

import floatline
from floatline import Link, Project, Resource, Task
from floatline.control.financing import annealing, search
from tests.support import calendar_twin as twin

MONDAY = datetime(2027, 3, 22)  # so that the twin's few weeks cross the end of a month
TERMS = st.fixed_dictionaries(
    {
        "markup": st.sampled_from([0, 10, 50, -10]),
        "pay_after": st.sampled_from([0, 0, 3, 14, 45]),
        "retention": st.sampled_from([0, 10]),
        "advance": st.sampled_from([0, 0, 20]),
    }
)
FEATURES = ["shutdowns", "lags", "leads", "maximum lags", "dates", "progress", "released", "changes", "stock"]
# 23 working days of March, at 1,000 each, and two tasks that could wait for April.
JOB = {
    "start": "2027-03-01",
    "tasks": [
        {"id": "frame", "duration": 45, "cost": 45_000},
        {"id": "lift", "duration": 5, "cost": 6_000, "uses": {"crane": 1}},
        {"id": "plant", "duration": 20, "cost": 40_000, "uses": {"crane": 1}},
    ],
    "resources": [{"id": "crane", "capacity": 1}],
}


@pytest.fixture(autouse=True)
def late_march(monkeypatch):
    monkeypatch.setattr(twin, "MONDAY", MONDAY)


def case_of(seed, sizes):
    rng = random.Random(seed)
    case = twin.random_case(rng, rng.sample(FEATURES, rng.randint(1, 4)), sizes)
    for job in case.jobs.values():
        job.cost, job.not_after = 60 * rng.randint(1, 9), None
    return case


def slow_cash(case, plan, terms):
    """The peak, and each month's cost and income, for the spells of the unfinished jobs."""
    spent, last = {}, 0
    for job in case.jobs.values():
        shifts = list(plan[job.name].shifts) if job.finished is None else []
        if job.started is not None:
            until = case.data_date if job.finished is None else job.finished
            shifts += [at for at in case.weeks[job.week].shifts if job.started <= at < until]
        last = max(last, job.finished or plan[job.name].finish)
        for at in shifts:
            spent[at // 24] = spent.get(at // 24, 0) + Fraction(job.cost, len(shifts))
    markup, retention, advance = (Fraction(terms[key], 100) for key in ("markup", "retention", "advance"))
    price = sum(spent.values()) * (1 + markup)
    paid, months = {}, {}
    balance, peak, work, day, valuing = advance * price, 0, 0, 0, True
    months[3] = [0, balance]
    while valuing or day <= max(paid):
        today, cost = MONDAY + timedelta(day), spent.get(day, 0)
        work += cost
        if valuing and (today + timedelta(1)).day == 1:
            valuing = 24 * (day + 1) < last
            due = work * (1 + markup) * (1 - retention - advance) + (0 if valuing else retention * price)
            paid[day + terms["pay_after"]], work = due, 0
        peak = max(peak, cost - balance)
        balance += paid.get(day, 0) - cost
        month = months.setdefault(today.month, [0, 0])
        month[0], month[1], day = month[0] + cost, month[1] + paid.get(day, 0), day + 1
    return peak, list(months.values())


@settings(max_examples=40)
@given(st.integers(0, 10**6), TERMS)
def test_the_cash_flow_is_the_sum_of_its_days(seed, terms):
    case = case_of(seed, (3, 8))
    result = floatline.cashflow(twin.project_of(case), level=False, **terms)
    if result.peak is not None:
        peak, months = slow_cash(case, twin.spells_in(case, result), terms)
        assert result.peak == peak
        assert [[period.cost, period.income] for period in result.periods][: len(months)] == months
        assert result.periods[-1].balance == result.total_cost * Fraction(terms["markup"], 100)


@settings(max_examples=20)
@given(st.integers(0, 10**6), TERMS, st.booleans(), st.sampled_from([None, 14, 17]))
def test_the_least_peak_is_that_of_the_best_of_all_plans(seed, terms, level, days):
    case = case_of(seed, (3, 3))
    for job in list(case.jobs.values())[-1:]:
        job.length |= 1  # With half a day of work somewhere, floatline too moves work by shifts.
    if not level:
        case.store = None
        for job in case.jobs.values():
            job.uses, job.consumes, job.produces = {}, 0, 0
    case.deadline = days and 24 * days
    project = twin.project_of(case)
    result = floatline.cashflow(project, minimize="peak", deadline=project.deadline, workers=1, **terms)
    latest = case.deadline or twin.best_finish(case) or twin.HORIZON
    plans = list(islice(twin.plans(case, list(case.jobs.values()), case.ties, latest), 1_500))
    if result.peak is None:
        assert (result.status, plans) == ("infeasible", [])
    elif plans:
        assert floatline.check(project, result.schedule).ok
        assert result.peak == slow_cash(case, twin.spells_in(case, result), terms)[0]
        assert result.finish_date <= twin.date_of(latest)
        assert result.lower_bound <= result.peak <= min(slow_cash(case, plan, terms)[0] for plan in plans)
        assert result.saving == result.peak_before - result.peak >= 0


@pytest.mark.parametrize(("speed", "level"), [("python", False), ("python", True), ("compiled", False)])
def test_annealing_keeps_every_rule_at_both_speeds(speed, level, monkeypatch):
    monkeypatch.setenv("FLOATLINE_KERNELS", speed)
    monkeypatch.setattr(search, "_MOST_FOR_CP", 0)
    monkeypatch.setattr(search, "_SHARES_OF_DELAY", (0.7,))
    for name, value in (("_FEWEST_MOVES", 300), ("_MOVES_A_TASK", 1), ("_IDLE_RUNS", 1)):
        monkeypatch.setattr(annealing, name, value)
    tasks = [Task(f"t{k}", 5, cost=1000 * (9 - k), uses={"crew": 1}) for k in range(8)]
    links = [Link(f"t{k}", f"t{k + 2}") for k in range(6)]
    project = Project(tasks, links, resources=[Resource("crew", 1)], start="2027-03-01")
    result = floatline.cashflow(project, minimize="peak", level=level, deadline="2027-06-30", workers=1)
    assert floatline.check(project, result.schedule, level=level, deadline="2027-06-30").ok
    assert result.lower_bound == pytest.approx(44_000 / 4, abs=0.01)
    assert result.peak < 0.7 * result.peak_before


def test_work_moves_within_its_float(run, save, tmp_path):
    saved = tmp_path / "cash.json"
    result = run("cashflow", save(JOB), "--no-level", "--minimize", "peak", "--json", "-o", saved).json
    assert (result["peak_before"], result["finish_date"]) == (69_000, "2027-04-30T17:00:00")
    assert (result["peak"], result["saving"], result["lower_bound"]) == (45_600, 23_400, 45_500)
    assert result["status"] == "feasible"  # Moves by part of a day would reach the bound.
    assert run("check", save(JOB), saved, "--no-level").code == 0


def test_a_limit_is_kept(run, save):
    job = save({**JOB, "resources": [{"id": "crane", "capacity": 2}]})
    result = run("cashflow", job, "--minimize", "peak", "--limit", "crane=1", "--json").json
    lift, plant = result["tasks"][1:]
    assert lift["finish_date"] < plant["start_date"] or plant["finish_date"] < lift["start_date"]
    assert result["peak"] == 46_000


def test_pinned_and_constrained_work_stays(save):
    target = {"type": "finish_on_or_before", "at": "2027-03-26"}
    frame, lift, plant = JOB["tasks"]
    job = {**JOB, "tasks": [frame, lift | {"pinned": True}, plant | {"constraints": [target]}]}
    result = floatline.cashflow(floatline.read(save(job)), minimize="peak", level=False)
    assert (result.status, result.saving, result.moved) == ("optimal", 0, ())


def test_a_deadline_that_cannot_be_met_is_explained(run, save):
    result = run("cashflow", save(JOB), "--minimize", "peak", "--deadline", "2027-04-01")
    assert result.code == 1
    assert "frame" in result.out


def test_a_job_past_its_own_deadline_still_has_an_answer(save):
    result = floatline.cashflow(floatline.read(save({**JOB, "deadline": "2027-04-01"})), minimize="peak")
    assert (result.peak, result.finish_date.date()) == (46_000, date(2027, 4, 30))
    assert any("taken as targets" in note for note in result.notes)


def test_a_milestone_spends_at_once_and_the_late_curve_follows_the_float():
    project = Project([Task("build", 45, cost=4_500), Task("fee", 0, cost=700)], start="2027-03-01")
    march, april = floatline.cashflow(project).periods
    assert (march.cost, march.late_cost_to_date, april.late_cost_to_date) == (3_000, 2_300, 5_200)


def test_the_workbook_has_the_months_and_the_plan(run, save, tmp_path):
    run("cashflow", save(JOB), "--no-level", "--markup", "10%", "-o", tmp_path / "cash.xlsx")
    book = load_workbook(tmp_path / "cash.xlsx")
    assert book.sheetnames[:2] == ["Cash flow", "Schedule"]
    assert [cell.value for cell in book["Cash flow"][2]][:4] == [datetime(2027, 3, 31), 69_000, 75_900, 6_900]


@pytest.mark.parametrize(
    ("plan", "more", "cause"),
    [
        ({"start": "2027-03-01", "tasks": [{"id": "a", "duration": 1}]}, [], "no task has a cost"),
        ({"tasks": [{"id": "a", "duration": 1, "cost": 5}]}, [], "add --start"),
        (JOB, ["--retention", "120"], "120% is not between 0% and 100%"),
        (JOB, ["--retention", "60", "--advance", "60"], "together are more than 100%"),
        (JOB, ["--pay-after", "-1"], "-1 is not a whole number of days"),
        (JOB, ["--limit", "crane=1", "--no-level"], "need levelling"),
    ],
)
def test_what_has_no_cash_flow_is_refused(run, save, plan, more, cause):
    result = run("cashflow", save(plan), *more)
    assert result.code == 2
    assert cause in result.err


def test_funding_without_a_stock_points_to_cashflow(run, save):
    result = run("funding", save(JOB))
    assert result.code == 2
    assert "'cashflow'" in result.err


@pytest.mark.parametrize("name", ["moved.xer", "moved.xml"])
def test_the_moved_plan_is_saved_for_other_tools(run, save, tmp_path, name):
    moved = run("cashflow", save(JOB), "--no-level", "--minimize", "peak", "--json", "-o", tmp_path / name)
    assert run("cashflow", tmp_path / name, "--json").json["peak"] == moved.json["peak"] == 45_600


@pytest.mark.parametrize("kind", ["task", "start_milestone", "finish_milestone"])
def test_a_milestones_cost_moves_to_the_next_month(kind):
    tasks = [Task("build", 30, cost=3_000), Task("fee", 0, cost=1_000, kind=kind)]
    result = floatline.cashflow(Project(tasks, start="2027-03-01"), minimize="peak")
    assert (result.status, result.peak_before, result.peak) == ("optimal", 3_300, 2_300)


def test_a_summarys_cost_stretches_with_its_tasks():
    parts = [Task(name, 10, cost=1_000, parent="site") for name in "ab"]
    project = Project([Task("site", 0, cost=4_500), *parts], start="2027-03-01")
    result = floatline.cashflow(project, minimize="peak", deadline="2027-04-30", workers=1)
    assert result.peak_before == 6_500
    assert result.lower_bound <= 3_250 <= result.peak < 5_000
