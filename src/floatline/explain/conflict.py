"""Finds a minimal conflict (an irreducible infeasible subset of rules) by a deletion filter."""

from collections.abc import Collection
from typing import Literal, NamedTuple, Protocol

from floatline.explain.rules import LIMITS, Atom, RuleSet
from floatline.network.network import Network, Solution
from floatline.results.base import Status
from floatline.runtime.search import Search

# A trial may take a share of the time. One that runs out keeps its rules, and is tried again last.
_SHARE_OF_LIMITS = 1 / 5
_SHARES_OF_RETRIES = (1 / 5, 1)


class Oracle(Protocol):
    """The searches that an explanation needs. Each may change the ``search`` that it is given."""

    share: float  # of the time, for the first trial of a run of rules
    has_quick_trials: bool

    def under(self, atoms: Collection[Atom], search: Search, quick: bool) -> Status:
        """Whether there is a schedule when only these rules hold. A ``quick`` trial soon gives up."""

    def unused(self, atoms: Collection[Atom]) -> list[Atom]:
        """The links that a quick refutation of these rules does without."""

    def status(self, network: Network, search: Search) -> Status:
        """Whether a network has a schedule."""

    def best(self, network: Network, goal: Literal["finish", "cost"], search: Search) -> Solution:
        """The fastest or the cheapest schedule of a network."""


class Conflict(NamedTuple):
    """Atoms that are proved to conflict, and whether each is proved to be needed."""

    atoms: list[Atom]
    minimal: bool


def find_conflict(ruleset: RuleSet, suspects: Collection[str], oracle: Oracle, search: Search) -> Conflict:
    """Waive ever smaller runs of rules while the rest still conflict. ``suspects`` are tasks to try first.

    For ``k`` rules among ``n``, that takes about ``2 k log(n / k)`` trials.
    """
    deletion = _DeletionFilter(ruleset, oracle, search)
    # Waiving rules makes the rest harder to refute, so first waive only what leaves the proof easy.
    for quick in (True, False) if oracle.has_quick_trials else (False,):
        deletion.quick = quick
        _one_pass(ruleset, set(suspects), deletion)
    for share in _SHARES_OF_RETRIES:
        for atom in deletion.open():
            deletion.waive([atom], share)
    return Conflict(list(deletion.kept), not deletion.open())


def _one_pass(ruleset: RuleSet, suspects: set[str], deletion: "_DeletionFilter") -> None:
    atoms = list(deletion.kept)
    timing = [atom for atom in atoms if atom.kind not in LIMITS]
    if suspects:
        deletion.waive([atom for atom in atoms if not suspects.issuperset(ruleset.tasks_of(atom))], 1 / 2)
    # Many conflicts are plain totals, and most others need only one limit.
    deletion.waive(timing, _SHARE_OF_LIMITS)
    is_core = deletion.keep_core()
    for limit in reversed([atom for atom in atoms if atom.kind in LIMITS and atom.task < 0]):
        deletion.waive([limit], _SHARE_OF_LIMITS)
    # Small claims are waived first, as a conflict then needs fewer.
    claims = sorted((atom for atom in atoms if atom.task >= 0), key=ruleset.weight)
    if is_core:  # Most of a core's links are needed, so halving would only double the trials.
        deletion.shrink(claims)
        deletion.keep_core()
        for atom in timing:
            deletion.waive([atom])
    else:
        deletion.shrink(timing)
        deletion.shrink(claims)


class _DeletionFilter:
    """``kept`` always conflicts. An atom in ``needed`` is needed by it, and so by any conflict within it."""

    def __init__(self, ruleset: RuleSet, oracle: Oracle, search: Search) -> None:
        self.oracle, self.search = oracle, search
        self.kept = dict.fromkeys(ruleset.atoms)
        self.needed: set[Atom] = set()
        self.quick = False

    def open(self) -> list[Atom]:
        return [atom for atom in self.kept if atom not in self.needed]

    def keep_core(self) -> bool:
        """Drop the links that a refutation does not use. False if none is known."""
        unused = [] if self.search.expired else self.oracle.unused(self.kept)
        return bool(unused) and self.waive(unused)

    def shrink(self, atoms: list[Atom]) -> None:
        """Waive what can be of these, halving each run that cannot go whole."""
        waiting = [(atoms, list[Atom]())]
        while waiting and not self.search.expired:
            run, sibling = waiting.pop()
            run = [atom for atom in run if atom in self.kept and atom not in self.needed]
            # If the first half went, then what held up the whole run lies in this half.
            held = bool(sibling) and not any(atom in self.kept for atom in sibling)
            if len(run) > 1 and (held or not self.waive(run)):
                half = len(run) // 2
                waiting += [(run[half:], run[:half]), (run[:half], [])]
            elif len(run) == 1:
                self.waive(run)

    def waive(self, atoms: list[Atom], share: float | None = None) -> bool:
        """Drop these atoms, and the claims on any limit among them, if the rest still conflict."""
        gone = {atom for atom in atoms if atom in self.kept}
        if not gone or gone & self.needed or self.search.expired:
            return not gone
        limits = {atom[:2] for atom in gone if atom.task < 0}
        rest = [atom for atom in self.kept if atom not in gone and atom[:2] not in limits]
        self.search.progress(f"Rules left in the conflict: {len(self.kept):,}")
        trial = self.search.part(
            max(self.search.remaining, self.search.elapsed) * (share or self.oracle.share)
        )
        status = self.oracle.under(rest, trial, self.quick)
        if status == "infeasible":
            self.kept = dict.fromkeys(rest)
        elif status != "unknown" and len(gone) == 1:
            self.needed |= gone
        return status == "infeasible"
