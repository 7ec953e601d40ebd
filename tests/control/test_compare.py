"""``compare``: the slip, its half-step split against a twin that counts days, and the changes."""

from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

import floatline
from floatline import Link, Project, Task

OLD = {
    "start": "2027-03-01",
    "tasks": [
        {"id": "A", "name": "Dig", "duration": 10},
        {"id": "B", "name": "Build", "duration": 5},
        {"id": "C", "name": "Fence", "duration": 3},
        {"id": "D", "name": "Sweep", "duration": 1},
        {"id": "M", "name": "Done", "duration": 0, "kind": "finish_milestone"},
    ],
    "links": [{"from": a, "to": b} for a, b in ("AB", "AC", "BM", "CM", "AD")],
}
# Dig has lost two days, and a permit makes the fence, which had two days of float, drive the finish.
NEW = {
    "start": "2027-03-01",
    "data_date": "2027-03-08",
    "tasks": [
        OLD["tasks"][0] | {"actual_start": "2027-03-01", "remaining": 7},
        OLD["tasks"][1],
        OLD["tasks"][2] | {"duration": 4},
        {"id": "P", "name": "Permit", "duration": 4},
        OLD["tasks"][4],
    ],
    "links": [{"from": a, "to": b} for a, b in ("AB", "AP", "PC", "CM")]
    + [{"from": "B", "to": "M", "lag": 1}],
}
DAYS = [date(2027, 3, 1) + timedelta(k) for k in range(200) if k % 7 < 5]


@pytest.fixture
def pair(save):
    return save(OLD, "old.json"), save(NEW, "new.json")


def test_the_slip_is_split_and_every_change_is_listed(run, pair):
    result = run("compare", *pair, "--json").json
    assert result["finish_dates"] == ["2027-03-19T17:00:00", "2027-03-26T17:00:00"]
    assert (result["slip"], result["progress_slip"], result["revision_slip"]) == (5, 2, 3)
    assert (result["added"], result["removed"]) == (["P"], ["D"])
    assert {"id": "C", "field": "duration", "old": 3, "new": 4} in result["changed"]
    links = {
        verb: {link["from"] + link["to"] for link in result[f"links_{verb}"]}
        for verb in ("added", "removed", "changed")
    }
    assert links == {"added": {"AP", "PC"}, "removed": {"AC", "AD"}, "changed": {"BM"}}
    slips = {task["id"]: (task["start_slip"], task["finish_slip"]) for task in result["tasks"]}
    assert slips == {"A": (0, 2), "B": (2, 2), "C": (6, 7), "M": (5, 5)}
    assert (result["driving_path"]["joined"], result["driving_path"]["left"]) == (["P", "C"], ["B"])


def test_it_leads_with_sentences_and_the_largest_driving_change(run, pair):
    lines = run("compare", *pair).out.splitlines()
    assert lines[0] == "The finish moves from 19 Mar 2027 to 26 Mar 2027: 5 working days later."
    assert floatline.compare(*map(floatline.read, pair)).findings[0].id == "P"


def slow_finish(lengths, links, progress, now):
    """The finish in working days. ``progress`` has the days that remain of each task that has started."""
    finish = []
    for task, length in enumerate(lengths):
        ready = max([now, *(finish[first] for first, second in links if second == task)])
        finish.append(now + progress[task] if task in progress else ready + length)
    return max(finish)


@settings(max_examples=60)
@given(st.data(), st.sampled_from(["floatline", "p6"]))
def test_the_split_is_that_of_counting_days(data, convention):
    size, now = data.draw(st.integers(2, 6)), data.draw(st.integers(1, 8))
    pairs = [(a, b) for b in range(size) for a in range(b)]
    lengths = [data.draw(st.lists(st.integers(1, 9), min_size=size, max_size=size)) for _ in range(2)]
    links = [data.draw(st.sets(st.sampled_from(pairs))) for _ in range(2)]
    free = [task for task in range(size) if all(task != b for _, b in links[0] | links[1])]
    progress = data.draw(st.dictionaries(st.sampled_from(free), st.integers(1, 9)))

    def project(side, started, **more):
        tasks = [
            Task(
                f"t{k}", length, **{"actual_start": DAYS[0], "remaining": started[k]} if k in started else {}
            )
            for k, length in enumerate(lengths[side])
        ]
        ties = [Link(f"t{a}", f"t{b}") for a, b in sorted(links[side])]
        return Project(tasks, ties, start=DAYS[0], rules=floatline.Rules(convention=convention), **more)

    result = floatline.compare(project(0, {}), project(1, progress, data_date=DAYS[now]))
    old = slow_finish(lengths[0], links[0], {}, 0)
    halfway, new = (slow_finish(lengths[side], links[side], progress, now) for side in (0, 1))
    assert (result.slip, result.progress_slip, result.revision_slip) == (
        new - old,
        halfway - old,
        new - halfway,
    )


