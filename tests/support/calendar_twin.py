"""Small random projects on several calendars, and their best plans, found by trying every shift.

A day has three shifts of four hours, and a calendar is the set of shifts that it works. Times are hours from
midnight on Monday 1 March 2027, and lengths are numbers of shifts. The search imports nothing of floatline's:
only ``project_of`` does, to state the same case as a project.
"""

from bisect import bisect_left
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import product
from typing import NamedTuple

MONDAY = datetime(2027, 3, 1)
SHIFT_STARTS, SHIFT = (8, 13, 18), 4
HORIZON = 24 * 35
WEEKS = {
    "five days": (range(5), (8, 13)),
    "six days": (range(6), (8, 13)),
    "seven days": (range(7), (8, 13)),
    "three days": (range(3), (8, 13)),
    "weekends": ((5, 6), (8, 13)),
    "mornings": (range(5), (8,)),
    "late": (range(1, 6), (13, 18)),
    "long days": (range(4), (8, 13, 18)),
}
EDGES = sorted(24 * day + hour + end for day in range(35) for hour in SHIFT_STARTS for end in (0, SHIFT))


@dataclass
class Week:
    days: tuple
    hours: tuple
    shutdown: range

    def __post_init__(self):
        days = (day for day in range(-70, 140) if day % 7 in self.days and day not in self.shutdown)
        self.shifts = [24 * day + hour for day in days for hour in self.hours]

    def worked(self, time):
        """How many shifts have begun before a time."""
        return bisect_left(self.shifts, time)


@dataclass
class Job:
    name: str
    length: int
    week: str
    uses: dict = field(default_factory=dict)
    consumes: int = 0
    produces: int = 0
    cost: int = 0
    not_before: int | None = None
    not_after: int | None = None
    started: int | None = None
    finished: int | None = None
    goes_on: bool = False
    pinned: bool = False
    mandatory_start: int | None = None
    option: str | None = None
    shortest: int | None = None
    rate: int = 0
    priority: int = 500
    target: int | None = None


class Tie(NamedTuple):
    first: str
    second: str
    type: str = "FS"
    lag: int = 0
    max_lag: int | None = None
    either: bool = False


class Crew(NamedTuple):
    capacity: int
    changes: tuple
    released: bool


class Store(NamedTuple):
    initial: int
    ceiling: int | None
    changes: tuple


class Spell(NamedTuple):
    """When a job runs, the shifts that it works, and its cost."""

    start: int
    finish: int
    shifts: tuple
    cost: int


class Summary(NamedTuple):
    """Its ``members`` follow ``before``. ``after`` follows their last finish, or by SS their first start."""

    members: tuple
    before: str | None
    after: str
    type: str


@dataclass
class Case:
    weeks: dict
    jobs: dict
    ties: list
    crews: dict
    lag_calendar: str = "successor"
    store: Store | None = None
    data_date: int | None = None
    deadline: int | None = None
    budget: int | None = None
    crash: bool = False
    summary: Summary | None = None


def best_finish(case):
    """The earliest finish of any plan, or None if none ends within the horizon."""
    best = None
    for latest in (24 * 7, 24 * 14, HORIZON):
        for jobs, ties in variants(case):
            while plan := next(plans(case, jobs, ties, latest if best is None else best - 1), None):
                best = max(spell.finish for spell in plan.values())
        if best is not None:
            break
    return best


def variants(case):
    """The jobs performed and the ties in force, for each pick of an option and of an either-or link."""
    options = sorted({job.option for job in case.jobs.values() if job.option}) or [None]
    for option, used in product(options, [tie for tie in case.ties if tie.either] or [None]):
        present = {name for name, job in case.jobs.items() if job.option in (None, option)}
        ties = [tie for tie in case.ties if {tie.first, tie.second} <= present]
        needed = present - {tie.first for tie in ties}
        ties = [tie for tie in ties if not tie.either or tie is used]
        for _ in present:
            needed |= {tie.first for tie in ties if tie.second in needed}
        jobs = [job for name, job in case.jobs.items() if name in needed]
        yield jobs, [tie for tie in ties if tie.second in needed]


