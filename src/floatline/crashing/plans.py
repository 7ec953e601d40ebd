"""Plans and the time-cost curve on one axis: by the flow algorithm where it can, or else by HiGHS."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from floatline.crashing.arrows import Arrows, in_integers
from floatline.crashing.flow import LexicoFlow, OutOfTimeError, PositiveCycleError, Tradeoff, proof_of
from floatline.crashing.programme import LinearForm, minimise, too_fine
from floatline.crashing.reasons import (
    budget_too_low,
    cap_too_low,
    not_in_whole_days,
    only_in_parts,
    positive_cycle,
    tasks_along,
)
from floatline.crashing.setting import Limits, Setting
from floatline.crashing.spending import all_shortened, crashed_project, total
from floatline.model.errors import InternalError, UnsupportedError
from floatline.model.numbers import Number, tidy
from floatline.results.base import Status
from floatline.results.crash import CrashCurve, CrashPlan, CurveCorner, CurveSource
from floatline.results.crash_proof import Proof
from floatline.results.schedule import Schedule, ScheduledTask
from floatline.runtime.kernel import COMPILE_ABOVE
from floatline.runtime.search import Search
from floatline.timing.critical_path import chain_text, critical_path
from floatline.timing.plain import with_dates
from floatline.verify import verified

_WITHHELD = "so it is withheld; this is a fault in floatline"


def plan_of(
    setting: Setting,
    durations: Sequence[Number],
    deadline: Number | None,
    proof: Proof | None = None,
    status: Status = "optimal",
) -> CrashPlan:
    """Schedule the fixed tasks at these durations, and check both the schedule and the proof."""
    rows = all_shortened(setting.fixed.tasks, durations)
    cost = total(rows)
    schedule = _schedule(setting, durations, cost)
    assert schedule.finish is not None
    if deadline is not None and schedule.finish > deadline:
        raise InternalError(f"the plan misses its deadline, {_WITHHELD}")
    if proof is not None and proof.bound(setting.fixed) != cost:
        raise InternalError(f"the flow does not prove the plan's cost, {_WITHHELD}")
    dated = with_dates(
        setting.original, replace(schedule, status=status, shortened={r.id: r.saved for r in rows})
    )
    return CrashPlan(
        status=status,
        finish=schedule.finish,
        cost=cost,
        side={name: total(rows, name) for name in setting.names},
        finish_date=dated.finish_date,
        normal_finish=setting.normal_finish,
        shortened=rows,
        tasks=dated.tasks,
        picks=schedule.picks,
        alternatives=schedule.alternatives,
        proof=proof,
        schedule=dated,
        notes=setting.flat.notes,
        _crashed=partial(
            crashed_project, setting.original, rows, late=setting.misses_deadline(schedule.finish)
        ),
    )


def _schedule(setting: Setting, durations: Sequence[Number], extra: Number) -> Schedule:
    fixed, chosen = setting.fixed, setting.settled
    tasks = tuple(
        task if time == task.duration else replace(task, duration=time, crash=())
        for task, time in zip(fixed.tasks, durations)
    )
    schedule = critical_path(replace(fixed, tasks=tasks))
    if schedule.cost is None:
        raise InternalError(f"the crashed durations cannot be scheduled, {_WITHHELD}")
    schedule = replace(schedule, cost=tidy(schedule.cost + extra), method="crash")
    if chosen is not None:
        left_out = (
            ScheduledTask(t.id, False, None, None, t.duration, t.name or None) for t in setting.flat.tasks
        )
        rows = {row.id: row for row in (*left_out, *schedule.tasks)}
        schedule = replace(
            schedule, tasks=tuple(rows.values()), picks=chosen.picks, alternatives=chosen.alternatives
        )
    return verified(setting.flat, schedule, crash=True)


def first_phase(
    setting: Setting, search: Search, deadline: Number | None, name: str | None = None
) -> LexicoFlow:
    """The cheapest plan for a deadline that, among equals, spends least of ``name``, or of all sides."""
    arrows = setting.arrows_for(deadline)
    side = in_integers(arrows.side_rates() if name is None else arrows.rates(name))
    try:
        return LexicoFlow(arrows, search, in_integers(arrows.rates()), side).finish_by(deadline)
    except PositiveCycleError as error:
        raise positive_cycle(setting, arrows, error.arcs, deadline) from None


def cheapest(setting: Setting, limits: Limits, search: Search) -> CrashPlan:
    """The plan of least extra cost, whatever the budget, and undominated on the side quantities.

    Raises ``ImpossibleError`` or ``OutOfTimeError``.
    """
    asked, deadline, arrows = limits, limits.deadline, setting.arrows
    if limits.whole and deadline is not None:  # Such a plan finishes on a tick.
        deadline = arrows.scale.down(arrows.scale.up(deadline))
    limits = replace(limits, deadline=deadline, budget=None)
    if relaxed := _by_flow(setting, limits, search):
        durations, proof = relaxed
        if _may_be_dominated(arrows, setting.names, proof):
            durations = _undominated(arrows, durations, limits, search)
        return plan_of(setting, durations, deadline, proof)
    found = minimise(arrows, LinearForm(arrows.rates()), limits, search)
    if found is None:
        raise _unmet_cap(setting, asked, search)
    durations = _undominated(arrows, found.durations, limits, search) if setting.names else found.durations
    plan = plan_of(setting, durations, deadline, status=found.status)
    priced = None if found.prices is None else _priced_proof(setting, limits, found.prices, search)
    return replace(plan, proof=priced) if priced and priced.bound(setting.fixed) == plan.cost else plan


def _may_be_dominated(arrows: Arrows, names: Sequence[str], proof: Proof) -> bool:
    """Whether the flow left ties open: it carries one side quantity, and takes tied steps in any order."""
    rates = arrows.rates()
    if any(rates[step] == rates[step + 1] for step in arrows.falling(names)):
        return True
    return bool(proof.caps) and len(names) > 1


def _undominated(arrows: Arrows, durations: list[Number], limits: Limits, search: Search) -> list[Number]:
    """Durations that cost no more, with the least sum of side quantities; these if HiGHS cannot tell."""
    rows = all_shortened(arrows.project.tasks, durations)
    with suppress(OutOfTimeError, UnsupportedError):
        found = minimise(arrows, LinearForm(arrows.side_rates()), replace(limits, budget=total(rows)), search)
        if found is not None:
            others = all_shortened(arrows.project.tasks, found.durations)
            spent, before = (sum(sum(row.side.values()) for row in plan) for plan in (others, rows))
            if spent < before and total(others) == total(rows):
                return found.durations
    return durations


def _by_flow(setting: Setting, limits: Limits, search: Search) -> tuple[list[Number], Proof] | None:
    # Heeds only the first cap. A plan that happens to keep the other limits too is the cheapest of all.
    name = next(iter(limits.caps), None)
    flow = first_phase(setting, search, limits.deadline)
    tasks, durations = setting.fixed.tasks, flow.arrows.durations(flow.saved())
    proof = proof_of(flow.arrows, flow.flows(), limits.deadline, {}, {})
    if name is not None and total(all_shortened(tasks, durations), name) > limits.caps[name]:
        if len(setting.names) > 1:
            flow = first_phase(setting, search, limits.deadline, name)
        tradeoff = _tradeoff(flow, name, limits.deadline)
        if tradeoff.sides[-1] > limits.caps[name]:
            if limits.whole or flow.arrows.falling([name]):
                return None
            spenders = _spenders(
                flow.arrows, flow.arrows.durations(tradeoff.corners.saved(-1).tolist()), name
            )
            alone = Limits(limits.deadline)
            raise cap_too_low(setting, alone, name, limits.caps[name], tradeoff.sides[-1], spenders)
        durations, proof = tradeoff.under(limits.caps[name])
    rows = all_shortened(tasks, durations)
    if (
        any(total(rows, capped) > cap for capped, cap in limits.caps.items())
        or (limits.whole and any(row.saved.denominator > 1 for row in rows))
        or (flow.arrows.falling(proof.prices) and proof.bound(setting.fixed) != total(rows))
    ):
        return None
    return durations, proof


def _tradeoff(flow: LexicoFlow, name: str, deadline: Number | None) -> Tradeoff:
    tradeoff = Tradeoff(flow, name, deadline)
    if not tradeoff.finished:
        raise OutOfTimeError
    return tradeoff


def _priced_proof(
    setting: Setting, limits: Limits, prices: dict[str, Number], search: Search
) -> Proof | None:
    # With the caps priced in, what is left is a plain phase 1, whose flow is exact.
    arrows = setting.arrows_for(limits.deadline)
    rates = [
        step.rate + sum(price * step.side.get(name, 0) for name, price in prices.items())
        for step in arrows.steps
    ]
    money = in_integers(rates)
    if money[0].dtype == object and arrows.work > COMPILE_ABOVE:  # Too slow for a proof that may not come.
        return None
    try:
        flow = LexicoFlow(arrows, search, money).finish_by(limits.deadline)
    except OutOfTimeError:
        return None
    return proof_of(arrows, flow.flows(), limits.deadline, limits.caps, prices)


def _unmet_cap(setting: Setting, limits: Limits, search: Search) -> Exception:
    # Blames one cap alone if it can, and otherwise the first that those before it constraint out.
    arrows, caps = setting.arrows, list(limits.caps.items())
    for index, earlier in [*((k, 0) for k in range(len(caps))), *((k, k) for k in range(1, len(caps)))]:
        name, cap = caps[index]
        others = Limits(limits.deadline, dict(caps[:earlier]), limits.whole)
        found = minimise(arrows, LinearForm(arrows.rates(name)), others, search)
        if found is None:
            break
        if found.status != "optimal":
            return OutOfTimeError()
        if (least := total(all_shortened(arrows.project.tasks, found.durations), name)) > cap:
            return cap_too_low(setting, others, name, cap, least, _spenders(arrows, found.durations, name))
    else:
        if caps:
            return too_fine()
    return _not_whole(setting, limits, search) if limits.whole else too_fine()


def _not_whole(setting: Setting, limits: Limits, search: Search) -> Exception:
    arrows = setting.arrows
    found = minimise(arrows, LinearForm([0] * len(arrows.steps), 1), Limits(whole=True), search)
    if found is None:
        return only_in_parts(cheapest(setting, Limits(), search).shortened)
    if found.status != "optimal":
        return OutOfTimeError()
    return not_in_whole_days(setting, limits, plan_of(setting, found.durations, None))


def _spenders(arrows: Arrows, durations: list[Number], name: str) -> tuple[str, ...]:
    return tuple(row.id for row in all_shortened(arrows.project.tasks, durations) if row.side.get(name))


def trace_curve(setting: Setting, search: Search) -> CrashCurve:
    """Run phase 1 from the cheapest plan to the shortest."""
    flow = first_phase(setting, search, None)
    corners, loop = flow.curve()
    finishes = flow.arrows.scale.numbers(corners.finish)
    rates = [None, *flow.money[1].numbers(corners.price[1:, 0])]
    columns = finishes, corners.totals(*flow.money), rates, corners.moves(1), corners.moves(-1)
    chain = tasks_along(flow.arrows, loop) if loop else []
    ids = [task.id for task in setting.fixed.tasks]

    def plan_at(finish: Number) -> CrashPlan:
        return cheapest(setting, Limits(finish), Search())

    source = CurveSource(
        lambda corner: dict(zip(ids, corners.arrows.durations(corners.saved(corner).tolist()))),
        lambda corner: plan_at(finishes[corner]),
        plan_at,
        chain_text(setting.fixed, chain),
        "" if setting.deadline is None else setting.when(setting.deadline),
    )
    curve = CrashCurve(
        status="optimal" if flow.finished else "feasible",
        shortest_finish=finishes[-1] if flow.finished else None,
        curve=tuple(map(CurveCorner, *columns, map(setting.date, finishes))),
        chain=tuple(ids[task] for task in chain),
        picks=setting.picks,
        notes=setting.flat.notes,
    )
    cost = None if setting.deadline is None else curve.cost_at(setting.deadline)
    return replace(curve, _source=source._replace(deadline_cost=cost))


def plan_within(setting: Setting, limits: Limits, overhead: Number | None, search: Search) -> CrashPlan:
    """The answer to any question for one plan: with no budget and no overhead, that is the cheapest."""
    if overhead is None and limits.budget is None:
        return cheapest(setting, limits, search)
    return best_plan(setting, limits, overhead, search)


def best_plan(setting: Setting, limits: Limits, overhead: Number | None, search: Search) -> CrashPlan:
    """The plan of least cost plus ``overhead``; without one, the cheapest of those that finish first."""
    on_curve = not limits.caps and (not limits.whole or setting.arrows.scale.ticks == 1)
    plan = (_from_curve if on_curve else _from_highs)(setting, limits, overhead, search)
    if plan is None:
        least = cheapest(setting, limits, search)
        assert least.cost is not None
        if least.status != "optimal":
            raise OutOfTimeError
        if limits.budget is None or least.cost <= limits.budget:
            raise too_fine()
        raise budget_too_low(setting, limits, least.cost, tuple(row.id for row in least.shortened))
    if overhead is None:
        return plan
    assert plan.cost is not None and plan.finish is not None
    return replace(plan, overhead=overhead, total_cost=tidy(plan.cost + overhead * plan.finish))


def _from_curve(
    setting: Setting, limits: Limits, overhead: Number | None, search: Search
) -> CrashPlan | None:
    curve = trace_curve(setting, search)
    if curve.status != "optimal":
        raise OutOfTimeError
    earliest = curve.curve[-1].finish if limits.budget is None else curve.finish_for(limits.budget)
    latest = curve.curve[0].finish if limits.deadline is None else limits.deadline
    if earliest is None:
        return None
    if limits.whole:  # With whole data, every whole finish has a whole plan on the curve.
        earliest, latest = math.ceil(earliest), math.floor(latest)
    if earliest > latest:
        return None
    finish = earliest
    if overhead is not None:
        worthwhile = min(corner.finish for corner in curve.curve if (corner.rate or 0) <= overhead)
        finish = max(earliest, min(latest, worthwhile))
    return cheapest(setting, Limits(finish), search)


def _from_highs(
    setting: Setting, limits: Limits, overhead: Number | None, search: Search
) -> CrashPlan | None:
    arrows = setting.arrows
    goal = (
        LinearForm([0] * len(arrows.steps), 1) if overhead is None else LinearForm(arrows.rates(), overhead)
    )
    found = minimise(arrows, goal, limits, search)
    if found is None:
        return None
    plan = plan_of(setting, found.durations, limits.deadline, status=found.status)
    if found.status == "optimal":
        with suppress(OutOfTimeError):
            better = cheapest(setting, replace(limits, deadline=plan.finish), search)
            if better.status == "optimal":
                return better
    return plan if overhead is not None else replace(plan, status="feasible")
