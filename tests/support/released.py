"""Describes the public surface: names, signatures, commands, flags and JSON keys.

``python -m tests.support.released`` records it in ``tests/released/``, at a release.
"""

import inspect
import json
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path

import click
from click.testing import CliRunner

from floatline.cli import cli

RELEASED = Path(__file__).parents[1] / "released"
PACKAGES = [
    f"floatline{name}"
    for name in (
        *("", ".results", ".timing", ".alternatives", ".intervals", ".crashing", ".variants"),
        *(".stocks", ".stocks.special", ".stocks.bounds", ".stocks.milp", ".stocks.bnb"),
        *(".generator", ".batching"),
    )
]
# Each runs on the files in `saved`.
QUESTIONS = [
    "schedule crane.json",
    "schedule crane.json --deadline 6",
    "schedule crane.json --no-level --start 2027-03-01",
    "schedule culvert.json",
    "schedule culvert.json --level",
    "schedule depot.json --crash --why roof",
    "schedule depot.json --crash --minimize cost",
    "ranges footbridge.json --fuzzy --simulate 100 --why Permit",
    "crash shopfit.json",
    "crash shopfit.json --deadline 19 --cap overtime=40",
    "crash shopfit.json --deadline 19 --against overtime",
    "options workshop.json --all",
    "funding shops.json --curve",
    "bounds terrace.json --only critical-path,shift",
    "check culvert.json",
]


def parameters(function):
    """Each parameter's name, kind, and default as text."""
    return [
        [item.name, item.kind.name, None if item.default is item.empty else _text(item.default)]
        for item in inspect.signature(function).parameters.values()
        if not item.name.startswith("_")
    ]


def _text(default):
    return repr(default) if isinstance(default, bool | int | float | str | None) else "..."


def described(value):
    if inspect.isfunction(value):
        return {"parameters": parameters(value)}
    if not inspect.isclass(value):
        return {}
    members = {*dir(value), *(item.name for item in (fields(value) if is_dataclass(value) else ()))}
    members -= {*dir(tuple), *dir(Exception)}
    own = not issubclass(value, Exception) or "__init__" in vars(value)
    return {
        "parameters": parameters(value) if own else [],
        "members": sorted(name for name in members if not name.startswith("_")),
    }


def names():
    """Every public name, by its import path."""
    homes = {package: import_module(package).__all__ for package in PACKAGES}
    homes["floatline.cli.jobs"] = ["Command"]
    return {
        f"{home}.{name}": described(getattr(import_module(home), name))
        for home, exported in homes.items()
        for name in exported
    }


def flags():
    """Each command's flags, and the values of those that offer a choice."""
    context = click.Context(cli)
    return {
        name: sorted(
            f"{flag} {value}".strip()
            for option in cli.get_command(context, name).params
            if isinstance(option, click.Option)
            for flag in (*option.opts, *option.secondary_opts)
            for value in ("", *getattr(option.type, "choices", ()))
        )
        for name in cli.list_commands(context)
    }


def json_keys(question):
    """The path of every key in the answer to a question."""
    command, file, *options = question.split()
    run = CliRunner().invoke(cli, [command, str(RELEASED / "saved" / file), *options, "--json"])
    return sorted(set(_paths(json.loads(run.stdout), "")))


def _paths(value, path):
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, f"{path}[]")
    elif isinstance(value, dict) and not path.endswith(("shortened", "picks", "durations", "witnesses")):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _paths(item, f"{path}.{key}")


def _record(name, entries):
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    (RELEASED / name).write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    _record("names.json", names())
    _record("flags.json", flags())
    _record("keys.json", {question: json_keys(question) for question in QUESTIONS})
