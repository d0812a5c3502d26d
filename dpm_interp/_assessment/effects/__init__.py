"""An estimate and an interval for each kept column, given all of the other columns and the sites."""

from .table import effects

__all__ = ["effects"]
