"""Links between the projects of one file. The others are scheduled too, and their dates become limits."""

from dataclasses import replace

from floatline.formats.p6.options import LINK_TYPES, coded
from floatline.formats.p6.project import ProjectReader
from floatline.formats.p6.tables import Row, Tables
from floatline.formats.source import Source
from floatline.formats.vendor import Remarks
from floatline.model.dated import Constraint, ConstraintType
from floatline.model.project import Link, Project
from floatline.network.activities import Activities
from floatline.network.nodes import Node
from floatline.network.project_calendars import minutes
from floatline.network.working_time import moment
from floatline.timing.passes import plan_dates

# Each round carries dates across one more link between projects.
_MOST_ROUNDS = 20

_Limits = dict[str, dict[str, tuple[Constraint, ...]]]


def with_neighbours(project: Project, reader: ProjectReader, tables: Tables, source: Source) -> Project:
    """The project, with a constraint for each link to an activity of another project in the file."""
    owners = {row["task_id"]: row for row in tables["TASK"]}
    rows = {row["proj_id"]: row for row in tables["PROJECT"]}
    ignored = reader.options["sched_outer_depend_type"] == "SD_None"

    def is_known(link: Row) -> bool:
        return all(link[end] in owners and owners[link[end]]["proj_id"] in rows for end in _ENDS)

    remarks = Remarks()
    for link in reader.outside:
        own = next(reader.by_key[link[end]] for end in _ENDS if link[end] in reader.by_key)
        remarks.add(_IGNORED if ignored else _FIXED if is_known(link) else _MISSING, own["task_code"])
    projects, links, waiting = {reader.row["proj_id"]: project}, {}, [] if ignored else [reader]
    while waiting:
        for link in filter(is_known, waiting.pop().outside):
            links[link.line] = link
            for key in {owners[link[end]]["proj_id"] for end in _ENDS} - projects.keys():
                waiting.append(ProjectReader(tables, rows[key]))
                projects[key] = waiting[-1].read(source)
    limits: _Limits = {}
    for _ in range(_MOST_ROUNDS if links else 0):
        if limits == (limits := _round(projects, limits, list(links.values()), owners)):
            break
    limited = _limited(project, limits.get(reader.row["proj_id"], {}))
    return replace(limited, notes=(*project.notes, *remarks.notes()))


_ENDS = ("pred_task_id", "task_id")
_IGNORED = "Links to other projects are ignored, as the scheduling options ask"
_FIXED = "Links to other projects became constraints, at the dates computed for those projects"
_MISSING = "Links to activities that the file does not hold are ignored, apart from any external dates"


def _round(projects: dict[str, Project], old: _Limits, links: list[Row], owners: dict[str, Row]) -> _Limits:
    networks = {key: Activities(_limited(project, old.get(key, {}))) for key, project in projects.items()}
    if not all(plan_dates(network) for network in networks.values()):
        return {}
    limits: _Limits = {}
    for link in links:
        rows = [owners[link[end]] for end in _ENDS]
        before, after = (networks[row["proj_id"]].nodes[row["task_code"]] for row in rows)
        if before.spans or after.spans:
            continue
        for row, limit in zip(rows, _link_limits(networks[rows[1]["proj_id"]], link, before, after)):
            of_project = limits.setdefault(row["proj_id"], {})
            of_project[row["task_code"]] = (*of_project.get(row["task_code"], ()), *limit)
    return limits


def _link_limits(network: Activities, row: Row, before: Node, after: Node) -> list[list[Constraint]]:
    """What one link means for its predecessor's late dates, and for its successor's early dates."""
    kind, lag = coded(row, "pred_type", LINK_TYPES), minutes(row.number("lag_hr_cnt"), 60)
    time = before.time
    if network.rules.lag_calendar != "predecessor":
        time = network.calendars.of_lag(Link("", ""), after.task, after.task)
    early = (
        (before.finished or before.early_finish) if kind[0] == "F" else (before.started or before.early_start)
    )
    late = after.late_finish if kind[1] == "F" else after.late_start
    at_most: ConstraintType = "target_finish" if kind[0] == "F" else "start_on_or_before"
    at_least: ConstraintType = "finish_on_or_after" if kind[1] == "F" else "start_on_or_after"
    if after.finished is not None:
        return [[], []]
    return [
        [Constraint(at_most, moment(time.add(late, -lag)))],
        [Constraint(at_least, moment(time.add(early, lag)))],
    ]


def _limited(project: Project, limits: dict[str, tuple[Constraint, ...]]) -> Project:
    if not limits:
        return project
    tasks = [
        replace(task, constraints=task.constraints + limits[task.id]) if task.id in limits else task
        for task in project.tasks
    ]
    return replace(project, tasks=tuple(tasks))
