"""Conjunctions and disjunctions of CP-SAT literals, which make no variable where a constant will do."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from ortools.sat.python import cp_model

# True, False, a Boolean variable or its negation. Compare with `is`: `==` would build a constraint.
Flag: TypeAlias = Any


def negated(flag: Flag) -> Flag:
    return not flag if isinstance(flag, bool) else ~flag


def holds(solution: cp_model.CpSolver | cp_model.CpSolverSolutionCallback, flag: Flag) -> bool:
    return flag if isinstance(flag, bool) else solution.boolean_value(flag)


def all_of(model: cp_model.CpModel, flags: Iterable[Flag]) -> Flag:
    """A flag that is true exactly when all of these are."""
    open_flags = [flag for flag in flags if flag is not True]
    if any(flag is False for flag in open_flags):
        return False
    if len(open_flags) < 2:
        return open_flags[0] if open_flags else True
    result = model.new_bool_var("")
    model.add_bool_and(open_flags).only_enforce_if(result)
    model.add_bool_or([result, *(~flag for flag in open_flags)])
    return result


def any_of(model: cp_model.CpModel, flags: Iterable[Flag]) -> Flag:
    """A flag that is true exactly when one of these is."""
    return negated(all_of(model, map(negated, flags)))


def require(model: cp_model.CpModel, rule: Any, *flags: Flag) -> None:
    """Add a linear rule that holds when all the flags are true."""
    if rule is not True and not any(flag is False for flag in flags):
        constraint = model.add(rule)
        if open_flags := [flag for flag in flags if flag is not True]:
            constraint.only_enforce_if(open_flags)


def weighted(flags: Iterable[Flag], weights: Iterable[int]) -> cp_model.LinearExpr:
    """The sum of the weights whose flags are true."""
    terms = [(int(f) if isinstance(f, bool) else f, weight) for f, weight in zip(flags, weights) if weight]
    return cp_model.LinearExpr.weighted_sum([flag for flag, _ in terms], [weight for _, weight in terms])
