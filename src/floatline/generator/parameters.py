"""What the generator can be asked for. The command's options and the parameter file derive from it."""

# ruff: noqa: RUF009 (the calls in the class body return dataclass fields)

import json
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeAlias

from floatline.formats.files import write_atomically
from floatline.formats.json_text import parse_json
from floatline.formats.source import ReadOptions, Source
from floatline.model.errors import Fault, InputError, suggestion
from floatline.model.numbers import exact, show

Span: TypeAlias = tuple[int, int]

MOST_TASKS = 200_000
_MOST_CELLS = 20_000_000
_LARGE = 10**9

PRESETS: dict[str, dict[str, Any]] = {
    "thesis": {"opens_within": True, "solvable": 0.7},
    "inventory": {
        "tasks": 100,
        "sources": (3, 15),
        "sinks": (3, 15),
        "predecessors": 4,
        "successors": 4,
        "redundancy": 0.3,
        "max_lags": (0.1, 0.2),
        "cycle_size": (3, 30),
        "tightness": 0.25,
        "slack": 0.5,
        "amounts": (-2, 2),
        "resource_factor": 0.6,
        "resource_strength": 0.9,
        "ceilings": True,
        "opens_within": True,
    },
    "plain": {"durations": (1, 10), "lags": 0, "max_lags": 0, "stocks": 0, "redundancy": 0},
}
PRESETS["site"] = PRESETS["plain"] | {"crews": 4, "stocks": 1, "turnover": True, "amounts": (1, 10)}


def _number(value: object, least: float, most: float, whole: bool) -> float:
    number = exact(value)
    if whole and not isinstance(number, int):
        raise ValueError(f"{show(number)} is not a whole number")
    if not least <= number <= most:
        raise ValueError(f"{show(number)} is not between {show(least)} and {show(most)}")
    return int(number) if whole else float(number)


def _parameter(default: object, read: Callable[[Any], object], form: str, meaning: str) -> Any:
    return field(default=default, metadata={"read": read, "form": form, "meaning": meaning})


def _span(default: object, least: float, most: float, meaning: str, whole: bool = True) -> Any:
    def read(value: object) -> tuple[float, float]:
        ends = value.split("..") if isinstance(value, str) else value
        ends = ends if isinstance(ends, list | tuple) else [ends]
        if len(ends) not in (1, 2):
            raise ValueError("give one number, or the least and the most")
        low, high = (_number(end, least, most, whole) for end in (ends[0], ends[-1]))
        if low > high:
            raise ValueError(f"the least, {show(low)}, is above the most, {show(high)}")
        return low, high

    return _parameter(default, read, "N[..M]" if whole else "X[..Y]", meaning)


def _whole(default: int, least: int, most: int, meaning: str) -> Any:
    return _parameter(default, lambda value: _number(value, least, most, True), "N", meaning)


def _share(default: float | None, meaning: str, most: float = 1) -> Any:
    return _parameter(default, lambda value: _number(value, 0, most, False), "X", meaning)


def _word(words: tuple[str, ...], meaning: str) -> Any:
    def read(value: object) -> object:
        if value not in words:
            raise ValueError(f"{str(value)[:40]!r} is not one of {', '.join(words)}")
        return value

    return _parameter(words[0], read, f"[{'|'.join(words)}]", meaning)


