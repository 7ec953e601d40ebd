"""The extremes of an expression over all scenarios, by CP-SAT. Importing this loads OR-Tools.

On calendars an extreme float need not lie at a corner of the box, so every minute of every range counts.
Each operation becomes one constraint, and each piece of a conversion one literal.
"""

from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from floatline.intervals.dated import expressions as op
from floatline.intervals.dated.expressions import Conversion, Expression, Term, ends, in_order
from floatline.intervals.dated.program import Pieces
from floatline.runtime.cpsat import run_cpsat
from floatline.runtime.search import Search


class Extreme(NamedTuple):
    """No scenario goes beyond ``bound``. ``work`` is the best one found, as minutes by task number."""

    bound: int
    work: dict[int, int] | None


def greatest(
    term: Expression,
    sign: int,
    between: tuple[int, int],
    pieces: dict[Conversion, Pieces],
    search: Search,
    effort: float,
) -> Extreme:
    """Maximise ``sign * term``, given a value that it reaches and one that it cannot pass.

    ``effort`` is in CP-SAT's deterministic seconds, so the answer does not depend on the machine's load.
    """
    reached, bound = between
    model = _Model(in_order([term]), pieces)
    objective = sign * model.of(term)
    model.model.add_linear_constraint(objective, reached + 1, bound)
    model.model.maximize(objective)
    solver = cp_model.CpSolver()
    solver.parameters.max_deterministic_time = effort
    solver.parameters.linearization_level = 2
    solver.parameters.cut_level = 0
    solver.parameters.add_lp_constraints_lazily = False
    status = run_cpsat(solver, model.model, search.part(workers=1))
    if status == "infeasible":
        return Extreme(reached, None)
    if status == "unknown":
        return Extreme(bound, None)
    work = {number: solver.value(variable) for number, variable in model.inputs.items()}
    return Extreme(min(bound, round(solver.best_objective_bound)), work)


class _Model:
    """A variable stands for an expression less its least value, which keeps the numbers small."""

    def __init__(self, expressions: list[Expression], pieces: dict[Conversion, Pieces]) -> None:
        self.model, self._pieces = cp_model.CpModel(), pieces
        self.inputs: dict[int, cp_model.LinearExpr | int] = {}
        self._variables: dict[Expression, cp_model.IntVar] = {}
        for item in expressions:
            self._variables[item] = self.model.new_int_var(0, item.high - item.low, "")
            self._define(item)

    def of(self, term: Term) -> cp_model.LinearExpr | int:
        return term if isinstance(term, int) else self._variables[term] + term.low

    def _define(self, item: Expression) -> None:
        model, result, operands = self.model, self.of(item), [self.of(term) for term in item.operands]
        first, last = item.operands[0], item.operands[-1]
        match item.operation:
            case op.INPUT if isinstance(first, int):
                self.inputs[first] = result
            case op.ADD | op.SHIFT:
                model.add(result == operands[0] + operands[1])
            case op.SUBTRACT:
                model.add(result == operands[0] - operands[1])
            case op.MAXIMUM | op.MINIMUM:
                # With a literal to branch on, the search does not creep along minute by minute.
                sign, is_first = 1 if item.operation == op.MAXIMUM else -1, model.new_bool_var("")
                for operand, chosen in zip(operands, (is_first, ~is_first)):
                    model.add(sign * (result - operand) >= 0)
                    model.add(sign * (result - operand) <= 0).only_enforce_if(chosen)
            case op.AT_MOST:
                model.add(operands[0] <= operands[1]).only_enforce_if(self._variables[item])
                model.add(operands[0] > operands[1]).only_enforce_if(~self._variables[item])
            case op.SELECT if isinstance(first, Expression):
                model.add(result == operands[1]).only_enforce_if(self._variables[first])
                model.add(result == operands[2]).only_enforce_if(~self._variables[first])
            case op.SCALE if isinstance(last, int):
                excess = operands[0] * ends(item.operands[1])[0] + last // 2 - result * last
                model.add_linear_constraint(excess, 0, last - 1)
            case op.CONVERT if item.conversion is not None:
                self._convert(item, self._pieces[item.conversion])

    def _convert(self, item: Expression, pieces: Pieces) -> None:
        """The incremental model of a piecewise linear function: the argument fills the pieces in order."""
        model, (low, high) = self.model, ends(item.operands[0])
        begin, end = np.searchsorted(pieces.first, [low, high], "right")
        firsts = [low, *pieces.first[begin:end].tolist()]
        values = [item.low, *pieces.value[begin:end].tolist()]
        widths = (np.diff([*firsts, high + 1]) - 1).tolist()
        slopes = pieces.slope[begin - 1 : end].tolist()
        filled = [model.new_int_var(0, width, "") for width in widths]
        passed = [model.new_bool_var("") for _ in widths[1:]]
        for k, beyond in enumerate(passed):
            model.add(filled[k] >= widths[k] * beyond)
            model.add(filled[k + 1] <= widths[k + 1] * beyond)
            if k:
                model.add_implication(beyond, passed[k - 1])
        jumps = [values[k + 1] - values[k] - slopes[k] * widths[k] for k in range(len(passed))]
        model.add(self.of(item.operands[0]) == low + sum(filled) + sum(passed))
        model.add(self._variables[item] == cp_model.LinearExpr.weighted_sum(filled + passed, slopes + jumps))
