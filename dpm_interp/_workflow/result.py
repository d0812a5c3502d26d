"""What transect() returns."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._assessment.calibration import calibration, decision_curve
from .._assessment.profile import Profile
from .._assessment.sites import across_sites
from .._estimator.arguments import fit_settings
from .._estimator.base import DoublePenalty, copy_with, exported, parts_table
from .._estimator.estimators import fitted, prediction_table
from .._estimator.export import export
from .._estimator.model import Model
from .._estimator.saving import save
from .._families.diagnostics import HeldOut
from .._messages.checks import check_choice, check_number
from .._messages.errors import DataWarning, InputError
from .._report.contents import ColumnCurve
from .._saving.archive import storable
from .._saving.atomic import write_atomically
from .._selection.rules import RULES, choose
from .._terms import EquationPart
from .._wording.facts import Facts
from .._wording.summary import summary_text
from ..learners import LinearPart
from .inspection import InsideG
from .record import Record, report_contents
from .validation import Original, Validation, validate

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("TransectResult")
@dataclass(repr=False, eq=False)
class TransectResult:
    """The scores along a transect, and a model fitted on all rows at each of its points.

    A point is a rule ("balance", "sparse" or "accurate") or a row number of `table`.

    Attributes
    ----------
    table : DataFrame
        A row for each point: the penalties, the scores with their 95% intervals, and `in_region`.
        With `terms`, a point is the size `max_terms`, and `lambda_f` is missing.
    baselines : DataFrame
        Each learner alone, tuned, on the same folds.
    c : float
        log10(lambda_f) + log10(lambda_g) along the transect or, where all points share one `lambda_g`, at
        the chosen point. With `terms`, NaN.
    grid : DataFrame or None
        With `full_grid=True`, a row for each pair of penalties.
    promoted : DataFrame or None
        With `promote`, row k has the k-th promoted term, how often it was found, and f's R² with k terms.
    effects : DataFrame or None
        With `keep`, each kept term's `estimate` given all the other columns, from `low` to `high` (95%).
        Beside it are the `crude` one, its `rows` and `events`, what it was `adjusted_for`, and a `note`.
    by_fold : DataFrame or None
        With `leave_out`, each site's scores at the chosen point, and its base rate beside the predicted one.
    proportional_hazards : DataFrame or None
        For survival, `chisq`, `df` and `p` for each `term` of f and for all together, as from `cox.zph`.
    warnings : list of str
    settings, versions : dict
    """

    table: pd.DataFrame
    baselines: pd.DataFrame
    c: float
    grid: pd.DataFrame | None
    promoted: pd.DataFrame | None
    warnings: list[str]
    settings: dict[str, Any]
    versions: dict[str, str]
    _estimator: DoublePenalty
    _models: list[Model]
    _selected: list[dict[str, float]]
    _rows: dict[str, np.ndarray]
    _held_out: np.ndarray
    _inside_g: InsideG | None
    _curves: list[ColumnCurve] = field(default_factory=list)
    effects: pd.DataFrame | None = None
    by_fold: pd.DataFrame | None = None
    _stability: list[dict[Any, float]] | None = None
    _spread: np.ndarray | None = None
    _profile: Profile | None = None
    proportional_hazards: pd.DataFrame | None = None

    def row_at(self, point: str | int = "balance") -> int:
        """The number of a point's row in `table`."""
        if isinstance(point, str):
            check_choice("The rule", point, RULES)
            return choose(self.table, point, self.settings["tolerance"])
        n_points = len(self.table)
        if not isinstance(point, int | np.integer) or not -n_points <= point < n_points:
            raise InputError(f"There is no point {point!r}. Give a rule, or a row from 0 to {n_points - 1}.")
        return int(point) % n_points

    @property
    def best(self) -> pd.Series:
        """The row of `table` that the "balance" rule chooses."""
        return self.table.iloc[self.row_at()]

    @property
    def grid_gap(self) -> float | None:
        """The grid's highest `corr_fg` less the transect's."""
        return None if self.grid is None else float(self.grid["corr_fg"].max() - self.table["corr_fg"].max())

    @cached_property
    def model(self) -> Any:
        """The estimator fitted on all rows at `best`."""
        return self.model_at()

    def model_at(self, point: str | int = "balance") -> Any:
        """The estimator fitted on all rows at a point."""
        return copy_with(self._estimator, self._models[self.row_at(point)])

    @property
    def coefficients(self) -> pd.DataFrame:
        """`coefficients_at("balance")`."""
        return self.coefficients_at()

    def coefficients_at(self, point: str | int = "balance") -> pd.DataFrame:
        """A row for each term of f, the strongest first. With `terms`, a column's terms stand together.

        `coefficient` is in the data's units, `standardized` is per standard deviation of the term, and
        `selected` is the share of folds that used it (a promoted term's shape, at any threshold).
        `stability` is the share of random splits in which both halves of the rows, each alone, chose it.
        A term that only some folds had comes last, at 0. With several classes, each `class` has its rows.
        """
        row, recipe = self.row_at(point), fitted(self._estimator).recipe
        f, selected = self._models[row].f, self._selected[row]
        columns = ["term", "coefficient", "standardized", "selected", "stability"]
        if not isinstance(f, LinearPart):
            return pd.DataFrame(columns=columns).astype(dict.fromkeys(columns[1:], float))
        keys, names, tables = f.terms(recipe.term_keys), f.terms(recipe.terms), []
        known, stable = set(keys), {} if self._stability is None else self._stability[row]
        unstable = np.nan if self._stability is None else 0.0
        in_folds = [selected.get(key, 0.0) for key in keys]
        for k in range(np.size(f.intercept)):
            coef = f.of_class(k).coef
            in_halves = [stable.get((k, key), stable.get(key, unstable)) for key in keys]
            rows = list(zip(names, coef, coef * f.deviations, in_folds, in_halves, strict=True))
            if not isinstance(f, EquationPart):
                rows += [
                    (key, 0.0, 0.0, share, unstable) for key, share in selected.items() if key not in known
                ]
                rows.sort(key=lambda each: (-abs(each[2]), -each[3]))
            tables.append(pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[1:], float)))
        if len(tables) == 1:
            return tables[0]
        by_class = pd.concat(tables, keys=self.settings["classes"], names=["class"])
        return by_class.reset_index("class").reset_index(drop=True)

    @property
    def gain(self) -> pd.Series | None:
        """With `keep`: the kept columns' own score, and what the others add to it, with 95% intervals."""
        return pd.Series(self.settings["gain"]) if "gain" in self.settings else None

    @property
    def across_sites(self) -> pd.DataFrame | None:
        """With `leave_out`: each score's random-effects `mean` over the sites, from `low` to `high` (95%).

        `new_low` to `new_high` is the range to expect at a new site. It needs four scored sites.
        """
        return None if self.by_fold is None else across_sites(fitted(self._estimator).family, self.by_fold)

    @property
    def nested(self) -> pd.Series | None:
        """With `nested=True`: the scores of the whole analysis, choices included, on outer folds."""
        return pd.Series(self.settings["nested"]) if "nested" in self.settings else None

    @cached_property
    def calibration(self) -> pd.DataFrame:
        """The calibration `slope` and `intercept` of held-out `f` and `fg`, and for risks their `brier`.

        `observed` and `expected` are the mean outcome and the mean prediction. For survival they are those at
        the `horizon`, with the `auc` there.
        """
        return calibration(fitted(self._estimator).family, held_out_of(self))

    @property
    def decision_curve(self) -> pd.DataFrame | None:
        """For risks: the net benefit of `f`, of `fg` and of acting on `all`, at each threshold."""
        return decision_curve(fitted(self._estimator).family, held_out_of(self))

    @property
    def spread(self) -> pd.Series | None:
        """For up to 2,000 rows, the standard deviation of f + g between refits to other samples."""
        if self._spread is None:
            return None
        return pd.Series(self._spread[1], self._rows["label"][self._spread[0].astype(int)], name="spread")

    def predict_interval(
        self, X: Any, level: float = 0.95, *, offset: Any = None, point: str | int = "balance"
    ) -> pd.DataFrame:
        """The `prediction`, and a range from `low` to `high` that holds that share of new outcomes.

        For numbers and counts. It comes from the held-out errors, and holds on average over the rows.
        """
        check_number("level", level, 0, 1, above=True)
        family, (f, g) = fitted(self._estimator).family, self._held_out[:, self.row_at(point)]
        y, weights = self._rows["y"], self._rows["weight"]
        expected = prediction_table(self.model_at(point), X, offset)[["prediction"]]
        low, high = family.interval(y, f + g, weights, expected["prediction"].to_numpy(), level)
        # Beyond the most extreme of n errors lies one new error in n + 1, on each side.
        if level > (highest := 1 - 2 / (1 + weights.sum() ** 2 / (weights @ weights))):
            message = (
                f"The errors of {len(y)} rows can vouch for a level of {np.floor(1000 * highest) / 1000:g} "
                f"at most, so this interval may hold less than {level:g}. Ask for a lower level, or fit to "
                "more rows."
            )
            warnings.warn(message, DataWarning, stacklevel=2)
        return expected.assign(low=low, high=high)

    def validate(
        self,
        X: Any,
        y: Any,
        *,
        sample_weight: Any = None,
        groups: Any = None,
        offset: Any = None,
        point: str | int = "balance",
        horizon: float | None = None,
    ) -> Validation:
        """Score the model on new rows with outcomes. Nothing is fitted again.

        For survival, risks are scored at `horizon`. None is the one in training.
        """
        original = Original(
            self.model_at(point),
            self.table.iloc[self.row_at(point)],
            self.settings,
            self._profile,
            self._rows["y"],
        )
        return validate(original, X, y, sample_weight, groups, offset, horizon)

    def export(self, to: str, point: str | int = "balance", *, dialect: str | None = None) -> str:
        """f as "python", "r", "sql", "excel" or "latex".

        SQL's `dialect` is "sqlite" (the default), "duckdb" or "postgresql".
        """
        return export(exported(self.model_at(point), self.settings.get("na", ())), to, dialect)

    @property
    def held_out(self) -> pd.DataFrame:
        """`held_out_at("balance")`."""
        return self.held_out_at()

    def held_out_at(self, point: str | int = "balance") -> pd.DataFrame:
        """Each row's outcome `y`, and its held-out `f` and `g` averaged over the repeats."""
        f, g = self._held_out[:, self.row_at(point)]
        state = fitted(self._estimator)
        table = parts_table(f, g, state.classes).set_axis(self._rows["label"])
        for place, (name, values) in enumerate(state.family.columns(self._rows["y"]).items()):
            table.insert(place, (name, "") if table.columns.nlevels > 1 else name, values)
        return table

    @cached_property
    def _short_terms(self) -> dict[str, str]:
        """Each term with its taxa named by their last known rank."""
        recipe = fitted(self._estimator).recipe
        return dict(zip(recipe.terms, recipe.short_terms, strict=True))

    def _shown_terms(self, point: str | int = "balance") -> pd.DataFrame:
        """The non-zero coefficients, with `shown` naming taxa by their last known rank."""
        table = self.coefficients_at(point)
        table = table[table["coefficient"] != 0]
        table = table.assign(shown=[self._short_terms.get(term, term) for term in table["term"]])
        recipe = fitted(self._estimator).recipe
        if not recipe.equations:
            return table
        made = dict(zip(recipe.terms[len(recipe.encoding.names) :], recipe.promoted, strict=True))
        words = [
            made[each.term].in_words(each.coefficient, recipe.short_names) for each in table.itertuples()
        ]
        return table.assign(words=words)

    def summary(self) -> str:
        """The answer, the scores, the equation and the warnings, as text."""
        return summary_text(facts_of(self))

    def __repr__(self) -> str:
        return str(self.summary())

    def plot(self, ax: Axes | None = None) -> Axes:
        """The paper's figure: three correlations over log10 λf, the region in grey, and the chosen point.

        With `terms`, R² against the number of terms.
        """
        from .._report.transect_figures import draw_main

        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        draw_main(ax, self.table, self.row_at(), self.baselines)
        return ax

    def report(self, path: str | os.PathLike[str] = "report.html") -> Path:
        """Write one HTML file that needs no network."""
        return write_report(self, path)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write one file that `dpm_interp.load` opens. It holds the outcome and the rows' labels."""
        return save(self, path)


