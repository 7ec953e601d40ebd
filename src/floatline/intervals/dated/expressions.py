"""Integer expressions over the durations, each with an interval that holds its value.

Expressions are simplified as they are built. The rule that matters most: an instant that was found from a
position on a calendar has that position, so links within one calendar need no conversion.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import reduce
from typing import NamedTuple, TypeAlias

from floatline.network.working_time import WorkingTime

INPUT, SHIFT, ADD, SUBTRACT, MAXIMUM, MINIMUM, AT_MOST, SELECT, CONVERT, SCALE = range(10)


class Conversion(NamedTuple):
    """From a position on ``source`` to one on ``target``; None stands for instants.

    A position means the instant where work resumes or, with ``finish``, where it stopped.
    """

    source: WorkingTime | None
    finish: bool
    target: WorkingTime | None

    def __call__(self, at: int) -> int:
        if self.source is not None:
            at = self.source.finish_at(at) if self.finish else self.source.start_at(at)
        return at if self.target is None else self.target.position(at)


class Expression:
    """An operation on earlier expressions. Its value lies from ``low`` to ``high`` in every scenario."""

    __slots__ = ("conversion", "high", "low", "operands", "operation")

    def __init__(
        self, operation: int, operands: tuple[Term, ...], low: int, high: int, conversion: Conversion | None
    ) -> None:
        self.operation, self.operands, self.conversion = operation, operands, conversion
        self.low, self.high = low, high


Term: TypeAlias = Expression | int


def ends(term: Term) -> tuple[int, int]:
    """The interval that holds a term's value."""
    return (term, term) if isinstance(term, int) else (term.low, term.high)


def in_order(roots: Iterable[Term]) -> list[Expression]:
    """The expressions that the roots depend on, each after its operands."""
    done: dict[Expression, None] = {}
    for root in roots:
        path = [root] if isinstance(root, Expression) and root not in done else []
        while path:
            for operand in path[-1].operands:
                if isinstance(operand, Expression) and operand not in done:
                    path.append(operand)
                    break
            else:
                done[path.pop()] = None
    return list(done)


def is_instant_of(term: Term, time: WorkingTime, *, finish: bool, depth: int = 3) -> bool:
    """Whether work on this calendar can always finish at an instant, or else always start at it."""
    if isinstance(term, int):
        return term == (time.previous_finish(term) if finish else time.next_start(term))
    if term.operation in (MAXIMUM, MINIMUM) and depth:
        return all(is_instant_of(part, time, finish=finish, depth=depth - 1) for part in term.operands)
    return term.conversion == (time, finish, None)


