"""Ranges and simulation on real calendars, where a lag's length depends on when it falls.

The passes are written out once as an expression graph over the durations. Interval arithmetic on that
graph bounds every date, a compiled kernel evaluates it for many scenarios, and CP-SAT finds its extremes.
"""
