"""Phase 1 for a setting, with its failures put in words."""

from floatline.crashing.arrows import in_integers
from floatline.crashing.lexico import LexicoFlow, RigidLoopError
from floatline.crashing.reasons import rigid_loop
from floatline.crashing.setting import Setting
from floatline.model.numbers import Number
from floatline.runtime.search import Search


def first_phase(
    setting: Setting, search: Search, deadline: Number | None, name: str | None = None
) -> LexicoFlow:
    """The cheapest plan for a deadline that, among equals, spends least of ``name``, or of all sides."""
    arrows = setting.arrows_for(deadline)
    side = in_integers(arrows.side_rates() if name is None else arrows.rates(name))
    try:
        return LexicoFlow(arrows, search, in_integers(arrows.rates()), side).finish_by(deadline)
    except RigidLoopError as error:
        raise rigid_loop(setting, arrows, error.arcs, deadline) from None
