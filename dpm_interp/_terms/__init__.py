"""The short equation: its terms, and the search that finds them."""

from .columns import Columns, Names
from .equation import Equation, Term
from .search import find_additions, find_equations
from .teacher import fit_teacher

__all__ = ["Columns", "Equation", "Names", "Term", "find_additions", "find_equations", "fit_teacher"]
