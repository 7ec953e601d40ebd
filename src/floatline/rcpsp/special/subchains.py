"""Optimal subchains (section 2.5.2.2), and how parts of a network combine in series and in parallel.

A subchain is a run of events that some best order keeps together. Joining neighbours for as long as they
stand against Johnson's rule leaves the OP-subchains of Algorithm 2.3, then the OC-subchains of 2.4.
"""

from bisect import insort
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.special.precedence import Sequenced

# Events in order, nested so that joining two runs takes one step.
Run: TypeAlias = "int | tuple[Run, ...]"


class Subchain(NamedTuple):
    """A run that takes the level down by at most ``fall``, and changes it by ``net`` in the end."""

    rank: int
    fall: int
    net: int
    run: Run


class Instant(NamedTuple):
    """Events that may share an instant, split where the level is highest: the one place worth a pause."""

    gain: int
    rising: Run
    loss: int
    falling: Run


class Part(NamedTuple):
    """Part of a network in its best order. Its two ends may share an instant with what adjoins them.

    ``middle`` is in rising rank; it is None if the whole part fits in the instant ``first``. Combining
    parts uses up their lists.
    """

    first: Instant
    middle: list[Subchain] | None
    last: Instant


NOTHING = Instant(0, (), 0, ())
_RANK = itemgetter(0)


def johnson_rank(fall: int, net: int) -> int:
    """Gains come first, by rising fall; then losses, by falling rise."""
    return fall - NO_LIMIT if net >= 0 else -fall - net


def event_part(event: int, amount: int, before: bool, after: bool) -> Part:
    """One event, which may or may not share an instant with what comes before and after it."""
    if not before and not after:
        return Part(NOTHING, [_subchain(max(0, -amount), amount, event)], NOTHING)
    alone = Instant(amount, event, 0, ()) if amount >= 0 else Instant(0, (), -amount, event)
    return Part(alone, None if after else [], NOTHING) if before else Part(NOTHING, [], alone)


def in_series(one: Part, other: Part) -> Part:
    """One part and then the other."""
    if one.middle is None:
        return Part(_merged(one.first, other.first), other.middle, other.last)
    between = _merged(one.last, other.first)
    if other.middle is None:
        return Part(one.first, one.middle, between)
    return Part(one.first, _then(_then(one.middle, _moves(between)), other.middle), other.last)


def in_parallel(parts: list[Part]) -> Part:
    """Parts side by side: each rises to its first peak at once, and leaves its last peak at the very end."""
    ends = [part.first if part.middle is None else part.last for part in parts]
    rising = sum(part.first.gain for part in parts), tuple(part.first.rising for part in parts)
    falling = sum(end.loss for end in ends), tuple(end.falling for end in ends)
    middles = sorted((_between_peaks(part) for part in parts if part.middle is not None), key=len)
    if not middles:
        return Part(Instant(*rising, *falling), None, NOTHING)
    merged = middles.pop()
    others = [subchain for middle in middles for subchain in middle]
    if len(others) * 16 > len(merged):
        merged = sorted(merged + others, key=_RANK)
    else:
        for subchain in others:
            insort(merged, subchain, key=_RANK)
    first = Instant(*rising, 0, ()) if any(run != () for run in rising[1]) else NOTHING
    last = Instant(0, (), *falling) if any(run != () for run in falling[1]) else NOTHING
    return Part(first, merged, last)


def sequenced(whole: Part) -> Sequenced:
    """The order of a whole network, whose first rise happens at time 0 before the level is read."""
    level = lowest = whole.first.gain
    steps = [*_moves(whole.first._replace(gain=0, rising=())), *(whole.middle or ()), *_moves(whole.last)]
    for step in steps:
        lowest, level = min(lowest, level - step.fall), level + step.net
    order = []
    runs: list[Run] = [tuple(step.run for step in steps), whole.first.rising]
    while runs:
        if isinstance(run := runs.pop(), int):
            order.append(run)
        else:
            runs += run[::-1]
    return Sequenced(-lowest, order)


def _subchain(fall: int, net: int, run: Run) -> Subchain:
    return Subchain(johnson_rank(fall, net), fall, net, run)


def _joined(one: Subchain, other: Subchain) -> Subchain:
    return _subchain(max(one.fall, other.fall - one.net), one.net + other.net, (one.run, other.run))


def _merged(one: Instant, other: Instant) -> Instant:
    if one is NOTHING or other is NOTHING:
        return other if one is NOTHING else one
    climb = other.gain - one.loss
    if climb > 0:
        return Instant(one.gain + climb, (one.rising, one.falling, other.rising), other.loss, other.falling)
    return Instant(one.gain, one.rising, other.loss - climb, (one.falling, other.rising, other.falling))


def _moves(instant: Instant) -> list[Subchain]:
    moves = [_subchain(0, instant.gain, instant.rising)] if instant.rising != () else []
    if instant.falling != ():
        moves = _then(moves, [_subchain(instant.loss, -instant.loss, instant.falling)])
    return moves


def _between_peaks(part: Part) -> list[Subchain]:
    down = _moves(Instant(0, (), part.first.loss, part.first.falling))
    up = _moves(Instant(part.last.gain, part.last.rising, 0, ()))
    return _then(_then(down, part.middle or []), up)


def _then(early: list[Subchain], late: list[Subchain]) -> list[Subchain]:
    """Two ranked lists as one, joining subchains at the seam until the ranks rise across it."""
    if not early or not late:
        return early or late
    seam, used = late[0], 1
    while True:
        if early and early[-1].rank >= seam.rank:
            seam = _joined(early.pop(), seam)
        elif used < len(late) and seam.rank > late[used].rank:
            seam, used = _joined(seam, late[used]), used + 1
        else:
            break
    early.append(seam)
    if len(early) < len(late):
        late[:used] = early
        return late
    early += late[used:]
    return early
