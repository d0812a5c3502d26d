"""The short equation: its terms, and the search that finds them."""

from .candidates import Table
from .columns import Columns, Names
from .equation import Equation, Term, term_values
from .equation_part import EquationPart
from .search import find_additions, find_equations

__all__ = [
    "Columns",
    "Equation",
    "EquationPart",
    "Names",
    "Table",
    "Term",
    "find_additions",
    "find_equations",
    "term_values",
]
