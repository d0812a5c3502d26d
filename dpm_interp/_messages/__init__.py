"""Errors, checks and limits, and how each front door spells a setting or a number."""
