"""Picks a project from a P6 file and reads it."""

from collections import Counter

from floatline.formats.p6.project import ProjectReader
from floatline.formats.p6.tables import Row, Tables
from floatline.formats.source import Source
from floatline.model.errors import InputError, suggestion
from floatline.model.project import Project
from floatline.results.base import listing
from floatline.runtime.garbage import collector_paused


@collector_paused()
def read(source: Source) -> Project:
    """Read the project that ``source.options.project`` names, or the only one that was exported."""
    return read_tables(source, Tables(source))


def read_tables(source: Source, tables: Tables) -> Project:
    """As ``read``, from tables that an ``.xer`` file or P6's XML gave."""
    tables.require("PROJECT", "proj_id")
    tables.require("TASK", "task_id", "proj_id", "task_code", "target_drtn_hr_cnt")
    tables.require("TASKPRED", "task_id", "pred_task_id", "pred_type")
    reader = ProjectReader(tables, _pick(tables, source.options.project))
    project = reader.read(source)
    if not reader.outside:
        return project
    from floatline.formats.p6.neighbours import with_neighbours

    return with_neighbours(project, reader, tables, source)


def _pick(tables: Tables, name: str | None) -> Row:
    rows = tables["PROJECT"]
    sizes = Counter(task["proj_id"] for task in tables["TASK"])
    known = {row["proj_id"] for row in rows}
    for task in tables["TASK"]:
        if task["proj_id"] not in known:
            raise task.fault(
                f"the activity belongs to project {task['proj_id'][:40]!r}, which the file lacks"
            )
    filled = [row for row in rows if sizes[row["proj_id"]]]
    if not filled:
        raise InputError("the file holds no project with activities")
    names = Counter(row["proj_short_name"] for row in rows)

    def label(row: Row) -> str:
        short, size = row["proj_short_name"], sizes[row["proj_id"]]
        shown = short if names[short] == 1 else f"{row['proj_id']}, named {short}"
        return f"{shown} ({size:,} activit{'y' if size == 1 else 'ies'})"

    choices = listing([label(row) for row in rows if not row["orig_proj_id"]], 200)
    found = _exported(filled) if name is None else _named(rows, name)
    found = [row for row in found if sizes[row["proj_id"]]] or found
    if not found:
        raise InputError(
            f"no project is named {name!r}{suggestion(name or '', names)}: the file holds {choices}"
        )
    if len(found) > 1:
        raise InputError(f"the file holds several projects: pick one with --project from {choices}")
    if not sizes[found[0]["proj_id"]]:
        raise InputError(f"the project {name!r} has no activities: the file holds {choices}")
    return found[0]


def _exported(rows: list[Row]) -> list[Row]:
    """The projects that were asked for. P6 adds their baselines, and stubs of those that they link to."""
    baselines = {row["sum_base_proj_id"] for row in rows if row["sum_base_proj_id"] != row["proj_id"]}
    rows = [row for row in rows if row["proj_id"] not in baselines and not row["orig_proj_id"]] or rows
    return [row for row in rows if row["export_flag"].strip().upper() == "Y"] or rows


def _named(rows: list[Row], name: str) -> list[Row]:
    return (
        [row for row in rows if row["proj_short_name"] == name]
        or [row for row in rows if row["proj_short_name"].strip().casefold() == name.strip().casefold()]
        or [row for row in rows if row["proj_id"] == name]
    )
