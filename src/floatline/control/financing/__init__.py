"""Moving work to cut the peak overdraft: the financing problem on a real job's calendars and payments."""
