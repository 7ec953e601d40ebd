"""Patterson's ``.rcp`` format, its ConsProd extension with stocks, and the first file of an ASLIB pair."""

from floatline.formats.aslib import branches_file, lists_branches, with_branches
from floatline.formats.source import Source
from floatline.formats.words import Words, named
from floatline.model.errors import InputError
from floatline.model.project import Choice, Link, Project, Resource, Stock, Task


def read(source: Source) -> Project:
    """Read either kind: ConsProd has a third number, the count of stocks, on its first line."""
    if lists_branches(source):
        raise InputError("this file lists an ASLIB project's branches: open the one that ends in a.RCP")
    lines = [line for line in enumerate(source.text().splitlines(), 1) if line[1].strip()]
    words = Words(lines)
    size, resources = words.count("the number of jobs"), words.count("the number of resources")
    stocks = words.count("the number of stocks") if len(lines[0][1].split()) == 3 else 0
    capacities = words.amounts(resources, "a capacity")
    openings = words.amounts(stocks, "an opening stock")
    tasks, links = [], []
    for job in range(1, size + 1):
        duration = words.amount(f"the duration of job {job}")
        origin = words.place
        uses = named("R", words.amounts(resources, f"a demand of job {job}"))
        amounts = words.amounts(2 * stocks, f"a stock amount of job {job}")
        if job in (1, size) and duration == 0:  # The published results ignore the dummy jobs' amounts.
            amounts = []
        consumes, produces = named("S", amounts[::2]), named("S", amounts[1::2])
        tasks.append(Task(str(job), duration, uses=uses, consumes=consumes, produces=produces, origin=origin))
        for _ in range(words.count(f"the number of successors of job {job}")):
            links.append(Link(str(job), str(words.number(f"a successor of job {job}")), origin=words.place))
    words.end()
    choices: list[Choice] = []
    if second := branches_file(source):
        tasks, choices = with_branches(tasks, links, second)
    return source.project(
        words.faults,
        tasks=tasks,
        links=links,
        choices=choices,
        resources=[Resource(f"R{r}", capacity) for r, capacity in enumerate(capacities, 1)],
        stocks=[Stock(f"S{k}", opening) for k, opening in enumerate(openings, 1)],
    )
