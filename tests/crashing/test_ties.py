"""Kobayashi's first phase: of the cheapest plans for a deadline, one that no other beats on the sides."""

from itertools import product
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from floatline import CrashStep, Link, Project, Task, crash, read


def tied_project(seed):
    """Rates of 0, 1 or 2, so that most deadlines have several cheapest plans."""
    pick = Random(seed)
    names = ("overtime", "noise")[: pick.randint(1, 2)]
    tasks = []
    for number in range(pick.randint(3, 5)):
        duration, rates = pick.randint(3, 5), sorted(pick.choices([0, 1, 1, 1, 2], k=pick.randint(1, 2)))
        steps = [
            CrashStep(duration - 1 - k, rate, {name: pick.randint(-1, 5) for name in names})
            for k, rate in enumerate(rates)
        ]
        tasks.append(Task(f"t{number}", duration, crash=steps))
    links = [Link(a.id, b.id) for k, b in enumerate(tasks) for a in tasks[:k] if pick.random() < 0.6]
    return Project(tasks, links), names


def every_plan(project, names):
    """(finish, cost, sides) of each way to take the steps in order."""
    for counts in product(*(range(len(task.crash) + 1) for task in project.tasks)):
        finish, taken = {}, []
        for task, count in zip(project.tasks, counts):
            start = max((finish[k.predecessor] for k in project.links if k.successor == task.id), default=0)
            finish[task.id] = start + task.duration - count
            taken += task.crash[:count]
        sides = tuple(sum(step.side[name] for step in taken) for name in names)
        yield max(finish.values()), sum(step.rate for step in taken), sides


@settings(max_examples=80)
@given(st.integers(0, 10**6), st.booleans())
def test_no_plan_as_cheap_spends_less(seed, whole):
    project, names = tied_project(seed)
    plans = list(every_plan(project, names))
    deadline = Random(seed).choice(plans)[0]
    plan = crash(project, deadline=deadline, whole=whole)
    least = min((cost, sum(sides)) for finish, cost, sides in plans if finish <= deadline)
    assert (plan.cost, sum(plan.side.values())) == least


def test_the_papers_example_spends_14(cases):
    plan = crash(read(cases / "crash-example.json"), deadline=20)
    assert (plan.cost, plan.side) == (51, {"overtime": 14})
