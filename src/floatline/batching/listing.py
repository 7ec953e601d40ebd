"""Which files a batch reads and writes."""

import glob
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from floatline.batching.jobs import Job
from floatline.formats import READERS
from floatline.model.errors import InputError

# Excel keeps a ~$ file beside each open workbook, and an ASLIB project has its branches in a second file.
_COMPANION = re.compile(r"~\$|aslib.*b\.rcp$", re.IGNORECASE)


def project_files(job: Job, names: Iterable[str], journal: str | None) -> list[str]:
    """The named files, and those in the named folders and patterns, each once.

    A folder or a pattern does not bring in the results, nor side files such as the tables of ``--with``.
    """
    named = {name: [name] if _is_file_name(name) else list(_expand(name)) for name in names}
    every = [file for files in named.values() for file in files]
    side = {os.path.realpath(path) for file in every for path in job.reads(file)[1:]}
    side |= {os.path.realpath(journal)} if journal else set()
    found: dict[str, str] = {}
    for name, files in named.items():
        files = [file for file in files if file == name or os.path.realpath(file) not in side]
        if not files:
            raise InputError(f"there is no project file here ({', '.join(READERS)})", name)
        for file in files:
            found.setdefault(os.path.realpath(file), file)
    if journal and journal.lower().endswith(".jsonl"):  # On a rerun, the shell's * names it too.
        found.pop(os.path.realpath(journal), None)
    return list(found.values())


def prepare_outputs(job: Job, files: Sequence[str], journal: str | None) -> None:
    """Make the outputs' folders. Refuses outputs that would replace an input, or each other."""
    owners = {os.path.realpath(path): "an input" for file in files for path in job.reads(file)}
    outputs = [(path, f"the output of {file}") for file in files for path in job.writes(file)]
    for path, role in [*([(journal, "the results")] if journal else []), *outputs]:
        if (owner := owners.setdefault(os.path.realpath(path), role)) is not role:
            raise InputError(f"{role} would replace {owner}: choose another name", path)
    for folder in {os.path.dirname(path) for path, _ in outputs} - {""}:
        try:
            os.makedirs(folder, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder: {error.strerror}", folder) from None


def _is_file_name(name: str) -> bool:
    return not os.path.isdir(name) and (os.path.exists(name) or not {"*", "?"} & set(name))


def _expand(name: str) -> Iterator[str]:
    pattern = os.path.join(glob.escape(name), "**", "*") if os.path.isdir(name) else name
    for file in sorted(glob.glob(pattern, recursive=True)):
        path = Path(file)
        if path.suffix.lower() in READERS and not _COMPANION.match(path.name) and path.is_file():
            yield file