def plans(case, jobs, ties, latest):
    """Every plan that keeps every rule and ends by ``latest``, as a spell for each job."""
    latest = min(latest, HORIZON if case.deadline is None else case.deadline)
    ties = [tie for tie in ties if case.jobs[tie.second].mandatory_start is None] + summary_ties(case.summary)
    in_use = shifts_in_use(case, case.jobs.values(), case.ties)
    tied = {frozenset(tie[:2]) for tie in ties}
    stocked = {job.name for job in jobs if job.consumes or job.produces}

    def extended(plan, choices):
        if stocked <= plan.keys() and not keeps_store(case, plan, in_use):
            return
        if not follows_first_start(case.summary, plan):
            return
        if not choices:
            yield plan
            return
        name = min(choices, key=lambda name: (bool(choices[name]), name not in stocked, len(choices[name])))
        for spell in choices[name]:
            placed = plan | {name: spell}
            rest = {}
            for other in (other for other in choices if other != name):
                rest[other] = [s for s in choices[other] if still_fits(placed, name, other, s)]
                if not rest[other]:
                    break
            else:
                yield from extended(placed, rest)

    def still_fits(plan, newest, name, spell):
        apart = spell.finish <= plan[newest].start or plan[newest].finish <= spell.start
        if apart and case.budget is None and frozenset((newest, name)) not in tied:
            return True
        return fits(case, plan | {name: spell}, name, ties, () if apart else in_use)

    choices = {
        job.name: [
            spell
            for spell in spells_of(case, job, ties)
            if spell.finish <= latest and fits(case, {job.name: spell}, job.name, ties, in_use)
        ]
        for job in jobs
    }
    if case.budget is not None and sum(job.cost for job in jobs) > case.budget:
        return iter(())
    if case.store is not None:
        left = sum(amount for _, amount in case.store.changes) + sum(j.produces - j.consumes for j in jobs)
        if not is_within(case.store, case.store.initial + left):
            return iter(())
    return extended({}, choices)


def summary_ties(summary):
    if summary is None:
        return []
    into = [Tie(summary.before, name) for name in summary.members if summary.before]
    return into + [Tie(name, summary.after) for name in summary.members if summary.type == "FS"]


def follows_first_start(summary, plan):
    if summary is None or not {summary.after, *summary.members} <= plan.keys():
        return True
    return plan[summary.after].start >= min(plan[name].start for name in summary.members)


def shifts_in_use(case, jobs, ties=()):
    """The shifts that some unfinished job or some lag works. With a stock, the main calendar's too."""
    weeks = [case.weeks[job.week] for job in jobs if job.finished is None]
    weeks += [lag_week(case, tie) for tie in ties if tie.lag or tie.max_lag is not None]
    weeks += [case.weeks["main"]] if case.store else []
    return sorted({shift for week in weeks for shift in week.shifts})


def lag_week(case, tie):
    names = {"successor": case.jobs[tie.second].week, "predecessor": case.jobs[tie.first].week}
    return case.weeks[names.get(case.lag_calendar, "main")]


def is_fixed(job):
    return job.pinned or job.goes_on or job.mandatory_start is not None


def spells_of(case, job, ties):
    """Every time at which a job could run by its own rules. No tie moves a fixed job in these cases."""
    if job.finished is not None:
        yield Spell(job.started, job.finished, (), job.cost)
        return
    for name, amount in job.uses.items():  # No overload is allowed to a job that is too large by itself.
        crew, now = case.crews[name], case.data_date or 0
        if amount > max([capacity_at(crew, now), *(capacity for at, capacity in crew.changes if at > now)]):
            return
    week = case.weeks[job.week]
    first = week.worked(max(case.data_date or 0, job.not_before or 0, job.mandatory_start or 0))
    # A link or a stock's ceiling may hold a finish back to a time when the job's own calendar does not work.
    fills = job.produces and case.store.ceiling is not None and not is_fixed(job)
    may_wait = fills or any(
        (tie.second == job.name and tie.type[1] == "F")
        or (tie.first == job.name and tie.type[0] == "F" and tie.max_lag is not None)
        for tie in ties
    )
    lengths = range(job.shortest if case.crash and job.shortest else job.length, job.length + 1)
    for at, length in product([first] if is_fixed(job) else range(first, week.worked(HORIZON)), lengths):
        shifts = tuple(week.shifts[at : at + length])
        end, resumes = shifts[-1] + SHIFT, week.shifts[at + length]
        for finish in [edge for edge in EDGES if end <= edge <= resumes] if may_wait else [end]:
            if job.not_after is None or finish <= job.not_after:
                yield Spell(shifts[0], finish, shifts, job.cost + job.rate * (job.length - length))


