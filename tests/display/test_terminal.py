import os
import subprocess
import sys
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import floatline
from floatline import Project, Task
from floatline.display.text_gantt import gantt_lines
from floatline.display.text_table import table_lines
from floatline.display.window import Window, text_width
from floatline.model.dated import WbsNode
from floatline.results.table import Table

PIPE = Window(80, bounded=False, interactive=False, colour=False, blocks=True)
MANY = {"tasks": [{"id": f"t{n}", "duration": 1 + n % 5} for n in range(3000)]}


def gantt(project, window=PIPE):
    return gantt_lines(project, floatline.schedule(project), window)


def test_bars_are_to_scale_and_told_apart_without_colour(examples):
    assert gantt(floatline.read(examples / "crane.json"), PIPE._replace(width=60, blocks=False)) == [
        "                  0    1    2    3    4    5    6    7",
        "Get a quote       ##########",
        "Rent a crane                ###############",
        "Build the walls   ====================.....",
        "Lift the trusses                           ##########",
        "# critical  = task  . float",
    ]


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.text("ab 漢é", max_size=60), st.integers(0, 4000), st.integers(0, 900)), min_size=1
    ),
    st.integers(20, 140),
    st.sampled_from([None, date(2027, 3, 1)]),
    st.sampled_from([1, 8, 480]),
)
def test_nothing_is_wider_than_the_window(rows, width, start, unit):
    tasks = [
        Task(str(n), f"{d}/{unit}", name=name, not_before=f"{at}/{unit}")
        for n, (name, d, at) in enumerate(rows)
    ]
    project, window = Project(tasks, start=start), PIPE._replace(width=width, bounded=True)
    lines = gantt(project, window) + table_lines(floatline.schedule(project).tables()[0], window)
    assert max(map(text_width, lines)) <= width


def test_a_narrow_table_wraps_prose_and_says_what_it_leaves_out():
    table = Table("", ("ID", "Free float", "What"), [("a", 1, "one two three four five six seven")])
    assert table_lines(table, PIPE._replace(width=24, bounded=True))[:4] == [
        "ID  What",
        "a   one two three four",
        "    five six seven",
        "Not shown: Free float. A",
    ]


def test_a_long_table_is_cut_on_a_terminal_and_whole_in_a_pipe(run, save):
    table = Table("", ("N",), [(n,) for n in range(1000)])
    assert "980 more rows" in table_lines(table, PIPE._replace(interactive=True))[-1]
    lines = run("schedule", save(MANY)).out.splitlines()
    assert lines[0].startswith("The project finishes at 5") and lines[0] in lines[-3:]
    assert 3000 < len(lines) < 3040
    assert "The 3,000 tasks are grouped in order of start." in lines


def test_a_large_outline_is_folded():
    tasks = [Task(f"t{n}", 1 + n % 4, parent=f"w{n % 4}") for n in range(100)]
    lines = gantt(Project(tasks, wbs=[WbsNode(f"w{n}") for n in range(4)]))
    assert [line.count("━") for line in lines[1:5]] == [18, 36, 54, 72]


@pytest.mark.parametrize(
    ("variables", "coloured"), [({}, False), ({"FORCE_COLOR"}, True), ({"FORCE_COLOR", "NO_COLOR"}, False)]
)
def test_colour_is_only_for_those_who_want_it(run, examples, monkeypatch, variables, coloured):
    for name in variables:
        monkeypatch.setenv(name, "1")
    assert ("\x1b[" in run("schedule", examples / "crane.json").out) == coloured


def test_a_name_cannot_steer_the_terminal(run, save):
    shown = run("schedule", save({"tasks": [{"id": "a", "name": "\x1b[2J\u202ex\ny", "duration": 1}]})).out
    assert "\x1b" not in shown and "\u202e" not in shown and "\\x1b[2J" in shown


def test_a_reader_that_stops_early_causes_no_error(save):
    command = [sys.executable, "-m", "floatline", "schedule", save(MANY)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_small_schedule_loads_nothing_heavy(examples):
    command = [sys.executable, "-X", "importtime", "-m", "floatline", "schedule", examples / "kobayashi.json"]
    plain = {
        name: value for name, value in os.environ.items() if name not in ("COLUMNS", "FLOATLINE_KERNELS")
    }
    log = subprocess.run(command, capture_output=True, text=True, check=True, env=plain).stderr
    loaded = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "floatline.display.text_gantt" in loaded
    assert not loaded & {"jinja2", "matplotlib", "numba", "pandas", "plotly", "rich"}


def test_the_whole_answer_fits_the_columns_that_are_set(run, starter, monkeypatch):
    monkeypatch.setenv("COLUMNS", "50")
    lines = run("schedule", starter, "--no-level").out.splitlines()
    assert max(map(text_width, lines)) <= 50
    assert "Decorate > Handover and final payment." in " ".join(lines)
