"""Durations drawn from random bits, in whole numbers, so that ties on a critical path stay exact."""

import math
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from floatline.runtime.kernel import Ints, Reals, lean_kernel

Distribution: TypeAlias = Literal["pert", "triangular", "uniform"]
Bits: TypeAlias = NDArray[np.uint16]

DISTRIBUTIONS = ("pert", "triangular", "uniform")
_PERT, _TRIANGULAR = 0, 1
PLACES = 1 << 16  # a duration is drawn at one of this many places along its range
_KNOTS = 1 << 10  # of a PERT quantile table; its most likely value is rounded to as many places


class Sampler(NamedTuple):
    """A task takes ``shortest + width * place / PLACES``, where the distribution picks the place."""

    kind: int
    shortest: Ints
    width: Ints
    shape: Ints  # triangular: the most likely place; PERT: the row of ``quantiles``
    quantiles: NDArray[np.uint32]  # a knot's place in the high half, and the rise to the next in the low half


def sampler_of(shortest: Ints, likely: Ints, longest: Ints, distribution: Distribution) -> Sampler:
    """Draws are whole ticks, so the ticks should be fine."""
    width = longest - shortest
    peak = (likely - shortest) / np.maximum(width, 1)
    shape, quantiles = np.rint(peak * PLACES).astype(np.int64), np.zeros((1, _KNOTS), np.uint32)
    if distribution == "pert":
        peaks, shape = np.unique(np.rint(peak * _KNOTS) / _KNOTS, return_inverse=True)
        quantiles = _pert_tables(peaks)
    return Sampler(DISTRIBUTIONS.index(distribution), shortest, width, shape, quantiles)


def _pert_tables(peaks: Reals) -> NDArray[np.uint32]:
    # Beta(1 + 4 peak, 5 - 4 peak), by summing its density. The end knots sit a little way in, because a
    # straight line to the very end of a thin tail would make that tail too heavy.
    edges = np.linspace(0, 1, 2 * _KNOTS + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    odds, base = 4 * np.log(middles / (1 - middles)), (1 - middles) ** 4
    shares = np.linspace(0, 1, _KNOTS + 1).clip(0.1 / _KNOTS, 1 - 0.1 / _KNOTS)
    places, mass = np.empty((len(peaks), _KNOTS + 1), np.uint32), np.zeros(len(edges))
    for row, peak in zip(places, peaks):
        np.cumsum(base * np.exp(peak * odds), out=mass[1:])
        row[:] = np.interp(shares * mass[-1], mass, edges) * PLACES
    tables: NDArray[np.uint32] = places[:, :-1] << 16 | np.diff(places)
    return tables


def random_bits(sampler: Sampler, seed: int, first: int, runs: int, lanes: int) -> Bits:
    """Bits ``[block, task, draw, lane]`` for the runs from number ``first`` on, in a stream of their own."""
    shape = -(-runs // lanes), len(sampler.width), 2 if sampler.kind == _TRIANGULAR else 1, lanes
    count = math.prod(shape)
    return np.random.SFC64([seed, first]).random_raw(count // 4 + 1).view(np.uint16)[:count].reshape(shape)


@lean_kernel
def draw(sampler: Sampler, bits: Bits, duration: Ints) -> None:
    """Fill ``duration[task, lane]`` from ``bits[task, draw, lane]``. A triangular one takes two draws."""
    ticks = duration.dtype.type
    for task in range(len(duration)):
        row, one, other, shape = duration[task], bits[task, 0], bits[task, -1], sampler.shape[task]
        if sampler.kind == _PERT:
            table = sampler.quantiles[shape]
            for lane in range(len(row)):
                knot = np.int64(table[one[lane] >> 6])
                row[lane] = (knot >> 16) + ((knot & 0xFFFF) * (np.int64(one[lane]) & 63) >> 6)
        elif sampler.kind == _TRIANGULAR:
            # The lesser of two uniform draws, moved part of the way to the greater, is triangular.
            for lane in range(len(row)):
                least, most = min(one[lane], other[lane]), max(one[lane], other[lane])
                row[lane] = least + (np.uint32(np.uint32(most - least) * np.uint32(shape)) >> 16)
        else:
            for lane in range(len(row)):
                row[lane] = one[lane]
        shortest, width = sampler.shortest[task], sampler.width[task]
        whole, part = width >> 16, width & 0xFFFF
        for lane in range(len(row)):
            row[lane] = ticks(shortest + whole * row[lane] + np.int64(np.uint32(part * row[lane]) >> 16))