def fits(case, plan, name, ties, in_use):
    """Whether one job keeps the budget, its ties and its crews' limits, among those placed so far."""
    if case.budget is not None and sum(spell.cost for spell in plan.values()) > case.budget:
        return False
    own = (tie for tie in ties if name in tie[:2] and tie.first in plan and tie.second in plan)
    if not all(keeps_tie(case, tie, plan) for tie in own):
        return False
    for crew_name in case.jobs[name].uses:
        crew = case.crews[crew_name]
        for shift in held(crew, plan[name], in_use):
            users = [case.jobs[other] for other, spell in plan.items() if holds(crew, spell, shift)]
            users = [job for job in users if crew_name in job.uses]
            load = sum(job.uses[crew_name] for job in users)
            if load > capacity_at(crew, shift) and not all(map(is_fixed, users)):
                return False
    return True


def holds(crew, spell, shift):
    return (
        shift in spell.shifts if crew.released else bool(spell.shifts) and spell.start <= shift < spell.finish
    )


def held(crew, spell, in_use):
    shifts = in_use[bisect_left(in_use, spell.start) : bisect_left(in_use, spell.finish)]
    return [shift for shift in shifts if holds(crew, spell, shift)]


def capacity_at(crew, time):
    return [crew.capacity, *(capacity for at, capacity in crew.changes if at <= time)][-1]


def keeps_tie(case, tie, plan):
    before, after = case.jobs[tie.first], case.jobs[tie.second]
    if after.finished is not None:
        return True
    first = plan[tie.first][tie.type[0] == "F"]
    if tie.type[0] == "S" and before.started is not None:
        first = before.started
    last = plan[tie.second][tie.type[1] == "F"]
    week = lag_week(case, tie)
    gap = week.worked(last) - week.worked(first)
    if tie.max_lag is not None and before.started is None and after.started is None and gap > tie.max_lag:
        return False
    if tie.lag is None:  # Waived.
        return True
    if tie.lag < 0 and tie.type != "FF":  # A lead counts back to the start of a shift.
        return last >= week.shifts[week.worked(first) + tie.lag]
    return gap >= tie.lag if tie.lag else last >= first


def keeps_store(case, plan, in_use):
    """Changes with no shift between them are simultaneous, as are all those before the data date."""
    if case.store is None:
        return True
    now = case.data_date or 0
    flows = [(now, case.store.initial), *case.store.changes]
    for name, spell in plan.items():
        job = case.jobs[name]
        flows += [(spell.start if job.started is None else job.started, -job.consumes)]
        flows += [(spell.finish, job.produces)]
    flows = [(bisect_left(in_use, max(now, time)), amount) for time, amount in flows if amount or time == now]
    levels = [sum(amount for time, amount in flows if time <= moment) for moment, _ in flows]
    return all(is_within(case.store, level) for level in levels)


def is_within(store, level):
    return level >= 0 and (store.ceiling is None or level <= store.ceiling)


FEATURES = (
    *("shutdowns", "lags", "leads", "maximum lags", "dates", "deadline", "progress", "fixed"),
    *("released", "changes", "stock", "either", "options", "crash", "budget", "summary"),
)


def random_case(rng, features=None, sizes=(3, 5)):
    """A case with these features, or else with a few at random."""
    on = set(rng.sample(FEATURES, rng.randint(1, 6)) if features is None else features)

    def sometimes(feature, chance):
        return feature in on and rng.random() < chance

    weeks = {}
    for name in ("main", "second", "third"):
        days, hours = WEEKS["five days" if name == "main" and rng.random() < 0.7 else rng.choice(list(WEEKS))]
        closes = rng.randint(1, 9)
        shutdown = range(closes, closes + rng.randint(1, 6) * sometimes("shutdowns", 0.7))
        weeks[name] = Week(tuple(days), hours, shutdown)
    crews = {}
    for name in ("crew", "crane")[: rng.choice([1, 1, 2])]:
        days = sorted(rng.sample(range(1, 14), rng.randint(1, 3) * sometimes("changes", 0.8)))
        changes = [(24 * day + rng.choice([0, 0, 13]), rng.choice([0, 1, 2, 3])) for day in days]
        crews[name] = Crew(rng.randint(1, 3), tuple(changes), sometimes("released", 0.8))
    jobs = {}
    for name in "ABCDEFGH"[: rng.randint(*sizes)]:
        uses = {key: rng.randint(1, crew.capacity) for key, crew in crews.items() if rng.random() < 0.75}
        job = jobs[name] = Job(name, rng.randint(1, 5), rng.choice(list(weeks)), uses, cost=rng.randint(0, 4))
        if sometimes("dates", 0.3):
            job.not_before = 24 * rng.randint(1, 8)
        if sometimes("dates", 0.2):
            job.not_after = 24 * rng.randint(5, 18)
        if job.length > 1 and sometimes("crash", 0.7):
            job.shortest, job.rate = rng.randint(1, job.length - 1), rng.randint(1, 3)
    ties = []
    for first, second in product(jobs, jobs):
        if first < second and rng.random() < 0.3:
            kind = rng.choice(["FS", "SS", "FF", "SF"]) if on & {"lags", "leads"} else "FS"
            lag = (
                -rng.randint(1, 3) if sometimes("leads", 0.5) else rng.randint(0, 4) * sometimes("lags", 0.7)
            )
            longest = max(0, lag) + rng.randint(0, 4) if sometimes("maximum lags", 0.6) else None
            ties.append(Tie(first, second, kind, lag, longest))
    case = Case(
        weeks, jobs, ties, crews, rng.choice(["successor", "predecessor", "project"]), crash="crash" in on
    )
    for feature, add in _EXTRAS.items():
        if feature in on:
            add(case, rng)
    return case


