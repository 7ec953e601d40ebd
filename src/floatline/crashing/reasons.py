"""Says why a request is impossible, in the planner's words."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from floatline.crashing.arrows import END, Arrows
from floatline.crashing.setting import Limits, Setting
from floatline.model.numbers import Number, show
from floatline.model.project import Project
from floatline.results.base import Reason, listing
from floatline.results.crash import CrashPlan, Shortened
from floatline.timing.critical_path import chain_text
from floatline.timing.messages import time_text


class ImpossibleError(Exception):
    """A request is proved impossible. ``facts`` are the fields of ``Crash`` that say why."""

    def __init__(self, reason: Reason, **facts: Any) -> None:
        self.facts = {"reason": reason, **facts}


def tasks_along(arrows: Arrows, loop: list[int]) -> list[int]:
    """The tasks on a loop of arcs, in order; from the project's start if the loop passes it."""
    events = arrows.arcs.tail[loop]
    events = np.roll(events, -int(events.argmin()))
    tasks = np.searchsorted(arrows.last, events[events > END])
    return list(dict.fromkeys(tasks.tolist()))


def positive_cycle(
    setting: Setting, arrows: Arrows, loop: list[int], deadline: Number | None
) -> ImpossibleError:
    """The deadline, a task's latest finish or a loop of links that no crashing can meet."""
    project, chain = arrows.project, tasks_along(arrows, loop)
    ids = tuple(project.tasks[task].id for task in chain)
    length = arrows.scale.down(sum(int(arrows.arcs.lag[arc]) for arc in loop if arc != arrows.deadline))
    cause = f"The chain that sets it, crashed as far as helps, is {chain_text(project, chain)}."
    if any(arc in arrows.kinds.release and arrows.arcs.lag[arc] for arc in loop):
        release = arrows.scale.down(arrows.network.release[chain[0]])
        cause += f" {project.tasks[chain[0]].label} may not start before {time_text(project, release)}."
    if deadline is not None and arrows.deadline in loop:
        text = (
            f"The shortest possible finish is {setting.when(length)}, "
            f"but the deadline is {setting.when(deadline)}."
        )
        return ImpossibleError(Reason(f"{text} {cause}", ids), shortest_finish=length)
    if any(arc in arrows.kinds.due for arc in loop):
        due = arrows.scale.down(arrows.network.due[chain[-1]])
        text = (
            f"{project.tasks[chain[-1]].label} must finish by {setting.when(due)}, "
            f"but its earliest possible finish is {setting.when(due + length)}. {cause}"
        )
    else:
        text = (
            f"The links form a loop that no crashing can meet: {chain_text(project, [*chain, chain[0]])}. "
            f"Remove one of these links, or ease their lags by {show(length)} in all."
        )
    return ImpossibleError(Reason(text, ids))


def cap_too_low(
    setting: Setting, limits: Limits, name: str, cap: Number, least: Number, spenders: tuple[str, ...]
) -> ImpossibleError:
    """The least of a side quantity that the other ``limits`` allow is above its cap."""
    text = (
        f"The least possible {name}{_within(setting, limits)} is {show(least)}, but the cap is {show(cap)}."
    )
    return ImpossibleError(Reason(text, spenders), least_side={name: least})


def budget_too_low(
    setting: Setting, limits: Limits, least: Number, spenders: tuple[str, ...]
) -> ImpossibleError:
    """The cheapest plan within the other ``limits`` is over the budget."""
    assert limits.budget is not None
    text = (
        f"The least possible extra cost{_within(setting, limits)} is {show(least)}, "
        f"but the budget is {show(limits.budget)}."
    )
    return ImpossibleError(Reason(text, spenders), least_cost=least)


def named_chain(project: Project, ids: Iterable[str]) -> str:
    """A chain of tasks for a sentence."""
    numbers = {task.id: number for number, task in enumerate(project.tasks)}
    return chain_text(project, [numbers[name] for name in ids])


def not_in_whole_days(setting: Setting, limits: Limits, fastest: CrashPlan) -> ImpossibleError:
    """Only parts of days would meet the deadline."""
    assert fastest.finish is not None and fastest.schedule is not None and limits.deadline is not None
    chain = fastest.schedule.critical_path or ()
    text = (
        f"The shortest possible finish in whole days is {setting.when(fastest.finish)}, but the deadline is "
        f"{setting.when(limits.deadline)}. The chain that sets it is {named_chain(setting.fixed, chain)}."
    )
    return ImpossibleError(Reason(text, chain), shortest_finish=fastest.finish)


def only_in_parts(rows: tuple[Shortened, ...]) -> ImpossibleError:
    """Only parts of days, such as these, would meet the links and dates."""
    ids = tuple(row.id for row in rows if row.saved.denominator > 1)
    text = f"The links and dates can be met only by saving part of a day, such as on {listing(ids)}."
    return ImpossibleError(Reason(text, ids))


def _within(setting: Setting, limits: Limits) -> str:
    text = "" if limits.deadline is None else f" for a finish by {setting.when(limits.deadline)}"
    if limits.caps:
        text += f" with at most {listing([f'{show(cap)} {name}' for name, cap in limits.caps.items()])}"
    return text + " in whole days" * limits.whole
