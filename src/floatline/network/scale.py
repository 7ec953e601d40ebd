"""The one place where exact numbers become 64-bit integers, and come back."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from floatline.model.errors import InputError
from floatline.model.numbers import Number, tidy
from floatline.runtime.kernel import Ints

# Scaled numbers sum to less than MAX_TOTAL, so no path reaches NO_LIMIT and a few NO_LIMITs add up safely.
MAX_TOTAL = 1 << 58
NO_LIMIT = 1 << 60


@dataclass(frozen=True)
class Scale:
    """Counts in whole ticks of ``1 / ticks`` units."""

    ticks: int = 1

    @classmethod
    def fitting(cls, numbers: Iterable[Number], what: str, file: str = "") -> "Scale":
        """The coarsest scale that makes all these numbers whole. Refuses what would overflow."""
        numbers = list(numbers)
        ticks = 1
        for denominator in {number.denominator for number in numbers}:
            ticks = math.lcm(ticks, denominator)
            if ticks > MAX_TOTAL:
                break
        size = sum(numbers) - 2 * sum(number for number in numbers if number < 0)
        if ticks > MAX_TOTAL or size * ticks > MAX_TOTAL:
            raise InputError(
                f"{what} would overflow exact 64-bit arithmetic: use a larger unit or fewer decimals", file
            )
        return cls(ticks)

    def up(self, number: Number) -> int:
        """A number in ticks, rounded down if it is finer than the scale (as suits an upper limit)."""
        return number.numerator * self.ticks // number.denominator

    def array(self, numbers: Iterable[Number | None], missing: int = NO_LIMIT) -> Ints:
        """Numbers in ticks, with ``missing`` for each ``None``."""
        if self.ticks == 1:
            return np.array([missing if n is None else n // 1 for n in numbers], dtype=np.int64)
        return np.array([missing if n is None else self.up(n) for n in numbers], dtype=np.int64)

    def down(self, ticks: int | np.integer | Fraction) -> Number:
        """Ticks as an exact number."""
        value = ticks if isinstance(ticks, Fraction) else int(ticks)
        return tidy(value if self.ticks == 1 else Fraction(value, self.ticks))

    def numbers(self, ticks: Ints) -> list[Number]:
        """An array of ticks as exact numbers."""
        values: list[Number] = ticks.tolist()
        return values if self.ticks == 1 else [self.down(value) for value in values]
