"""A file is saved whole, or the user is told why not."""

import os
import subprocess
import sys

import openpyxl
import pytest

from tests.support.vendors import activity, relation, xer

resource = pytest.importorskip("resource")


def plan(size):
    return {"start": "2027-03-01", "tasks": [{"id": f"task {k}", "duration": 1} for k in range(size)]}


@pytest.mark.parametrize(("name", "size"), [("out.xlsx", 2), ("out.xlsx", 300), ("out.xer", 2)])
def test_a_full_disk_gives_its_cause_and_leaves_the_old_file(name, size, save, tmp_path):
    source, out = save(plan(size)), save("old", name)
    answer = subprocess.run(
        [sys.executable, "-B", "-m", "floatline", "schedule", source, "-o", out],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (600, 600)),
        capture_output=True,
        text=True,
    )
    assert answer.returncode == 2
    assert answer.stderr.startswith(f"error: {out}: cannot write the file: ")
    assert answer.stderr.count("\n") == 1
    assert (out.read_text(), set(tmp_path.iterdir())) == ("old", {source, out})


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output_gives_its_cause(save):
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "floatline", "schedule", save(plan(2))]
        answer = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (answer.returncode, answer.stderr) == (
        2,
        "error: cannot write the answer: No space left on device\n",
    )


@pytest.mark.parametrize("command", [("convert",), ("schedule", "-o"), ("report", "-o")])
def test_a_read_only_file_is_not_replaced(command, run, save):
    out = save("old", "out.html" if "report" in command else "out.xer")
    out.chmod(0o444)
    answer = run(command[0], save(plan(2)), *command[1:], out)
    assert (answer.code, out.read_text()) == (2, "old")
    assert "it is read-only" in answer.err


def test_a_schedules_workbook_can_be_read_without_its_project(run, save, tmp_path):
    work = [activity(1, 8, target_drtn_hr_cnt=32, act_start_date="2027-03-01 08:00"), activity(2, 8)]
    text = xer(work, [relation(1, 2, "SS", 16)], {"last_recalc_date": "2027-03-04 08:00"})
    assert run("schedule", save(text, "in.xer"), "-o", tmp_path / "out.xlsx").code == 0
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    header, *rows = book["Schedule"].values
    titles = ("WBS", "WBS name", "Predecessors", "Status", "Original duration", "Remaining", "% complete")
    assert [[row[header.index(title)] for title in titles] for row in rows] == [
        ["P1", "Depot", None, "in progress", 4, 1, 75],
        ["P1", "Depot", "A1SS+2", "not started", 1, 1, 0],
    ]
    assert ("The data date is 2027-03-04 08:00.",) in book["Answer"].values
