"""Reads back the JSON that ``--json`` printed, or that another tool wrote in its shape, for ``check``."""

import os
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from floatline.formats.json_text import parse_json
from floatline.formats.source import ReadOptions, Source
from floatline.model.coercion import to_date
from floatline.model.errors import Fault, InputError
from floatline.model.numbers import Number, exact, tidy
from floatline.model.project import Project
from floatline.results.levelling import Overload, ResourceUse
from floatline.results.schedule import Alternative, Schedule, ScheduledTask

_DIGITS_OF_A_ROUNDED_FLOAT = 15


def read_schedule(path: str | os.PathLike[str], project: Project) -> Schedule:
    """Read task times. Each task needs an ``id``, and a ``start`` or both its dates.

    The project supplies a missing duration.
    """
    source = Source.open(path, ReadOptions())
    document, faults = parse_json(source)
    if not isinstance(document, dict) or not isinstance(document.get("tasks"), list) or not document["tasks"]:
        raise InputError("the file holds no schedule: it needs a list of 'tasks'", source.name)
    durations = {task.id: task.duration for task in project.tasks}
    tasks = []
    for number, given in enumerate(document["tasks"]):
        try:
            tasks.append(_task(given, durations))
        except ValueError as error:
            faults.append(Fault(str(error), f"tasks[{number}]"))
    totals: dict[str, Number | None] = {}
    for key in ("finish", "cost"):
        try:
            totals[key] = _number(document, key)
        except ValueError as error:
            faults.append(Fault(str(error)))
    if faults:
        raise InputError(faults, source.name)
    # A result of `crash` gives the extra cost, not the whole.
    cost = None if "side" in document else totals["cost"]
    # Only a result that names no method and has no crash totals may be another tool's, on exact dates.
    method = str(document.get("method") or ("axis" if {"side", "initial"} & document.keys() else ""))
    return Schedule(
        status="feasible",
        finish=totals["finish"],
        lower_bound=None,
        cost=cost,
        method=method,
        tasks=tuple(tasks),
        **_choices(document, source.name),
        **_levelling(document, source.name),
    )


def _choices(document: dict[str, Any], file: str) -> dict[str, Any]:
    picks, waits = document.get("picks") or {}, document.get("alternatives") or []
    if not isinstance(picks, dict) or not all(isinstance(option, str) for option in picks.values()):
        raise InputError(Fault("this must map each choice to the name of an option", "picks"), file)
    keys = ("task", "group", "uses")
    if not isinstance(waits, list) or not all(isinstance(w, dict) and w.keys() >= set(keys) for w in waits):
        raise InputError(Fault("this must be a list of {task, group, uses}", "alternatives"), file)
    alternatives = tuple(Alternative(*(str(wait[key]) for key in keys)) for wait in waits)
    return {"picks": picks or None, "alternatives": alternatives or None}


def _levelling(document: dict[str, Any], file: str) -> dict[str, Any]:
    found = {}
    for key, read in (("resources", _resource), ("overloads", _overload)):
        items = document.get(key) or []
        try:
            if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
                raise ValueError("this must be a list of objects")
            found[key] = tuple(map(read, items)) or None
        except ValueError as error:
            raise InputError(Fault(str(error), key), file) from None
    return found


def _resource(given: dict[str, Any]) -> ResourceUse:
    levelled = given.get("levelled", True)
    if "id" not in given or not isinstance(levelled, bool):
        raise ValueError("each needs an 'id', and its 'levelled' must be true or false")
    limit, peak, unlevelled = (_number(given, key) or 0 for key in ("limit", "peak", "unlevelled_peak"))
    return ResourceUse(str(given["id"]), limit, peak, unlevelled, levelled)


def _overload(given: dict[str, Any]) -> Overload:
    start, end = ((_moment if isinstance(given.get(k), str) else _number)(given, k) for k in ("from", "to"))
    tasks = given.get("tasks", [])
    if "resource" not in given or start is None or end is None or not isinstance(tasks, list):
        raise ValueError("each needs a 'resource', 'from', 'to' and a list of 'tasks'")
    return Overload(str(given["resource"]), start, end, tuple(map(str, tasks)))


def _task(given: Any, durations: dict[str, Number]) -> ScheduledTask:
    if not isinstance(given, dict) or not isinstance(given.get("id"), str | int):
        raise ValueError("each task must be an object with an 'id'")
    name, performed = str(given["id"]), given.get("performed", True)
    if not isinstance(performed, bool):
        raise ValueError("performed: this must be true or false")
    start, finish, duration = (_number(given, key) for key in ("start", "finish", "duration"))
    if duration is None:
        duration = durations.get(name, 0) if start is None or finish is None else finish - start
    if finish is None and start is not None:
        finish = start + duration
    first, last = _moment(given, "start_date"), _moment(given, "finish_date")
    return ScheduledTask(name, performed, start, finish, duration, start_date=first, finish_date=last)


def _moment(given: dict[str, Any], key: str) -> datetime | None:
    try:
        when = None if given.get(key) is None else to_date(given[key])
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None
    if when is None or isinstance(when, datetime):
        return when
    raise ValueError(f"{key}: give the time of day too, as in {when}T08:00")


def _number(given: dict[str, Any], key: str) -> Number | None:
    value = given.get(key)
    try:
        number = None if value is None else exact(value)
        # A result may add the fractions that it had to round. A number changed since then outranks them.
        forms = given.get("exact")
        if number and isinstance(forms, dict) and key in forms and float(exact(forms[key])) == float(number):
            return exact(forms[key])
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None
    if number and isinstance(value, Decimal) and len(value.as_tuple().digits) >= _DIGITS_OF_A_ROUNDED_FLOAT:
        # JSON has no thirds: take the simple fraction that prints as this float, if there is one.
        simple = Fraction(number).limit_denominator(10**6)
        return tidy(simple) if float(simple) == float(value) else number
    return number
