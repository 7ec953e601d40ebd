"""PSPLIB's and MMLIB's multi-mode ``.mm`` files. Each mode is a task, and an option of its job."""

from floatline.formats.psplib import Mode, parse
from floatline.formats.source import Source
from floatline.model.errors import Fault
from floatline.model.project import Link, Project, Task


def read(source: Source) -> Project:
    """Mode 2 of job 7 is the task ``7.2``, with the option ``7/2``. A job with one mode keeps its number."""
    instance = parse(source)
    jobs = {str(job): _tasks(job, modes) for job, modes in enumerate(instance.modes, 1)}
    faults = list(instance.faults)
    faults += [Fault(f"job {job} has no mode", "PRECEDENCE RELATIONS") for job in jobs if not jobs[job]]
    faults += [
        Fault(f"job {link.predecessor} has the unknown successor {link.successor}", link.origin)
        for link in instance.links
        if link.successor not in jobs
    ]
    links = [
        Link(before.id, after.id, origin=link.origin)
        for link in instance.links
        for before in jobs[link.predecessor]
        for after in jobs.get(link.successor, ())
    ]
    tasks = [task for modes in jobs.values() for task in modes]
    return source.project(
        faults, tasks=tasks, links=links, resources=instance.resources, stocks=instance.stocks
    )


def _tasks(job: int, modes: list[Mode]) -> list[Task]:
    several = len(modes) > 1
    return [
        Task(
            f"{job}.{number}" if several else str(job),
            mode.duration,
            uses=mode.uses,
            consumes=mode.consumes,
            option=f"{job}/{number}" if several else None,
            origin=mode.origin,
        )
        for number, mode in enumerate(modes, 1)
    ]
