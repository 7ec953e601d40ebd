"""The half of the model that knows no times: picks, alternatives, savings, cost and the stocks' totals."""

from typing import Any, TypeAlias

import numpy as np
from ortools.sat.python import cp_model

from floatline.cpsat.logic import Flag, holds, negated, require, weighted
from floatline.cpsat.modes import jobs_of, outdone, too_large
from floatline.cpsat.needs import encode_needs
from floatline.cpsat.presence import encode_presence
from floatline.network.network import Network, Plan
from floatline.network.scale import NO_LIMIT

Values: TypeAlias = cp_model.CpSolver | cp_model.CpSolverSolutionCallback


class Choices:
    """``saved[task]`` counts the grains bought at each crash step.

    With ``every_variant`` off, modes that another outdoes are left out.
    """

    def __init__(self, network: Network, every_variant: bool = False) -> None:
        self.network, self.model, self.jobs = network, cp_model.CpModel(), jobs_of(network)
        model = self.model
        self.presence = encode_presence(model, network)
        present = [self.presence.present.get(task.id, True) for task in network.tasks]
        self.performed, self.used = encode_needs(model, network.arrays, present)
        for task in [*too_large(network), *(() if every_variant else outdone(network, self.jobs))]:
            model.add_bool_or([negated(self.performed[task])])
            self.performed[task] = False
        self.saved = [[model.new_int_var(0, step.room, "") for step in steps] for steps in network.steps]
        extra = []
        for task, savings in enumerate(self.saved):
            extra += [step.rate * saving for step, saving in zip(network.steps[task], savings)]
            for saving in savings:
                require(model, saving == 0, negated(self.performed[task]))
        self.cost = weighted(self.performed, network.cost.tolist()) + cp_model.LinearExpr.sum(extra)
        if network.budget is not None:
            model.add(self.cost <= network.budget)
        self._add_totals()

    @property
    def cost_varies(self) -> bool:
        """Whether two plans may differ in cost."""
        return any(step.rate for steps in self.network.steps for step in steps) or any(
            cost and not isinstance(flag, bool)
            for cost, flag in zip(self.network.cost.tolist(), self.performed)
        )

    def saving(self, task: int) -> Any:
        """The ticks of work that crashing takes off a task."""
        return sum(step.grain * saving for step, saving in zip(self.network.steps[task], self.saved[task]))

    def decisions(self) -> list[Flag]:
        """The flags that tell two settlements of the options and either-or links apart."""
        return [*self.presence.picked.values(), *self.used.values()]

    def plan(self, values: Values) -> Plan:
        """The choices of a solution, with every time at 0."""
        network = self.network
        used, duration = np.ones(len(network.tail), np.bool_), network.duration.copy()
        used[list(self.used)] = [holds(values, flag) for flag in self.used.values()]
        for task, savings in enumerate(self.saved):
            duration[task] -= values.value(self.saving(task)) if savings else 0
        performed = np.array([holds(values, flag) for flag in self.performed])
        picks = self.presence.picks(values) if network.has_options else None
        ready, start, finish = np.zeros((3, network.size), np.int64)
        return Plan(performed, used, duration, ready, start, finish, picks)

    def _add_totals(self) -> None:
        """Each stock ends within its limits."""
        stocks = self.network.stocks
        for k, initial in enumerate(stocks.initial.tolist()):
            fixed = initial + int(stocks.change_amount[stocks.change_stock == k].sum())
            net = weighted(self.performed, (stocks.produces[:, k] - stocks.consumes[:, k]).tolist())
            self.model.add(net >= int(stocks.floor[k]) - fixed)
            if stocks.ceiling[k] < NO_LIMIT:
                self.model.add(net <= int(stocks.ceiling[k]) - fixed)
