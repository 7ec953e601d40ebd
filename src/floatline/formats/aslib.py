"""ASLIB's alternative subgraphs: ``Xa.RCP`` is a Patterson file, and ``Xb.RCP`` puts its jobs in branches."""

import re
from dataclasses import replace
from pathlib import Path

from floatline.formats.source import Source
from floatline.formats.words import Words
from floatline.model.errors import InputError
from floatline.model.project import Choice, Link, Task

_MANDATORY = 1
# The flexibility, nesting and linking that the instance was generated with. No Patterson file has a decimal.
_PARAMETERS = re.compile(r"\s*[01][.,]\d+\s+[01][.,]\d+\s+[01][.,]\d+\s")


def lists_branches(source: Source) -> bool:
    """Whether this is the second file of a pair."""
    return bool(_PARAMETERS.match(source.text()))


def partner(name: str, letter: str, other: str) -> Path | None:
    """The file beside ``name`` whose stem ends in ``other`` in place of ``letter``, in any letter case."""
    path = Path(name)
    if path.suffix.lower() != ".rcp" or not path.stem.lower().endswith(letter):
        return None
    names = (
        path.with_name(path.stem[:-1] + last + suffix)
        for last in (other, other.upper())
        for suffix in (path.suffix, ".RCP", ".rcp")
    )
    return next((found for found in names if found.is_file()), None)


def branches_file(source: Source) -> Source | None:
    """The second file of the pair that ``source`` is the first of, if it is."""
    path = partner(source.name, "a", "b")
    if path is None:
        if re.fullmatch(r"aslib.*a", Path(source.name).stem, re.IGNORECASE):
            raise InputError("this is half of an ASLIB project: put the file that ends in b.RCP beside it")
        return None
    second = Source.open(path, source.options)
    return second if "aslib" in path.name.lower() or lists_branches(second) else None


def with_branches(tasks: list[Task], links: list[Link], second: Source) -> tuple[list[Task], list[Choice]]:
    """Subgraph 2 becomes the choice ``G2``, and the first job of its branch 7 has the option ``G2/7``.

    Any other job outside the mandatory branch is performed if one of its predecessors is.
    """
    try:
        subgraphs, branches = _parse(second, tasks)
        option = {b: f"G{number}/{b}" for number, members in enumerate(subgraphs, 1) for b in members}
        first = {branches[task.id][0]: task.id for task in reversed(tasks)}
        principal = {link.successor: link.predecessor for link in links if link.predecessor in branches}
        for branch in option:
            if first.get(branch) not in principal:
                raise InputError(f"branch {branch} has no first job with a predecessor")
    except InputError as error:
        raise InputError(error.faults, second.name) from None
    choices = [
        Choice(f"G{number}", option.get(branches[principal[first[members[0]]]][0]))
        for number, members in enumerate(subgraphs, 1)
    ]
    picked = {first[branch]: name for branch, name in option.items()}
    return [
        replace(task, option=picked[task.id])
        if task.id in picked
        else replace(task, conditional=_MANDATORY not in branches[task.id])
        for task in tasks
    ], choices


def _parse(second: Source, tasks: list[Task]) -> tuple[list[list[int]], dict[str, list[int]]]:
    """The branches of each subgraph, and those of each job with its own first."""
    words = Words([line for line in enumerate(second.text().splitlines(), 1) if line[1].strip()][1:])
    known = {_MANDATORY}
    subgraphs = []
    for number in range(1, words.count("the number of subgraphs") + 1):
        subgraphs.append(_branches(words, f"subgraph {number}"))
        for branch in subgraphs[-1]:
            if branch in known:
                raise words.fail(f"branch {branch} is mandatory, or already in a subgraph")
            known.add(branch)
    branches = {}
    for task in tasks:
        branches[task.id] = _branches(words, f"job {task.id}")
        if unknown := set(branches[task.id]) - known:
            raise words.fail(f"job {task.id} is in branch {min(unknown)}, which no subgraph has")
    words.end()
    return subgraphs, branches


def _branches(words: Words, owner: str) -> list[int]:
    count = words.count(f"the number of branches of {owner}")
    if not count:
        raise words.fail(f"{owner} has no branch")
    return [words.number(f"a branch of {owner}") for _ in range(count)]
