"""A live job: updates, comparison, schedule health and cash flow."""
