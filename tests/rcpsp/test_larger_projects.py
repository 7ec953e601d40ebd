"""Too large for brute force: the methods check each other, and the published answers check them all."""

import csv
import os
import random
import signal
import threading

import pytest

import floatline
from floatline import Link, Project, Resource, Stock, Task, UnsupportedError


def solved(project, **options):
    return floatline.schedule(project, explain=False, **options)


@pytest.mark.parametrize("preset", ["inventory", "site"])
@pytest.mark.parametrize("seed", range(6))
def test_the_exact_methods_agree(preset, seed, monkeypatch):
    monkeypatch.setenv("FLOATLINE_KERNELS", "compiled")
    project = floatline.generate(preset=preset, tasks=27, seed=seed)
    runs = [("bnb", 1), ("cp", 1), ("auto", 1), ("auto", 2)]
    answers = {(r.status, r.finish) for r in (solved(project, method=m, workers=w) for m, w in runs)}
    assert len(answers) == 1
    assert answers.pop()[0] in ("optimal", "infeasible")


@pytest.mark.parametrize(
    ("family", "prefix", "every"),
    [("inventory", "", 7), ("psplib", "j30/", 47), ("rcpsp-max", "j30/", 25), ("consprod", "", 53)],
)
def test_no_answer_contradicts_the_published_one(data, family, prefix, every):
    with open(data / family / "reference.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["instance"].startswith(prefix)]
    for row in rows[::every]:
        limit = None if family == "inventory" else 1
        result = solved(floatline.read(data / family / row["instance"]), time_limit=limit)
        if row["status"] == "infeasible":
            assert result.finish is None, row
        elif row["upper"]:
            assert result.lower_bound <= int(row["upper"]), row
            assert result.finish is None or result.finish >= int(row["lower"]), row
        assert limit or result.status in ("optimal", "infeasible"), row


def test_a_seed_repeats_a_run_on_one_worker():
    project = floatline.generate(preset="site", tasks=32, seed=2)
    assert solved(project, workers=1, seed=5) == solved(project, workers=1, seed=5)


def test_thousands_of_tasks_get_a_schedule_and_a_bound():
    project = floatline.generate(preset="site", tasks=2500)
    listed = solved(project, method="list")
    assert listed.lower_bound <= listed.finish
    searched = solved(project, time_limit=1.5, workers=2)
    assert searched.lower_bound <= searched.finish
    with pytest.raises(UnsupportedError, match="at most 1,200 tasks"):
        solved(project, method="bnb")


def test_a_tied_block_that_cannot_fit_makes_the_project_impossible():
    tasks = [Task(str(n), 2, uses={"crew": 1}) for n in range(1500)]
    together = [Link("0", name, "SS", 0, max_lag=1) for name in "12"]
    result = solved(Project(tasks, together, resources=[Resource("crew", 2)]))
    assert result.status == "infeasible"


def small_yard(pairs, shuffled):
    """Each part waits in the yard for its fitting, and both also wait for earlier work."""
    draw, tasks, links = random.Random(1), [], {}
    for n in range(0, 2 * pairs, 2):
        size = {"yard": draw.randint(1, 5)}
        tasks += [Task(str(n), draw.randint(1, 9), produces=size), Task(str(n + 1), 3, consumes=size)]
        links[n, n + 1] = None
        links |= {(draw.randrange(max(0, n - 100), n), later): None for later in (n, n + 1) if n}
    if shuffled:
        draw.shuffle(tasks)
    return Project(tasks, [Link(str(a), str(b)) for a, b in links], stocks=[Stock("yard", 0, max=20)])


@pytest.mark.parametrize(("pairs", "shuffled"), [(700, False), (150, True)])
def test_lists_get_past_a_yard_that_the_usual_rules_would_jam(pairs, shuffled):
    assert solved(small_yard(pairs, shuffled), method="list").status == "feasible"


def test_a_large_project_that_no_list_fits_is_still_proved_impossible():
    tasks = [Task(str(n), 1 + n % 3, uses={"crew": 1}) for n in range(1300)]
    tasks += [Task("bring", 1, produces={"yard": 4}), Task("more", 1, produces={"yard": 4})]
    tasks += [Task("fit", 1, consumes={"yard": 8})]
    links = [Link("bring", "fit", lag=1), Link("more", "fit", lag=1)]
    project = Project(tasks, links, resources=[Resource("crew", 9)], stocks=[Stock("yard", 0, max=6)])
    result = solved(project, workers=2)
    assert (result.status, result.method) == ("infeasible", "cp")


def test_lists_heed_a_date_that_only_the_shared_crew_makes_tight():
    # The date leaves ample float on the links alone, so the usual rules would serve the other houses first.
    tasks, links = [], []
    for house in range(100):
        for step in range(10 if house else 5):
            due = 40 if (house, step) == (0, 4) else None
            tasks.append(Task(f"{house}.{step}", 2, uses={"crew": 1}, not_after=due))
            links += [Link(f"{house}.{step - 1}", f"{house}.{step}")] * (step > 0)
    assert solved(Project(tasks, links, resources=[Resource("crew", 2)]), method="list").finish is not None


def hard_project():
    return floatline.generate(preset="site", tasks=150, restrictiveness=0.1, crew_strength=0.05)


@pytest.mark.parametrize("method", ["auto", "bnb", "cp", "list"])
def test_no_time_at_all_claims_nothing(method):
    result = solved(hard_project(), method=method, time_limit=0)
    assert result.status in ("feasible", "unknown")
    assert result.lower_bound > 0


@pytest.mark.parametrize("method", ["auto", "cp"])
def test_ctrl_c_returns_the_best_so_far(method, monkeypatch):
    interrupted = threading.Event()

    def interrupt_once_there_is_a_schedule(search, finish, bound):
        if finish is not None and not interrupted.is_set():
            interrupted.set()
            os.kill(os.getpid(), signal.SIGINT)

    if threading.current_thread() is not threading.main_thread():
        pytest.skip("signals reach only the main thread")
    monkeypatch.setattr("floatline.runtime.search.Search.bounds", interrupt_once_there_is_a_schedule)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solved(hard_project(), method=method, time_limit=None)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert result.status == "feasible"
    assert result.lower_bound < result.finish


def test_long_durations_do_not_slow_or_break_the_search():
    unit = 10**12
    tasks = [Task(str(n), (n % 4 + 2) * unit + n, uses={"crew": n % 3 + 1}) for n in range(6)]
    project = Project(tasks, resources=[Resource("crew", 4)])
    assert len({solved(project, method=method).finish for method in ("auto", "bnb", "cp")}) == 1
