"""The answer of ``ranges``."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from types import SimpleNamespace
from typing import Literal, TypeAlias

from floatline.model.numbers import Number, show
from floatline.results.base import Reason, Result, Status, listing
from floatline.results.table import Table, table_of

Criticality: TypeAlias = Literal["always", "possible", "never", "unknown"]

Range: TypeAlias = tuple[Number, Number]
Share: TypeAlias = float  # from 0 to 1


@dataclass(frozen=True, slots=True)
class InnerRanges:
    """Values that some durations are known to give."""

    early_start: Range
    late_start: Range
    float: Range


@dataclass(frozen=True, slots=True)
class TaskRanges:
    """Ranges that hold under all durations. Unless ``exact``, the true ones lie between them and ``inner``.

    ``possibility`` and ``necessity`` come with ``fuzzy``, and ``critical_share`` with ``simulate``.
    A ``finished`` task starts when it did, and has no work and no float left.
    """

    id: str
    duration: Range
    early_start: Range
    late_start: Range
    float: Range
    criticality: Criticality
    exact: bool
    name: str | None = None
    inner: InnerRanges | None = None
    possibility: Number | None = None
    necessity: Number | None = None
    critical_share: Share | None = None
    finished: bool | None = None


@dataclass(frozen=True, slots=True)
class Scenario:
    """A duration for every task, and the float and finish that they give."""

    float: Number
    finish: Number
    durations: dict[str, Number]
    critical: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class FloatExtremes:
    """The durations under which one task has its least and its greatest float."""

    task: str
    least: Scenario
    greatest: Scenario


@dataclass(frozen=True, slots=True)
class HistogramBar:
    """The runs that finished from ``start`` to ``end``."""

    start: float
    end: float
    runs: int


@dataclass(frozen=True, slots=True)
class Simulation:
    """The finish over random runs. ``on_time`` is the share that met the deadline, if there is one."""

    runs: int
    distribution: str
    seed: int
    mean: float
    p50: float
    p80: float
    p90: float
    histogram: tuple[HistogramBar, ...]
    on_time: Share | None = None
    p50_date: datetime | None = None
    p80_date: datetime | None = None
    p90_date: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class Ranges(Result):
    """What can happen when durations are only known as ranges. ``optimal`` means that all of it is exact."""

    status: Status
    finish: Range | None
    tasks: tuple[TaskRanges, ...] = ()
    inner_finish: Range | None = None
    finish_dates: tuple[datetime, datetime] | None = None
    deadline: Number | None = None
    deadline_date: datetime | None = None
    why: FloatExtremes | None = None
    simulation: Simulation | None = None
    reason: Reason | None = None
    always_on_time: bool | None = None

    @property
    def unfinished(self) -> list[TaskRanges]:
        """The tasks that have a float."""
        return [task for task in self.tasks if not task.finished]

    def summary(self) -> list[str]:
        if self.reason is not None:
            return [f"The project is impossible even at its shortest durations. {self.reason.text}"]
        if self.finish is None:
            return ["The search stopped before it found a plan and durations that meet every link."]
        lines = [self._finish_line(self.finish), *self._criticality_lines()]
        if inexact := sum(not task.exact for task in self.tasks):
            lines.append(
                f"Not exact for {inexact:,} of {len(self.tasks):,} tasks: their ranges are guaranteed, "
                "but may be wider than what can happen."
            )
        if self.simulation is not None:
            lines.append(_simulation_line(self.simulation))
        if self.why is not None:
            lines += self._why_lines(self.why)
        return lines

    def tables(self) -> list[Table]:
        if not self.tasks:
            return []
        tables = [table_of("Ranges", map(_row, self.tasks), _COLUMNS)]
        return tables if self.why is None else [*tables, self._why_table(self.why)]

    def _finish_line(self, finish: Range) -> str:
        low, high = map(show, finish)
        span = low if finish[0] == finish[1] else f"{low} to {high}"
        when = f"at {low}" if finish[0] == finish[1] else f"between {low} and {high}"
        if self.finish_dates is not None:
            first, last = map(_day, self.finish_dates)
            when = f"on {first}" if first == last else f"between {first} and {last}"
            when += f", after {span} working days"
        line = f"The project finishes {when}."
        if self.inner_finish is not None:
            line += f" Finishes from {' to '.join(map(show, self.inner_finish))} are known to occur."
        if self.deadline is not None:
            verdict = "is always met" if self.always_on_time else "may be missed"
            due = show(self.deadline) if self.deadline_date is None else _day(self.deadline_date)
            line += f" The deadline of {due} {verdict}."
        return line

    def _names(self) -> dict[str, str]:
        # Real schedules repeat a name for each floor or building.
        count = Counter(task.name for task in self.tasks)
        return {
            t.id: f"{t.name} ({t.id})" if t.name and count[t.name] > 1 else t.name or t.id for t in self.tasks
        }

    def _criticality_lines(self) -> list[str]:
        lines, name_of = [], self._names()
        for kind, words in _VERDICTS.items():
            if names := [name_of[task.id] for task in self.unfinished if task.criticality == kind]:
                lines.append(f"{words} ({len(names):,}): {listing(names, 6)}.")
        return lines

    def _why_lines(self, why: FloatExtremes) -> list[str]:
        lines, names = [], self._names()
        ends = next(task.float for task in self.tasks if task.id == why.task)
        for word, scenario, end in zip(("least", "greatest"), (why.least, why.greatest), ends):
            what = f"its {word} float" if scenario.float == end else f"the {word} float found"
            taken = [(t, scenario.durations[t.id]) for t in self.tasks if t.duration[0] < t.duration[1]]
            longest = [names[task.id] for task, duration in taken if duration == task.duration[1]]
            inside = [
                f"{names[t.id]} at {show(duration)}" for t, duration in taken if duration not in t.duration
            ]
            parts = []
            if longest:
                parts.append(f"{listing(longest)} at {'their' if len(longest) > 1 else 'its'} longest")
            if inside:
                parts.append(listing(inside))
            if len(longest) + len(inside) < len(taken) or not parts:
                parts.append("the rest at their shortest" if parts else "every task at its shortest")
            lines.append(f"{names[why.task]} has {what}, {show(scenario.float)}, with {'; '.join(parts)}.")
        return lines

    def _why_table(self, why: FloatExtremes) -> Table:
        least, greatest = set(why.least.critical), set(why.greatest.critical)
        rows = [
            SimpleNamespace(
                id=task.id,
                name=task.name,
                least=why.least.durations[task.id],
                least_critical=task.id in least,
                greatest=why.greatest.durations[task.id],
                greatest_critical=task.id in greatest,
            )
            for task in self.tasks
        ]
        columns = {
            "ID": "id",
            "Name": "name",
            "For least float": "least",
            "Critical (least)": "least_critical",
            "For greatest float": "greatest",
            "Critical (greatest)": "greatest_critical",
        }
        return table_of(f"Durations for {why.task}", rows, columns)


_VERDICTS = {
    "always": "Always critical",
    "possible": "Possibly critical",
    "never": "Never critical",
    "unknown": "Undecided",
}
_COLUMNS = {
    "ID": "id",
    "Name": "name",
    "Duration": "duration",
    "Early start": "early",
    "Late start": "late",
    "Float min": "least",
    "Float max": "greatest",
    "Critical": "criticality",
    "Possibility": "possibility",
    "Necessity": "necessity",
    "% of runs": "share",
    "Not exact: known to occur": "inner",
}


def _row(task: TaskRanges) -> SimpleNamespace:
    inner = None
    if task.inner is not None:
        names = ("early_start", "late_start", "float")
        open_ended = [name for name in names if getattr(task.inner, name) != getattr(task, name)]
        inner = ", ".join(
            f"{name.replace('_', ' ')} {_span(getattr(task.inner, name))}" for name in open_ended
        )
    return SimpleNamespace(
        id=task.id,
        name=task.name,
        duration=_span(task.duration),
        early=_span(task.early_start),
        late=_span(task.late_start),
        least=None if task.finished else task.float[0],
        greatest=None if task.finished else task.float[1],
        criticality="finished" if task.finished else task.criticality,
        possibility=None if task.finished else task.possibility,
        necessity=None if task.finished else task.necessity,
        share=None if task.finished or task.critical_share is None else round(100 * task.critical_share, 1),
        inner=inner,
    )


def _span(ends: Range) -> str:
    return " to ".join(dict.fromkeys(map(show, ends)))


def _day(moment: datetime) -> str:
    return f"{moment:%a %d %b %Y}"


def _simulation_line(simulation: Simulation) -> str:
    parts = []
    for name in ("p50", "p80", "p90"):
        time, moment = show(round(getattr(simulation, name), 2)), getattr(simulation, f"{name}_date")
        parts.append(f"{name.upper()} {time}" + ("" if moment is None else f" ({_day(moment)})"))
    kind = "PERT" if simulation.distribution == "pert" else simulation.distribution
    line = f"Finish in {simulation.runs:,} random runs ({kind}): {', '.join(parts)}."
    if simulation.on_time is not None:
        line += f" {show(round(100 * simulation.on_time, 1))} % meet the deadline."
    return line
