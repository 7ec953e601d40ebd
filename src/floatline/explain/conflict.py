"""Shrinks an impossible project to rules that conflict, none of which can be spared."""

from collections.abc import Collection
from typing import Literal, NamedTuple, Protocol

from floatline.explain.rules import LIMITS, Atom, Rulebook
from floatline.network.network import Network, Solution
from floatline.results.base import Status
from floatline.runtime.search import Search

# A trial may take a share of the time. One that runs out keeps its rules, and is tried again last.
_SHARE_OF_LIMITS = 1 / 5
_SHARES_OF_RETRIES = (1 / 5, 1)


class Trials(Protocol):
    """The searches that an explanation needs. Each may change the ``search`` that it is given."""

    share: float  # of the time, for the first trial of a run of rules
    can_glance: bool

    def under(self, atoms: Collection[Atom], search: Search, glance: bool) -> Status:
        """Whether there is a schedule when only these rules hold. A ``glance`` soon gives up."""

    def status(self, network: Network, search: Search) -> Status:
        """Whether a network has a schedule."""

    def best(self, network: Network, goal: Literal["finish", "cost"], search: Search) -> Solution:
        """The fastest or the cheapest schedule of a network."""


class Conflict(NamedTuple):
    """Atoms that are proved to conflict, and whether each is proved to be needed."""

    atoms: list[Atom]
    minimal: bool


def find_conflict(book: Rulebook, suspects: Collection[str], trials: Trials, search: Search) -> Conflict:
    """Waive ever smaller runs of rules while the rest still conflict. ``suspects`` are tasks to try first.

    For ``k`` rules among ``n``, that takes about ``2 k log(n / k)`` trials.
    """
    shrinking = _Shrinking(book, trials, search)
    # Waiving rules makes the rest harder to refute, so first waive only what leaves the proof easy.
    for glance in (True, False) if trials.can_glance else (False,):
        shrinking.glance = glance
        _one_pass(book, set(suspects), shrinking)
    for share in _SHARES_OF_RETRIES:
        for atom in shrinking.open():
            shrinking.waive([atom], share)
    return Conflict(list(shrinking.kept), not shrinking.open())


def _one_pass(book: Rulebook, suspects: set[str], shrinking: "_Shrinking") -> None:
    atoms = list(shrinking.kept)
    timing = [atom for atom in atoms if atom.kind not in LIMITS]
    if suspects:
        shrinking.waive([atom for atom in atoms if not suspects.issuperset(book.tasks_of(atom))], 1 / 2)
    # Many conflicts are plain totals, and most others need only one limit.
    shrinking.waive(timing, _SHARE_OF_LIMITS)
    for limit in reversed([atom for atom in atoms if atom.kind in LIMITS and atom.task < 0]):
        shrinking.waive([limit], _SHARE_OF_LIMITS)
    shrinking.shrink(timing)
    # Small claims are waived first, as a conflict then needs fewer.
    shrinking.shrink(sorted((atom for atom in atoms if atom.task >= 0), key=book.weight))


class _Shrinking:
    """``kept`` always conflicts. An atom in ``needed`` is needed by it, and so by any conflict within it."""

    def __init__(self, book: Rulebook, trials: Trials, search: Search) -> None:
        self.trials, self.search = trials, search
        self.kept = dict.fromkeys(book.atoms)
        self.needed: set[Atom] = set()
        self.glance = False

    def open(self) -> list[Atom]:
        return [atom for atom in self.kept if atom not in self.needed]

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
        rest = [atom for atom in self.kept if atom not in gone and Atom(atom.kind, atom.at) not in gone]
        self.search.progress(f"It is impossible. Rules still under suspicion: {len(self.kept):,}")
        trial = self.search.part(
            max(self.search.remaining, self.search.elapsed) * (share or self.trials.share)
        )
        status = self.trials.under(rest, trial, self.glance)
        if status == "infeasible":
            self.kept = dict.fromkeys(rest)
        elif status != "unknown" and len(gone) == 1:
            self.needed |= gone
        return status == "infeasible"
