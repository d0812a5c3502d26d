"""The short equation: its terms, and the search that finds them."""

from .candidates import Table
from .columns import Columns, Names
from .equation import EquationPart, FittedTerms, Term, term_values
from .search import find_additions, find_equations
