"""MkDocs hooks: pages made from the commands' help and from the docstrings."""

from importlib import import_module

import click
from mkdocs.structure.files import File

from floatline.cli import cli

API_PAGES = {
    "floatline": ["floatline"],
    "results": ["floatline.results"],
    "algorithms": [
        f"floatline.{name}"
        for name in (
            *("timing", "alternatives", "intervals", "variants", "generator", "batching"),
            *("stocks", "stocks.bnb", "stocks.bounds", "stocks.milp", "stocks.special"),
        )
    ],
}


def options_page() -> str:
    root = click.Context(cli, info_name="floatline", terminal_width=76)
    parts = ["# Every option"]
    for name in cli.list_commands(root):
        command = cli.get_command(root, name)
        parts.append(f"## {name}\n\n```text\n{command.get_help(click.Context(command, root, name))}\n```")
    return "\n\n".join(parts)


def api_page(packages: list[str]) -> str:
    parts = ["# Algorithms"] if len(packages) > 1 else []
    level, seen = len(parts) + 1, set()
    for package in map(import_module, packages):
        parts.append(f"{'#' * level} {package.__name__}")
        for name in package.__all__:
            # Public names load lazily, so each is documented from the module that defines it.
            home = getattr(getattr(package, name), "__module__", "")
            if home.startswith("floatline.") and (path := f"{home}.{name}") not in seen:
                seen.add(path)
                parts.append(f"::: {path}\n    options:\n      heading_level: {level + 1}")
    return "\n\n".join(parts)


def on_files(files, config):
    pages = {f"reference/api/{name}.md": api_page(packages) for name, packages in API_PAGES.items()}
    for path, text in {"reference/options.md": options_page(), **pages}.items():
        files.append(File.generated(config, path, content=text))
    return files
