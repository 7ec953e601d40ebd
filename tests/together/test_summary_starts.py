"""A link from a summary's start follows whichever task a search starts first."""

from floatline import Link, Project, Resource, Task, check, options, schedule


def phase(*more):
    tasks = [Task("phase", 0), Task("a", 2, parent="phase", uses={"crew": 1}), *more]
    tasks += [Task("urgent", 3, uses={"crew": 1}, not_after=3), Task("long", 10)]
    return Project(tuple(tasks), (Link("phase", "long", "SS"),), resources=(Resource("crew", 1),))


def test_levelling_may_start_another_task_first():
    project = phase(Task("b", 2, parent="phase", not_before=1))
    result = schedule(project, deadline=11, why="long")
    assert (result.status, result.finish) == ("optimal", 11)
    assert check(project, result).ok
    assert schedule(project, deadline=10).status == "infeasible"


def test_each_variant_has_its_own_first_task():
    early = Task("b", 1, parent="phase", option="way/early", cost=5)
    late = Task("c", 1, parent="phase", option="way/late", not_before=2)
    assert [(v.finish, v.cost) for v in options(phase(early, late)).frontier] == [(10, 5), (12, 0)]
