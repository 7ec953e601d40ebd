import random
import re

import pytest

import floatline
from floatline import InputError, Link, Project, Resource, Stock, Task

SM = """\
************************************************************************
jobs (incl. supersource/sink ):  4
RESOURCES
  - renewable                 :  1   R
  - nonrenewable              :  0   N
  - doubly constrained        :  0   D
************************************************************************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           4
   4        1          0
************************************************************************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1
------------------------------------------------------------------------
  1      1     0       0
  2      1     5       7
  3      1     3       6
  4      1     0       0
************************************************************************
RESOURCEAVAILABILITIES:
  R 1
   12
************************************************************************
"""
RCP = "4 1\n12\n0 0 2 2 3\n5 7 1 4\n3 6 1 4\n0 0 0\n"
CONSPROD = "4 1 1\n12 9\n0 0 8 8 2 2 3\n5 7 4 1 1 4\n3 6 0 2 1 4\n0 0 99 0 0\n"
RCPSP_MAX = """\
2 1 0 0
0 1 2 1 2 [0] [0]
1 1 1 3 [5]
2 1 2 1 3 [-4] [3]
3 1 0
0 1 0 0
1 1 5 7
2 1 3 6
3 1 0 0
12
"""
INVENTORY = """\
2 1
0 1 2 1 2 [0] [0]
1 1 1 3 [5]
2 1 2 1 3 [-4] [3]
3 1 0
0 1 3
1 1 -7
2 1 6
3 1 0
-1
10
"""

