"""The schedule of a dated project to the minute, with each task on its own calendar."""

from dataclasses import replace

from floatline.model.calendar import DAY
from floatline.model.coercion import to_time
from floatline.model.errors import Fault, InputError, InternalError
from floatline.model.numbers import Time, show
from floatline.model.project import Project
from floatline.network.activities import Activities
from floatline.network.nodes import Node
from floatline.network.project_calendars import days
from floatline.network.working_time import moment
from floatline.results.base import Reason
from floatline.results.schedule import DATED_METHOD, Schedule
from floatline.runtime.garbage import collector_paused
from floatline.solve.request import LIMITS_IGNORED
from floatline.solve.review import differences
from floatline.timing.critical_path import chain_text
from floatline.timing.dated_schedule import driving_chain, schedule_of
from floatline.timing.passes import plan_dates
from floatline.timing.plain import fits_one_axis
from floatline.verify.dated import dated_violations


@collector_paused()
def schedule_dated(project: Project, deadline: object = None) -> Schedule | None:
    """The checked schedule under links, calendars, constraints and progress alone.

    None leaves the project to the one-axis route: where that is exact, or where links form a cycle that
    never settles, which that route explains.
    """
    if fits_one_axis(project):
        return None
    project = with_deadline(project, deadline)
    network = Activities(project)
    if not plan_dates(network):
        return None
    notes = (*project.notes, *([LIMITS_IGNORED] if project.has_limits else []))
    if reason := _missed_limit(network):
        return replace(Schedule.impossible(reason, DATED_METHOD), notes=notes)
    result = schedule_of(network)
    if broken := dated_violations(project, result):
        raise InternalError(
            "the dated schedule failed the independent check and is withheld; "
            f"this is a fault in floatline: {broken[0].text}"
        )
    if moved := len({item.task for item in differences(project, result)}):
        notes += (f"Tasks whose dates differ from those stored in the file: {moved:,}. 'check' lists them.",)
    return replace(result, notes=notes)


def with_deadline(project: Project, deadline: object) -> Project:
    """The project with this deadline in place of its own, unless it is None."""
    if deadline is None:
        return project
    try:
        time = to_time(deadline)
    except ValueError as error:
        raise InputError(Fault(str(error), "deadline")) from None
    return replace(project, deadline=time)


def _missed_limit(network: Activities) -> Reason | None:
    """The worst miss of the deadline or a ``not_after``. Unlike constraints, these cannot be broken."""
    deadline = network.project.deadline
    if deadline is None and all(task.not_after is None for task in network.project.tasks):
        return None
    misses: list[tuple[int, int, Node, Time, str]] = []
    for node in network.driving:
        limits = [(deadline, "the deadline is")]
        if node.finished is None:
            limits += [(outer.task.not_after, "it must finish by") for outer in (node, *node.above)]
        for limit, words in limits if not node.under else ():
            if limit is not None:
                due = network.calendars.last_instant(limit)
                if (late := (node.finished or node.early_finish) - due) > 0:
                    misses.append((late, len(misses), node, limit, words))
    if not misses:
        return None
    _, _, node, limit, words = max(misses)
    return _reason(network, node, network.calendars.instant_of(limit, finish=True), words)


def _reason(network: Activities, node: Node, due: int, words: str) -> Reason:
    chain = [member.task for member in driving_chain(node)] or [node.task]
    finish = node.finished or node.early_finish
    text = f"{node.task.label} cannot finish before {_when(finish)}, but {words} {_when(due)}."
    if len(chain) > 1:
        numbers = {task.id: number for number, task in enumerate(network.project.tasks)}
        text += f" The chain that sets this is {chain_text(network.project, [numbers[t.id] for t in chain])}."
    main = network.calendars.main  # A deadline that is a number counts its days.
    if short := main.between(due, finish):
        text += f" Allow {show(days(short, main.day))} working days more, or shorten the work by as much."
    return Reason(text, tuple(task.id for task in chain))


def _when(at: int) -> str:
    return f"{moment(at):%a %d %b %Y at %H:%M}" if at % DAY else f"the end of {moment(at - 1):%a %d %b %Y}"
