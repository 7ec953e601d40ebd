"""P6's activity codes."""

from collections import defaultdict
from collections.abc import Container

from floatline.formats.p6.tables import Tables
from floatline.formats.vendor import code_path, unique
from floatline.model.coercion import Codes


def activity_codes(tables: Tables, activities: Container[str]) -> dict[str, Codes]:
    """The codes of those of these activities that have any, by the activity's key."""
    rows = {row["actv_code_id"]: row for row in tables["ACTVCODE"]}
    assigned = defaultdict(list)
    for row in tables["TASKACTV"]:
        if row["task_id"] in activities and row["actv_code_id"] in rows:
            assigned[row["task_id"]].append(row["actv_code_id"])
    used = {key for keys in assigned.values() for key in keys}
    titles = {row["actv_code_type_id"]: row.text("actv_code_type") for row in tables["ACTVTYPE"]}
    # A global type of code and one of the project's own may have the same name.
    taken: set[str] = set()
    types = {
        kind: unique(titles.get(kind) or f"Code {kind}", taken)
        for kind in sorted({rows[key]["actv_code_type_id"] for key in used})
    }
    values = {
        key: (row.text("short_name") or row.text("actv_code_name") or key, row["parent_actv_code_id"])
        for key, row in rows.items()
    }
    pairs = {key: (types[rows[key]["actv_code_type_id"]], code_path(key, values)) for key in used}
    shared = {keys: Codes(dict(map(pairs.__getitem__, keys))) for keys in set(map(tuple, assigned.values()))}
    return {task: shared[tuple(keys)] for task, keys in assigned.items()}
