"""The answer of ``check``."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

from floatline.results.base import Reason, Result, listing
from floatline.results.dcma import DcmaPoint, dcma_sentence, dcma_table, dcma_tasks_table
from floatline.results.table import Table, table_of
from floatline.results.violation import Violation


@dataclass(frozen=True, slots=True)
class Difference:
    """One date of one task, as the file stores it and as floatline computes it."""

    task: str
    name: str
    field: str
    stored: date
    computed: datetime


@dataclass(frozen=True, kw_only=True)
class Check(Result):
    """``violations`` are broken rules. ``warnings`` are legal, but what a reviewer would ask about.

    ``compared`` counts the unfinished tasks with stored dates, and ``differences`` lists where ours differ.
    """

    ok: bool
    subject: Literal["project", "schedule"]
    violations: tuple[Violation, ...]
    warnings: tuple[Violation, ...] = ()
    compared: int = 0
    differences: tuple[Difference, ...] = ()
    reason: Reason | None = None
    dcma: tuple[DcmaPoint, ...] | None = None
    _names: dict[str, str] = field(default_factory=dict, repr=False, compare=False, metadata={"json": False})

    def summary(self) -> list[str]:
        return [dcma_sentence(self.dcma), *self._verdict()] if self.dcma else self._verdict()

    def _verdict(self) -> list[str]:
        if self.reason is not None:
            return self.reason.summary("The project is impossible.")
        if count := len(self.violations):
            return [f"The schedule breaks {count:,} rule{'s' * (count > 1)}."]
        if self.subject == "schedule":
            return ["The schedule keeps every rule."]
        lines = ["The project can be scheduled." if self.dcma else "The project has no faults."]
        if self.warnings:
            counts = Counter(item.rule.replace("_", " ") for item in self.warnings)
            kinds = listing([f"{rule} ({count:,})" for rule, count in counts.items()])
            lines = [f"The project can be scheduled. Points to review: {kinds}."]
        if self.compared:
            same = self.compared - len({item.task for item in self.differences})
            lines.append(
                f"The dates equal the stored ones for {same:,} of {self.compared:,} unfinished tasks."
            )
        return lines

    def tables(self) -> list[Table]:
        lists = {"Broken rules": () if self.reason else self.violations, "To review": self.warnings}
        tables = [
            Table(title, ("Rule", "What"), [(item.rule, item.text) for item in items])
            for title, items in lists.items()
            if items
        ]
        columns = {"ID": "task", "Name": "name", "Date": "field", "Stored": "stored", "Computed": "computed"}
        if self.differences:
            tables.append(table_of("Dates that differ", self.differences, columns))
        if self.dcma:
            return [dcma_table(self.dcma), *tables, dcma_tasks_table(self.dcma, self._names)]
        return tables

    def _brief_tables(self) -> list[Table]:
        """DCMA's points sum up the lists to review."""
        return self.tables()[: 1 + bool(self.violations and not self.reason) if self.dcma else None]
