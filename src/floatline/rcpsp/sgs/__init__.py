"""Serial schedule generation: from a list of activities to a schedule."""
