import re
from dataclasses import replace

import pytest

import floatline
from floatline import CrashStep, Link, Project, Resource, Task, UnsupportedError
from floatline.display.page.document import page_html
from floatline.runtime.search import Search
from floatline.solve import report as gathering


def sections(path):
    return re.findall(r'<section id="(\w+)"', path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("crane.json", ["schedule"]),
        ("footbridge.csv", ["schedule", "ranges"]),
        ("kobayashi.json", ["schedule", "crash"]),
        ("shops.json", ["schedule", "levels", "moves"]),
        ("workshop.json", ["schedule", "options"]),
    ],
)
def test_the_page_has_what_the_file_has_data_for(run, examples, tmp_path, name, expected):
    page = tmp_path / "plan.html"
    result = run("report", examples / name, "-o", page, "--json", "--workers", 1)
    assert (result.code, result.json["missing"], sections(page)) == (0, {}, expected)
    assert result.json["schedule"]["finish"] == run("schedule", examples / name, "--json").json["finish"]
    assert ("plotly.js" in page.read_text(encoding="utf-8")) == (len(expected) > 1)


def test_an_impossible_project_still_gets_its_page(run, examples, tmp_path):
    page = tmp_path / "plan.html"
    result = run("report", examples / "shopfit.csv", "--deadline", 20, "-o", page)
    assert (result.code, sections(page)) == (1, ["conflict", "schedule", "crash"])
    assert "Without the deadline, it could finish at time 23" in result.out
    assert "Meeting the deadline that way costs" in result.out


def test_the_rules_and_mends_of_a_conflict_are_listed(tmp_path):
    tasks = (Task("a", 3, uses={"crew": 1}), Task("b", 3, uses={"crew": 1}))
    project = Project(tasks, resources=(Resource("crew", 1),), deadline=4)
    reason = floatline.report(project, tmp_path / "plan.html", workers=1).schedule.reason
    items = [
        item.lower() for item in re.findall("<li>(.*)</li>", (tmp_path / "plan.html").read_text("utf-8"))
    ]
    assert reason.rules and reason.mends
    assert {part.text.lower() for part in (*reason.rules, *reason.mends)} <= set(items)


def test_a_long_conflict_is_spelt_out_only_once(tmp_path):
    page, tasks = tmp_path / "plan.html", tuple(Task(name, 3, uses={"crew": 1}) for name in "abcde")
    links = tuple(floatline.Link(before, after) for before, after in ("ab", "bc", "cd"))
    answers = floatline.report(
        Project(tasks, links, resources=(Resource("crew", 1),), deadline=14), page, workers=1
    )
    reason = replace(answers.schedule.reason, rules=answers.schedule.reason.rules * 2, minimal=False)
    text = page_html(replace(answers, schedule=replace(answers.schedule, reason=reason)))
    assert "listed below. To mend it," in text and reason.text not in text
    assert "fewer rules may be enough" in text


@pytest.mark.parametrize("error", [UnsupportedError("no such luck"), ZeroDivisionError("no such luck")])
def test_a_failed_section_says_why_and_spares_the_rest(monkeypatch, tmp_path, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(gathering, "ranges", fail)
    project = Project((Task("a", 3, range=(1, 4), crash=CrashStep(1, 10)),))
    result = floatline.report(project, page := tmp_path / "plan.html")
    assert (list(result.missing), sections(page)) == (["ranges"], ["schedule", "ranges", "crash"])
    assert re.search("float ranges could not be computed: .*no such luck", page.read_text(encoding="utf-8"))


def test_questions_that_use_all_their_time_stay_within_the_limit(monkeypatch):
    clock, spent = Search(60), []
    monkeypatch.setattr(Search, "elapsed", property(lambda _: sum(spent)))

    def slow(*_, time_limit, **__):
        spent.append(time_limit)
        raise UnsupportedError("out of time")

    for name in ("schedule", "ranges", "options", "crash"):
        monkeypatch.setattr(gathering, name, slow)
    task = Task("a", 3, range=(1, 4), crash=CrashStep(1, 10), option="way/one")
    result = gathering.gather(Project((task,)), clock)
    assert (result.status, len(result.missing)) == ("unknown", 4)
    assert min(spent) > 3 and 45 < sum(spent) <= 60


def test_a_long_curve_keeps_plans_spread_along_it(monkeypatch, tmp_path):
    monkeypatch.setattr(gathering, "MOST_PLAN_ROWS", 24)
    tasks = tuple(Task(str(n), 2, crash=CrashStep(1, n + 1)) for n in range(8))
    project = Project(tasks, tuple(Link(str(n), str(n + 1)) for n in range(7)))
    plans = floatline.report(project, tmp_path / "plan.html").crash_plans
    assert {corner: plan.finish for corner, plan in plans.items()} == {0: 16, 4: 12, 8: 8}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o plan.pdf", "only .html"),
        ("-o nowhere/plan.html", "folder does not exist"),
        ("-o plan.html --deadline 2027-03-01", "start"),
        ("-o plan.html --under 150", "150"),
        ("", "Missing option"),
    ],
)
def test_bad_usage_writes_nothing(run, examples, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    result = run("report", examples / "crane.json", *options.split())
    assert (result.code, cause in result.err, list(tmp_path.iterdir())) == (2, True, [])
