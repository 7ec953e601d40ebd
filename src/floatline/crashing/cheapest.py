"""The cheapest plan within limits: by the flow algorithm where that settles it, and by HiGHS otherwise."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from floatline.crashing.arrows import Arrows, in_integers
from floatline.crashing.lexico import LexicoFlow, OutOfTimeError
from floatline.crashing.matrix import Form
from floatline.crashing.phases import first_phase
from floatline.crashing.plan import CrashPlan, plan_of
from floatline.crashing.programme import minimise, too_fine
from floatline.crashing.proof import Proof, proof_of
from floatline.crashing.reasons import cap_too_low, not_in_whole_days, only_in_parts
from floatline.crashing.setting import Limits, Setting
from floatline.crashing.spending import all_shortened, total
from floatline.crashing.tradeoff import Tradeoff
from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number
from floatline.runtime.kernel import COMPILE_ABOVE
from floatline.runtime.search import Search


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
    found = minimise(arrows, Form(arrows.rates()), limits, search)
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
        found = minimise(arrows, Form(arrows.side_rates()), replace(limits, budget=total(rows)), search)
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
            spenders = _spenders(flow.arrows, flow.arrows.durations(tradeoff.trail.saved(-1).tolist()), name)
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
    # Blames one cap alone if it can, and otherwise the first that those before it rule out.
    arrows, caps = setting.arrows, list(limits.caps.items())
    for index, earlier in [*((k, 0) for k in range(len(caps))), *((k, k) for k in range(1, len(caps)))]:
        name, cap = caps[index]
        others = Limits(limits.deadline, dict(caps[:earlier]), limits.whole)
        found = minimise(arrows, Form(arrows.rates(name)), others, search)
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
    found = minimise(arrows, Form([0] * len(arrows.steps), 1), Limits(whole=True), search)
    if found is None:
        return only_in_parts(cheapest(setting, Limits(), search).shortened)
    if found.status != "optimal":
        return OutOfTimeError()
    return not_in_whole_days(setting, limits, plan_of(setting, found.durations, None))


def _spenders(arrows: Arrows, durations: list[Number], name: str) -> tuple[str, ...]:
    return tuple(row.id for row in all_shortened(arrows.project.tasks, durations) if row.side.get(name))
