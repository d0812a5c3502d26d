"""A finished transect as one value, from which the summary, the report and R all read."""
