"""The network that every search works on, and a plan on it. ``compile`` makes one from a project."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from floatline.model.project import Choice, Link, Project, Task
from floatline.network.arrays import ConstantNetwork
from floatline.network.axis import Axis
from floatline.network.calendars import ALWAYS, CalendarTable
from floatline.network.placement import Lags, Pace, earliest_times
from floatline.network.resources import Crew, Steps, Stocks, combined, no_stocks, usage_of
from floatline.network.scale import NO_LIMIT, Scale
from floatline.results.base import Status
from floatline.runtime.kernel import Flags, Ints

NO_LAG = -NO_LIMIT  # A link with this lag holds no time, but still says which tasks are needed.

UNPROVED_TIE = {
    "finish": "The finish is proved best, but a cheaper plan may finish as soon.",
    "cost": "The cost is proved least, but a plan as cheap may finish sooner.",
}


class Step(NamedTuple):
    """Up to ``room`` times, ``grain`` ticks of work can be saved for ``rate`` ticks of money."""

    room: int
    rate: int
    grain: int = 1


class Plan(NamedTuple):
    """Which tasks are performed and which links apply, each task's work, and its times."""

    performed: Flags
    used: Flags
    duration: Ints
    ready: Ints
    start: Ints
    finish: Ints
    picks: Mapping[str, str] | None = None

    @property
    def makespan(self) -> int:
        return int(self.finish[self.performed].max(initial=0))


