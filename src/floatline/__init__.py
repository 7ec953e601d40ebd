"""Project schedules past the critical path.

>>> import floatline
>>> project = floatline.Project(
...     tasks=(floatline.Task("dig", 3), floatline.Task("pour", 2)),
...     links=(floatline.Link("dig", "pour"),),
... )
>>> floatline.schedule(project).finish
5
"""

from typing import TYPE_CHECKING

from floatline.model.calendar import Calendar, SpecialDays, Workdays
from floatline.model.dated import Assignment, Baseline, Constraint, Rules, StoredDates, WbsNode
from floatline.model.errors import Fault, FloatlineError, InputError, InternalError, UnsupportedError
from floatline.model.lazy import lazy_names
from floatline.model.numbers import Number
from floatline.model.project import (
    CapacityChange,
    Change,
    Choice,
    CrashStep,
    Link,
    Project,
    Resource,
    Stock,
    Task,
)
from floatline.results.base import Reason
from floatline.results.schedule import Schedule, ScheduledTask

if TYPE_CHECKING:
    from floatline.display.page import report
    from floatline.formats import read, write
    from floatline.formats.frames import from_pandas
    from floatline.formats.graphs import from_networkx, to_networkx
    from floatline.generator import generate
    from floatline.solve.bounds import bounds, mps_model
    from floatline.solve.cashflow import cashflow
    from floatline.solve.check import check
    from floatline.solve.compare import compare
    from floatline.solve.crash import crash
    from floatline.solve.funding import funding
    from floatline.solve.options import options
    from floatline.solve.ranges import ranges
    from floatline.solve.schedule import schedule

__version__ = "0.1.0"

__all__ = [
    "Assignment",
    "Baseline",
    "Calendar",
    "CapacityChange",
    "Change",
    "Choice",
    "Constraint",
    "CrashStep",
    "Fault",
    "FloatlineError",
    "InputError",
    "InternalError",
    "Link",
    "Number",
    "Project",
    "Reason",
    "Resource",
    "Rules",
    "Schedule",
    "ScheduledTask",
    "SpecialDays",
    "Stock",
    "StoredDates",
    "Task",
    "UnsupportedError",
    "WbsNode",
    "Workdays",
    "bounds",
    "cashflow",
    "check",
    "compare",
    "crash",
    "from_networkx",
    "from_pandas",
    "funding",
    "generate",
    "mps_model",
    "options",
    "ranges",
    "read",
    "report",
    "schedule",
    "to_networkx",
    "write",
]

_HOMES = {
    "display.page": ["report"],
    "formats": ["read", "write"],
    "formats.frames": ["from_pandas"],
    "formats.graphs": ["from_networkx", "to_networkx"],
    "generator": ["generate"],
    "solve.bounds": ["bounds", "mps_model"],
    "solve.cashflow": ["cashflow"],
    "solve.check": ["check"],
    "solve.compare": ["compare"],
    "solve.crash": ["crash"],
    "solve.funding": ["funding"],
    "solve.options": ["options"],
    "solve.ranges": ["ranges"],
    "solve.schedule": ["schedule"],
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_names(__name__, _HOMES, __all__)
