"""The questions that ``options`` puts to whichever method suits the project."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple, Protocol

from floatline.results.base import Reason, Status
from floatline.results.options import Variant
from floatline.results.schedule import Schedule
from floatline.runtime.search import Search
from floatline.variants.choices import Picks


class Frontier(NamedTuple):
    """Schedules with their picks, by rising finish and falling cost. Proved and empty means impossible."""

    plans: Sequence[Schedule]
    proved: bool


class Wanted(NamedTuple):
    """Asks for a variant that picks one of ``used`` or leaves out one of ``unused`` (full names)."""

    used: Collection[str]
    unused: Collection[str]


class Explorer(Protocol):
    """The acceptable variants of one flattened project, under its deadline and a budget."""

    def frontier(self, search: Search) -> Frontier:
        """One schedule for each pair of finish and cost that no acceptable variant beats."""

    def variants(self, search: Search) -> Iterator[Variant]:
        """Every acceptable variant, once. It may end early only if the search has expired."""

    def witness(self, wanted: Wanted, known: Sequence[Picks], search: Search) -> tuple[Status, list[Picks]]:
        """Acceptable variants of the kind wanted: none if "infeasible" or "unknown". ``known`` are hints."""

    def contradiction(self, search: Search) -> Reason:
        """Why there is no variant at all. Asked only with no deadline, no budget and an empty frontier."""
