"""The terms of which an equation is made."""

from .columns import Columns, Names
from .equation import EquationPart, Term, term_values
from .table import MARGIN, Table
