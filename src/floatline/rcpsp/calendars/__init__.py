"""The searches for a network whose durations and lags depend on where they fall."""
