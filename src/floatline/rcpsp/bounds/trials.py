"""Destructive bounds: try a finish, and if it is refuted no schedule ends by then."""

from collections.abc import Callable
from typing import NamedTuple

from floatline.model.numbers import Number
from floatline.results.bounds import Cut
from floatline.runtime.search import Search


class Bound(NamedTuple):
    """No schedule finishes before ``value``, in ticks; None means that there is no schedule.

    ``cut`` says what kept the bound from its full strength, if anything did. It is proved all the same.
    """

    value: Number | None
    cut: Cut | None = None


def first_unrefuted(refutes: Callable[[int], bool], low: int | None, horizon: int, search: Search) -> Bound:
    """Raise the proved bound ``low`` by doubling steps, then by halving.

    Only refutations move it, so ``refutes`` may answer False whenever it is unsure.
    """
    if low is None:
        return Bound(None)
    step, standing = 1, None
    while low <= horizon and low != standing:
        if search.expired:
            return Bound(low, "time")
        trial = min(low + step - 1, horizon) if standing is None else (low + standing) // 2
        if refutes(trial):
            low, step = trial + 1, 2 * step
        elif search.expired:
            return Bound(low, "time")
        else:
            standing = trial
    return Bound(low if low <= horizon else None)


def cut_by_size(bound: Bound) -> Bound:
    """The same bound, marked as weakened to suit a large project."""
    return bound if bound.value is None or bound.cut else Bound(bound.value, "size")
