"""Floats and criticality when durations are only known as ranges (Dubois, Fargier and Fortin, 2005)."""

from floatline.intervals.analysis import float_ranges
from floatline.intervals.enumeration import Enumerated, brute_force, early_starts, path_algorithm
from floatline.intervals.fuzzy import Degrees, criticality_degrees
from floatline.intervals.network import FloatRanges, IntervalNetwork, Spans
from floatline.intervals.series_parallel import (
    is_series_parallel,
    series_parallel_float,
    series_parallel_late_start,
)
from floatline.intervals.simulation import Samples, simulate

__all__ = [
    "Degrees",
    "Enumerated",
    "FloatRanges",
    "IntervalNetwork",
    "Samples",
    "Spans",
    "brute_force",
    "criticality_degrees",
    "early_starts",
    "float_ranges",
    "is_series_parallel",
    "path_algorithm",
    "series_parallel_float",
    "series_parallel_late_start",
    "simulate",
]
