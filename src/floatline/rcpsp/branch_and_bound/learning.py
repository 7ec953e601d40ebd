"""Learning from a dead end: trace it back to earlier rules, and record that they cannot all hold.

While tracing, a rule's ``need`` is the least lag with which it would still have led to the dead end.
"""

from floatline.network.loads import Loads
from floatline.network.scale import NO_LIMIT
from floatline.rcpsp.branch_and_bound.distances import NEVER, backtrack, distance_before, since, sort_by_time
from floatline.rcpsp.branch_and_bound.nogoods import forbid, watch
from floatline.rcpsp.branch_and_bound.state import (
    AT_POINT,
    DECISION,
    NOGOOD,
    TOO_EARLY,
    TOO_LATE,
    UNUSED,
    Records,
    State,
)
from floatline.runtime.kernel import Flags, inline_kernel, lean_kernel


@lean_kernel
def learn(s: State, loads: Loads) -> bool:
    """Learn from the newest rule, which cannot hold; jump back; and post what was learned.

    False if that is a dead end too. At level 0 afterwards, no better schedule exists.
    """
    now = s.now[0]
    failed = s.rules[now.rules - 1]
    _blame(s, failed.head, failed.tail, 1 - failed.lag)
    _blame_cause(s, loads, failed)
    # Replace the newest blamed rule by its cause, until it is the only one of its level.
    newest = _blamed_before(s.rules, now.rules - 1)
    while newest >= 0:
        second = _blamed_before(s.rules, newest)
        if second < 0 or s.rules[second].level < s.rules[newest].level:
            break
        _bump(s, s.rules[newest])
        s.rules[newest].need = UNUSED
        _blame_cause(s, loads, s.rules[newest])
        newest = _blamed_before(s.rules, newest)
    if newest < 0:
        backtrack(s, 0)
        return False
    second = _blamed_before(s.rules, newest)
    _record(s, newest)
    backtrack(s, s.rules[second].level if second >= 0 else 0)
    return forbid(s, now.nogoods - 1, 0)


@lean_kernel
def trace_to_decisions(s: State, loads: Loads, blamed: Flags) -> None:
    """Flag the ``source`` of every decision that leads to the newest rule, which cannot hold."""
    position = s.now[0].rules - 1
    failed = s.rules[position]
    _blame(s, failed.head, failed.tail, 1 - failed.lag)
    while position >= 0:
        if s.rules[position].cause == DECISION:
            blamed[s.rules[position].source] = True
        else:
            _blame_cause(s, loads, s.rules[position])
        position = _blamed_before(s.rules, position)


@lean_kernel
def _blamed_before(rules: Records, position: int) -> int:
    position -= 1
    while position >= 0 and rules[position].need == UNUSED:
        position -= 1
    return position


@inline_kernel
def _bump(s: State, rule: Records) -> None:
    s.activity[rule.tail, rule.head] += s.now[0].bump
    s.activity[rule.head, rule.tail] += s.now[0].bump


@lean_kernel
def _record(s: State, position: int) -> None:
    now = s.now[0]
    nogood, level = s.nogoods[now.nogoods], -1
    nogood.first, nogood.levels = now.literals, 0
    while position >= 0:
        rule, literal = s.rules[position], s.literals[now.literals]
        literal.tail, literal.head, literal.lag = rule.tail, rule.head, rule.need
        now.literals += 1
        nogood.levels += rule.level != level
        level, rule.need = rule.level, UNUSED
        _bump(s, rule)
        position = _blamed_before(s.rules, position)
    nogood.length = now.literals - nogood.first
    for side in range(2 if nogood.length > 1 else 0):
        watch(s.watcher, s.next_watch, s.literals[nogood.first + side], 2 * now.nogoods + side)
    now.nogoods += 1


@lean_kernel
def _blame(s: State, tail: int, head: int, lag: int) -> None:
    # A distance was made by one rule and two older distances, to its tail and from its head.
    distance, latest, changes = s.distance, s.latest, s.changes
    stack, top = s.listed, 0
    while True:
        position = since(distance, latest, changes, tail, head, lag)
        s.now[0].work += 10
        if position >= 0:
            rule = s.rules[changes[position].rule]
            before = distance_before(distance, latest, changes, tail, rule.tail, rule.mark)
            after = distance_before(distance, latest, changes, rule.head, head, rule.mark)
            rule.need = max(rule.need, lag - before - after)
            stack[top], stack[top + 1], stack[top + 2] = rule.head, head, after
            top, head, lag = top + 3, rule.tail, before
        elif top:
            top -= 3
            tail, head, lag = stack[top], stack[top + 1], stack[top + 2]
        else:
            return


@lean_kernel
def _blame_cause(s: State, loads: Loads, rule: Records) -> None:
    if rule.cause != NOGOOD:
        _blame_load(s, loads, rule)
        return
    nogood = s.nogoods[rule.source]
    nogood.used = s.now[0].conflicts
    for position in range(nogood.first, nogood.first + nogood.length):
        literal = s.literals[position]
        if literal.tail != rule.head or literal.head != rule.tail or literal.lag != 1 - rule.lag:
            _blame(s, literal.tail, literal.head, literal.lag)


@lean_kernel
def _blame_load(s: State, loads: Loads, rule: Records) -> None:
    # Of the items that weighed at the point, blame just enough to overflow, sparing the most recent.
    origin, count, surplus = s.now[0].origin, 0, -loads.capacity[rule.source] - 1
    _blame(s, origin, rule.node, -rule.offset)
    for item in range(loads.first[rule.source], loads.first[rule.source + 1]):
        known = _known_since(s, loads, rule, item, False)
        if known < rule.mark:
            surplus += loads.weight[item]
            if known >= 0:
                s.entries[count].key, s.entries[count].time = item, -known
                count += 1
    sort_by_time(s.entries, 0, count)
    for position in range(count):
        item = s.entries[position].key
        if loads.weight[item] <= surplus:
            surplus -= loads.weight[item]
        else:
            _known_since(s, loads, rule, item, True)


@lean_kernel
def _known_since(s: State, loads: Loads, rule: Records, item: int, blame: bool) -> int:
    # When the item came to weigh at the rule's point, supposing the rule broken.
    node, known = loads.node[item], -1
    supposed = rule.cause == AT_POINT and item == rule.detail
    for ending in (False, True):
        edge = loads.end[item] if ending else loads.begin[item]
        if abs(edge) == NO_LIMIT or (supposed and ending == (rule.tail == node)):
            continue
        point, offset, earliest = rule.node, rule.offset, NEVER
        tail, head, lag = 0, 0, 0
        for _ in range(2 if rule.cause == (TOO_EARLY if ending else TOO_LATE) else 1):
            way = (point, node, offset - edge + 1) if ending else (node, point, edge - offset)
            position = since(s.distance, s.latest, s.changes, way[0], way[1], way[2])
            if position < earliest:
                earliest, (tail, head, lag) = position, way
            point, offset = rule.tail if ending else rule.head, rule.detail
        known = max(known, earliest)
        if blame:
            _blame(s, tail, head, lag)
    return known