class Graph:
    """Builds expressions, and makes each only once. A truth value is 0 or 1."""

    def __init__(self) -> None:
        self._made: dict[tuple[int, tuple[Term, ...], Conversion | None], Expression] = {}
        self._positions: dict[tuple[WorkingTime, Expression], Term] = {}

    def _make(
        self, operation: int, operands: tuple[Term, ...], low: int, high: int, how: Conversion | None = None
    ) -> Term:
        if low == high:
            return low
        key = operation, operands, how
        if (made := self._made.get(key)) is None:
            made = self._made[key] = Expression(operation, operands, low, high, how)
        return made

    def input(self, number: int, low: int, high: int) -> Term:
        """The duration of a task."""
        return self._make(INPUT, (number,), low, high)

    def add(self, a: Term, b: Term) -> Term:
        if isinstance(a, int):
            return a + b if isinstance(b, int) else self.add(b, a)
        if isinstance(b, int):
            if a.operation == SHIFT:
                return self.add(a.operands[0], self.add(a.operands[1], b))
            return self._make(SHIFT, (a, b), a.low + b, a.high + b) if b else a
        if a.operation == SUBTRACT and a.operands[1] is b:
            return a.operands[0]
        return self._make(ADD, (a, b), a.low + b.low, a.high + b.high)

    def subtract(self, a: Term, b: Term) -> Term:
        if isinstance(b, int):
            return self.add(a, -b)
        if isinstance(a, Expression) and a.operation == ADD and a.operands[1] is b:
            return a.operands[0]
        return self._make(SUBTRACT, (a, b), *_difference(a, b, 3))

    def scale(self, a: Term, numerator: int, denominator: int) -> Term:
        """``a`` times a fraction, to the nearest whole number. None of them may be negative."""
        low, high = ((end * numerator + denominator // 2) // denominator for end in ends(a))
        return a if numerator == denominator else self._make(SCALE, (a, numerator, denominator), low, high)

    def maximum(self, *terms: Term) -> Term:
        return self._extreme(MAXIMUM, terms)

    def minimum(self, *terms: Term) -> Term:
        return self._extreme(MINIMUM, terms)

    def _extreme(self, operation: int, terms: tuple[Term, ...]) -> Term:
        if len(terms) == 1:
            return terms[0]
        if operation == MAXIMUM:
            surest = max(terms, key=ends)
            floor = ends(surest)[0]
            others = [t for t in terms if not isinstance(t, int) and t.high > floor and t is not surest]
        else:
            surest = min(terms, key=lambda term: ends(term)[::-1])
            ceiling = ends(surest)[1]
            others = [t for t in terms if not isinstance(t, int) and t.low < ceiling and t is not surest]
        if not others:
            return surest
        # A conversion keeps order, so terms that share one are compared first and converted once.
        alike: dict[Conversion | None, list[Term]] = {}
        for term in dict.fromkeys([surest, *others]):
            if isinstance(term, int) or term.conversion is None:
                alike.setdefault(None, []).append(term)
            else:
                alike.setdefault(term.conversion, []).append(term.operands[0])
        merged = alike.pop(None, [])
        for how, inner in alike.items():
            assert how is not None
            merged.append(self._convert(how, self._extreme(operation, tuple(inner))))
        return reduce(lambda a, b: self._pair(operation, a, b), merged)

    def _pair(self, operation: int, a: Term, b: Term) -> Term:
        pick = max if operation == MAXIMUM else min
        low, high = map(pick, ends(a), ends(b))
        return self._make(operation, (a, b), low, high)

    def at_most(self, a: Term, b: Term) -> Term:
        """Whether ``a <= b``."""
        if isinstance(a, Expression) and isinstance(b, Expression):
            how = a.conversion
            if how is not None and how.target is None and how == b.conversion:
                return self.at_most(a.operands[0], b.operands[0])
        least, most = _difference(a, b, 2)
        return self._make(AT_MOST, (a, b), int(most <= 0), int(least <= 0))

    def less(self, a: Term, b: Term) -> Term:
        return self.negation(self.at_most(b, a))

    def equal(self, a: Term, b: Term) -> Term:
        return self.minimum(self.at_most(a, b), self.at_most(b, a))

    def negation(self, truth: Term) -> Term:
        return self.subtract(1, truth)

    def select(self, truth: Term, then: Term, otherwise: Term) -> Term:
        if isinstance(truth, int) or then == otherwise:
            return then if truth else otherwise
        (a, b), (c, d) = ends(then), ends(otherwise)
        return self._make(SELECT, (truth, then, otherwise), min(a, c), max(b, d))

    def _convert(self, how: Conversion, term: Term) -> Term:
        if isinstance(term, int):
            return how(term)
        return self._make(CONVERT, (term,), how(term.low), how(term.high), how)

    # The rest reverse_steps the methods of WorkingTime.

    def start_at(self, time: WorkingTime, position: Term) -> Term:
        return self._convert(Conversion(time, False, None), position)

    def finish_at(self, time: WorkingTime, position: Term) -> Term:
        return self._convert(Conversion(time, True, None), position)

    def position(self, time: WorkingTime, at: Term, depth: int = 40) -> Term:
        if isinstance(at, int):
            return time.position(at)
        if (known := self._positions.get((time, at))) is not None:
            return known
        if (how := at.conversion) is not None and how.source is not None:
            inner = at.operands[0]
            known = inner if how.source is time else self._convert(how._replace(target=time), inner)
        elif at.operation in (MAXIMUM, MINIMUM) and depth:
            known = self._extreme(at.operation, tuple(self.position(time, t, depth - 1) for t in at.operands))
        else:
            known = self._convert(Conversion(None, False, time), at)
        self._positions[time, at] = known
        return known

    def next_start(self, time: WorkingTime, at: Term) -> Term:
        return self.start_at(time, self.position(time, at))

    def previous_finish(self, time: WorkingTime, at: Term) -> Term:
        return self.finish_at(time, self.position(time, at))

    def next_finish(self, time: WorkingTime, at: Term) -> Term:
        def moved(at: Term) -> Term:
            finish = self.finish_at(time, self.add(self.position(time, self.add(at, -1)), 1))
            return self.minimum(self.next_start(time, at), finish)

        return self._onto(time, at, moved)

    def previous_start(self, time: WorkingTime, at: Term) -> Term:
        def moved(at: Term) -> Term:
            start = self.start_at(time, self.add(self.position(time, self.add(at, 1)), -1))
            return self.maximum(self.previous_finish(time, at), start)

        return self._onto(time, at, moved)

    def _onto(self, time: WorkingTime, at: Term, move: Callable[[Term], Term], depth: int = 3) -> Term:
        """Move an instant into working time, by a rule that keeps order and position."""
        if isinstance(at, Expression):
            if at.conversion is not None and at.conversion.source is time:
                return at
            if at.operation in (MAXIMUM, MINIMUM) and depth:
                parts = tuple(self._onto(time, part, move, depth - 1) for part in at.operands)
                return self._extreme(at.operation, parts)
        return self._sharing_position(time, move(at), at)

    def advance(self, time: WorkingTime, at: Term, minutes: Term) -> Term:
        """``WorkingTime.add``. Minutes that vary must not be negative."""
        if minutes == 0:
            return at
        position = self.add(self.position(time, at), minutes)
        if ends(minutes)[1] < 0:
            return self.start_at(time, position)
        return self.select(self.at_most(minutes, 0), at, self.finish_at(time, position))

    def between(self, time: WorkingTime, first: Term, last: Term) -> Term:
        return self.subtract(self.position(time, last), self.position(time, first))

    def within_break(self, time: WorkingTime, at: Term, like: Term) -> Term:
        """An instant, held to those that have the same position as ``like``."""
        if at == like:
            return at
        held = self.maximum(self.previous_finish(time, like), self.minimum(at, self.next_start(time, like)))
        return self._sharing_position(time, held, like)

    def _sharing_position(self, time: WorkingTime, at: Term, like: Term) -> Term:
        if isinstance(at, Expression):
            self._positions[time, at] = self.position(time, like)
        return at


def _difference(a: Term, b: Term, depth: int) -> tuple[int, int]:
    """An interval that holds ``a - b``. Looking a few operations down finds what the two have in common."""
    if a is b:
        return 0, 0
    if isinstance(a, int) or isinstance(b, int) or not depth:
        return ends(a)[0] - ends(b)[1], ends(a)[1] - ends(b)[0]
    if a.operation == b.operation and a.operation in (ADD, SUBTRACT) and a.operands[1] is b.operands[1]:
        low, high = _difference(a.operands[0], b.operands[0], depth)
    elif a.operation in (MAXIMUM, MINIMUM):
        parts = [_difference(part, b, depth - 1) for part in a.operands]
        low, high = map(max if a.operation == MAXIMUM else min, *parts)
    elif b.operation in (MAXIMUM, MINIMUM):
        parts = [_difference(a, part, depth - 1) for part in b.operands]
        low, high = map(min if b.operation == MAXIMUM else max, *parts)
    else:
        return a.low - b.high, a.high - b.low
    return max(low, a.low - b.high), min(high, a.high - b.low)