def _add_progress(case, rng):
    case.data_date = 24 * rng.randint(2, 9) + rng.choice([0, 8, 13])
    for job in list(case.jobs.values())[:-1]:
        waits = [case.jobs[tie.first] for tie in case.ties if tie.second == job.name]
        past = [shift for shift in case.weeks[job.week].shifts if 0 <= shift < case.data_date]
        if not past or rng.random() < 0.4 or any(other.finished is None for other in waits):
            continue
        case.ties = [Tie(*tie[:2]) if tie.second == job.name else tie for tie in case.ties]
        job.started, job.shortest, job.not_after, job.not_before = rng.choice(past), None, None, None
        if rng.random() < 0.4:
            job.finished = rng.choice([shift for shift in past if shift >= job.started]) + SHIFT
        else:
            job.goes_on = True


def _add_fixed(case, rng):
    for job in rng.sample(list(case.jobs.values()), 2):
        if job.started is not None:
            continue
        job.shortest = None
        case.ties = [tie._replace(max_lag=None) if job.name in tie[:2] else tie for tie in case.ties]
        if any(tie.second == job.name for tie in case.ties) or rng.random() < 0.3:
            week = case.weeks[job.week]
            job.not_before = None
            job.mandatory_start = week.shifts[week.worked(case.data_date or 0) + rng.randint(0, 8)]
        else:
            job.pinned = True


def _free(case):
    return [name for name, job in case.jobs.items() if job.started is None and not is_fixed(job)]


def _add_either(case, rng):
    if len(free := _free(case)) >= 3:
        *firsts, second = sorted(rng.sample(free, 3))
        case.ties = [tie for tie in case.ties if not (tie.first in firsts and tie.second == second)]
        case.ties += [
            Tie(first, second, rng.choice(["FS", "SS"]), rng.randint(0, 2), None, True) for first in firsts
        ]
        # Whether a mandatory date's predecessors are needed is left out of these cases.
        case.ties = [tie for tie in case.ties if case.jobs[tie.second].mandatory_start is None]


def _add_options(case, rng):
    taken = {name for tie in case.ties if tie.either for name in tie[:2]}
    if len(free := [name for name in _free(case) if name not in taken]) >= 2:
        for name, option in zip(rng.sample(free, 2), ("way/one", "way/other")):
            case.jobs[name].option = option


def _add_summary(case, rng):
    has_choices = any(job.option for job in case.jobs.values()) or any(tie.either for tie in case.ties)
    if len(free := _free(case)) >= 3 and not has_choices:
        *before, one, other, after = sorted(rng.sample(free, rng.randint(3, min(4, len(free)))))
        case.summary = Summary((one, other), before[0] if before else None, after, rng.choice(["FS", "SS"]))


def _add_stock(case, rng):
    for job in rng.sample(list(case.jobs.values()), 3):
        job.consumes, job.produces = rng.choice([(1, 0), (2, 0), (0, 1), (0, 2), (1, 2), (2, 1)])
    changes = [(24 * rng.randint(1, 12), rng.choice([-1, 1, 2, 3])) for _ in range(rng.randint(0, 2))]
    initial = rng.randint(0, 3)
    case.store = Store(initial, rng.choice([None, None, initial + rng.randint(0, 2)]), tuple(changes))


