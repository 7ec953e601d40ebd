"""The questions of ``crash`` where all durations and lags are constant, so that the flow is exact."""

from floatline.crashing.frontier import trace_frontier
from floatline.crashing.plans import first_phase, plan_within, trace_curve
from floatline.crashing.reasons import ImpossibleError, budget_too_low
from floatline.crashing.setting import Limits, Setting
from floatline.model.errors import UnsupportedError
from floatline.model.numbers import Number
from floatline.results.crash import CrashCurve, CrashFrontier, CrashPlan
from floatline.runtime.search import Search


class AxisCrash:
    """Each question raises ``ImpossibleError`` or ``OutOfTimeError`` if it has no answer."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting

    @property
    def normal_finish(self) -> Number | None:
        return self._setting.normal_finish

    def plan(self, limits: Limits, overhead: Number | None, search: Search) -> CrashPlan:
        return plan_within(self._setting, limits, overhead, search)

    def curve(self, whole: bool, search: Search) -> CrashCurve:
        if whole and self._setting.arrows.scale.ticks > 1:
            raise UnsupportedError(
                "this project's times are not all whole, so its plans in whole days form no curve: "
                "add --deadline, --budget or --overhead, or leave out --whole"
            )
        return trace_curve(self._setting, search)

    def frontier(self, name: str, search: Search) -> CrashFrontier:
        assert self._setting.deadline is not None
        return trace_frontier(self._setting, self._setting.deadline, name, search)

    def check_deadline(self, search: Search) -> None:
        first_phase(self._setting, search, self._setting.deadline)

    def over_budget(self, limits: Limits, least: Number, spenders: tuple[str, ...]) -> ImpossibleError:
        return budget_too_low(self._setting, limits, least, spenders)
