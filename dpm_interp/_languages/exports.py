"""A language whose expressions end as one text, for a user to paste."""

from __future__ import annotations

from abc import abstractmethod

from .base import Language, fresh_name
from .cells import Category, Layout
from .response import Response


class Export(Language):
    """One export in the making. It remembers the columns that were read, for `finished` to check them."""

    #: Its text defines functions, so it has room for another beside f. The others' is one expression.
    has_functions = False

    def with_response(self, sums: dict[str, str], response: Response) -> dict[str, str]:
        """What to finish, so that the text gives the response."""
        return response.formulas(sums, self)

    @abstractmethod
    def finished(self, sums: dict[str, str], comment: str) -> str:
        """The whole text, from f or from each class's f."""


class WithVariables(Export):
    """A language that reads each column once, into a variable, so that the equation itself stays short."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        #: The variable of each column that was read.
        self.variables: dict[str, str] = {}
        self.steps: dict[str, str] = {}
        self._taken = {name.lower() for name in layout.names}

    def read(self, name: str) -> str:
        if name not in self.variables:
            self.variables[name] = self.fresh(f"x {name}")
        return self.variables[name]

    def named(self, expression: str, hint: str) -> str:
        self.steps[variable := self.fresh(hint)] = expression
        return variable

    def fresh(self, hint: str) -> str:
        """In SQL, a name that a column has would hide that column."""
        return fresh_name(hint, self._taken)


class WithFunctions(WithVariables):
    """The response is a second function. It keeps its own f, since a script may go on to define another."""

    has_functions = True
    #: That function's text, if there is one.
    beside = ""

    def with_response(self, sums: dict[str, str], response: Response) -> dict[str, str]:
        self.beside = type(self)(self.layout).function_for(response, list(sums))
        return sums

    @abstractmethod
    def function_for(self, response: Response, labels: list[str]) -> str:
        """`labels` are the classes that have an f each, or else one empty text."""


def by_spelling(values: dict[str, float]) -> dict[str, float]:
    """Each stratum's value, also under the other spellings that a reader may give it."""
    return values | {alias: values[label] for alias, label in Category(list(values)).aliases.items()}
