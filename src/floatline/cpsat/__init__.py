"""The CP-SAT model of a network: its choices, variables, constraints and objectives."""