def _add_deadline(case, rng):
    """On the day of the best finish or close to it, where a wrong verdict is most likely."""
    best = best_finish(case) or 24 * 10
    case.deadline = 24 * max(1, best // 24 + rng.choice([0, 1, 1, 1, 2]))


def _add_budget(case, rng):
    case.budget = max(0, sum(job.cost for job in case.jobs.values()) + rng.randint(-2, 6))


_EXTRAS = {
    "progress": _add_progress,
    "fixed": _add_fixed,
    "either": _add_either,
    "options": _add_options,
    "summary": _add_summary,
    "stock": _add_stock,
    "budget": _add_budget,
    "deadline": _add_deadline,
}


def spells_in(case, schedule):
    """The spells of a schedule's unfinished tasks."""
    spells = {}
    for row in schedule.tasks:
        if row.performed and row.id in case.jobs and case.jobs[row.id].finished is None:
            start, finish = (
                (when - MONDAY) / timedelta(hours=1) for when in (row.start_date, row.finish_date)
            )
            own = case.weeks[case.jobs[row.id].week].shifts
            spells[row.id] = Spell(start, finish, tuple(at for at in own if start <= at < finish), 0)
    return spells


def loads(case, plan, name):
    """What a plan holds of a crew in each shift."""
    uses = [(case.jobs[job].uses.get(name, 0), spell) for job, spell in plan.items()]
    last = max(spell.finish for spell in plan.values())
    shifts = (at for at in shifts_in_use(case, case.jobs.values()) if 0 <= at < last)
    return {at: sum(amount for amount, spell in uses if holds(case.crews[name], spell, at)) for at in shifts}


def date_of(time):
    return None if time is None else MONDAY + timedelta(hours=time)


def project_of(case):
    """The case as a project, in which a day is two shifts."""
    from floatline.model.calendar import DAY_NAMES, Calendar, SpecialDays, Workdays
    from floatline.model.dated import Constraint, Rules
    from floatline.model.project import (
        CapacityChange,
        Change,
        CrashStep,
        Link,
        Project,
        Resource,
        Stock,
        Task,
    )

    def days(shifts):
        return None if shifts is None else Fraction(shifts, 2)

    def calendar(name, week):
        shifts = tuple(f"{hour:02}:00-{hour + SHIFT:02}:00" for hour in week.hours)
        usual = Workdays(",".join(DAY_NAMES[day][:3] for day in week.days), shifts)
        closed = tuple(SpecialDays(date_of(24 * day).date()) for day in week.shutdown)
        return Calendar(name, week=(usual,), exceptions=closed, hours_per_day=2 * SHIFT)

    def task(job):
        dates = {"mandatory_start": job.mandatory_start, "finish_on_or_before": job.target}
        return Task(
            job.name,
            days(job.length + job.goes_on),
            calendar=None if job.week == "main" else job.week,
            uses=job.uses,
            consumes={"store": job.consumes} if job.consumes else {},
            produces={"store": job.produces} if job.produces else {},
            cost=job.cost,
            not_before=date_of(job.not_before),
            not_after=date_of(job.not_after),
            actual_start=date_of(job.started),
            actual_finish=date_of(job.finished),
            remaining=days(job.length) if job.goes_on else None,
            pinned=job.pinned,
            priority=job.priority,
            constraints=[Constraint(kind, date_of(at)) for kind, at in dates.items() if at is not None],
            option=job.option,
            parent="S" if case.summary and job.name in case.summary.members else None,
            crash=(CrashStep(days(job.shortest), 2 * job.rate),) if job.shortest else (),
        )

    def resource(name, crew):
        changes = tuple(CapacityChange(date_of(at), capacity) for at, capacity in crew.changes)
        return Resource(name, crew.capacity, changes=changes, released=crew.released)

    def stock(store):
        changes = tuple(Change(date_of(at), amount) for at, amount in store.changes)
        return Stock("store", store.initial, max=store.ceiling, changes=changes)

    summaries, ties = [], case.ties
    if case.summary:
        _, before, after, kind = case.summary
        summaries, ties = [Task("S", 0)], [*ties, Tie("S", after, kind), *[Tie(before, "S")] * bool(before)]
    return Project(
        (*summaries, *map(task, case.jobs.values())),
        tuple(
            Link(*tie[:3], days(tie.lag), max_lag=days(tie.max_lag), any="one" if tie.either else None)
            for tie in ties
        ),
        start=MONDAY.date(),
        data_date=date_of(case.data_date),
        deadline=date_of(case.deadline),
        calendars=tuple(calendar(name, week) for name, week in case.weeks.items()),
        resources=tuple(resource(name, crew) for name, crew in case.crews.items()),
        stocks=() if case.store is None else (stock(case.store),),
        rules=Rules(lag_calendar=case.lag_calendar),
    )
