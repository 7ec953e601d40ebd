"""What every plan of a project with options or either-or links has in common."""

from dataclasses import replace

import numpy as np

from floatline.alternatives.performed import spare_tasks
from floatline.model.project import Project, Stock, Task
from floatline.network.arrays import network_of


def sure_part(project: Project) -> Project:
    """A relaxation of a flattened project, with fixed tasks and plain links.

    A task that may not be performed becomes an idle milestone. Each floor is eased by what such tasks
    could deliver, and each ceiling by what they could take.
    """
    certain = np.array([task.option is None and not task.conditional for task in project.tasks])
    flags = certain & ~spare_tasks(network_of(project)[0], certain)
    sure = {task.id for task, flag in zip(project.tasks, flags.tolist()) if flag}
    doubtful = [task for task in project.tasks if task.id not in sure]
    return replace(
        project,
        tasks=tuple(task if task.id in sure else Task(task.id, 0) for task in project.tasks),
        links=tuple(
            link for link in project.links if link.any is None and {link.predecessor, link.successor} <= sure
        ),
        stocks=tuple(_eased(stock, doubtful) for stock in project.stocks),
        choices=(),
    )


def _eased(stock: Stock, tasks: list[Task]) -> Stock:
    given = sum(task.produces.get(stock.id, 0) for task in tasks)
    taken = sum(task.consumes.get(stock.id, 0) for task in tasks)
    return replace(stock, min=stock.min - given, max=None if stock.max is None else stock.max + taken)
