"""All that a transect found, and the tables that follow from it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._assessment.calibration import calibration, decision_curve
from .._assessment.curves import ColumnCurve
from .._assessment.inside_g import InsideG
from .._assessment.profile import Profile
from .._assessment.sites import across_sites
from .._axes import RULES, axis_of
from .._card import Card, obstacle
from .._estimator.base import DoublePenalty, copy_with, parts_table
from .._estimator.estimators import fitted
from .._estimator.model import Model
from .._families import HeldOut
from .._messages import InputError, check_choice
from ..learners import LinearPart
from .run import Run

#: The tables beside `table` that a result may have. Each gets a CSV file, and a place in R's fit.
TABLES = (
    "by_column",
    "pairs",
    "grid",
    "promoted",
    "effects",
    "effect_details",
    "by_fold",
    "across_sites",
    "proportional_hazards",
)


@dataclass(repr=False, eq=False)
class Result:
    """The fields of a `TransectResult`, which has their description, and adds what presents them."""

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
    effect_details: pd.DataFrame | None = None
    by_fold: pd.DataFrame | None = None
    _stability: list[dict[Any, float]] | None = None
    _spread: np.ndarray | None = None
    _profile: Profile | None = None
    proportional_hazards: pd.DataFrame | None = None
    by_column: pd.DataFrame | None = None
    pairs: pd.DataFrame | None = None
    card: Card | None = None

    def row_at(self, point: str | int = "balance") -> int:
        """Find a point in `table`.

        Parameters
        ----------
        point : {"balance", "sparse", "accurate"} or int, default="balance"
            A rule, or a row number of `table`.

        Returns
        -------
        int
            The number of its row, from 0.
        """
        if isinstance(point, str):
            check_choice("The rule", point, RULES)
            return axis_of(self._estimator).choose(self.table, point, self.settings["tolerance"])
        n_points = len(self.table)
        if not isinstance(point, int | np.integer) or not -n_points <= point < n_points:
            raise InputError(f"There is no point {point!r}. Give a rule, or a row from 0 to {n_points - 1}.")
        return int(point) % n_points

    @property
    def best(self) -> pd.Series:
        """The chosen point.

        Returns
        -------
        Series
            The row of `table` that the "balance" rule chooses.
        """
        return self.table.iloc[self.row_at()]

    @property
    def grid_gap(self) -> float | None:
        """What the transect misses by keeping to a line.

        Returns
        -------
        float or None
            The grid's highest `corr_fg` less the transect's. None without `full_grid`.
        """
        return None if self.grid is None else float(self.grid["corr_fg"].max() - self.table["corr_fg"].max())

    @cached_property
    def model(self) -> Any:
        """The model at `best`.

        Returns
        -------
        estimator
            Fitted on all rows.
        """
        return self.model_at()

    def model_at(self, point: str | int = "balance") -> Any:
        """The model at any point.

        Parameters
        ----------
        point : {"balance", "sparse", "accurate"} or int, default="balance"
            A rule, or a row number of `table`.

        Returns
        -------
        estimator
            Fitted on all rows.
        """
        return copy_with(self._estimator, self._models[self.row_at(point)])

    @property
    def coefficients(self) -> pd.DataFrame:
        """The terms of f at `best`.

        Returns
        -------
        DataFrame
            As from `coefficients_at("balance")`.
        """
        return self.coefficients_at()

    def coefficients_at(self, point: str | int = "balance") -> pd.DataFrame:
        """The terms of f, the strongest first. With `terms`, a column's terms stand together.

        Parameters
        ----------
        point : {"balance", "sparse", "accurate"} or int, default="balance"
            A rule, or a row number of `table`.

        Returns
        -------
        DataFrame
            A row for each `term`. `coefficient` is in the data's units, `standardized` is per standard
            deviation of the term, and `selected` is the share of folds that used it (a promoted term's shape,
            at any threshold). `stability` is the share of random splits in which both halves of the rows,
            each alone, chose its columns, in this shape or another. A term that only some folds had comes
            last, at 0. With several classes, each `class` has its rows.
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
        unused = [(key, 0.0, 0.0, share, unstable) for key, share in selected.items() if key not in known]
        for k in range(np.size(f.intercept)):
            coef = f.of_class(k).coef
            in_halves = [stable.get((k, key), stable.get(key, unstable)) for key in keys]
            rows = list(zip(names, coef, coef * f.deviations, in_folds, in_halves, strict=True))
            rows = axis_of(self._estimator).listed(rows, unused)
            tables.append(pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[1:], float)))
        if len(tables) == 1:
            return tables[0]
        by_class = pd.concat(tables, keys=self.settings["classes"], names=["class"])
        return by_class.reset_index("class").reset_index(drop=True)

    @property
    def gain(self) -> pd.Series | None:
        """What the other columns add to the kept ones.

        Returns
        -------
        Series or None
            The kept columns' own score and the gain, with 95% intervals. None without `keep`.
        """
        return pd.Series(self.settings["gain"]) if "gain" in self.settings else None

    @property
    def across_sites(self) -> pd.DataFrame | None:
        """How the scores vary from site to site.

        Returns
        -------
        DataFrame or None
            Each score's random-effects `mean` over the sites, from `low` to `high` (95%). `new_low` to
            `new_high` is the range to expect at a new site, which needs four scored sites. None without
            `leave_out`.
        """
        return None if self.by_fold is None else across_sites(fitted(self._estimator).family, self.by_fold)

    @property
    def nested(self) -> pd.Series | None:
        """The scores of the whole analysis, choices included, on outer folds.

        Returns
        -------
        Series or None
            None without `nested=True`.
        """
        return pd.Series(self.settings["nested"]) if "nested" in self.settings else None

    @cached_property
    def calibration(self) -> pd.DataFrame:
        """Whether the held-out predictions can be taken at face value.

        Returns
        -------
        DataFrame
            The calibration `slope` and `intercept` of `f` and `fg`, and for risks their `brier`. `observed`
            and `expected` are the mean outcome and the mean prediction. For survival they are those at the
            `horizon`, with the `auc` there.
        """
        return calibration(fitted(self._estimator).family, self._scored_rows())

    @property
    def decision_curve(self) -> pd.DataFrame | None:
        """What acting on a risk would gain.

        Returns
        -------
        DataFrame or None
            The net benefit of `f`, of `fg` and of acting on `all`, at each threshold. None unless the
            predictions are risks.
        """
        return decision_curve(fitted(self._estimator).family, self._scored_rows())

    @property
    def spread(self) -> pd.Series | None:
        """How much a row's prediction depends on which rows were sampled.

        Returns
        -------
        Series or None
            For up to 2,000 rows, the standard deviation of f + g between refits to other samples. None if
            the rows are too few to halve.
        """
        if self._spread is None:
            return None
        return pd.Series(self._spread[1], self._rows["label"][self._spread[0].astype(int)], name="spread")

    @property
    def held_out(self) -> pd.DataFrame:
        """The held-out predictions at `best`.

        Returns
        -------
        DataFrame
            As from `held_out_at("balance")`.
        """
        return self.held_out_at()

    def held_out_at(self, point: str | int = "balance") -> pd.DataFrame:
        """The held-out predictions at any point.

        Parameters
        ----------
        point : {"balance", "sparse", "accurate"} or int, default="balance"
            A rule, or a row number of `table`.

        Returns
        -------
        DataFrame
            Each row's outcome `y`, and its `f` and `g` averaged over the repeats.
        """
        f, g = self._held_out[:, self.row_at(point)]
        state = fitted(self._estimator)
        table = parts_table(f, g, state.classes).set_axis(self._rows["label"])
        for place, (name, values) in enumerate(state.family.columns(self._rows["y"]).items()):
            table.insert(place, (name, "") if table.columns.nlevels > 1 else name, values)
        return table

    def _scored_rows(self) -> HeldOut:
        (f, g), rows, run = self._held_out[:, self.row_at()], self._rows, Run.of(self.settings)
        parts = {"f": f, "fg": f + g}
        log_hazards = {part: rows[f"level_{part}"] for part in parts} if "level_f" in rows else None
        horizon = run.horizon or fitted(self._estimator).family.horizon(rows["y"], None)
        about = (
            run.outcome,
            run.classes,
            np.nan if horizon is None else horizon,
            log_hazards,
            rows.get("group"),
            rows.get("site"),
        )
        return HeldOut(rows["y"], rows["weight"], parts, self.best, *about)


def required_card(result: Result) -> Card:
    """The result's points card, or an error that says why it has none."""
    if result.card is not None:
        return result.card
    state, f = fitted(result._estimator), result._models[result.row_at()].f
    raise InputError(
        obstacle(state.family, result._rows["y"], state.recipe, f)
        or "This result has no points card. If an earlier release saved it, run the transect again."
    )
