"""A user's columns as floats and categories, with warnings about values that are in doubt."""
