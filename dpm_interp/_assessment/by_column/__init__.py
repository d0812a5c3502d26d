"""What each column of f does, and whether that can be trusted."""

from .table import by_column