CREW = [Resource("R1", 12)]
ARCS = [Link("1", "2"), Link("1", "3"), Link("2", "4"), Link("3", "4")]
LAGS = [Link(a, b, "SS", lag) for (a, b), lag in {"01": 0, "02": 0, "13": 5, "21": -4, "23": 3}.items()]
JOBS = Project(
    [Task("1", 0), Task("2", 5, uses={"R1": 7}), Task("3", 3, uses={"R1": 6}), Task("4", 0)],
    ARCS,
    resources=CREW,
)
FILES = {
    "plan.sm": (SM, JOBS),
    "plan.rcp": (RCP, JOBS),
    "consprod.rcp": (
        CONSPROD,
        Project(
            [
                Task("1", 0),
                Task("2", 5, uses={"R1": 7}, consumes={"S1": 4}, produces={"S1": 1}),
                Task("3", 3, uses={"R1": 6}, produces={"S1": 2}),
                Task("4", 0),
            ],
            ARCS,
            resources=CREW,
            stocks=[Stock("S1", 9)],
        ),
    ),
    "MAX.SCH": (
        RCPSP_MAX,
        Project(
            [
                Task("0", 0, not_after=0),
                Task("1", 5, uses={"R1": 7}),
                Task("2", 3, uses={"R1": 6}),
                Task("3", 0),
            ],
            LAGS,
            resources=CREW,
        ),
    ),
    "inventory.sch": (
        INVENTORY,
        Project(
            [
                Task("0", 0, not_after=0, produces={"S1": 3}),
                Task("1", 0, consumes={"S1": 7}),
                Task("2", 0, produces={"S1": 6}),
                Task("3", 0),
            ],
            LAGS,
            stocks=[Stock("S1", min=-1, max=10)],
        ),
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_each_kind_is_read_however_it_is_spaced(save, name):
    text, project = FILES[name]
    for saved in (text, text.replace("\n", "\r\n\r\n"), text.replace(" ", "\t"), f"\ufeff{text.lower()}\x1a"):
        assert floatline.read(save(saved, name)) == project


@pytest.mark.parametrize("name", FILES)
def test_each_kind_converts_without_loss(save, tmp_path, name):
    project = floatline.read(save(FILES[name][0], name))
    for copy in (tmp_path / "copy.json", tmp_path / "copy.csv"):
        floatline.write(project, copy)
        assert floatline.read(copy) == project


@pytest.mark.parametrize("name", FILES)
def test_a_file_cut_short_is_refused(save, name):
    whole = FILES[name][0].rstrip("*\n")
    # Only .sm has a closing line, by which a cut inside the very last number would show.
    end = len(whole) if name.endswith(".sm") else len(whole.rstrip("0123456789"))
    for size in range(end, 0, -(1 + end // 150)):
        with pytest.raises(InputError, match=name):
            floatline.read(save(whole[:size], name))


@pytest.mark.parametrize("name", FILES)
def test_damage_gets_only_clean_errors(save, name):
    rng, refused = random.Random(name), 0
    for _ in range(60):
        words = re.split(r"(\s+)", FILES[name][0])
        words[rng.randrange(len(words))] = rng.choice(
            ["", "-1", "0", "2", "x", "1.5", "9" * 30, "\n", "1999999"]
        )
        try:
            floatline.read(save("".join(words), name))
        except InputError as error:
            assert all(fault.file.endswith(name) for fault in error.faults)
            refused += 1
    assert refused


def test_all_faults_are_listed_with_their_lines(save):
    with pytest.raises(InputError) as raised:
        floatline.read(save("4 1\n12\n0 0 2 2 9\nfive 7 1 4\n-3 6.5 1 4\n0 0 0\n", "plan.rcp"))
    assert [f"{fault.place}: {fault.cause}" for fault in raised.value.faults] == [
        "line 4: the duration of job 2 must be a whole number of at most 18 digits, not 'five'",
        "line 5: a demand of job 3 must be a whole number of at most 18 digits, not '6.5'",
        "line 5 (task '3'): the duration -3 is negative",
        "line 3 (link '1' to '9'): unknown successor '9'",
    ]


MMLIB = (
    "jobs  (incl. supersource/sink ):\t3\nRESOURCES\n- renewable : 1 R\n- nonrenewable : 1 N\n"
    "- doubly constrained : 0 D\n****\nPRECEDENCE RELATIONS:\njobnr. #modes #successors successors\n"
    "1\t1\t1\t\t2\n2\t2\t1\t\t3\n3\t1\t0\n****\nREQUESTS/DURATIONS\njobnr.\tmode\tdur\tR1\tN1\n----\n"
    "1\t1\t0\t0\t0\n2\t1\t1\t2\t9\n\t2\t4\t1\t3\n3\t1\t0\t0\t0\n****\n\n"
    " RESOURCE AVAILABILITIES \n\tR 1\tN 1\n\t2\t5\n\n****\n"
)
# Job 1 leads to branches 2 and 3, and job 4 of branch 3 to branches 4 and 5. Branch 2 is linked to job 8.
ASLIB_JOBS = """\
9 1
1
0 0 2 2 3
2 1 2 8 9
1 1 1 4
1 1 2 5 6
1 1 1 7
3 1 1 9
1 1 1 8
4 1 1 9
0 0 0
"""
ASLIB_BRANCHES = (
    "0.500000 0.250000 0.250000\n2\n2 2 3\n2 4 5\n1 1\n1 2\n1 3\n1 3\n1 4\n1 5\n1 4\n2 4 2\n1 1\n"
)


def test_mmlib_modes_are_options(save):
    plan = floatline.schedule(floatline.read(save(MMLIB, "plan.mm")))
    assert (plan.finish, plan.picks) == (4, {"2": "2"})


def test_aslib_branches_are_nested_and_linked_options(save):
    save(ASLIB_BRANCHES, "set_1b.RCP")
    project = floatline.read(save(ASLIB_JOBS, "set_1a.RCP"))
    variants = floatline.options(project, all=True, level=False).variants
    assert {tuple(sorted(variant.picks.values())): variant.finish for variant in variants} == {
        ("2",): 6,
        ("3", "4"): 8,
        ("3", "5"): 5,
    }


def test_half_of_an_aslib_project_is_refused(save):
    with pytest.raises(InputError, match=r"ends in b\.RCP"):
        floatline.read(save(ASLIB_JOBS, "aslib0_1a.RCP"))
    with pytest.raises(InputError, match=r"ends in a\.RCP"):
        floatline.read(save(ASLIB_BRANCHES, "aslib0_2b.RCP"))


def test_patterson_files_that_end_in_a_and_b_are_not_a_pair(save):
    save(RCP, "plan_b.rcp")
    assert floatline.read(save(RCP, "plan_a.rcp")) == JOBS


@pytest.mark.parametrize("damaged", ["aslib_a.rcp", "aslib_b.rcp", "plan.mm"])
def test_damage_to_files_with_options_gets_only_clean_errors(save, damaged):
    texts = {"aslib_a.rcp": ASLIB_JOBS, "aslib_b.rcp": ASLIB_BRANCHES, "plan.mm": MMLIB}
    paths = {name: save(text, name) for name, text in texts.items()}
    rng, refused = random.Random(damaged), 0
    for _ in range(200):
        words = re.split(r"(\s+)", texts[damaged])
        for _ in range(rng.randint(1, 2)):
            words[rng.randrange(len(words))] = rng.choice(
                ["", "-1", "0", "1", "2", "5", "x", "\n", "1999999"]
            )
        save("".join(words[: rng.choice([None, None, rng.randrange(len(words))])]), damaged)
        try:
            floatline.read(paths[damaged.replace("_b", "_a")])
        except InputError as error:
            assert all(fault.file.endswith((".rcp", ".mm")) for fault in error.faults)
            refused += 1
    assert refused


@pytest.mark.parametrize(
    ("pattern", "count"), [("mmlib/*.mm", 54), ("aslib/*a.RCP", 31), ("rg300/*.rcp", 24)]
)
def test_the_larger_public_sets_open(data, pattern, count):
    paths = sorted(data.glob(pattern))
    assert len(paths) == count
    for project in map(floatline.read, paths[::4]):
        assert any(task.option for task in project.tasks) != pattern.startswith("rg300")
        assert len(project.tasks) > 100


def public(data, family, count):
    paths = sorted(path for path in (data / family).glob("*/*"))
    assert len(paths) == count
    return ((floatline.read(path), path.read_text()) for path in paths)


def test_every_psplib_file_has_the_horizon_and_critical_path_that_it_states(data):
    for project, text in public(data, "psplib", 1140):
        finishes = dict.fromkeys((task.id for task in project.tasks), 0)
        durations = {task.id: task.duration for task in project.tasks}
        for link in project.links:  # Jobs are numbered in order.
            reached = finishes[link.predecessor] + durations[link.successor]
            finishes[link.successor] = max(finishes[link.successor], reached)
        assert sum(durations.values()) == int(re.search(r"horizon\s*:\s*(\d+)", text)[1])
        assert max(finishes.values()) == int(re.search(r"MPM-Time\s+(?:\d+\s+){5}(\d+)", text)[1])
        assert [str(crew.capacity) for crew in project.resources] == text.split()[-5:-1]


@pytest.mark.parametrize(("family", "count"), [("inventory", 360), ("rcpsp-max", 365)])
def test_every_progen_file_has_its_lags_and_limits(data, family, count):
    for project, text in public(data, family, count):
        words = text.split()
        limits = [crew.capacity for crew in project.resources]
        limits += [stock.min for stock in project.stocks] + [stock.max for stock in project.stocks]
        assert len(project.tasks) == int(words[0]) + 2
        assert [f"[{link.lag}]" for link in project.links] == [word for word in words if "[" in word]
        assert len(limits) == int(words[1]) * (2 if family == "inventory" else 1)
        assert list(map(str, limits)) == words[-len(limits) :]


def test_every_consprod_file_has_its_jobs_and_stocks(data):
    for project, text in public(data, "consprod", 576):
        (_, crews, _), limits, *jobs = (
            list(map(int, line.split())) for line in text.splitlines() if line.strip()
        )
        assert [r.capacity for r in project.resources] + [s.initial for s in project.stocks] == limits
        assert [task.duration for task in project.tasks] == [job[0] for job in jobs]
        assert [task.consumes.get("S1", 0) for task in project.tasks[1:-1]] == [
            j[crews + 1] for j in jobs[1:-1]
        ]
