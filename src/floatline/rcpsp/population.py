"""A steady-state population of activity lists, and the genetic operators that any decoder can use.

A decoder calls `next_child`, schedules ``child_order`` into ``child_start``, and calls `select` with the
score, where lower is better. It may rewrite ``child_order``. Lists need not respect precedence.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints, inline_kernel, lean_kernel

UNSCORED = 4 * NO_LIMIT

_PROGRESS = np.dtype(
    [
        ("scored", np.int64),  # how many members have been scheduled
        ("stalled", np.int64),  # children since one last beat its parent
        ("best", np.int64),  # the best score so far
        ("mother", np.int64),
        ("father", np.int64),
    ]
)


class Population(NamedTuple):
    """Each member is an activity list, with the starts and the score that it leads to."""

    order: Ints  # [member, position]
    start: Ints  # [member, task]
    score: Ints
    best_start: Ints
    child_order: Ints
    child_start: Ints
    spare: Ints  # one cell a task, which the decoder may overwrite
    random: Ints  # the state of `draw`
    progress: Any  # one record: mypy cannot see its fields


def new_population(order: Ints, seed: int) -> Population:
    """A population of the lists in the rows of ``order``, none of them scheduled yet."""
    random = np.array([seed % (2**31 - 2) + 1])
    progress = np.array([(0, 0, UNSCORED, 0, 0)], _PROGRESS).view(np.recarray)
    best_start, child_order, child_start, spare = np.zeros((4, order.shape[1]), np.int64)
    score = np.full(len(order), UNSCORED)
    return Population(
        order, np.zeros_like(order), score, best_start, child_order, child_start, spare, random, progress
    )


def has_converged(population: Population) -> bool:
    """Whether children have long stopped beating their parents."""
    return bool(population.progress[0].stalled > 20 * len(population.score))


@lean_kernel
def next_child(population: Population) -> None:
    """Fill ``child_order`` with the next unscored member, or else with a mutated crossover of two."""
    progress, random, size = population.progress[0], population.random, len(population.score)
    if progress.scored < size:
        progress.mother = progress.father = progress.scored
        copy_into(population.order[progress.scored], population.child_order)
    else:
        progress.mother = draw(random, size)
        progress.father = draw(random, size)
        mother, father = population.order[progress.mother], population.order[progress.father]
        crossover(mother, father, population.child_order, population.spare, random)
        _mutate(population.child_order, random)


@lean_kernel
def select(population: Population, score: int) -> None:
    """Let the scheduled child replace the parent it is most like, unless it is worse (crowding)."""
    progress, start = population.progress[0], population.child_start
    member, father = progress.mother, progress.father
    if progress.scored < len(population.score):
        progress.scored += 1
    else:
        if _distance(population.start[father], start) < _distance(population.start[member], start):
            member = father
        progress.stalled = 0 if score < population.score[member] else progress.stalled + 1
    if score <= population.score[member]:
        population.score[member] = score
        copy_into(population.child_order, population.order[member])
        copy_into(start, population.start[member])
    if score < progress.best:
        progress.best = score
        copy_into(start, population.best_start)


@lean_kernel
def crossover(mother: Ints, father: Ints, child: Ints, taken: Ints, random: Ints) -> tuple[int, int]:
    """Two-point crossover (Hartmann 1998). Returns the stretch of the child that has the father's order."""
    size = len(child)
    one, other = draw(random, size + 1), draw(random, size + 1)
    for task in range(size):
        taken[task] = 0
    count = 0
    for parent, until in ((mother, min(one, other)), (father, max(one, other)), (mother, size)):
        for task in parent:
            if count == until:
                break
            child[count] = task
            count += 1 - taken[task]
            taken[task] = 1
    return min(one, other), max(one, other)


@lean_kernel
def _mutate(order: Ints, random: Ints) -> None:
    for _ in range(draw(random, 3)):
        source, target = draw(random, len(order)), draw(random, len(order))
        step = 1 if source < target else -1
        for position in range(source, target, step):
            order[position], order[position + step] = order[position + step], order[position]


@lean_kernel
def _distance(one: Ints, other: Ints) -> float:
    total = 0.0
    for task in range(len(one)):
        total += abs(one[task] - other[task])
    return total


@inline_kernel
def draw(random: Ints, below: int) -> int:
    """A random number from 0 to ``below - 1``."""
    # Lehmer's generator never overflows, so it gives the same numbers compiled or not.
    random[0] = random[0] * 48271 % 2147483647
    return int(random[0] * below >> 31)


@inline_kernel
def copy_into(source: NDArray[Any], target: NDArray[Any]) -> None:
    """``target[:] = source``, which a lean kernel cannot say."""
    for position in range(len(source)):
        target[position] = source[position]
