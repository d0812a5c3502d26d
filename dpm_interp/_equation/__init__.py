"""The search for an equation: a curve or a table for each column, and pairs only where they are real."""

from .by_term import find_additions, find_by_term, find_terms
from .constants import USUAL_SIZE
from .found import Found
from .links import Identity, Link
from .part import ColumnsPart, link_of
from .search import find_by_column
from .shapes import Centred, Index
from .steering import Equation, among, check_steering, directions
