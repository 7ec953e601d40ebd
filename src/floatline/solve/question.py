"""A project compiled once for a question, and the check that every plan passes before it is shown."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, partial

from floatline.model.errors import Fault, InputError, InternalError
from floatline.model.project import Project
from floatline.network.network import Network, Solution
from floatline.results.base import Status
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.solve.answers import Answer, answer_of
from floatline.solve.dated import schedule_dated, with_deadline
from floatline.solve.general import Advice, solve
from floatline.solve.levelling import InForce, Levelling
from floatline.solve.limits import GivenLimits, Wishes, wishes_of
from floatline.solve.plain import advice, over_budget, special_answer
from floatline.solve.request import LIMITS_IGNORED, Request, compile_network, prepare
from floatline.timing.plain import is_plain, with_dates
from floatline.timing.summaries import first_task_links, from_first_tasks
from floatline.verify import verified
from floatline.verify.dated import dated_violations


class Question:
    """Without ``wishes``, resources and stocks are ignored.

    ``plain`` is the project in plain numbers, if it has such a form: the papers' special algorithms take it.
    """

    def __init__(self, project: Project, request: Request, wishes: Wishes | None, search: Search) -> None:
        self.project, self.request, self._search = project, request, search
        self.wishes = wishes if project.has_limits else None
        self._numbers = prepare(project, level=wishes is not None) if is_plain(project) else None
        self._first_of = first_task_links(project, self._numbers) if self._numbers else {}
        self.plain = None if self._first_of and not self._needs_no_search else self._numbers

    @property
    def notes(self) -> tuple[str, ...]:
        """What reading the project had to assume, and what is left aside."""
        if self._numbers is not None:
            return self._numbers.notes
        return (*self.project.notes, *[LIMITS_IGNORED] * (self.wishes is None and self.project.has_limits))

    @cached_property
    def in_force(self) -> InForce:
        """The network under the planner's limits, with what may not move fixed."""
        return self._levelling.in_force() if self._levelling else InForce(self._network, self._network)

    @property
    def is_exact(self) -> bool:
        """Whether what is proved of the network in force is proved of the project."""
        return self.in_force.is_exact and not self.changes_work

    @cached_property
    def changes_work(self) -> bool:
        """Whether a choice may decide if a link overrides an expected finish. The network knows one case."""
        if self._numbers is not None or not self._network.has_choices:
            return False
        expecting = {t.id for t in self.project.tasks if t.expected_finish and t.actual_finish is None}
        return any(link.type[1] == "F" and link.successor in expecting for link in self.project.links)

    def answer(self) -> Answer:
        """The best plan by the request, checked."""
        request, search = self.request, self._search
        if self.plain is not None and (special := special_answer(self.plain, request, search)):
            return self._checked(Answer(special))
        if self._numbers is None and self._needs_no_search and (dated := schedule_dated(self.project)):
            return Answer(dated)
        network, advise = self._network, self._advice(self._network, request)
        if self._levelling:
            return self._checked(self._levelling.answer(advise))
        return self._checked(answer_of(network, solve(network, request, search, advise)))

    def solve(self, network: Network, request: Request, search: Search) -> Solution:
        """The best plan of a variation of the network in force."""
        return solve(network, request, search, self._advice(network, request))

    def schedule_of(self, network: Network, solution: Solution) -> Schedule:
        """A solution of a variation of the network in force, as a checked schedule."""
        if self._levelling:
            return self._checked(self._levelling.answer_of(network, solution, ties=False)).schedule
        return self._checked(answer_of(network, solution)).schedule

    @property
    def _needs_no_search(self) -> bool:
        project, request = self.project, self.request
        chooses = project.has_options or project.has_alternatives or request.crash
        return not (chooses or self.wishes is not None or over_budget(project, request))

    @cached_property
    def _network(self) -> Network:
        network = compile_network(self._numbers or self.project, self.request)
        network = network.having(first_of=self._first_of) if self._first_of else network
        return network.without_limits() if self.wishes is None else network

    @cached_property
    def _levelling(self) -> Levelling | None:
        if self.wishes is None:
            return None
        return Levelling(self._network, self.request, self.wishes, self._search)

    def _advice(self, network: Network, request: Request) -> Advice | None:
        if self.plain is not None:
            return partial(advice, network, request)
        if network.axis is None or not request.crash or network.has_options or network.has_alternatives:
            return None
        from floatline.solve.shortening import dated_advice

        return partial(dated_advice, network, request)

    def _checked(self, answer: Answer) -> Answer:
        result, crash, budget = answer.schedule, self.request.crash, self.request.budget
        limited = answer.network.project if answer.network else self.plain or self.project
        if self._numbers is not None:
            result = verified(
                from_first_tasks(self.project, limited, result.tasks), result, crash=crash, budget=budget
            )
            return answer._replace(schedule=with_dates(self.project, result))
        level = self.wishes is not None
        unlevelled = self._levelling.pinned_by(result) if self._levelling and result.tasks else None
        if result.tasks and (
            broken := dated_violations(
                limited, result, level=level, crash=crash, budget=budget, unlevelled=unlevelled
            )
        ):
            raise InternalError(
                f"the schedule from method {result.method!r} failed the independent check and is withheld; "
                f"this is a fault in floatline: {broken[0].text}"
            )
        if self.changes_work:
            status: Status = "feasible" if result.tasks else "unknown"
            result = replace(result, status=status, lower_bound=None, reason=None)
        return answer._replace(schedule=replace(result, notes=(*self.notes, *result.notes)))


def question_for(
    project: Project,
    request: Request,
    search: Search,
    level: bool | None,
    resources: Iterable[str] | str | None,
    limits: GivenLimits | None,
    deadline: object,
) -> Question:
    """The question that the arguments of ``schedule`` with these names put."""
    wishes = wishes_of(project, resources, limits)
    levelled = is_levelled(project, level, wishes, request)
    return Question(with_deadline(project, deadline), request, wishes if levelled else None, search)


def is_levelled(project: Project, level: bool | None, wishes: Wishes, request: Request) -> bool:
    """Whether resources and stocks count. Raises ``InputError`` if the arguments contradict each other."""
    asked = bool(wishes) or request.minimize == "peak"
    if asked and level is False:
        raise InputError("resources, limits and the least peak all need levelling, which is turned off")
    if request.minimize == "peak" and not any(task.uses for task in project.tasks):
        raise InputError(Fault("no task uses a resource, so there is no peak", "minimize"), project.source)
    if request.minimize == "peak" and wishes.limits:
        raise InputError(Fault("the least peak sets the limits itself, so give none", "limit"))
    return (asked or (project.level if level is None else level)) and project.has_limits
