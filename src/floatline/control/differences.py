"""What differs between two versions of a project: their tasks, links and settings."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from operator import attrgetter
from pathlib import Path
from typing import Any

from floatline.model.calendar import Calendar
from floatline.model.errors import InputError
from floatline.model.numbers import show
from floatline.model.project import Link, Project, Task
from floatline.results.comparison import FieldChange, LinkChange

# Stored dates and baselines are records, not part of the plan.
_FIELDS = tuple(f.name for f in fields(Task) if f.compare and f.name not in ("id", "stored", "baseline"))
_values = attrgetter(*_FIELDS)
_SETTINGS = ("start", "data_date", "target_finish", "deadline", "level")


def renumbered(old: Project, new: Project) -> dict[str, str]:
    """The new id of each old task whose id has changed, where ids are row numbers that an insertion moves.

    Such tasks are known by their names, in order. A removed task whose number is taken gets a spare id.
    """
    if not all(task.id.isdecimal() and task.name for task in (*old.tasks, *new.tasks)):
        return {}
    from difflib import SequenceMatcher

    before, after = ([task.name for task in project.tasks] for project in (old, new))
    if before == after:
        pairs = list(zip(range(len(before)), range(len(after))))
    else:
        runs = SequenceMatcher(None, before, after).get_matching_blocks()
        pairs = [(run.a + k, run.b + k) for run in runs for k in range(run.size)]
    ids = {old.tasks[a].id: new.tasks[b].id for a, b in pairs}
    taken = set(ids.values())
    counts = Counter(before), Counter(after)
    moved = {task.name: task.id for task in new.tasks if task.id not in taken and counts[1][task.name] == 1}
    ids |= {t.id: moved[t.name] for t in old.tasks if t.name in moved and counts[0][t.name] == 1}
    taken = set(ids.values())
    ids |= {task.id: f"{task.id} (old)" for task in old.tasks if task.id not in ids and task.id in taken}
    return {name: other for name, other in ids.items() if name != other}


def with_ids(project: Project, ids: Mapping[str, str]) -> Project:
    """The project with these tasks under other ids."""
    tasks = [
        replace(t, id=ids.get(t.id, t.id), parent=ids.get(t.parent or "", t.parent)) for t in project.tasks
    ]
    links = [
        replace(
            k, predecessor=ids.get(k.predecessor, k.predecessor), successor=ids.get(k.successor, k.successor)
        )
        for k in project.links
    ]
    return replace(project, tasks=tuple(tasks), links=tuple(links))


def require_related(old: Project, new: Project) -> None:
    """Refuse projects that share too few tasks to be versions of one. Ids alone may be the same by chance."""
    before = {task.id: task for task in old.tasks}
    pairs = [(before[task.id], task) for task in new.tasks if task.id in before]
    alike = sum(
        not (a.name and b.name) or a.name.strip().casefold() == b.name.strip().casefold() for a, b in pairs
    )
    size = min(len(old.tasks), len(new.tasks))
    renamed = len(pairs) == size and all(a.duration == b.duration for a, b in pairs)
    if 10 * alike < size and not renamed:
        first, second = (Path(p.source).name or word for p, word in ((old, "the old"), (new, "the new")))
        shared = f"only {alike:,} of {size:,} tasks have" if alike else "no task has"
        raise InputError(
            f"{first} and {second} look like unrelated projects: {shared} the same id"
            f"{' and name' * bool(pairs)} in both"
        )


class _Version:
    """Names what a project's tasks refer to. P6 gives each copy's calendars and WBS new ids."""

    def __init__(self, project: Project) -> None:
        self.calendars = {item.id: item.name or item.id for item in project.calendars}
        self.calendars[""] = project.main_calendar.name or project.main_calendar.id
        roots = [node.id for node in project.wbs if node.parent is None]
        root = roots[0] if len(roots) == 1 else ""
        self._wbs = {node.id: node.id.removeprefix(root) for node in project.wbs}

    def meaning(self, name: str, value: Any) -> Any:
        if name == "calendar":
            return self.calendars[value or ""]
        if name == "parent":
            return self._wbs.get(value, value)
        if name == "assignments":
            return [replace(part, calendar=self.calendars[part.calendar]) for part in value]
        return value


def task_changes(old: Project, new: Project) -> Iterator[FieldChange]:
    """Each field that differs in a task that both have."""
    before, first, second = {task.id: task for task in old.tasks}, _Version(old), _Version(new)
    for task in new.tasks:
        if (other := before.get(task.id)) is None or (values := _values(other)) == _values(task):
            continue
        for name, was, now in zip(_FIELDS, values, _values(task)):
            if name in ("range", "crash") and not was:  # Data for other questions, often added by --with.
                continue
            follows_length = name == "assignments" and other.duration_left != task.duration_left
            if was != now and not follows_length and first.meaning(name, was) != second.meaning(name, now):
                yield FieldChange(task.id, name, _plain(was), _plain(now))


def project_changes(old: Project, new: Project) -> Iterator[FieldChange]:
    """The dates, scheduling options, calendars, resources and stocks that differ."""
    yield from _field_changes("", old, new, _SETTINGS)
    yield from _field_changes("", old.rules, new.rules, tuple(item.name for item in fields(old.rules)))
    if (was := _label(old.main_calendar)) != (now := _label(new.main_calendar)):
        yield FieldChange("", "calendar", was, now)
    calendars = {_label(item): item for item in old.calendars} | {now: old.main_calendar}
    for label, calendar in (
        {_label(item): item for item in new.calendars} | {now: new.main_calendar}
    ).items():
        if label in calendars:
            names = ("week", "holidays", "exceptions", "hours_per_day")
            yield from _field_changes(label, calendars[label], calendar, names)
    for key, names_ in (
        ("resources", ("capacity", "changes")),
        ("stocks", ("initial", "min", "max", "changes")),
    ):
        known = {item.id: item for item in getattr(old, key)}
        for item in getattr(new, key):
            if item.id in known:
                yield from _field_changes(item.id, known[item.id], item, names_)


def _label(calendar: Calendar) -> str:
    return calendar.name or calendar.id


def _field_changes(owner: str, old: object, new: object, names: tuple[str, ...]) -> Iterator[FieldChange]:
    for name in names:
        was, now = getattr(old, name), getattr(new, name)
        if was != now:
            if name in ("holidays", "exceptions"):  # These lists are long, so only what differs is given.
                was, now = (
                    [item for item in was if item not in now],
                    [item for item in now if item not in was],
                )
            yield FieldChange(owner, name, _plain(was), _plain(now))


def _plain(value: Any) -> Any:
    """The value in the shape that the project file gives it, with exact numbers and dates."""
    if is_dataclass(value):
        given = ((item, getattr(value, item.name)) for item in fields(value) if item.compare)
        return {item.metadata.get("key", item.name): _plain(v) for item, v in given if v != item.default}
    if isinstance(value, Mapping):
        return dict(value)
    return [_plain(item) for item in value] if isinstance(value, tuple | list) else value


def link_changes(old: Project, new: Project) -> tuple[list[LinkChange], list[LinkChange], list[LinkChange]]:
    """The links that are added, removed and changed. Between the same two tasks, like types are paired."""
    before, after = set(old.links), set(new.links)
    gone: dict[tuple[str, str], list[Link]] = {}
    for link in old.links:
        if link not in after:
            gone.setdefault((link.predecessor, link.successor), []).append(link)
    fresh = [link for link in new.links if link not in before]
    was: dict[Link, Link] = {}
    for same_type in (True, False):
        for link in fresh:
            others = gone.get((link.predecessor, link.successor), [])
            match = next((other for other in others if other.type == link.type or not same_type), None)
            if match is not None and link not in was:
                others.remove(match)
                was[link] = match
    return (
        [_change(link) for link in fresh if link not in was],
        [_change(link) for links in gone.values() for link in links],
        [_change(link, _terms(was[link]), _terms(link)) for link in fresh if link in was],
    )


def _change(link: Link, old: str | None = None, new: str | None = None) -> LinkChange:
    return LinkChange(link.predecessor, link.successor, link.type, link.lag, old, new)


def _terms(link: Link) -> str:
    lag = f"{'+' * (link.lag > 0)}{show(link.lag)}" if link.lag else ""
    most = "" if link.max_lag is None else f", at most {show(link.max_lag)}"
    either = "" if link.any is None else f", either-or {link.any}"
    return f"{link.type}{lag}{' elapsed' * link.elapsed}{most}{either}"
