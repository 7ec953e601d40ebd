"""The model: every rule of a network. It has no objective, which each question adds to a copy."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from floatline.cpsat.choices import Values
from floatline.cpsat.constraints import add_dates, add_links, add_resources, add_stocks
from floatline.cpsat.variables import Variables
from floatline.network.network import Network, Plan
from floatline.network.times import earliest_plan, finish_limits, latest_times, sure_arcs
from floatline.runtime.kernel import Ints


class Model(Variables):
    """The plans that finish by the tick ``horizon``.

    ``peaks`` gives, for resources whose capacity is to be a variable, the least and the most that it may be.
    """

    def __init__(
        self,
        network: Network,
        horizon: int,
        every_variant: bool = False,
        peaks: Mapping[int, tuple[int, int]] | None = None,
    ) -> None:
        super().__init__(network, every_variant)
        self.finish = self.model.new_int_var(0, horizon, "")
        self.peaks = {number: self.model.new_int_var(*ends, "") for number, ends in (peaks or {}).items()}
        self.add_spans(horizon, _window(network, horizon))
        add_dates(self, self.finish)
        add_links(self)
        add_resources(self, self.finish, self.peaks)
        add_stocks(self)

    def plan(self, values: Values) -> Plan:
        """The plan of a solution."""
        plan = super().plan(values)
        for span in self.spans:
            for task in span.tasks:
                for times, point in (
                    (plan.ready, span.ready),
                    (plan.start, span.start),
                    (plan.finish, span.end),
                ):
                    times[task] = values.value(point.time) * plan.performed[task]
        return plan

    def hint(self, model: cp_model.CpModel, plan: Plan) -> None:
        """Start the search of a copy of the model from a plan."""
        network, hints = self.network, dict[int, tuple[Any, int]]()
        picked = {f"{choice}/{option}" for choice, option in (plan.picks or {}).items()}

        def suggest(variable: Any, value: Any) -> None:
            if isinstance(variable, cp_model.IntVar):
                hints.setdefault(variable.index, (variable, int(value)))

        for name, flag in self.presence.picked.items():
            suggest(flag, name in picked)
        for link, flag in self.used.items():
            suggest(flag, plan.used[link])
        for task, flag in enumerate(self.performed):
            suggest(flag, plan.performed[task])
            left = network.duration[task] - plan.duration[task]
            for step, saving in zip(network.steps[task], self.saved[task]):
                suggest(saving, max(0, min(left // step.grain, step.room)))
                left -= step.room * step.grain
            if plan.performed[task] and task in self.span_of:
                span = self.spans[self.span_of[task]]
                suggest(span.ready.time, plan.ready[task])
                suggest(span.start.time, plan.start[task])
                suggest(span.size, plan.finish[task] - plan.start[task])
                suggest(span.end.time, plan.finish[task])
        suggest(self.finish, plan.makespan)
        for variable, value in hints.values():
            model.add_hint(variable, value)


def _window(network: Network, horizon: int) -> tuple[Ints, Ints] | None:
    """The times between which each task is ready. They keep the calendars' tables short."""
    if network.has_choices or network.is_constant:
        return None
    early = earliest_plan(network, sure_arcs(network))
    late = latest_times(network, np.minimum(finish_limits(network), horizon))
    return None if early is None or late is None else (early.ready, late[0])
