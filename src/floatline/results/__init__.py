"""The types of every answer and of its parts, for annotations and ``isinstance``."""

from typing import TYPE_CHECKING

from floatline.model.lazy import lazy_names

if TYPE_CHECKING:
    from floatline.results.base import Mend, Reason, Result, Rule, Status
    from floatline.results.bounds import Bounds
    from floatline.results.cashflow import CashFlow, CashPeriod, CashPoint
    from floatline.results.check import Check, Difference
    from floatline.results.comparison import (
        Comparison,
        FieldChange,
        Finding,
        LinkChange,
        PathChange,
        TaskSlip,
    )
    from floatline.results.crash import (
        CrashCurve,
        CrashFrontier,
        CrashPlan,
        CurveCorner,
        FrontierCorner,
        LocusPoint,
        Shortened,
    )
    from floatline.results.crash_proof import LinkFlow, Proof
    from floatline.results.dcma import DcmaPoint
    from floatline.results.funding import Funding, FundingPoint, LowPoint
    from floatline.results.levelling import Overload, ResourceUse
    from floatline.results.options import Options, Variant
    from floatline.results.ranges import (
        FloatExtremes,
        HistogramBar,
        InnerRanges,
        Ranges,
        Scenario,
        Simulation,
        TaskRanges,
    )
    from floatline.results.report import Report
    from floatline.results.schedule import Alternative, Cause, Schedule, ScheduledTask, Why
    from floatline.results.table import Table
    from floatline.results.violation import Violation

__all__ = [
    "Alternative",
    "Bounds",
    "CashFlow",
    "CashPeriod",
    "CashPoint",
    "Cause",
    "Check",
    "Comparison",
    "CrashCurve",
    "CrashFrontier",
    "CrashPlan",
    "CurveCorner",
    "DcmaPoint",
    "Difference",
    "FieldChange",
    "Finding",
    "FloatExtremes",
    "FrontierCorner",
    "Funding",
    "FundingPoint",
    "HistogramBar",
    "InnerRanges",
    "LinkChange",
    "LinkFlow",
    "LocusPoint",
    "LowPoint",
    "Mend",
    "Options",
    "Overload",
    "PathChange",
    "Proof",
    "Ranges",
    "Reason",
    "Report",
    "ResourceUse",
    "Result",
    "Rule",
    "Scenario",
    "Schedule",
    "ScheduledTask",
    "Shortened",
    "Simulation",
    "Status",
    "Table",
    "TaskRanges",
    "TaskSlip",
    "Variant",
    "Violation",
    "Why",
]

_HOMES = {
    "results.crash": [
        "CrashCurve",
        "CrashFrontier",
        "CrashPlan",
        "CurveCorner",
        "FrontierCorner",
        "LocusPoint",
        "Shortened",
    ],
    "results.crash_proof": ["LinkFlow", "Proof"],
    "results.base": ["Mend", "Reason", "Result", "Rule", "Status"],
    "results.table": ["Table"],
    "results.bounds": ["Bounds"],
    "results.comparison": ["Comparison", "FieldChange", "Finding", "LinkChange", "PathChange", "TaskSlip"],
    "results.dcma": ["DcmaPoint"],
    "results.cashflow": ["CashFlow", "CashPeriod", "CashPoint"],
    "results.funding": ["Funding", "FundingPoint", "LowPoint"],
    "results.levelling": ["Overload", "ResourceUse"],
    "results.options": ["Options", "Variant"],
    "results.ranges": [
        "FloatExtremes",
        "HistogramBar",
        "InnerRanges",
        "Ranges",
        "Scenario",
        "Simulation",
        "TaskRanges",
    ],
    "results.schedule": ["Alternative", "Cause", "Schedule", "ScheduledTask", "Why"],
    "results.check": ["Check", "Difference"],
    "results.report": ["Report"],
    "results.violation": ["Violation"],
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_names(__name__, _HOMES, __all__)
