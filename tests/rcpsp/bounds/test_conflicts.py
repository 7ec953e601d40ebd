import floatline
from floatline import Change, Project, Resource, Stock, Task

CRANE = Project(
    [Task(f"t{number}", 1, uses={"crew": 1}) for number in range(6)]
    + [Task(name, 4, uses={"crane": 1}) for name in ("lift", "hoist")],
    resources=[Resource("crew", 2), Resource("crane", 1)],
    deadline=7,
)


def test_only_the_tasks_and_the_limit_at_fault_are_named():
    reason = floatline.bounds(CRANE).reason
    assert reason.tasks == ("lift", "hoist")
    assert {(rule.kind, rule.subject) for rule in reason.rules} == {("capacity", "crane"), ("deadline", None)}


def test_without_explaining_every_limited_task_is_named():
    assert len(floatline.bounds(CRANE, explain=False).reason.tasks) == 8


def test_a_stock_that_overflows_by_itself_blames_no_task():
    tank = Stock("tank", max=5, changes=[Change(2, 9)])
    reason = floatline.bounds(Project([Task("a", 1, produces={"tank": 1})], stocks=[tank])).reason
    assert reason.tasks == ()
    assert "tank" in reason.text
