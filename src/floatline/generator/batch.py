"""Generates projects into files, and tabulates what they measure."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from types import SimpleNamespace

from floatline.formats import write
from floatline.formats.files import write_atomically, writing
from floatline.generator.measures import Measures, first_variant, measure
from floatline.generator.parameters import Parameters
from floatline.generator.project import generate
from floatline.model.errors import InputError
from floatline.model.numbers import Number
from floatline.network.problem import problem_of
from floatline.rcpsp.bounds import quick_bound
from floatline.results.base import Result
from floatline.results.table import Table, table_of

_COLUMNS = {
    "File": "file",
    "Seed": "seed",
    "Tasks": "tasks",
    "Links": "links",
    "Max lags": "max_lags",
    "Cycles": "cycles",
    "Sources": "sources",
    "Sinks": "sinks",
    "RT": "restrictiveness",
    "Redundancy": "redundancy",
    "RF": "resource_factor",
    "RS": "resource_strength",
    "Crew factor": "crew_factor",
    "Crew strength": "crew_strength",
    "Critical path": "critical_path",
    "Lower bound": "bound",
}


@dataclass(frozen=True, kw_only=True)
class Generated(Measures):
    """One project's measures, its seed, and its file unless it was only checked.

    No schedule of what was measured finishes before ``lower_bound``; None if the bounds prove it impossible.
    """

    file: str | None
    seed: int
    lower_bound: Number | None


@dataclass(frozen=True, kw_only=True)
class Statistics(Result):
    """The parameters, and what the projects made from them measure."""

    parameters: Mapping[str, object]
    projects: tuple[Generated, ...]

    def summary(self) -> list[str]:
        first, last = self.projects[0].file, self.projects[-1].file
        if first is None:
            return ["The parameters are consistent. No project was written."]
        return [f"Wrote {first}." if first == last else f"Wrote {first} to {last}."]

    def tables(self) -> list[Table]:
        rows = [SimpleNamespace(**vars(row)) for row in self.projects]
        for row in rows:
            row.seed, row.bound = str(row.seed), "impossible" if row.lower_bound is None else row.lower_bound
        return [table_of("Statistics", rows, _COLUMNS)]

    def save(self, path: str) -> None:
        """Write the table as a workbook if the name ends in ``.xlsx``, or else as CSV."""
        from floatline.formats.tables.output import csv_bytes, xlsx_bytes

        with writing(path):
            write_atomically(
                path, (xlsx_bytes if path.lower().endswith(".xlsx") else csv_bytes)(self.tables())
            )


def generate_files(asked: Parameters, out: str | None, count: int, overwrite: bool) -> Statistics:
    """Make ``count`` projects from successive seeds. Several files are numbered; no ``out`` writes none."""
    files = [_file_name(out, number, count) if out else None for number in range(1, count + 1)]
    for file in files:
        if file and not overwrite and os.path.lexists(file):
            raise InputError("the file exists: name another, or add --force to replace it", file)
    rows = []
    for seed, file in enumerate(files, asked.seed):
        project = generate(replace(asked, seed=seed))
        if file:
            write(project, file)
        bound = quick_bound(problem_of(first_variant(project))[0])  # Generated times are whole.
        rows.append(Generated(**vars(measure(project)), file=file, seed=seed, lower_bound=bound))
    return Statistics(parameters=vars(asked), projects=tuple(rows), notes=_shortfalls(asked, rows))


def _file_name(out: str, number: int, count: int) -> str:
    suffix = Path(out).suffix
    return out if count == 1 else f"{out.removesuffix(suffix)}-{number:0{len(str(count))}}{suffix}"


def _shortfalls(asked: Parameters, rows: list[Generated]) -> tuple[str, ...]:
    notes = []
    for name, kind in (("resource_strength", "stocks"), ("crew_strength", "crews")):
        found = [getattr(row, name) for row in rows if getattr(row, kind)]
        if missed := sum(value is None or abs(value - getattr(asked, name)) > 0.05 for value in found):
            notes.append(
                f"In {missed} of {len(rows)} projects the earliest schedule leaves too little room for whole "
                f"limits on the {kind} to have the strength asked for."
            )
    return tuple(notes)