def test_a_new_holiday_is_a_revision(run, save):
    closed = {**OLD, "calendars": [{"id": "site", "holidays": ["2027-03-10"]}]}
    result = run("compare", save(OLD, "old.json"), save(closed), "--json").json
    assert result["finish_dates"][1] == "2027-03-22T17:00:00"
    assert (result["progress_slip"], result["revision_slip"]) == (0, 1)
    assert "holidays" in [change["field"] for change in result["project_changed"]]


def test_one_file_twice_gives_a_what_if(run, save):
    delay = save("ID,Action,Duration,Predecessors,Successors\nX,add,3,A,B", "delay.csv")
    result = run("compare", save(OLD), save(OLD), "--with", delay, "--json").json
    assert (result["added"], result["revision_slip"]) == (["X"], 3)


def test_tables_without_dates_are_matched_by_name_when_rows_are_renumbered(run, save):
    old = save("ID,Name,Duration,Predecessors\n1,Dig,2,\n2,Build,3,1", "old.csv")
    new = save("ID,Name,Duration,Predecessors\n1,Survey,1,\n2,Dig,2,1\n3,Build,3,2", "new.csv")
    result = run("compare", old, new, "--json").json
    assert (result["finish"], result["added"], result["changed"]) == ([5, 6], ["1"], [])


def test_a_baseline_inside_the_file_is_used(run, save):
    baseline = {"start": "2027-03-01", "finish": "2027-03-10"}
    plan = save({"start": "2027-03-01", "tasks": [OLD["tasks"][0] | {"baseline": baseline}]})
    result = run("compare", plan, "--json").json
    assert (result["slip"], result["progress_slip"]) == (2, None)
    assert "holds no baseline" in run("compare", save(OLD, "old.json")).err


def test_unrelated_files_are_refused(run, save):
    result = run("compare", save(OLD, "old.json"), save({"tasks": [{"id": "z", "duration": 1}]}))
    assert result.code == 2
    assert "old.json and plan.json look like unrelated projects" in result.err


def test_files_in_the_wrong_order_are_noted(run, save, pair):
    earlier = save({**OLD, "data_date": "2027-03-01"})
    assert "wrong way round" in run("compare", pair[1], earlier).err


def test_the_workbook_the_chart_and_the_report(run, pair, tmp_path):
    run("compare", *pair, "-o", tmp_path / "slip.xlsx", "--plot", tmp_path / "slip.svg")
    book = load_workbook(tmp_path / "slip.xlsx")
    assert list(book["Added and removed"].values)[1:] == [("P", "Permit", "added"), ("D", "Sweep", "removed")]
    assert "Permit" in (tmp_path / "slip.svg").read_text(encoding="utf-8")
    run("report", pair[1], "--baseline", pair[0], "-o", tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "5 working days later" in page
    assert "DCMA" in page


def test_real_updates(run, data):
    harbour = (data / "p6" / f"harbour_{name}.xer" for name in ("baseline", "update"))
    result = run("compare", *harbour, "--json").json
    assert (result["removed"], result["revision_slip"]) == (["EC1080"], 0)
    course = data / "p6" / "ozbuild.xer"
    assert "--old-project" in run("compare", course, course).err
    names = "--old-project", "OZB-14 2nd Update", "--new-project", "OZB-14 3rd Update"
    result = run("compare", course, course, *names)
    assert "revisions make it 1.5 working days later" in result.out
    assert "Settings changed: out of sequence." in result.out
