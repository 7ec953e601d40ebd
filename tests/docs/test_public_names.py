"""What the manual promises can be imported, and what it imports is promised."""

import inspect
import re
from importlib import import_module
from pathlib import Path
from typing import get_args, get_type_hints

import floatline
from floatline import generator, results

DOCS = Path(__file__).parents[2] / "docs"


def classes_in(hint):
    if isinstance(hint, type) and hint.__module__.startswith("floatline."):
        yield hint
    for part in hint if isinstance(hint, list) else get_args(hint):
        yield from classes_in(part)


def named_by(owner):
    """The classes in the annotations of a function, or of a class's public fields and methods."""
    methods = inspect.getmembers(owner, inspect.isfunction) if isinstance(owner, type) else []
    for item in (owner, *(method for name, method in methods if not name.startswith("_"))):
        for name, hint in get_type_hints(item).items():
            if not name.startswith("_"):
                yield from classes_in(hint)


def exports(module):
    values = (getattr(module, name) for name in module.__all__)
    return {value for value in values if inspect.isclass(value) or inspect.isfunction(value)}


def test_every_type_that_a_question_takes_or_gives_is_exported():
    public = exports(floatline) | exports(results)
    reached = {kind for owner in public for kind in named_by(owner)}
    assert reached - public == {generator.Parameters}
    assert exports(results) - reached == {results.Result}


def test_the_manual_imports_only_what_is_promised():
    promised = (DOCS / "reference" / "api.md").read_text(encoding="utf-8")
    pages = "".join(page.read_text(encoding="utf-8") for page in DOCS.rglob("*.md"))
    imports = re.findall(r">>> from (floatline\S*) import (.*)", pages)
    assert imports
    for home, names in imports:
        module = import_module(home)
        for name in names.split(", "):
            package = f"`{home}.{name}`" in promised
            assert package or name in module.__all__, f"{home}.{name}"
