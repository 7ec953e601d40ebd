"""The CP-SAT model. Its modules load OR-Tools, so import them only on use."""
