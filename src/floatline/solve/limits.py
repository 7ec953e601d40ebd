"""The planner's limits: which resources are levelled, and to what."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from floatline.model.errors import Fault, InputError, suggestion
from floatline.model.numbers import Number, exact, tidy
from floatline.model.project import Project
from floatline.network.network import Network, Plan
from floatline.network.order import in_force
from floatline.network.resources import Crew, Steps, usage_of

Limit: TypeAlias = Number | float | str
GivenLimits: TypeAlias = Mapping[str, Limit] | Iterable[str] | Limit


class Wish(NamedTuple):
    """A limit as the user gave it: an amount, or a share of the unlevelled peak."""

    value: Number
    is_share: bool


@dataclass(frozen=True)
class Wishes:
    """By resource number. ``chosen`` is None if every resource is to be levelled."""

    chosen: frozenset[int] | None = None
    limits: Mapping[int, Wish] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self.chosen is not None or bool(self.limits)


class Limited(NamedTuple):
    """A network under the limits in force. ``crews`` also has the resources that are not levelled."""

    network: Network
    crews: tuple[Crew, ...]
    levelled: frozenset[int]
    placeholders: frozenset[int]


def reusable(
    resources: Iterable[str] | str | None, limits: GivenLimits | None
) -> tuple[Iterable[str] | str | None, GivenLimits | None]:
    """The two arguments in forms that can be read more than once."""
    return (
        list(resources) if isinstance(resources, Iterator) else resources,
        list(limits) if isinstance(limits, Iterator) else limits,
    )


def wishes_of(project: Project, resources: Iterable[str] | str | None, limits: GivenLimits | None) -> Wishes:
    """Read the arguments ``resources`` and ``limits``. A limit with no name is for all that are levelled."""
    if isinstance(resources, str):
        is_one = any(resources in (item.id, item.name) for item in project.resources)
        resources = [resources] if is_one else [name.strip() for name in resources.split(",") if name.strip()]
    chosen = None if resources is None else {_number(project, name, "resources") for name in resources}
    pairs: list[tuple[str, Limit]] = []
    if isinstance(limits, Mapping):
        pairs = list(limits.items())
    elif limits is not None:
        texts = [limits] if isinstance(limits, str) or not isinstance(limits, Iterable) else limits
        pairs = [(text.rpartition("=")[::2] if isinstance(text, str) else ("", text)) for text in texts]
    if pairs and not project.resources:
        raise InputError(Fault("the project has no resources", "limit"), project.source)
    named = {_number(project, name.strip(), "limit"): _wish(value) for name, value in pairs if name}
    everyone = range(len(project.resources)) if chosen is None else chosen
    general = {number: _wish(value) for name, value in pairs if not name for number in everyone}
    return Wishes(None if chosen is None else frozenset(chosen | named.keys()), general | named)


def limited(network: Network, wishes: Wishes, unlevelled: Callable[[], Plan | None]) -> Limited:
    """Apply the wishes. A vendor's limit that one task alone exceeds is a placeholder, and is set aside."""
    project, resources, crews = network.project, list(network.project.resources), list(network.crews)
    levelled, placeholders = set(), set()
    for number, shifts in by_resource(network.crews).items():
        scale, need = shifts[0].scale, max(int(crew.demand.max()) for crew in shifts)
        if wishes.chosen is not None and number not in wishes.chosen:
            continue
        if (wish := wishes.limits.get(number)) is not None:
            limit = wish.value
            if wish.is_share:
                plan = unlevelled()
                peak = need if plan is None else peak_of(network, shifts, plan)
                limit = tidy(max(scale.down(peak) * wish.value, scale.down(need)))
            resources[number] = replace(resources[number], capacity=limit, changes=())
            total = sum(int(crew.demand.sum()) for crew in shifts)
            steps = Steps(np.zeros(1, np.int64), np.array([min(scale.up(limit), total)]))
            crews = [crew._replace(capacity=steps) if crew.resource == number else crew for crew in crews]
        elif project.rules.convention != "floatline" and need > shifts[0].capacity.level.max():
            placeholders.add(number)
            continue
        levelled.add(number)
    if wishes.limits:
        project = replace(project, resources=tuple(resources))
    enforced = tuple(crew for crew in crews if crew.resource in levelled)
    return Limited(
        network.having(project=project, crews=enforced),
        tuple(crews),
        frozenset(levelled),
        frozenset(placeholders),
    )


def by_resource(crews: Iterable[Crew]) -> dict[int, list[Crew]]:
    shifts: dict[int, list[Crew]] = {}
    for crew in crews:
        shifts.setdefault(crew.resource, []).append(crew)
    return shifts


def peak_of(network: Network, shifts: Iterable[Crew], plan: Plan) -> int:
    """The most of a resource that a plan uses at any working time."""
    peak = 0
    for crew in shifts:
        usage = usage_of(crew.demand * plan.performed, plan.start, plan.finish)
        peak = max(peak, int(usage.level[in_force(network, crew.when, usage)].max(initial=0)))
    return peak


def _number(project: Project, name: str, place: str) -> int:
    ids = [item.id for item in project.resources]
    found = (
        [ids.index(name)] if name in ids else [k for k, r in enumerate(project.resources) if r.name == name]
    )
    if len(found) == 1:
        return found[0]
    cause = f"unknown resource {name!r}{suggestion(name, [*ids, *(item.name for item in project.resources)])}"
    if found:
        cause = f"{len(found):,} resources are named {name!r}: give an id, such as {ids[found[0]]!r}"
    raise InputError(Fault(cause, place), project.source)


def _wish(value: Limit) -> Wish:
    is_share = isinstance(value, str) and value.strip().endswith("%")
    try:
        number = exact(value.strip().removesuffix("%").strip() if isinstance(value, str) else value)
    except ValueError:
        number = -1
    if number < 0:
        raise InputError(Fault(f"{value!r} is not a limit such as 6, 80%, NAME=6 or NAME=80%", "limit"))
    return Wish(Fraction(number) / 100 if is_share else number, is_share)
