"""A problem's model as an MPS file that explains its own names."""

from collections.abc import Sequence

from floatline.model.errors import InputError, suggestion
from floatline.network.problem import Problem
from floatline.rcpsp.bounds.frame import frame_of
from floatline.rcpsp.milp.ddt import DDT
from floatline.rcpsp.milp.dt import DT
from floatline.rcpsp.milp.flow import FLOW
from floatline.rcpsp.milp.mps import mps_text
from floatline.rcpsp.milp.partition import PARTITION
from floatline.runtime.search import Search

_MODELS = {"dt": DT, "ddt": DDT, "flow": FLOW, "partition": PARTITION}


def export(
    problem: Problem, model: str, ticks: int, ids: Sequence[str], remarks: Sequence[str] = ()
) -> str | None:
    """The text of the file, or None if the links and dates leave some task no time window."""
    if model not in _MODELS:
        raise InputError(f"unknown model {model!r}{suggestion(model, _MODELS)}: use {', '.join(_MODELS)}")
    builder, frame = _MODELS[model], frame_of(problem)
    if frame is None:
        return None
    builder.check_size(frame, frame.horizon)
    comments = [
        f"floatline's {builder.name} model. The objective, to be made least, is the project's finish.",
        f"Variables count time in steps of 1/{ticks} of the project's unit.",
        *remarks,
        "start_I is the start of task I.",
        *(f"task {number} is {name[:60]!a}" for number, name in enumerate(ids)),
    ]
    return mps_text(builder.build(frame, frame.horizon, Search()).model, builder.name, ticks, comments)
