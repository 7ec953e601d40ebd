"""The least by which one rule must give for the whole project to be possible.

A change that repairs the project must break every conflict, so only the rules of one conflict are tried.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floatline.explain.conflict import Oracle
from floatline.explain.rules import LIMITS, Atom, RuleSet
from floatline.network.scale import NO_LIMIT
from floatline.runtime.search import Search

_ORDER = (
    *("min", "deadline", "budget", "capacity", "max"),
    *("not_after", "not_before", "max_lag", "link", "any", "condition"),
)
# Of the changes to single tasks and links, only the smallest few are of use.
_MOST_SMALL_REPAIRS = 3
# Links are offered only where no limit will do, so a long list of them is tried only then.
_MOST_LINKS_TRIED_ANYWAY = 20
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


def find_repairs(ruleset: RuleSet, conflict: Sequence[Atom], oracle: Oracle, search: Search) -> Repairs:
    """The repairs of the limits, and then the smallest of those of dates and links."""
    rules = [atom for atom in conflict if atom.task < 0]
    rules.sort(key=lambda atom: (atom.kind != "deadline", _ORDER.index(atom.kind)))
    limits, small = list[Repair](), list[Repair]()
    complete, many_links = True, sum(atom.kind == "link" for atom in rules) > _MOST_LINKS_TRIED_ANYWAY
    for number, atom in enumerate(rules):
        if search.expired:
            complete = False
            break
        if atom.kind == "link" and many_links and limits:
            continue
        search.progress(f"Looking for a repair: rule {number + 1:,} of {len(rules):,}")
        share = search.part(search.remaining / min(2, len(rules) - number))
        to_beat = small[-1].ticks if len(small) == _MOST_SMALL_REPAIRS else None
        if atom.kind in ("deadline", "budget"):
            found, settled = _by_optimum(ruleset, atom, oracle, share)
        else:
            found, settled = _by_bisection(ruleset, atom, to_beat, oracle, share)
        complete &= settled
        if found is not None:
            (limits if atom.kind in LIMITS else small).append(found)
            small = sorted(small, key=lambda repair: repair.ticks)[:_MOST_SMALL_REPAIRS]
    limits.sort(key=lambda repair: _ORDER.index(repair.atom.kind))
    return Repairs(limits + [e for e in small if not (limits and _reverses_a_link(ruleset, e))], complete)


def _reverses_a_link(ruleset: RuleSet, repair: Repair) -> bool:
    """Whether a task would start before the one that it follows, which is no advice if there is other."""
    network, at = ruleset.network, repair.atom.at
    if repair.atom.kind != "link" or network.links[at].type != "FS":
        return False
    return bool(repair.ticks > network.lag[at] + network.duration[network.tail[at]] >= 0)


def _by_optimum(ruleset: RuleSet, atom: Atom, oracle: Oracle, search: Search) -> tuple[Repair | None, bool]:
    network = ruleset.network
    if atom.kind == "deadline":
        found = oracle.best(network.having(deadline=np.full(network.size, NO_LIMIT)), "finish", search)
        excess = found.plan and found.plan.makespan - int(network.deadline[0])
    else:
        found = oracle.best(network.having(budget=None), "cost", search)
        excess = found.plan and network.cost_of(found.plan) - (network.budget or 0)
    if not excess:
        return None, found.status == "infeasible"
    return Repair(atom, excess, found.status == "optimal"), True


def _by_bisection(
    ruleset: RuleSet, atom: Atom, to_beat: int | None, oracle: Oracle, search: Search
) -> tuple[Repair | None, bool]:
    step, high = (0, 1) if atom.kind == "condition" else ruleset.steps(atom)
    if to_beat is not None and step:
        high = min(high, (to_beat - 1) // step)
    if high < 1:
        return None, True
    status = oracle.status(ruleset.eased(atom, high * step), search)
    if status not in _FOUND:
        return None, status == "infeasible"
    # Repairs are mostly small, so double from below before halving.
    low, refuted, waived = 0, 0, high
    while high - low > 1 and not search.expired:
        middle = min(2 * low + 1, (low + high) // 2)
        status = oracle.status(ruleset.eased(atom, middle * step), search.part(search.remaining / 3))
        low, high = (low, middle) if status in _FOUND else (middle, high)
        refuted = middle if status == "infeasible" else refuted
    if high == waived and refuted < high - 1:  # An amount that merely waives the rule is no advice.
        return None, False
    return Repair(atom, high * step, refuted == high - 1), True
