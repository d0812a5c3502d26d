"""The equation by column: a curve or a table for each column, and pairs only where they are real."""

from .links import Identity, Link
from .part import ColumnsPart, link_of
from .search import Found, find_by_column
from .shapes import Centred, Index
from .steering import Equation, directions
