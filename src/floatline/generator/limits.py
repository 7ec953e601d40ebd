"""Stocks and crews of a given resource factor and strength (section 5.4)."""

from collections.abc import Iterable
from random import Random
from typing import NamedTuple

import numpy as np

from floatline.generator.parameters import Parameters, Span
from floatline.runtime.kernel import Ints

_REDRAWS = 60
_NEAR = 0.01


class Flow(NamedTuple):
    """One stock: what each task takes and gives, and its limits above a floor of 0."""

    taken: Ints
    given: Ints
    initial: int
    ceiling: int | None


def level_range(start: Ints, duration: Ints, taken: Ints, given: Ints) -> tuple[int, int]:
    """The lowest and highest level from time 0 on, of a stock that opens at 0."""
    time = np.concatenate([[0], start, start + duration])
    order = np.argsort(time)
    level = np.concatenate([[0], -taken, given])[order].cumsum()
    settled = level[np.append(np.diff(time[order]) > 0, True)]
    return int(settled.min()), int(settled.max())


def draw_stocks(
    start: Ints, duration: Ints, solutions: Iterable[Ints | None], asked: Parameters, random: Random
) -> list[Flow]:
    """Stocks whose limits lie between the final level and the extremes of the earliest schedule.

    They are drawn to fit one of the planted ``solutions``: the first with which the strength can be met.
    """
    users = _users(len(start), random.randint(*asked.stocks), asked.resource_factor, random)
    attempts = []
    for solution in solutions:
        attempts.append([_best_draw(start, duration, solution, own, asked, random) for own in users])
        if all(error <= _NEAR for error, _ in attempts[-1]):
            break
    return [flow for _, flow in min(attempts, key=lambda draws: sum(error for error, _ in draws))]


def draw_crews(start: Ints, duration: Ints, asked: Parameters, random: Random) -> list[tuple[Ints, int]]:
    """Demands, and a capacity between the largest of them and the peak of the earliest schedule."""
    crews = []
    for users in _users(len(start), random.randint(*asked.crews), asked.crew_factor, random):
        demand = np.zeros_like(start)
        demand[users] = _nonzero(asked.demands, len(users), random)
        largest, peak = int(demand.max()), -level_range(start, duration, demand, demand)[0]
        crews.append((demand, largest + round(asked.crew_strength * (peak - largest))))
    return crews


def _users(size: int, count: int, factor: float, random: Random) -> list[list[int]]:
    total = round(factor * size * count)
    return [sorted(random.sample(range(size), (total + number) // count)) for number in range(count)]


def _nonzero(span: Span, count: int, random: Random) -> Ints:
    holds_zero = span[0] <= 0 <= span[1]
    values = np.array(random.choices(range(span[0], span[1] + 1 - holds_zero), k=count), np.int64)
    return values + (values >= 0) * holds_zero


def _best_draw(
    start: Ints, duration: Ints, solution: Ints | None, users: list[int], asked: Parameters, random: Random
) -> tuple[float, Flow]:
    # Limits are whole, so redraw the amounts until rounding leaves the strength as asked.
    draws = []
    for _ in range(_REDRAWS):
        draws.append(_draw_stock(start, duration, solution, users, asked, random))
        if draws[-1][0] <= _NEAR:
            break
    return min(draws, key=lambda draw: draw[0])


def _draw_stock(
    start: Ints, duration: Ints, solution: Ints | None, users: list[int], asked: Parameters, random: Random
) -> tuple[float, Flow]:
    taken, given = np.zeros_like(start), np.zeros_like(start)
    if asked.turnover and users:
        taken[users], given[users] = _turnover(len(users), asked, random)
    else:
        amounts = _nonzero(asked.amounts, len(users), random)
        if solution is not None and users:
            amounts[solution[users].argsort(kind="stable")] = _ending_lowest(amounts)
        taken[users], given[users] = np.maximum(-amounts, 0), np.maximum(amounts, 0)
    lowest, highest = level_range(start, duration, taken, given)
    final, strength = int(given.sum() - taken.sum()), asked.resource_strength
    rooms = [final - lowest, highest - final][: 1 + asked.ceilings]
    margins = [round(strength * room) for room in rooms]
    error = max(abs(margin / room - strength) if room else 1 for margin, room in zip(margins, rooms))
    initial, ceiling = margins[0] - final, sum(margins) if asked.ceilings else None
    outside = initial < 0 or (ceiling is not None and initial > ceiling)
    error += outside and asked.opens_within
    if solution is not None:
        lowest, highest = level_range(solution, duration, taken, given)
        error += 2 * (initial + lowest < 0 or (ceiling is not None and initial + highest > ceiling))
    return error, Flow(taken, given, initial, ceiling)


def _ending_lowest(amounts: Ints) -> Ints:
    """The rotation whose running sum is lowest at its end, if the total is no gain (the cycle lemma)."""
    return np.roll(amounts, -int(amounts.cumsum().argmin()) - 1)


def _turnover(count: int, asked: Parameters, random: Random) -> tuple[Ints, Ints]:
    """The same amounts taken and given in two orders, such that the tasks in turn never run a loss."""
    taken = _nonzero((max(1, asked.amounts[0]), asked.amounts[1]), count, random)
    given = taken[random.sample(range(count), count)]
    worst = int((given - taken).cumsum().argmin()) + 1
    return np.roll(taken, -worst), np.roll(given, -worst)
