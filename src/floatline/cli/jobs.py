"""A floatline command as the job of a batch."""

import io
import json
import os
import re
import shlex
from collections.abc import Iterable, Mapping
from contextlib import redirect_stderr, redirect_stdout
from pathlib import PurePath
from typing import NamedTuple

import click

from floatline.batching.jobs import BAD_INPUT, Job, Outcome, with_own_names
from floatline.cli import cli
from floatline.model.errors import InputError, suggestion

# The parameters that name files, besides the project itself.
READ = ("extras", "result", "new", "baseline")
WRITTEN = ("output", "out", "mps", "plot")

PLACEHOLDER = re.compile(r"\{(stem|name|folder)\}")


class _Setting(NamedTuple):
    parameter: str
    flag: str  # empty for an argument
    value: str | None  # None for a switch

    def words(self) -> list[str]:
        return [word for word in (self.flag or None, self.value) if word is not None]


class Command(Job):
    """A command and its options, as typed, without the file: ``Command("schedule", "--time-limit", "10")``.

    Its result is what ``--json`` prints. In the name of another file, ``{stem}``, ``{name}`` and ``{folder}``
    stand for those of each project file. Raises ``InputError`` if the options are wrong.
    """

    def __init__(self, name: str, *words: object) -> None:
        command = _command(name)
        self._name = name
        self._settings, others = _parse(command, map(str, words))
        if others:
            raise InputError(f"{others[0]!r} is not an option of {name}")
        self._has_json = any("--json" in parameter.opts for parameter in command.params)
        try:
            context = command.make_context(name, self._words("file", {}))
        except click.UsageError as error:
            raise InputError(f"{name}: {error.format_message()}") from None
        self.cores = context.params.get("workers") or 1
        for setting in self._settings:
            if setting.parameter in WRITTEN and not PLACEHOLDER.search(setting.value or ""):
                raise InputError(
                    "each file needs an output of its own: put {stem} in the name", setting.value or ""
                )

    def __str__(self) -> str:
        settings = sorted(self._settings, key=lambda setting: setting.parameter)
        return shlex.join([self._name, *(word for setting in settings for word in setting.words())])

    def reads(self, file: str) -> list[str]:
        return [file, *self._paths(file, READ)]

    def writes(self, file: str) -> list[str]:
        return self._paths(file, WRITTEN)

    def run(self, file: str, copies: Mapping[str, str], cores: int) -> Outcome:
        out, err, code = io.StringIO(), io.StringIO(), 0
        try:
            with redirect_stdout(out), redirect_stderr(err):
                words = [self._name, *self._words(file, copies)]
                cli(words, prog_name="floatline", default_map={self._name: {"workers": cores}})
        except SystemExit as ending:
            code = int(ending.code or 0)
        if code == BAD_INPUT:
            causes = re.findall(r"^[Ee]rror: (.*)", err.getvalue(), re.MULTILINE)
            return Outcome(file, code, error=with_own_names("\n".join(causes), copies))
        if not self._has_json:
            return Outcome(file, code, result={"text": with_own_names(out.getvalue(), copies).strip()})
        escaped = {json.dumps(path)[1:-1]: json.dumps(copy)[1:-1] for path, copy in copies.items()}
        return Outcome(file, code, result=json.loads(with_own_names(out.getvalue(), escaped)))

    def _paths(self, file: str, parameters: tuple[str, ...]) -> list[str]:
        return [_filled(s.value, file) for s in self._settings if s.parameter in parameters and s.value]

    def _words(self, file: str, copies: Mapping[str, str]) -> list[str]:
        options, arguments = ["--json"] * self._has_json, [copies.get(file, file)]
        for setting in self._settings:
            if setting.value and setting.parameter in READ + WRITTEN:
                path = _filled(setting.value, file)
                setting = setting._replace(value=copies.get(path, path))
            (options if setting.flag else arguments).extend(setting.words())
        return [*options, "--", *arguments]


def split_files(name: str, words: Iterable[str]) -> tuple[Command, list[str]]:
    """The command that these words give, and the files among them."""
    settings, files = _parse(_command(name), words)
    return Command(name, *(word for setting in settings for word in setting.words())), files


def _command(name: str) -> click.Command:
    context = click.Context(cli)
    command = cli.get_command(context, name)
    if command is None:
        raise InputError(f"there is no command {name!r}{suggestion(name, cli.list_commands(context))}")
    if not any(parameter.name == "file" for parameter in command.params):
        raise InputError(f"{name} reads no project file, so it cannot run in a batch")
    return command


def _parse(command: click.Command, words: Iterable[str]) -> tuple[list[_Setting], list[str]]:
    """The command's own settings, and the words left over."""
    options = {
        flag: option
        for option in command.params
        if isinstance(option, click.Option)
        for flag in (*option.opts, *option.secondary_opts)
    }
    arguments = [p.name for p in command.params if isinstance(p, click.Argument) and p.name != "file"]
    settings, others, rest = [], [], iter(words)
    for word in rest:
        flag, equals, value = word.partition("=")
        if option := options.get(flag):
            if option.is_flag and equals:
                raise InputError(f"{flag} takes no value")
            given = None if option.is_flag else value if equals else next(rest, None)
            if given is None and not option.is_flag:
                raise InputError(f"{flag} needs a value")
            if flag != "--json":
                settings.append(_Setting(option.name or "", flag, given))
        elif word.startswith("-") and not os.path.exists(word):
            raise InputError(f"{command.name} has no option {flag}{suggestion(flag, options)}")
        elif arguments and PLACEHOLDER.search(word):
            settings.append(_Setting(arguments.pop(0) or "", "", word))
        else:
            others.append(word)
    return settings, others


def _filled(pattern: str, file: str) -> str:
    path = PurePath(file)
    parts = {"stem": path.stem, "name": path.name, "folder": str(path.parent)}
    return PLACEHOLDER.sub(lambda match: parts[match[1]], pattern)