def _flag(meaning: str) -> Any:
    def read(value: object) -> bool:
        if not isinstance(value, bool):
            raise ValueError("this must be true or false")
        return value

    return _parameter(False, read, "", meaning)


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The generator's settings, checked for consistency. The defaults follow the thesis's table 5.1.

    A span is a number, a pair, or text such as ``"1..5"``. ``None`` leaves the choice to the generator.

    >>> Parameters.of({"preset": "plain", "tasks": "10..20"}).tasks
    (10, 20)
    """

    seed: int = _whole(0, 0, 10**18, "The same seed and parameters give the same project.")
    tasks: Span = _span((30, 30), 1, MOST_TASKS, "Tasks or events, besides the start and the end.")
    shape: str = _word(("general", "chains", "series-parallel"), "The kind of network.")
    method: str = _word(("direct", "contraction"), "Make cycle structures after the network, or before.")
    restrictiveness: float | None = _share(
        None, "Share of pairs of tasks that links order (RT), 0.5 if not given."
    )
    chains: Span | None = _span(
        None, 1, MOST_TASKS, "Parallel chains: 2..5, or as the restrictiveness needs."
    )
    sources: Span | None = _span(None, 1, MOST_TASKS, "Tasks with no predecessor: 1..5 where that can do.")
    sinks: Span | None = _span(None, 1, MOST_TASKS, "Tasks with no successor: 1..5 where that can do.")
    predecessors: int = _whole(3, 2, 50, "Most non-redundant links into a task.")
    successors: int = _whole(3, 2, 50, "Most non-redundant links out of a task.")
    redundancy: float = _share(0.05, "Share of the minimum lags that are redundant links.", 0.9)
    durations: Span = _span((0, 0), 0, _LARGE, "Durations; 0 makes events.")
    lags: Span = _span((0, 30), 0, _LARGE, "Minimum lags.")
    max_lags: tuple[float, float] = _span((0.05, 0.25), 0, 1, "Maximum lags per minimum lag.", whole=False)
    cycles: Span | None = _span(None, 0, MOST_TASKS, "Cycle structures: as many as the maximum lags need.")
    cycle_size: Span = _span((2, 5), 2, 300, "Tasks in a cycle structure.")
    densification: float = _share(0.5, "Share of the maximum lags added within finished structures.")
    tightness: float = _share(0.5, "At 1 a maximum lag leaves no slack; at 0 it hardly binds (CST).")
    slack: float = _share(0, "Lets maximum lags be longer by this share (SF).", 1000)
    stocks: Span = _span((5, 5), 0, 1000, "Number of stocks.")
    amounts: Span = _span((-10, 10), -_LARGE, _LARGE, "What a task adds to a stock; negative takes.")
    resource_factor: float = _share(0.75, "Share of the pairs of task and stock with an amount (RF).")
    resource_strength: float = _share(0.5, "At 1 the earliest schedule fits the stocks; 0 is tightest (RS).")
    ceilings: bool = _flag("Give stocks a maximum too, of the same strength.")
    opens_within: bool = _flag("Prefer amounts with which each stock opens within its limits.")
    solvable: float = _share(0, "Share of the projects whose stocks are drawn to fit a hidden schedule.")
    turnover: bool = _flag("Tasks take an amount at their start and return another at their finish.")
    crews: Span = _span((0, 0), 0, 1000, "Number of renewable resources.")
    demands: Span = _span((1, 10), 1, _LARGE, "What a task uses of a crew.")
    crew_factor: float = _share(0.5, "Share of the pairs of task and crew with a demand.")
    crew_strength: float = _share(0.3, "At 1 the earliest schedule fits the crews; at 0 the largest task.")
    costs: Span = _span((0, 0), 0, _LARGE, "Cost of a task.")
    ranges: float = _share(0, "Share of the tasks with a range of durations.")
    spread: float = _share(0.5, "How far a range may reach either side, as a share of the duration.")
    crash: float = _share(0, "Share of the tasks that can be shortened, by up to half.")
    crash_steps: Span = _span((1, 1), 1, 100, "Steps of rising cost in which a task is shortened.")
    crash_rates: Span = _span((1, 20), 0, _LARGE, "Cost per unit of time saved.")
    overtime: Span = _span((0, 0), -_LARGE, _LARGE, "Overtime per unit of time saved.")
    choices: int = _whole(0, 0, MOST_TASKS, "Tasks that can be done in several ways.")
    options: Span = _span((2, 3), 2, 20, "Ways to do such a task; the faster cost more.")

    def __post_init__(self) -> None:
        faults = []
        for item in fields(self):
            if (value := getattr(self, item.name)) is not item.default:
                try:
                    object.__setattr__(self, item.name, item.metadata["read"](value))
                except ValueError as error:
                    faults.append(Fault(str(error), item.name))
        if faults := faults or [Fault(cause, name) for name, cause in _conflicts(self)]:
            raise InputError(faults)

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "Parameters":
        """Parameters by name, on top of those of the ``preset`` named among them."""
        given = dict(settings)
        preset, known = given.pop("preset", "thesis"), [item.name for item in fields(cls)]
        faults = [Fault(f"unknown parameter {n!r}{suggestion(n, known)}") for n in given if n not in known]
        if not isinstance(preset, str) or preset not in PRESETS:
            faults.append(Fault(f"{str(preset)[:40]!r} is not one of {', '.join(PRESETS)}", "preset"))
        if faults:
            raise InputError(faults)
        if "opens_within" in given:  # So a full parameter file means the same with or without ``solvable``.
            given.setdefault("solvable", 0)
        return cls(**PRESETS[preset] | given)

    @classmethod
    def load(cls, path: str | os.PathLike[str], **changes: Any) -> "Parameters":
        """Read a parameter file, a JSON object of names and values, with ``changes`` on top."""
        settings, faults = parse_json(Source.open(path, ReadOptions()))
        if not isinstance(settings, dict):
            faults.append(Fault('a parameter file must be an object such as {"tasks": 50}'))
        try:
            if not faults:
                return cls.of(settings | changes)
        except InputError as error:
            faults += error.faults
        raise InputError(faults, os.fspath(path))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write every parameter to a file that ``load`` reads."""
        lines = [f' "{item.name}": {json.dumps(getattr(self, item.name))}' for item in fields(self)]
        write_atomically(path, ("{\n" + ",\n".join(lines) + "\n}\n").encode())

    @property
    def cyclic(self) -> bool:
        """Whether the network gets maximum lags."""
        return self.shape == "general" and self.max_lags[1] > 0 and self.cycles != (0, 0)


