"""The answer of ``options``."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, TypeAlias

from floatline.model.numbers import Number, show
from floatline.results.base import Reason, Result, Status, listing
from floatline.results.schedule import Schedule
from floatline.results.table import Cell, Table

Usage: TypeAlias = Literal["every", "some", "none", "unknown"]

# With more choices than this, a row shows what changes from the row above.
_MOST_COLUMNS = 6


@dataclass(frozen=True, slots=True)
class Variant:
    """One way of doing the job: a pick for each choice that arises, and its earliest finish and cost."""

    finish: Number
    cost: Number
    picks: Mapping[str, str]
    finish_date: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class Options(Result):
    """The acceptable variants that no other beats on both finish and cost, by rising finish.

    ``proved`` says that the frontier is exact. ``usage`` says of each option whether every, some or no
    acceptable variant uses it. ``plans`` holds a schedule for each point of the frontier; where that would
    be too much to hold, some have no ``tasks``, and ``fixed_project`` gives their work. If all variants
    were asked for, ``listed`` counts those found and ``complete`` says that there is no other. If nothing
    is acceptable, ``nearest`` holds the variants that come closest.
    """

    status: Status
    proved: bool
    frontier: tuple[Variant, ...]
    usage: Mapping[str, Usage]
    variants: tuple[Variant, ...] | None = None
    listed: int | None = None
    complete: bool | None = None
    reason: Reason | None = None
    nearest: tuple[Variant, ...] | None = None
    plans: tuple[Schedule, ...] = field(default=(), repr=False, metadata={"json": False})

    def summary(self) -> list[str]:
        if self.reason is not None:
            return self.reason.summary("No variant is acceptable.")
        if not self.frontier:
            return ["The search stopped before it found an acceptable variant: allow it more time."]
        fastest, cheapest = self.frontier[0], self.frontier[-1]
        if not self.usage:
            hint = "give tasks an option, such as roof/prefab"
            return [f"The project {_outcome(fastest)}. It has nothing to choose: {hint}."]
        if len(self.frontier) == 1:
            found = "" if self.proved else " found"
            lines = [f"One variant is both the fastest and the cheapest{found}: it {_outcome(fastest)}."]
        else:
            lines = [
                f"{len(self.frontier):,} variants trade time for cost. "
                f"The fastest {_outcome(fastest)}; the cheapest {_outcome(cheapest)}."
            ]
        lines.append(
            "The frontier is proved: no acceptable variant beats one of these."
            if self.proved
            else "The frontier is not proved: the search stopped early, and better variants may exist."
        )
        for usage, opening in (("every", "Used by every"), ("none", "Used by no")):
            if names := [option for option, found in self.usage.items() if found == usage]:
                lines.append(f"{opening} acceptable variant: {listing(names)}.")
        if self.listed is not None:
            more = " in all" if self.complete else " before the search stopped; there may be more"
            lines.append(f"Acceptable variants: {self.listed:,}{more}.")
        return lines

    def tables(self) -> list[Table]:
        lists = {"Frontier": self.frontier, "Nearest variants": self.nearest}
        tables = [_table(title, variants, brief=True) for title, variants in lists.items() if variants]
        if self.frontier and self.usage:
            words = {"every": "every one", "some": "some", "none": "none", "unknown": "not known"}
            rows = [(option, words[usage]) for option, usage in self.usage.items()]
            tables.append(Table("Options", ("Option", "Acceptable variants that use it"), rows))
        if self.variants:
            tables.append(_table("All acceptable variants", self.variants, brief=False))
        return tables


def _outcome(variant: Variant) -> str:
    date = variant.finish_date
    when = f"at {show(variant.finish)}" if date is None else f"on {date:%a %d %b %Y}"
    return f"finishes {when} and costs {show(variant.cost)}"


def _table(title: str, variants: Sequence[Variant], *, brief: bool) -> Table:
    columns: dict[str, Sequence[Cell]] = {"Finish": [variant.finish for variant in variants]}
    if variants[0].finish_date is not None:
        columns["Finish date"] = [variant.finish_date for variant in variants]
    columns["Cost"] = [variant.cost for variant in variants]
    choices = list(dict.fromkeys(choice for variant in variants for choice in variant.picks))
    picks: list[Sequence[Cell]] = [[variant.picks.get(choice) for variant in variants] for choice in choices]
    if brief and len(choices) > _MOST_COLUMNS:
        names = [full_names(variant.picks) for variant in variants]
        changes = [[name for name in row if name not in above] for above, row in zip([[], *names], names)]
        choices, picks = ["Picks that differ from the row above"], [[", ".join(row) for row in changes]]
    return Table(title, (*columns, *choices), list(zip(*columns.values(), *picks)))


def full_names(picks: Mapping[str, str]) -> list[str]:
    """The picked options as tasks name them."""
    return [f"{choice}/{option}" for choice, option in picks.items()]