class Solution(NamedTuple):
    """What a search found. No plan finishes before the tick ``bound``."""

    status: Status
    plan: Plan | None
    bound: int
    method: str
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Network:
    """A project in whole ticks of time and money. Waiving a rule or settling a choice makes a new one.

    With an ``axis``, tick 0 is the data date or the start, and durations are the work that remains.
    Without one, ticks are on the scale ``time``, and every calendar is ``ALWAYS``.
    """

    project: Project
    tasks: tuple[Task, ...]  # each with the option of its summary
    links: tuple[Link, ...]
    time: Scale
    axis: Axis | None
    calendars: CalendarTable

    duration: Ints
    pace: Pace
    release: Ints  # when it is ready at the earliest
    finish_from: Ints  # a date that holds its finish, or -NO_LIMIT
    not_after: Ints
    deadline: Ints
    start_cap: Ints  # no link holds it later than this
    finish_cap: Ints
    fixed: Flags  # it is ready at its release, and no later
    pinned: Flags  # levelling is to fix it where it falls unlevelled
    start_by: Ints  # late dates, which may be missed
    finish_by: Ints

    tail: Ints
    head: Ints
    from_finish: Flags
    to_finish: Flags
    lag: Ints
    max_lag: Ints
    group: Ints  # either-or group, or -1
    lag_calendar: Ints
    closes: Flags  # a lead on it counts back to an evening
    link_floor: Ints  # what it demands because of an actual or manual date

    crews: tuple[Crew, ...]
    stocks: Stocks
    stock_scales: tuple[Scale, ...]
    money: Scale
    cost: Ints
    steps: tuple[tuple[Step, ...], ...]
    budget: int | None = None
    # A link from a summary's start is held by whichever of these tasks starts first. ``tail`` is a guess.
    first_of: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    # If any plan exists, a best one finishes by this tick. None if that is past the end of the axis.
    enough: int | None = None
    # By calendar and work, as they are worked out. Every network made from this one shares them.
    least_spans: dict[tuple[int, int], int] = field(default_factory=dict)

    def having(self, **changes: Any) -> Self:
        return replace(self, **changes)

    @property
    def size(self) -> int:
        return len(self.duration)

    @property
    def choices(self) -> tuple[Choice, ...]:
        return self.project.choices

    @cached_property
    def has_options(self) -> bool:
        return any(task.option is not None or task.conditional for task in self.tasks)

    @property
    def has_alternatives(self) -> bool:
        return bool((self.group >= 0).any())

    @cached_property
    def has_choices(self) -> bool:
        """Whether options, either-or links or crashing leave more than the times to decide."""
        return self.has_options or self.has_alternatives or any(self.steps)

    @property
    def has_limits(self) -> bool:
        return bool(len(self.stocks.initial)) or any(crew.demand.any() for crew in self.crews)

    @cached_property
    def due(self) -> Ints:
        """Each task's latest finish, or ``NO_LIMIT``."""
        return np.minimum(self.not_after, self.deadline)

    @cached_property
    def shortest(self) -> Ints:
        """Each task's work when it is crashed in full."""
        if not any(self.steps):
            return self.duration
        saved = (sum(step.room * step.grain for step in steps) for steps in self.steps)
        return self.duration - np.fromiter(saved, np.int64)

    @cached_property
    def rigid(self) -> Flags:
        """The tasks that start when they are ready, and finish a constant time later."""
        pace = self.pace
        plain = (pace.delay == 0) & (np.diff(pace.first_part) == 0) & (pace.until == -NO_LIMIT)
        return np.asarray(plain & (pace.calendar == ALWAYS))

    @cached_property
    def is_constant(self) -> bool:
        """Whether every duration and lag is a constant number of ticks, and every capacity is held."""
        arcs = self.arcs
        return bool(
            self.rigid.all()
            and not (self.first_of or arcs.calendar.any() or any(crew.when for crew in self.movable_crews))
            and (arcs.cap == NO_LIMIT).all()
            and (arcs.floor == -NO_LIMIT).all()
        )

    @property
    def arrays(self) -> ConstantNetwork:
        """The tasks and links alone, as the algorithms for constant lags take them."""
        return ConstantNetwork(*(getattr(self, name) for name in ConstantNetwork._fields))

    @cached_property
    def arcs(self) -> Lags:
        """An arc for each link that holds a time, and then one for each maximum lag."""
        ahead = np.flatnonzero((self.lag > NO_LAG) | (self.link_floor > -NO_LIMIT))
        back = np.flatnonzero(self.max_lag < NO_LIMIT)
        link, is_maximum = np.append(ahead, back), np.arange(len(ahead) + len(back)) >= len(ahead)
        lag = np.append(self.lag[ahead], -self.max_lag[back])
        head = np.append(self.head[ahead], self.tail[back])
        to_finish = np.append(self.to_finish[ahead], self.from_finish[back])
        counts = ((lag != 0) | is_maximum) & (lag > NO_LAG)
        return Lags(
            tail=np.append(self.tail[ahead], self.head[back]),
            head=head,
            from_finish=np.append(self.from_finish[ahead], self.to_finish[back]),
            to_finish=to_finish,
            lag=lag,
            calendar=np.where(counts, self.lag_calendar[link], ALWAYS),
            resumes=(lag < 0) & ~is_maximum & ~self.closes[link],
            floor=np.where(is_maximum, -NO_LIMIT, self.link_floor[link]),
            cap=np.where(to_finish, self.finish_cap[head], self.start_cap[head]),
            link=link,
            is_maximum=is_maximum,
        )

    @cached_property
    def immovable(self) -> Flags:
        """The fixed tasks that every plan has at the same times. Only they may overload a resource."""
        if not self.fixed.any():
            return self.fixed
        sure = [task.option is None and not task.conditional for task in self.tasks]
        fits = np.all([crew.demand <= crew.capacity.level.max() for crew in self.crews], axis=0)
        return np.asarray(self.fixed & sure & fits & (self.shortest == self.duration))

    def fixed_usage(self, crew: Crew) -> Steps:
        """What the immovable tasks hold of a capacity."""
        return usage_of(crew.demand * self.immovable, *self._fixed_times)

    @cached_property
    def movable_crews(self) -> tuple[Crew, ...]:
        """The capacities as the searches see them: what the immovable tasks leave for the others."""
        crews = []
        for crew in self.crews:
            if self.fixed.any():
                left = combined(lambda a, b: np.maximum(a - b, 0), crew.capacity, self.fixed_usage(crew))
                crew = crew._replace(demand=crew.demand * ~self.immovable, capacity=left)
            # Tasks on one calendar that overlap at all do so in its working time.
            users = crew.demand > 0
            one_calendar = (self.pace.calendar[users] == crew.when).all()
            if crew.when and one_calendar and len(crew.capacity.time) == 1 and self._are_plain(users):
                crew = crew._replace(when=ALWAYS)
            crews.append(crew)
        return tuple(crews)

    @cached_property
    def horizon(self) -> int:
        """A tick by which a best plan finishes, if ``is_bounded``: idle stretches close up."""
        latest = max(0, int(self.due.max()))
        if self.axis is not None and not self.is_constant:
            return min(latest, self.axis.last if self.enough is None else self.enough)
        wait = np.zeros_like(self.duration)
        np.maximum.at(wait, self.tail, self.lag)
        np.maximum.at(wait, self.head, -self.max_lag)
        changes = [self.stocks.change_time, *(crew.capacity.time for crew in self.crews)]
        dated = np.concatenate([self.release, self.finish_from, *changes])
        return min(latest, int(dated.max()) + int((self.duration + wait).sum()))

    @property
    def is_bounded(self) -> bool:
        """Whether finding no plan by the ``horizon`` proves that there is none."""
        if self.axis is None or self.enough is not None or self.is_constant:
            return True
        return int(self.due.max()) <= self.axis.last

    def cost_of(self, plan: Plan) -> int:
        """In ticks of money."""
        cost = sum(self.cost[plan.performed].tolist())
        for task in np.flatnonzero(plan.performed & (plan.duration < self.duration)).tolist():
            saved = int(self.duration[task] - plan.duration[task])
            for step in self.steps[task]:
                cost += step.rate * min(step.room, max(0, saved) // step.grain)
                saved -= step.room * step.grain
        return cost

    def plan_at(self, ready: Ints, start: Ints | None = None, finish: Ints | None = None) -> Plan:
        """The plan of a network without choices. Constant durations need only the starts."""
        every, links = np.ones(self.size, np.bool_), np.ones(len(self.tail), np.bool_)
        start = ready if start is None else start
        return Plan(
            every, links, self.duration, ready, start, ready + self.duration if finish is None else finish
        )

    def without_limits(self) -> Self:
        return self.having(crews=(), stocks=no_stocks(self.size), stock_scales=())

    def settled(self, plan: Plan) -> Self:
        """The network of a plan's choices. A task that is not performed is a milestone that nothing holds."""
        if not self.has_choices:
            return self
        done = plan.performed
        applies = plan.used & done[self.tail] & done[self.head]
        cost = self.cost * done
        cost[0] += self.cost_of(plan) - int(cost.sum())
        first_of = {link: tuple(t for t in tasks if done[t]) for link, tasks in self.first_of.items()}
        first_of = {link: tasks for link, tasks in first_of.items() if tasks and done[self.head[link]]}
        tail = self.tail.copy()
        for link, tasks in first_of.items():
            tail[link], applies[link] = min(tasks, key=plan.start.__getitem__), True
        idle = {name: getattr(self.pace, name) * done for name in ("calendar", "snap", "delay")}
        return self.having(
            tasks=self._unconditional_tasks,
            duration=plan.duration * done,
            pace=self.pace._replace(**idle, until=np.where(done, self.pace.until, -NO_LIMIT)),
            release=self.release * done,
            fixed=self.fixed & done,
            finish_from=np.where(done, self.finish_from, -NO_LIMIT),
            not_after=np.where(done, self.not_after, NO_LIMIT),
            deadline=np.where(done, self.deadline, max(0, self.deadline.max())),
            tail=tail,
            lag=np.where(applies, self.lag, NO_LAG),
            max_lag=np.where(applies, self.max_lag, NO_LIMIT),
            link_floor=np.where(applies, self.link_floor, -NO_LIMIT),
            group=np.full_like(self.group, -1),
            first_of=first_of,
            crews=tuple(c._replace(demand=c.demand * (done & (plan.duration > 0))) for c in self.crews),
            stocks=self.stocks._replace(
                consumes=self.stocks.consumes * done[:, None], produces=self.stocks.produces * done[:, None]
            ),
            cost=cost,
            steps=((),) * self.size,
        )

    @cached_property
    def _unconditional_tasks(self) -> tuple[Task, ...]:
        return tuple(map(_unconditional, self.tasks))

    @cached_property
    def _fixed_times(self) -> tuple[Ints, Ints]:
        start, finish = np.zeros((2, self.size), np.int64)
        for task in np.flatnonzero(self.immovable).tolist():
            ready, held, work = self.release[task], self.finish_from[task], self.duration[task]
            _, start[task], finish[task] = earliest_times(self.calendars, self.pace, task, ready, held, work)
        return start, finish

    def _are_plain(self, tasks: Flags) -> bool:
        return not np.diff(self.pace.first_part)[tasks].any()


def retimed(plan: Plan, timed: Plan) -> Plan:
    """A plan's choices, at the times of a plan of its settled network."""
    return plan._replace(ready=timed.ready, start=timed.start, finish=timed.finish)


def _unconditional(task: Task) -> Task:
    return replace(task, option=None, conditional=False) if task.option or task.conditional else task
