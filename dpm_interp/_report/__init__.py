"""Figures and HTML from plain tables."""
