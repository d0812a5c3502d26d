"""What follows from a result, for the package's own use. It copies nothing, and works each thing out once."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .._assessment.by_column.net import INDEX
from .._assessment.curves import ColumnCurve
from .._assessment.inside_g import InsideG
from .._assessment.profile import Profile
from .._axes import RULES, Axis, axis_of
from .._backfit.settings import FitSettings
from .._equation import link_of
from .._estimator.arguments import fit_settings
from .._estimator.estimators import fitted
from .._estimator.model import Model
from .._estimator.recipe import Recipe
from .._families import Family, HeldOut
from ..learners import LinearPart
from .result import Result
from .run import Run


@dataclass(frozen=True)
class Facts:
    """`best`, `model`, `terms` and `held_out` are the chosen point's."""

    result: Result

    @cached_property
    def run(self) -> Run:
        return Run.of(self.result.settings)

    @cached_property
    def fit(self) -> FitSettings:
        return fit_settings(self.result._estimator, self.family, self.run.random_state)

    @property
    def axis(self) -> Axis:
        return axis_of(self.fit)

    @property
    def family(self) -> Family:
        return fitted(self.result._estimator).family

    @property
    def recipe(self) -> Recipe:
        return fitted(self.result._estimator).recipe

    @cached_property
    def rules(self) -> dict[str, int]:
        return {rule: self.result.row_at(rule) for rule in RULES}

    @property
    def best(self) -> pd.Series:
        return self.result.table.iloc[self.rules["balance"]]

    @property
    def headline(self) -> pd.Series:
        """The most honest scores that there are."""
        return self.best if self.run.nested is None else pd.Series(self.run.nested)

    @property
    def model(self) -> Model:
        return self.result._models[self.rules["balance"]]

    @cached_property
    def held_out(self) -> HeldOut:
        return replace(self.result._scored_rows(), outcome=self.outcome)

    @property
    def rows(self) -> dict[str, np.ndarray]:
        return self.result._rows

    @property
    def curves(self) -> list[ColumnCurve]:
        return [each for each in self.result._curves if len(each.grid)]

    @property
    def taxa(self) -> list[ColumnCurve]:
        """f's leading taxa, with their values in some of the rows."""
        return [each for each in self.result._curves if each.rows is not None]

    @property
    def inside_g(self) -> InsideG | None:
        """None too where an earlier release described a fit to the outcome less f, which mirrors f."""
        inside = self.result._inside_g
        return None if inside and self.g_is_less_f and inside.of_f is None else inside

    @property
    def g_is_less_f(self) -> bool:
        """The flexible learner was fitted to the outcome, so f + g is its own prediction."""
        return not (self.fit.scheme.on_residuals or self.fit.orthogonal)

    @property
    def profile(self) -> Profile | None:
        return self.result._profile

    @property
    def spread(self) -> np.ndarray | None:
        """(2, k): some rows, and how much their f + g varies between refits."""
        return self.result._spread

    @cached_property
    def terms(self) -> pd.DataFrame:
        return self.terms_at("balance")

    def terms_at(self, point: str | int) -> pd.DataFrame:
        """The non-zero coefficients, with `shown` naming taxa by their last known rank."""
        table = self.result.coefficients_at(point)
        table = table[table["coefficient"] != 0]
        return table.assign(shown=list(map(self.recipe.shown, table["term"])))

    @property
    def kept_terms(self) -> list[str]:
        f = self.model.f
        return (
            self.axis.kept_among(f.terms(self.recipe.terms), self.recipe.kept)
            if isinstance(f, LinearPart)
            else []
        )

    @property
    def n_terms(self) -> int:
        """Classes share their terms."""
        return self.terms["term"].nunique()

    @property
    def size_in_words(self) -> str:
        """Without the kept columns."""
        columns, pairs = self.result.by_column, self.result.pairs
        names = set() if columns is None else set(columns["column"]) - set(self.fit.keep)
        n_pairs = 0 if pairs is None else len(pairs.drop_duplicates(["first", "second"]))
        n_terms = len(set(self.terms["term"]) - set(self.kept_terms))
        size = self.axis.size_in_words(n_terms, len(names - {INDEX}), n_pairs)
        if INDEX not in names:
            return size
        made = self.recipe.made_terms(self.model.f)
        index = f"an index of {max(len(term.columns) for term in made)} columns"
        return index if len(names) == 1 else f"{index} beside {size}"

    @cached_property
    def _labels(self) -> dict[str, str]:
        uses = Counter(self.run.labels.values())
        return {name: text + f" ({name})" * (uses[text] > 1) for name, text in self.run.labels.items()}

    def label(self, name: str) -> str:
        """A column or the outcome as a reader should see it: by its label, or else briefly."""
        return self._labels.get(name) or self.recipe.shown(name)

    def term_label(self, term: str) -> str:
        """The same for a column or one of its levels, as in "sex = male"."""
        name, equals, level = term.partition(" = ")
        return self._labels[name] + equals + level if name in self._labels else self.label(term)

    @property
    def outcome(self) -> str:
        return self._labels.get(self.run.outcome, self.run.outcome)

    @property
    def ratio(self) -> str | None:
        """What a column's effect is called, where it is a ratio."""
        if "class" in self.terms:
            return "Odds ratio"
        return self.family.ratio or ("Ratio" if link_of(self.model.f).multiplies else None)

    @property
    def is_linear(self) -> bool:
        return isinstance(self.model.f, LinearPart)

    @property
    def predicted(self) -> str:
        """What f + g stands for."""
        return self.family.predicted(self.outcome, self.run.classes)
