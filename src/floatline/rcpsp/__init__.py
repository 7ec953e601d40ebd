"""Scheduling under resources and stocks (the RCPSP): heuristics, exact searches and lower bounds."""