def facts_of(result: TransectResult) -> Facts:
    state = fitted(result._estimator)
    return Facts(
        result.settings,
        result.versions,
        result.table,
        result.baselines,
        {rule: result.row_at(rule) for rule in RULES},
        result.c,
        result.grid_gap,
        result.warnings,
        fit_settings(result._estimator, state.family, result.settings["random_state"]),
        state.recipe,
        result._models[result.row_at()],
        result._shown_terms(),
        result.effects,
        result.by_fold,
        result.calibration,
        None if result._spread is None else result._spread[1],
        held_out_of(result),
        result.proportional_hazards,
    )


def held_out_of(result: TransectResult) -> HeldOut:
    (f, g), rows, about = result._held_out[:, result.row_at()], result._rows, result.settings
    parts = {"f": f, "fg": f + g}
    return HeldOut(
        rows["y"],
        rows["weight"],
        parts,
        result.best,
        about["outcome"],
        about["classes"],
        about.get("horizon"),
        {part: rows[f"level_{part}"] for part in parts} if "level_f" in rows else None,
        rows.get("group"),
        rows.get("site"),
    )


def short_terms(result: TransectResult) -> dict[str, str]:
    return result._short_terms


def record_of(result: TransectResult) -> Record:
    terms = [result._shown_terms(row) for row in range(len(result.table))]
    return Record(
        facts_of(result),
        result._rows,
        held_out_of(result),
        terms,
        result._short_terms,
        result._inside_g,
        result.grid,
        result.promoted,
        result._curves,
        result._profile,
        None if result._spread is None else result._spread[0].astype(int),
    )


def write_report(result: TransectResult, path: str | os.PathLike[str], n_jobs: int = 1) -> Path:
    from .._report.page import render_report

    page = render_report(report_contents(record_of(result)), n_jobs)
    return write_atomically(path, page.encode(errors="replace"))
