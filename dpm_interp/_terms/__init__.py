"""The short equation: its terms, and the search that finds them."""

from .candidates import Table
from .columns import Columns, Names
from .equation import Equation, Term, term_values
from .search import find_additions, find_equations
from .settled import EquationPart, Equations

__all__ = [
    "Columns",
    "Equation",
    "EquationPart",
    "Equations",
    "Names",
    "Table",
    "Term",
    "find_additions",
    "find_equations",
    "term_values",
]
