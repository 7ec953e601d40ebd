"""What the three answers of ``crash`` share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from floatline.crashing.setting import Setting
from floatline.model.numbers import Number, show
from floatline.results.base import Reason, Result, Status

HIDDEN = {"json": False}


@dataclass(frozen=True, kw_only=True)
class Crash(Result):
    """An impossible request has a ``reason``, and whichever of ``shortest_finish``, ``least_side`` and
    ``least_cost`` shows how far it is off."""

    status: Status
    picks: Mapping[str, str] | None = None
    reason: Reason | None = None
    shortest_finish: Number | None = None
    least_side: Mapping[str, Number] | None = None
    least_cost: Number | None = None
    _setting: Setting = field(repr=False, compare=False, metadata=HIDDEN)

    def summary(self) -> list[str]:
        if self.reason is not None:
            return self.reason.summary("That is impossible.")
        if self.status == "unknown":
            return ["The search stopped before it found a plan: allow it more time."]
        return self._sentences()

    def _sentences(self) -> list[str]:
        return []


class ImpossibleError(Exception):
    """A request is proved impossible. ``facts`` are the fields of ``Crash`` that say why."""

    def __init__(self, reason: Reason, **facts: Any) -> None:
        self.facts = {"reason": reason, **facts}


def changes_text(shortens: Mapping[str, Number], lengthens: Mapping[str, Number]) -> str:
    """``shorten a by 2, b by 2; lengthen c by 2``."""
    return "; ".join(
        f"{verb} " + ", ".join(f"{task} by {show(time)}" for task, time in moves.items())
        for verb, moves in (("shorten", shortens), ("lengthen", lengthens))
        if moves
    )
