"""Jobs: a choice whose options are one task each is one piece of work, done in one of several modes."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from floatline.network.network import Network
from floatline.network.scale import NO_LIMIT


def jobs_of(network: Network) -> list[list[int]]:
    """The tasks of each job. At most one of them is ever performed, and all have constant durations."""
    sizes = Counter(task.option for task in network.tasks)
    apart = {
        task.option.partition("/")[0]
        for task, rigid in zip(network.tasks, network.rigid.tolist())
        if task.option and (sizes[task.option] > 1 or not rigid)
    }
    jobs: dict[str | int, list[int]] = defaultdict(list)
    for number, task in enumerate(network.tasks):
        choice = task.option and task.option.partition("/")[0]
        jobs[choice if choice and choice not in apart else number].append(number)
    return list(jobs.values())


def too_large(network: Network) -> list[int]:
    """The tasks that need more of a held resource than there ever is."""
    over = np.zeros(network.size, np.bool_)
    for crew in network.movable_crews:
        over |= (crew.demand > crew.capacity.level.max()) & (not crew.when)
    return list(np.flatnonzero(over & (network.shortest > 0)).tolist())


def outdone(network: Network, jobs: list[list[int]]) -> Iterator[int]:
    """The modes that no best plan needs, as another one is as good in every way (Sprecher and others, 1997).

    That is sure only where being shorter cannot hurt, and where the pick changes nothing else.
    """
    stocks = network.stocks
    if network.choices or network.has_alternatives or any(task.conditional for task in network.tasks):
        return
    if (stocks.ceiling < NO_LIMIT).any() or network.axis is not None or network.fixed.any():
        return
    links: dict[int, set[tuple[object, ...]]] = defaultdict(set)
    stretched = set()
    columns = (
        network.tail,
        network.head,
        network.from_finish,
        network.to_finish,
        network.lag,
        network.max_lag,
    )
    for tail, head, *terms in zip(*(column.tolist() for column in columns)):
        links[tail].add(("to", head, *terms))
        links[head].add(("from", tail, *terms))
        if terms[1]:
            stretched.add(head)
        if terms[0] and terms[3] < NO_LIMIT:
            stretched.add(tail)
    own = [network.duration, network.release, -network.due, network.cost]
    demands = (crew.demand for crew in network.crews)
    burdens = np.column_stack([*own, *demands, stocks.consumes, -stocks.produces]).tolist()
    for job in (job for job in jobs if len(job) > 1):
        modes = [task for task in job if task not in stretched and not network.steps[task]]
        for task in modes:
            if any(
                (burdens[other], other) < (burdens[task], task)
                and all(mine <= theirs for mine, theirs in zip(burdens[other], burdens[task]))
                and links[other] == links[task]
                for other in modes
            ):
                yield task
