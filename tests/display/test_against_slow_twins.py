"""What the charts derive from a schedule, against the same thing worked out the obvious way."""

from hypothesis import given
from hypothesis import strategies as st

from floatline import Change, Link, Project, Resource, Schedule, ScheduledTask, Stock, Task
from floatline.display.bars import bars_of, outline
from floatline.display.levels import levels_of
from floatline.model.dated import WbsNode


@st.composite
def plans(draw):
    """A project and any start times for it, whether or not they keep its rules."""
    small, count = st.integers(0, 3), draw(st.integers(1, 7))
    wbs = [
        WbsNode(f"w{n}", parent=draw(st.sampled_from([None, *(f"w{k}" for k in range(n))]))) for n in range(4)
    ]
    tasks = [
        Task(
            str(n),
            draw(small),
            uses=draw(st.sampled_from([{}, {"crew": 1}, {"crew": 2}])),
            consumes=draw(st.sampled_from([{}, {"cash": 2}])),
            produces=draw(st.sampled_from([{}, {"cash": 3}])),
            parent=draw(st.sampled_from([None, *(node.id for node in wbs)])),
        )
        for n in range(count)
    ]
    pairs = [(a.id, b.id) for a in tasks for b in tasks if a.id < b.id]
    kinds = st.sampled_from(["FS", "SS", "FF", "SF"])
    links = [Link(*pair, draw(kinds), draw(small)) for pair in pairs if draw(st.booleans())]
    stock = Stock("cash", 4, changes=[Change(draw(small), 5)])
    project = Project(tasks, links, resources=[Resource("crew", 2)], stocks=[stock], wbs=wbs)
    rows = [ScheduledTask(t.id, True, start := draw(small), start + t.duration, t.duration) for t in tasks]
    finish = max(row.finish for row in rows)
    return project, Schedule(status="feasible", finish=finish, lower_bound=0, cost=0, method="", tasks=rows)


@given(plans())
def test_levels_equal_a_count_at_each_time(plan):
    project, schedule = plan
    both, change = list(zip(project.tasks, schedule.tasks)), project.stocks[0].changes[0]
    for level in levels_of(project, schedule):
        for time in range(8):
            load = sum(task.uses.get("crew", 0) for task, row in both if row.start <= time < row.finish)
            cash = 4 + change.amount * (change.at <= time)
            cash += sum(task.produces.get("cash", 0) for task, row in both if row.finish <= time)
            cash -= sum(task.consumes.get("cash", 0) for task, row in both if row.start <= time)
            shown = [value for place, value in zip(level.places, level.values) if place <= time][-1]
            assert shown == (cash if level.is_stock else load)


@given(plans())
def test_a_heading_spans_every_task_under_it(plan):
    project, schedule = plan
    parents = {item.id: item.parent for item in (*project.tasks, *project.wbs)}

    def above(name):
        return [] if parents[name] is None else [parents[name], *above(parents[name])]

    lines = outline(project, schedule)
    assert sorted(line.id for line in lines if not line.heading) == [task.id for task in project.tasks]
    for line, bar in zip(lines, bars_of(lines, schedule)):
        rows = [row for row in schedule.tasks if line.id in (row.id, *above(row.id))]
        assert line.depth == len(above(line.id))
        assert bar[:2] == (min(row.start for row in rows), max(row.finish for row in rows))
