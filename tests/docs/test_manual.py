"""Runs the manual: every ``console`` and ``pycon`` block, in a copy of ``docs/examples`` and the tutorial.

A console block's output is compared line by line, ignoring spacing; ``...`` stands for anything.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def run_console(block, run):
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        program, *words = shlex.split(command, comments=True)
        if program == "cat":
            shown = Path(words[0]).read_text(encoding="utf-8")
        else:
            assert program == "floatline", command
            redirected = ">" in words
            result = run(*(words[:-2] if redirected else words))
            assert result.code != 2 or "error" in expected.lower(), f"{command}\n{result.err}"
            if redirected:
                Path(words[-1]).write_text(result.out, encoding="utf-8")
            errors = [line for line in result.err.splitlines(True) if not line.startswith("Compiling")]
            shown = "".join(errors) + ("" if redirected else result.out)
        if expected.strip():
            assert doctest.OutputChecker().check_output(expected, shown, FLAGS), f"{command}\n{shown}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_example_runs_as_shown(page, run, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    if "clinic.xer" in page.read_text(encoding="utf-8") and page.name != "tutorial.md":
        assert run("example", "--tutorial").code == 0
    names = {}
    for language, block in blocks(page):
        assert language != "python", "write snippets as pycon, so that their results are checked"
        if language == "console":
            run_console(block, run)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed
            names = example.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
