"""Small random projects on three calendars with progress, with or without crash data."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from random import Random

from floatline import Assignment, Constraint, CrashStep, Link, Project, Rules, Task
from floatline.model.calendar import Calendar, SpecialDays, Workdays

START = date(2027, 3, 1)


def calendar_project(seed, wild=False, size=(4, 6)):
    """If ``wild``, with milestones, constraints, assignments, expected finishes and every vendor's rules."""
    pick = Random(seed)
    tasks = [
        Task(f"t{n}", pick.randint(2, 6), calendar=pick.choice([None, "five", "seven", "four"]))
        for n in range(pick.randint(*size))
    ]
    links = [
        Link(
            tasks[pick.randrange(n)].id,
            task.id,
            pick.choice(["FS"] * 4 + ["SS", "FF"]),
            pick.choice([0, 0, 1, 3]),
        )
        for n, task in enumerate(tasks)
        for _ in range(pick.randint(1, 2) if n else 0)
    ]
    now = None
    if pick.random() < 0.5:
        now, left = START + timedelta(2), tasks[0].duration
        tasks[0] = replace(tasks[0], duration=2 * left, remaining=left, actual_start=datetime(2027, 3, 1, 8))
    tasks = [task if task.actual_start or not wild else _odd(pick, task) for task in tasks]
    rules = Rules(
        convention=pick.choice(["floatline", "p6", "msproject"][: 2 + wild]),
        lag_calendar=pick.choice(["successor", "predecessor", "project"]),
    )
    return Project(tasks, links, start=START, data_date=now, calendars=_calendars(pick), rules=rules)


def crashable_project(seed, wild=False):
    """Up to four tasks can save whole days, some in two steps."""
    project, pick = calendar_project(seed, wild), Random(-seed)
    working = [task.id for task in project.tasks if task.duration and not task.expected_finish]
    chosen, tasks = pick.sample(working, min(len(working), 4)), []
    for task in project.tasks:
        ends = range(task.duration_left - 1, 0, -1)[:2] if task.id in chosen else ()
        rates = sorted(pick.randint(1, 9) for _ in ends)
        steps = [
            CrashStep(end * task.duration // task.duration_left, rate, {"overtime": pick.randint(0, 4)})
            for end, rate in zip(ends, rates)
        ]
        tasks.append(replace(task, crash=steps))
    return replace(project, tasks=tasks)


def _odd(pick, task):
    day = START + timedelta(pick.randint(3, 20))
    kinds = [
        "start_on_or_after",
        "finish_on_or_after",
        "mandatory_start",
        "mandatory_finish",
        "as_late_as_possible",
    ]
    return pick.choice(
        [
            *[task] * 4,
            replace(task, duration=0, kind=pick.choice(["task", "start_milestone", "finish_milestone"])),
            replace(task, constraints=[Constraint(pick.choice(kinds), day)]),
            replace(task, assignments=[Assignment("crew", pick.choice(["five", "seven"]), task.duration)]),
            replace(task, expected_finish=day),
            replace(task, not_after=day + timedelta(14)),
            replace(task, elapsed=True),
            replace(task, delay=1),
        ]
    )


def _calendars(pick):
    shut = START + timedelta(pick.randint(4, 15))
    weeks = {"five": "mon-fri", "seven": "mon-sun", "four": "wed-sat"}
    closed = {pick.choice(list(weeks)): (SpecialDays(shut, shut + timedelta(pick.randint(0, 6))),)}
    calendars = [
        Calendar(name, week=(Workdays(days, ("08:00-16:00",)),), exceptions=closed.get(name, ()))
        for name, days in weeks.items()
    ]
    pick.shuffle(calendars)
    return calendars
