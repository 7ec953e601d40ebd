"""The models' linear relaxations as bounds (section 4.2.5), proved exactly and rounded up to a whole time."""

import math
from functools import partial

from floatline.rcpsp.bounds.frame import Frame
from floatline.rcpsp.bounds.highs import relaxed_least
from floatline.rcpsp.bounds.trials import Bound
from floatline.rcpsp.milp.ddt import DDT
from floatline.rcpsp.milp.dt import DT
from floatline.rcpsp.milp.flow import FLOW
from floatline.rcpsp.milp.formulation import Builder
from floatline.rcpsp.milp.partition import PARTITION
from floatline.runtime.search import Search


def _bound(builder: Builder, frame: Frame, search: Search) -> Bound:
    builder.check_size(frame, frame.horizon)
    least = None
    # A shorter horizon only tightens a model. So if the critical path survives as the horizon, as it mostly
    # does, the far larger full model cannot say more.
    for finish in sorted({frame.critical, frame.horizon}):
        if search.expired:
            return Bound(frame.critical, "time")
        least = relaxed_least(builder.build(frame, finish, search).model, search)
        if least is not None and least <= frame.critical:
            return Bound(frame.critical)
    if least is None:
        return Bound(frame.critical, "time" if search.expired else "precision")
    return Bound(None if least == math.inf else int(least))


dt, ddt, flow, partition = (partial(_bound, builder) for builder in (DT, DDT, FLOW, PARTITION))
