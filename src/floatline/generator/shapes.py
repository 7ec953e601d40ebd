"""Parallel chains and series-parallel networks with a given number of ordered pairs."""

import math
from itertools import accumulate, pairwise
from random import Random

from floatline.generator.closure import Arc
from floatline.generator.general import close_enough
from floatline.generator.parameters import Parameters
from floatline.model.errors import Fault, InputError

_ATTEMPTS = 40


def chain_arcs(size: int, target: int, asked: Parameters, random: Random) -> list[Arc]:
    """Parallel chains. Without a restrictiveness, their lengths are random."""
    if asked.restrictiveness is None:
        return _linked(_random_lengths(size, min(size, random.randint(*asked.chains or (2, 5))), random))
    # Chains of equal length order the fewest pairs, so there must be at least this many.
    enough = math.ceil(size * size / (2 * target + size))
    low, high = asked.chains or (enough, 2 * enough + 1)
    high = min(high, size)
    tried = []
    for _ in range(_ATTEMPTS):
        count = random.randint(min(max(low, enough), high), high)
        tried.append(_balanced(_random_lengths(size, count, random), target, random))
        if close_enough(size, _pairs(tried[-1]), target):
            return _linked(tried[-1])
    nearest = min(map(_pairs, tried), key=lambda pairs: abs(pairs - target)) / math.comb(size, 2)
    cause = f"the nearest found for chains of {size:,} tasks in all is {nearest:.3f}"
    raise InputError(Fault(f"{cause}: ask for that, or for another number of chains", "restrictiveness"))


def _random_lengths(size: int, count: int, random: Random) -> list[int]:
    cuts = sorted(random.sample(range(1, size), count - 1))
    return [end - begin for begin, end in pairwise([0, *cuts, size])]


def _pairs(lengths: list[int]) -> int:
    return sum(math.comb(length, 2) for length in lengths)


def _balanced(lengths: list[int], target: int, random: Random) -> list[int]:
    """Move tasks between chains wherever that comes nearer to the target."""
    missing = target - _pairs(lengths)
    for _ in range(500 + 30 * len(lengths)):
        producer, consumer = random.randrange(len(lengths)), random.randrange(len(lengths))
        moved = int(lengths[producer] ** random.random())
        gain = moved * (lengths[consumer] - lengths[producer] + moved)
        if producer != consumer and moved < lengths[producer] and abs(missing - gain) < abs(missing):
            lengths[producer] -= moved
            lengths[consumer] += moved
            missing -= gain
    return lengths


def _linked(lengths: list[int]) -> list[Arc]:
    ends = set(accumulate(lengths))
    return [(node - 1, node) for node in range(1, sum(lengths)) if node not in ends]


def series_parallel_arcs(size: int, target: int, random: Random) -> list[Arc]:
    """A network that reduces to one arc (Definition 2.4) and orders exactly ``target`` pairs."""
    arcs = []
    parts = [(0, size, target, -1, size)]  # first node, count, pairs, and the nodes before and after
    while parts:
        first, count, pairs, before, after = parts.pop()
        if count == 0:
            arcs.append((before, after))
            continue
        series, left, right = _split(count, pairs, random)
        pairs -= left * right + left + right if series else 0
        room = math.comb(left, 2), math.comb(right, 2)
        share = round(pairs * room[0] / max(1, sum(room)) * random.uniform(0.8, 1.2))
        share = min(max(share, pairs - room[1]), room[0], pairs)
        middle = first + left
        parts.append((first, left, share, before, middle if series else after))
        parts.append((middle + series, right, pairs - share, middle if series else before, after))
    return sorted((tail, head) for tail, head in arcs if tail >= 0 and head < size)


def _split(count: int, pairs: int, random: Random) -> tuple[bool, int, int]:
    """Two parts side by side, or in series through one node, that can still order ``pairs``."""
    most = count
    while True:
        series, small = random.random() < 0.5, random.randint(0, most)
        large = count - small - series
        if series:
            fits = large >= 0 and pairs >= small * large + small + large
        else:
            fits = min(small, large) > 0 and pairs <= math.comb(small, 2) + math.comb(large, 2)
        if fits:
            return (series, small, large) if random.random() < 0.5 else (series, large, small)
        most = max(1, most * 3 // 4)
