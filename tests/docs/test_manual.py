"""Runs the manual: every ``console`` and ``pycon`` block, in a copy of ``docs/examples``.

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
FRONT_PAGES = ("README.md", "index.md")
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
    for path, anchor in re.findall(
        r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_the_source_files_that_the_manual_names_exist():
    sources = [
        path.as_posix() for top in ("src", "tests", "benchmarks") for path in (ROOT / top).rglob("*.py")
    ]
    named = {
        name for page in PAGES for name in re.findall(r"`([\w/]+\.py)`", page.read_text(encoding="utf-8"))
    }
    assert {name for name in named if not any(path.endswith(f"/{name}") for path in sources)} == set()


def test_the_site_and_the_index_list_every_page():
    site, index = ((ROOT / name).read_text(encoding="utf-8") for name in ("mkdocs.yml", "docs/index.md"))
    names = [page.relative_to(ROOT / "docs").as_posix() for page in PAGES if page.name not in FRONT_PAGES]
    assert [name for name in names if f" {name}" not in site or f"({name})" not in index] == []


def test_the_tutorial_s_files_replace_none_unless_forced(run, tmp_path):
    folder = tmp_path / "new"
    assert run("example", folder, "--tutorial").code == 0
    (folder / "clinic.xer").unlink()
    (folder / "risks.csv").write_text("mine")
    refused = run("example", folder, "--tutorial")
    assert (refused.code, (folder / "clinic.xer").exists()) == (2, False)
    assert "risks.csv" in refused.err
    assert run("example", folder, "--tutorial", "--force").code == 0
    assert (folder / "risks.csv").read_text() != "mine"
