"""A linear model with whole coefficients, built in blocks of variables and rows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from floatline.model.errors import UnsupportedError
from floatline.runtime.kernel import Flags, Ints

MAX_COEFFICIENTS = 5_000_000

# In place of a column, these stand for the constants 0 and 1.
ZERO, ONE = -1, -2


class TooLargeError(UnsupportedError):
    """A model would not fit in memory."""


def check_size(name: str, variables: float, coefficients: float, advice: str) -> None:
    """Refuse a model before any of it is built."""
    if coefficients > MAX_COEFFICIENTS:
        raise TooLargeError(
            f"the {name} model is too large to build: about {variables:,.0f} variables and "
            f"{coefficients:,.0f} coefficients, and the limit is {MAX_COEFFICIENTS:,} coefficients. {advice}"
        )


class Block(NamedTuple):
    """Variables that share a name, each with its indices."""

    name: str
    indices: tuple[Ints, ...]


class Rows(NamedTuple):
    """``sum(value * x[column]) >= right`` for each row, or ``==`` where ``equal``. Sorted by row."""

    row: Ints
    column: Ints
    value: Ints
    right: Ints
    equal: Flags


class Model:
    """Makes ``x[objective]`` least. Every variable has finite bounds, which exact proofs rely on."""

    def __init__(self) -> None:
        self.low, self.high = np.empty(0, np.int64), np.empty(0, np.int64)
        self.whole = np.empty(0, np.bool_)
        self.blocks: list[Block] = []
        self.objective: int | None = None
        self._rows: list[Rows] = []
        self._count = 0

    def variables(self, name: str, low: ArrayLike, high: ArrayLike, *indices: Ints, whole: bool) -> Ints:
        """Add a variable for each tuple of ``indices``, or a single one, and return their columns."""
        count = len(indices[0]) if indices else 1
        self.low = np.append(self.low, np.broadcast_to(low, count))
        self.high = np.append(self.high, np.broadcast_to(high, count))
        self.whole = np.append(self.whole, np.full(count, whole))
        self.blocks.append(Block(name, indices))
        return np.arange(len(self.low) - count, len(self.low))

    def each(self, right: ArrayLike, *terms: tuple[ArrayLike, ArrayLike]) -> None:
        """Add ``sum(value * x[column]) >= right`` for terms ``(value, column)``, element by element."""
        arrays = [a.ravel() for a in np.broadcast_arrays(right, *(part for term in terms for part in term))]
        row = np.arange(len(arrays[0]))
        self.sums(arrays[0], *((row, value, column) for value, column in zip(arrays[1::2], arrays[2::2])))

    def sums(self, right: Ints, *terms: tuple[ArrayLike, ArrayLike, ArrayLike], equal: bool = False) -> None:
        """Add a row for each of ``right``, from terms ``(row, value, column)``.

        Rows that the variables' bounds already ensure are left out.
        """
        parts = [[array.ravel() for array in np.broadcast_arrays(*term)] for term in terms]
        row, value, column = (np.concatenate(arrays).astype(np.int64) for arrays in zip(*parts))
        right = right.astype(np.int64)
        np.subtract.at(right, row[column == ONE], value[column == ONE])
        row, column, value = _merged(row, column, value, len(self.low))
        least = np.zeros_like(right)
        np.add.at(least, row, value * np.where(value > 0, self.low[column], self.high[column]))
        needed = (least < right) | equal
        kept, number = needed[row], self._count + needed.cumsum() - 1
        count = int(needed.sum())
        self._rows.append(
            Rows(number[row[kept]], column[kept], value[kept], right[needed], np.full(count, equal))
        )
        self._count += count

    def rows(self) -> Rows:
        return Rows(*(np.concatenate(arrays) for arrays in zip(*self._rows)))


def _merged(row: Ints, column: Ints, value: Ints, width: int) -> tuple[Ints, Ints, Ints]:
    real = column >= 0
    cells, place = np.unique(row[real] * width + column[real], return_inverse=True)
    total = np.zeros_like(cells)
    np.add.at(total, place, value[real])
    row, column = np.divmod(cells[total != 0], max(width, 1))
    return row, column, total[total != 0]


def spread(begin: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Every pair of an index ``i`` and a number from ``begin[i]`` up to ``end[i]``."""
    counts = np.maximum(end - begin, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (begin - counts.cumsum() + counts)[owner]
