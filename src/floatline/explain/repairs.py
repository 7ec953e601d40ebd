"""The least by which one rule must give for the whole project to be possible.

A change that mends the project must break every conflict, so only the rules of one conflict are tried.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floatline.explain.conflict import Trials
from floatline.explain.rules import LIMITS, Atom, Rulebook
from floatline.network.scale import NO_LIMIT
from floatline.runtime.search import Search

_ORDER = (
    *("min", "deadline", "budget", "capacity", "max"),
    *("not_after", "not_before", "max_lag", "link", "any", "condition"),
)
# Of the changes to single tasks and links, only the smallest few are of use.
_MOST_SMALL_MENDS = 3
_FOUND = ("optimal", "feasible")


class Repair(NamedTuple):
    """Easing a rule by ``ticks`` is proved to be enough; with ``least``, no smaller amount is."""

    atom: Atom
    ticks: int
    least: bool


class Repairs(NamedTuple):
    """``complete`` says that every rule was settled."""

    found: list[Repair]
    complete: bool


def find_repairs(book: Rulebook, conflict: Sequence[Atom], trials: Trials, search: Search) -> Repairs:
    """The mends of the limits, and then the smallest of those of dates and links."""
    rules = [atom for atom in conflict if atom.task < 0]
    rules.sort(key=lambda atom: (atom.kind != "deadline", _ORDER.index(atom.kind)))
    limits, small = list[Repair](), list[Repair]()
    complete = True
    for number, atom in enumerate(rules):
        if search.expired:
            complete = False
            break
        search.progress(f"It is impossible. Looking for a mend: rule {number + 1:,} of {len(rules):,}")
        share = search.part(search.remaining / min(2, len(rules) - number))
        to_beat = small[-1].ticks if len(small) == _MOST_SMALL_MENDS else None
        if atom.kind in ("deadline", "budget"):
            found, settled = _by_optimum(book, atom, trials, share)
        else:
            found, settled = _by_bisection(book, atom, to_beat, trials, share)
        complete &= settled
        if found is not None:
            (limits if atom.kind in LIMITS else small).append(found)
            small = sorted(small, key=lambda repair: repair.ticks)[:_MOST_SMALL_MENDS]
    limits.sort(key=lambda repair: _ORDER.index(repair.atom.kind))
    return Repairs(limits + [e for e in small if not (limits and _reverses_a_link(book, e))], complete)


def _reverses_a_link(book: Rulebook, repair: Repair) -> bool:
    """Whether a task would start before the one that it follows, which is no advice if there is other."""
    network, at = book.network, repair.atom.at
    if repair.atom.kind != "link" or network.links[at].type != "FS":
        return False
    return bool(repair.ticks > network.lag[at] + network.duration[network.tail[at]] >= 0)


def _by_optimum(book: Rulebook, atom: Atom, trials: Trials, search: Search) -> tuple[Repair | None, bool]:
    network = book.network
    if atom.kind == "deadline":
        found = trials.best(network.having(deadline=np.full(network.size, NO_LIMIT)), "finish", search)
        excess = found.plan and found.plan.makespan - int(network.deadline[0])
    else:
        found = trials.best(network.having(budget=None), "cost", search)
        excess = found.plan and network.cost_of(found.plan) - (network.budget or 0)
    if not excess:
        return None, found.status == "infeasible"
    return Repair(atom, excess, found.status == "optimal"), True


def _by_bisection(
    book: Rulebook, atom: Atom, to_beat: int | None, trials: Trials, search: Search
) -> tuple[Repair | None, bool]:
    grain, high = (0, 1) if atom.kind == "condition" else book.steps(atom)
    if to_beat is not None and grain:
        high = min(high, to_beat // grain - 1)
    if high < 1:
        return None, True
    status = trials.status(book.eased(atom, high * grain), search)
    if status not in _FOUND:
        return None, status == "infeasible"
    # Mends are mostly small, so double from below before halving.
    low, refuted, waived = 0, 0, high
    while high - low > 1 and not search.expired:
        middle = min(2 * low + 1, (low + high) // 2)
        status = trials.status(book.eased(atom, middle * grain), search.part(search.remaining / 3))
        low, high = (low, middle) if status in _FOUND else (middle, high)
        refuted = middle if status == "infeasible" else refuted
    if high == waived and refuted < high - 1:  # An amount that merely waives the rule is no advice.
        return None, False
    return Repair(atom, high * grain, refuted == high - 1), True
