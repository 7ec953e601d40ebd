"""The disaggregated discrete-time model (section 4.2.2): a row for each link and time."""

from floatline.rcpsp.bounds.frame import Frame
from floatline.rcpsp.bounds.steps import Steps
from floatline.rcpsp.milp.dt import with_starts
from floatline.rcpsp.milp.formulation import Builder, Formulation
from floatline.runtime.search import Search


def _build(frame: Frame, finish: int, search: Search) -> Formulation:
    steps = Steps(frame, finish)
    model = steps.model()
    steps.add_links(model)
    return with_starts(steps, model, finish)


DDT = Builder("milp-ddt", lambda frame, finish: Steps(frame, finish).check_size("milp-ddt"), _build)
