"""What levelling may not move."""

import numpy as np

from floatline.alternatives.performed import needed_by
from floatline.network.network import Network, Plan
from floatline.network.order import keeps_limits
from floatline.network.placement import placed
from floatline.network.resources import combined, no_stocks, usage_of
from floatline.network.scale import NO_LIMIT
from floatline.network.times import earliest_with_summaries, finish_limits, latest_times
from floatline.runtime.kernel import Flags, Ints
from floatline.runtime.search import Search
from floatline.solve.solver import solve_fixed

_SHARE_FOR_A_TRIAL = 1 / 8


def fixed_at(network: Network, tasks: Flags, plan: Plan) -> Network:
    """The network with these tasks fixed where a plan has them."""
    tasks = tasks & plan.performed
    if not tasks.any():
        return network
    is_open = tasks & (network.shortest == network.duration) & (plan.finish > _finishes(network, tasks, plan))
    return network.having(
        fixed=network.fixed | tasks,
        release=np.where(tasks, plan.ready, network.release),
        finish_from=np.where(is_open, plan.finish, network.finish_from),
    )


def before_crashing(network: Network) -> Network | None:
    """A relaxation for choosing durations, or None if they have no bearing on what may not move.

    They have if they move a pinned task, or if tasks that may not move, or lead to such, can be shortened.
    """
    arcs, crashable = network.arcs, network.shortest < network.duration
    leading = leading_to(network, network.fixed | network.pinned)
    if not (leading & crashable).any():
        return None
    early = earliest_with_summaries(network.having(steps=((),) * network.size))
    if early is None or network.has_options or network.has_alternatives:
        return _without_demands(network, leading)
    waiting = np.zeros_like(leading)
    waiting[arcs.head[needed_by(crashable, arcs.head, arcs.tail)[arcs.tail]]] = True
    pinned = fixed_at(network, network.pinned & ~waiting, early)
    alone = _without_demands(pinned, ~leading).having(stocks=no_stocks(network.size))
    if not keeps_limits(alone.having(fixed=np.zeros_like(leading)), early):
        return _without_demands(pinned, leading)
    return pinned if (network.pinned & waiting).any() else None


def pinned_for(network: Network, unlevelled: Plan, search: Search) -> Network:
    """The network with all that may not move fixed, for the choices and durations of this plan."""
    strict = fixed_at(network, network.pinned, unlevelled)
    return fixed_at(strict, crowded_out(strict, unlevelled, search), unlevelled)


def _without_demands(network: Network, tasks: Flags) -> Network:
    return network.having(crews=tuple(crew._replace(demand=crew.demand * ~tasks) for crew in network.crews))


def staying(network: Network) -> Flags:
    """The pinned tasks, and the started ones that no movable task holds."""
    begun = np.array([task.actual_start is not None for task in network.tasks])
    under_way = begun & np.array([task.actual_finish is None for task in network.tasks])
    if not (under_way & ~network.pinned).any():
        return network.pinned
    summaries = network.project.summaries
    is_task = np.array([task.id not in summaries for task in network.tasks])
    movable = is_task & ~begun & ~network.pinned & ~network.fixed
    held = needed_by(movable, network.arcs.head, network.arcs.tail)
    return np.asarray(network.pinned | (is_task & under_way & ~held))


def leading_to(network: Network, tasks: Flags) -> Flags:
    """These tasks, and those that a chain of arcs leads from to one of them."""
    return needed_by(tasks, network.arcs.tail, network.arcs.head)


def without_float(network: Network, unlevelled: Plan) -> Flags:
    """The tasks that any delay would push past a fixed one, in a network without choices."""
    never = np.full(network.size, NO_LIMIT)
    latest = _latest_starts(network.having(not_after=never, deadline=never))
    return network.fixed if latest is None else latest <= unlevelled.start


def unsettled_overloads(network: Network, unlevelled: Plan) -> Flags:
    """The fixed tasks that overload a resource together, and that crashing or a pick could still change."""
    clashing, fixed = np.zeros(network.size, np.bool_), network.fixed
    if not network.has_choices:
        return clashing
    at_release = unlevelled._replace(ready=network.release)
    finish = np.maximum(_finishes(network, fixed, at_release), network.finish_from)
    for crew in network.crews:
        usage = usage_of(crew.demand * fixed, network.release, finish)
        if combined(np.subtract, usage, crew.capacity).level.max() > 0:
            clashing |= fixed & (crew.demand > 0) & (crew.demand <= crew.capacity.level.max())
    return clashing & ~network.immovable


def crowded_out(network: Network, unlevelled: Plan, search: Search) -> Flags:
    """The tasks that must stay too, as levelling would push them past a fixed task that waits for them.

    There are none if some plan keeps every limit and every fixed task, whatever the deadlines.
    """
    never = np.full(network.size, NO_LIMIT)
    free = network.settled(unlevelled).having(
        not_after=never, deadline=never, stocks=no_stocks(network.size), budget=None
    )
    stuck = np.zeros(network.size, np.bool_)
    while (latest := _latest_starts(free)) is not None:
        # Only the tasks that lead to a fixed one matter: the others can always wait.
        bound = leading_to(free, free.fixed)
        trial = free.having(crews=tuple(crew._replace(demand=crew.demand * bound) for crew in free.crews))
        if not any((crew.demand * ~free.fixed).any() for crew in trial.crews):
            break
        quick = search.part(search.remaining * _SHARE_FOR_A_TRIAL)
        quick.satisfied = True
        if solve_fixed(trial, quick).plan is not None:
            break
        late = bound & ~free.fixed & (_least_late_starts(trial, quick) > latest)
        late &= np.any([crew.demand for crew in trial.crews], axis=0)
        late = late if late.any() else bound & ~free.fixed
        stuck |= late
        free = fixed_at(free, late, unlevelled)
    return stuck


def _finishes(network: Network, tasks: Flags, plan: Plan) -> Ints:
    """When these tasks finish at their normal length, if no link holds them open."""
    finish = plan.finish.copy()
    for task in np.flatnonzero(tasks).tolist():
        finish[task] = placed(
            network.calendars, network.pace, task, plan.ready[task], network.duration[task]
        )[1]
    return finish


def _latest_starts(network: Network) -> Ints | None:
    if not network.fixed[network.arcs.head].any():
        return None
    far = 2 * network.horizon + int(network.duration.sum()) + int(network.lag.clip(0).sum())
    late = latest_times(network, np.minimum(finish_limits(network), 8 * far))
    return None if late is None else late[0]


def _least_late_starts(network: Network, search: Search) -> Ints:
    from floatline.rcpsp.calendars.genetic import GeneticAlgorithm

    early = earliest_with_summaries(network)
    if early is None:
        return network.release
    genetic = GeneticAlgorithm(network, early, search.seed)
    for _ in range(4):
        genetic.step()
    return (genetic.attempt or early).start
