"""Crashing: the cheapest way to finish sooner, under a second limit. Ask through ``floatline.crash``."""

from floatline.results.crash import CrashCurve, CrashFrontier, CrashPlan

__all__ = ["CrashCurve", "CrashFrontier", "CrashPlan"]
