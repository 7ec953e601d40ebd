"""PSPLIB's labelled sections, and its single-mode ``.sm`` files."""

from typing import NamedTuple

from floatline.formats.source import Source
from floatline.formats.words import Words, named
from floatline.model.errors import Fault, InputError
from floatline.model.project import Link, Project, Resource, Stock, Task


class Mode(NamedTuple):
    duration: int
    uses: dict[str, int]
    consumes: dict[str, int]
    origin: str


class Instance(NamedTuple):
    """A PSPLIB file: the modes of jobs 1, 2, ..., and links between job numbers."""

    modes: list[list[Mode]]
    links: list[Link]
    resources: list[Resource]
    stocks: list[Stock]
    faults: list[Fault]


def read(source: Source) -> Project:
    """Read a file whose jobs each have one mode."""
    instance = parse(source)
    if any(len(modes) != 1 for modes in instance.modes):
        raise InputError("a job has several modes: give the file the extension .mm")
    tasks = [
        Task(str(job), mode.duration, uses=mode.uses, consumes=mode.consumes, origin=mode.origin)
        for job, (mode,) in enumerate(instance.modes, 1)
    ]
    return source.project(
        instance.faults,
        tasks=tasks,
        links=instance.links,
        resources=instance.resources,
        stocks=instance.stocks,
    )


def parse(source: Source) -> Instance:
    """Parse the sections. A non-renewable resource becomes a stock that is only consumed."""
    text = source.text()
    lines = list(enumerate(text.splitlines(), 1))
    jobs, renewable, spent = (_setting(lines, label) for label in ("jobs", "- renewable", "- nonrenewable"))
    if _setting(lines, "- doubly constrained"):
        raise InputError("doubly constrained resources cannot be read")
    faults: list[Fault] = []
    words = _section(lines, "PRECEDENCE RELATIONS", faults)
    counts, links = [], []
    for job in range(1, jobs + 1):
        words.expect(job, "the job's number")
        counts.append(words.count(f"the number of modes of job {job}"))
        for _ in range(words.count(f"the number of successors of job {job}")):
            links.append(Link(str(job), str(words.number(f"a successor of job {job}")), origin=words.place))
    words.end()
    words = _section(lines, "REQUESTS/DURATIONS", faults)
    modes = []
    for job, count in enumerate(counts, 1):
        words.expect(job, "the job's number")
        modes.append([_mode(words, number + 1, renewable, spent) for number in range(count)])
    words.end()
    words = _section(lines, "RESOURCE AVAILABILITIES", faults)
    resources = [
        Resource(f"R{r + 1}", words.amount("a capacity"), origin=words.place) for r in range(renewable)
    ]
    stocks = [Stock(f"N{k + 1}", words.amount("a capacity"), origin=words.place) for k in range(spent)]
    words.end()
    if text[-1].isdigit():  # The last capacity may have lost a digit.
        raise words.fail("the closing line of stars is missing: the file may be truncated")
    return Instance(modes, links, resources, stocks, faults)


def _mode(words: Words, number: int, renewable: int, spent: int) -> Mode:
    words.expect(number, "the mode's number")
    duration = words.amount("a duration")
    uses = named("R", words.amounts(renewable, "a demand"))
    return Mode(duration, uses, named("N", words.amounts(spent, "a demand")), words.place)


def _find(lines: list[tuple[int, str]], label: str) -> int:
    for position, (_, line) in enumerate(lines):
        if "".join(line.lower().split()).startswith(label.lower().replace(" ", "")):
            return position
    raise InputError(f"the PSPLIB heading {label!r} is missing: the file may be truncated")


def _setting(lines: list[tuple[int, str]], label: str) -> int:
    number, line = lines[_find(lines, label)]
    return Words([(number, line.partition(":")[2])]).count(f"the number for {label!r}")


def _section(lines: list[tuple[int, str]], label: str, faults: list[Fault]) -> Words:
    # After the heading: one line of column names, perhaps a rule of dashes, then data up to the stars.
    body = []
    for number, line in [line for line in lines[_find(lines, label) + 1 :] if line[1].strip()][1:]:
        if line.lstrip().startswith("*"):
            break
        if line.strip("- \t"):
            body.append((number, line))
    return Words(body, faults)
