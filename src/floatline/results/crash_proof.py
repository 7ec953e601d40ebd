"""The dual flow that proves a crashed plan cheapest, in the project's own terms, and the bound it gives."""

from collections.abc import Mapping
from dataclasses import dataclass

from floatline.model.errors import InputError
from floatline.model.numbers import Number, as_number, tidy
from floatline.model.project import CrashStep, LinkType, Project, Task


def steps_of(task: Task) -> list[tuple[CrashStep, Number]]:
    """The crash steps that save any time, each with the duration that it starts from."""
    longer = [task.duration, *(step.duration for step in task.crash)]
    return [(step, before) for step, before in zip(task.crash, longer) if step.duration < before]


@dataclass(frozen=True, slots=True)
class LinkFlow:
    """The flow along a link with this ``lag``. It is negative against a maximum lag."""

    predecessor: str
    successor: str
    type: LinkType
    lag: Number
    flow: Number


@dataclass(frozen=True)
class Proof:
    """A flow of money per unit of time through the project: a solution of the paper's dual problem.

    It enters at tasks' earliest starts (``starts``), follows ``links``, and leaves at tasks' finishes for
    the ``deadline`` (``ends``) or for their own latest finish (``dues``). ``prices`` is φ for each cap.
    """

    deadline: Number | None
    caps: Mapping[str, Number]
    prices: Mapping[str, Number]
    starts: Mapping[str, Number]
    links: tuple[LinkFlow, ...]
    ends: Mapping[str, Number]
    dues: Mapping[str, Number]

    def bound(self, project: Project) -> Number:
        """The extra cost that no plan within the deadline and caps can beat, for a project without dates.

        Each rule is priced at its flow, after which every task can be decided alone. Linear time.
        """
        tasks = {task.id: task for task in project.tasks}
        balance: dict[str, Number] = dict.fromkeys(tasks, 0)  # out less in, at both ends of a task
        through = balance.copy()  # out less in, at its finish
        bound = -sum(price * self.caps[name] for name, price in self.prices.items())
        for name, flow in self.starts.items():
            balance[name] -= flow
            bound += flow * max(0, as_number(tasks[name].not_before or 0))
        for link in self.links:
            balance[link.predecessor] += link.flow
            balance[link.successor] -= link.flow
            through[link.predecessor] += link.flow * (link.type[0] == "F")
            through[link.successor] -= link.flow * (link.type[1] == "F")
            bound += link.flow * link.lag
        exits = [(name, flow, self.deadline) for name, flow in self.ends.items()]
        for name, flow, limit in exits + [(n, flow, tasks[n].not_after) for n, flow in self.dues.items()]:
            if limit is None:
                raise InputError(f"this is no proof: flow leaves {name} for a limit that does not exist")
            balance[name] += flow
            through[name] += flow
            bound -= flow * as_number(limit)
        signed = (self.prices, self.starts, self.ends, self.dues)
        if any(balance.values()) or any(amount < 0 for amounts in signed for amount in amounts.values()):
            raise InputError("this is no proof: its flow is negative, or is not conserved")
        return tidy(bound + sum(self._least(task, through[name]) for name, task in tasks.items()))

    def _least(self, task: Task, flow: Number) -> Number:
        least = running = flow * task.duration
        for step, longer in steps_of(task):
            rate = step.rate + sum(price * step.side.get(name, 0) for name, price in self.prices.items())
            running += (rate - flow) * (longer - step.duration)
            least = min(least, running)
        return least
