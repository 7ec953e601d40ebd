"""One section of the page."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from floatline.results.table import Table

_TITLES = {
    "conflict": "The conflict",
    "schedule": "Schedule",
    "levels": "Resources and stocks",
    "moves": "Tasks that levelling moved",
    "baseline": "Against the baseline",
    "health": "Schedule health",
    "cashflow": "Cash flow",
    "ranges": "Float ranges",
    "crash": "Time and cost",
    "options": "Options",
}


@dataclass
class Section:
    """Its opening lines, and the ``data`` that ``main.js`` draws, if it is more than words and tables."""

    id: str
    lead: list[str]
    data: dict[str, Any] | None = None
    tables: Sequence[Table] = ()
    lists: dict[str, list[str]] = field(default_factory=dict)
    notes: Sequence[str] = ()

    @property
    def title(self) -> str:
        return _TITLES[self.id]

    @property
    def needs_plotly(self) -> bool:
        return self.data is not None and self.id != "schedule"