def _conflicts(asked: Parameters) -> Iterator[tuple[str, str]]:
    fewest = asked.tasks[0]
    for name in ("chains", "sources", "sinks", "cycles"):
        shape = "chains" if name == "chains" else "general"
        if (span := getattr(asked, name)) is not None and span[0]:
            if asked.shape != shape:
                yield name, f"this applies to the shape {shape}, not {asked.shape}"
            elif span[0] > fewest:
                yield name, f"{span[0]:,} are more than the {fewest:,} tasks"
    if asked.method == "contraction" and asked.shape != "general":
        yield "method", f"contraction applies to the shape general, not {asked.shape}"
    if asked.cycles is not None and asked.cycles[0]:
        if asked.cycles[0] * asked.cycle_size[0] > fewest:
            yield "cycles", f"{asked.cycles[0]} of {asked.cycle_size[0]} tasks do not fit in {fewest:,} tasks"
        if not asked.max_lags[1]:
            yield "cycles", "cycle structures need maximum lags: raise max_lags"
    if asked.stocks[1] and asked.amounts == (0, 0):
        yield "amounts", "stocks need amounts other than 0"
    if asked.stocks[1] and asked.turnover and asked.amounts[1] < 1:
        yield "amounts", "turnover needs positive amounts"
    for name in ("crews", "turnover", "ranges", "crash", "choices"):
        if getattr(asked, name) not in (0, (0, 0)) and asked.durations[0] == 0:
            yield name, "this needs tasks that take time: set durations to 1 or more, or use the preset plain"
    if asked.choices > fewest:
        yield "choices", f"{asked.choices:,} are more than the {fewest:,} tasks"
    if asked.tasks[1] * (asked.stocks[1] + asked.crews[1]) > _MOST_CELLS:
        yield "tasks", f"tasks times stocks and crews must be at most {_MOST_CELLS:,}"
