"""How the command line reads: help, notes, and what a terminal shows first."""

import os
import pickle
import pty
import re
import select
import shlex
import subprocess
import sys

import click
import pytest

from floatline import read, schedule
from floatline.cli import cli
from floatline.results.base import Note

COMMANDS = cli.list_commands(click.Context(cli))
TWO_LIFTS = {
    "format": 1,
    "tasks": [{"id": name, "duration": 2, "uses": {"crane": 1}} for name in "ab"],
    "resources": [{"id": "crane", "capacity": 1}],
}
# Two routine notes, on the row numbers and the range, and then one that matters, on the unread column.
TABLE = "Name,Optimistic,Pessimistic,Predecessors,Owner\nDig,1,3,,Ann\nPour,2,4,1,Bo\n"
# The command line, with an explanation that waits for a line of input.
PAUSING = """
import floatline.solve.explaining as explaining
from floatline.cli import main
find = explaining.find_conflict
explaining.find_conflict = lambda *arguments: (input(), find(*arguments))[1]
main()
"""


@pytest.mark.parametrize("name", COMMANDS)
def test_help_lists_every_option_once_and_its_examples_parse(run, name):
    command, lines = cli.get_command(click.Context(cli), name), run(name, "--help").out.splitlines()
    for option in (item for item in command.params if isinstance(item, click.Option)):
        assert (
            sum(re.match(rf"  (-\w, )?{option.opts[-1]}( [A-Z[/]|  |$)", line) is not None for line in lines)
            == 1
        )
    examples = [shlex.split(line) for line in lines if line.startswith(f"  floatline {name}")]
    assert examples
    for words in examples:
        command.make_context(name, words[2:])
    assert f"\n  {name} " in run("--help").out


def test_options_come_under_headings(run):
    text = run("schedule", "--help").out
    order = ("Examples:", "--deadline", "Levelling:", "\n  --limit", "Reading the file:", "Output:", "--json")
    assert [text.index(word) for word in order] == sorted(text.index(word) for word in order)


def test_only_a_search_says_what_it_proved(run, save):
    path = save(TWO_LIFTS)
    assert "proved best" in run("schedule", path).out
    for dates in ((), ("--start", "2027-03-01")):
        assert "proved" not in run("schedule", path, "--no-level", *dates).out


def test_routine_notes_fold_into_one_line_after_those_that_matter(run, save):
    path = save(TABLE, "plan.csv")
    matters, folded = run("schedule", path).err.splitlines()
    assert "'Owner'" in matters
    assert folded == "note: 2 routine notes are left out: --verbose shows them."
    shown = run("schedule", path, "--verbose").err.splitlines()
    assert (shown[0], len(shown)) == (matters, 3)
    assert sorted(f"note: {note}" for note in run("schedule", path, "--json").json["notes"]) == sorted(shown)


def test_a_note_stays_routine_in_another_process(save):
    notes = pickle.loads(pickle.dumps(schedule(read(save(TABLE, "plan.csv"))))).notes
    assert sorted(map(Note.is_routine, notes)) == [False, True, True]


@pytest.mark.parametrize("command", ["schedule", "options"])
def test_a_terminal_shows_the_verdict_before_the_reason_is_found(save, command):
    screen, terminal = pty.openpty()
    words = [sys.executable, "-c", PAUSING, command, save(TWO_LIFTS), "--deadline", "3"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        try:
            while b"The project is impossible." not in shown:
                assert select.select([screen], [], [], 60)[0], shown
                shown += os.read(screen, 4096)
            assert process.poll() is None
        finally:
            out = process.communicate(b"\n")[0]
    os.close(screen)
    assert process.returncode == 1
    assert b"allow 1 more day" in out


def test_a_pipe_gets_the_verdict_only_with_its_reason(run, save):
    done = run("schedule", save(TWO_LIFTS), "--deadline", "3")
    assert (done.err, done.out.count("impossible")) == ("", 1)
