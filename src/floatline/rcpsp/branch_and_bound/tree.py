"""The search loop: propagate, branch, and learn from each dead end."""

from floatline.network.loads import Loads
from floatline.rcpsp.branch_and_bound.balance import balance
from floatline.rcpsp.branch_and_bound.branching import choose
from floatline.rcpsp.branch_and_bound.distances import backtrack, enforce, forget_root, new_rule
from floatline.rcpsp.branch_and_bound.learning import learn
from floatline.rcpsp.branch_and_bound.nogoods import thin_out, wake_nogoods
from floatline.rcpsp.branch_and_bound.state import DECISION, State
from floatline.rcpsp.branch_and_bound.timetable import timetable
from floatline.runtime.kernel import lean_kernel

PAUSED = 0
IMPROVED = 1  # the earliest schedule of the current node fits
EXHAUSTED = 2
OUT_OF_MEMORY = 3

_DECAY = 0.95
_RESTART_UNIT = 50


@lean_kernel
def explore(s: State, loads: Loads, work: int) -> int:
    """Look for a schedule that finishes before ``now.best``, for about ``work`` steps."""
    now, origin = s.now[0], s.now[0].origin
    work += now.work
    while now.work < work:
        if not (_demand_better(s) and propagate(s, loads, work)):
            verdict = _recover(s, loads)
            if verdict != PAUSED:
                return verdict
        elif now.work >= work:
            break
        elif now.level and now.conflicts >= now.restart_at:
            backtrack(s, 0)
        elif not _descend(s, loads):
            now.best = s.distance[origin, origin + 1]
            return IMPROVED
    return PAUSED


@lean_kernel
def _recover(s: State, loads: Loads) -> int:
    now = s.now[0]
    while not now.full and now.literals + now.rules < len(s.literals) and now.nogoods < len(s.nogoods):
        if now.level == 0:
            return EXHAUSTED
        now.conflicts += 1
        now.bump /= _DECAY
        if learn(s, loads):
            return PAUSED
    return OUT_OF_MEMORY


@lean_kernel
def _descend(s: State, loads: Loads) -> bool:
    now, origin = s.now[0], s.now[0].origin
    if now.level == 0:
        forget_root(s)
        if now.conflicts >= now.restart_at:
            _restart(s)
        _aim(s)
    probing = now.probing and now.restarts % 4 < 3
    if probing and s.distance[origin, origin + 1] <= now.target < -s.distance[origin + 1, origin]:
        tail, head, lag = origin + 1, origin, -now.target
    else:
        tail, head, lag = choose(s, loads)
    if tail < 0:
        return False
    now.level += 1
    new_rule(s, tail, head, lag, DECISION, 0)
    now.full |= not enforce(s)  # The rule was open, so only memory can fail it.
    return True


@lean_kernel
def _aim(s: State) -> None:
    # A tight finish prunes far more than a loose one, so probe from below, in strides that grow.
    now, origin = s.now[0], s.now[0].origin
    least, most = s.distance[origin, origin + 1], -s.distance[origin + 1, origin]
    if now.target < least:
        now.target = least + now.stride
        now.stride = min(now.stride + 1 + now.stride // 8, most)
    if now.target >= most:
        now.target = (least + most) // 2
    now.least = least


@lean_kernel
def _demand_better(s: State) -> bool:
    # Once a schedule is known, from here or elsewhere, only shorter ones matter.
    now, origin = s.now[0], s.now[0].origin
    if now.bound == now.best:
        return not now.full
    now.bound = now.best
    backtrack(s, 0)
    new_rule(s, origin + 1, origin, 1 - now.best, DECISION, 0)
    return enforce(s)


@lean_kernel
def propagate(s: State, loads: Loads, work: int) -> bool:
    """Deduce, cheapest first. True at a fixed point, or when the work is spent."""
    now, node, clean = s.now[0], 0, 0
    while now.work < work:
        if now.watched < now.changes and not wake_nogoods(s):
            return False
        node, clean = node + 1 if node + 1 < len(s.dirty) else 0, clean + 1
        if s.dirty[node]:
            s.dirty[node], clean = False, 0
            if not balance(s, loads, node):
                return False
        elif clean >= len(s.dirty):
            if not now.windows_moved:
                break
            now.windows_moved, clean = 0, 0
            for load in range(len(loads.capacity)):
                if not timetable(s, loads, load):
                    return False
    return True


@lean_kernel
def _restart(s: State) -> None:
    now = s.now[0]
    now.restarts += 1
    now.restart_at = now.conflicts + _RESTART_UNIT * min(now.restarts & -now.restarts, 32)
    if now.bump > 1e100:
        for tail in range(len(s.activity)):
            for head in range(len(s.activity)):
                s.activity[tail, head] /= now.bump
        now.bump = 1.0
    if now.restarts % 16 == 0 or 2 * now.literals > len(s.literals):
        age = 3000
        thin_out(s, age)
        while 3 * now.literals > len(s.literals) or 3 * now.nogoods > len(s.nogoods):
            age //= 2
            thin_out(s, age)
