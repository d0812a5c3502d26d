"""What the transformers share: telling abundances from covariates, and keeping names."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.utils import Tags
from sklearn.utils.validation import check_array, check_is_fitted

from .._messages import InputError, argument, function, literal, offers, quoted, setting, suggestion
from .._messages.checks import check_number
from .._messages.limits import check_cells

Self = TypeVar("Self", bound="AbundanceTransformer")


class AbundanceTransformer(TransformerMixin, BaseEstimator):
    """Changes the abundance columns of a table and passes the others through.

    A subclass works on a plain matrix of abundances. Its fitted state must be plain data, because a
    saved model stores `vars(transformer)` without pickle.
    """

    exclude: Sequence[str | int]

    def fit(self: Self, X: Any, y: Any = None) -> Self:
        """Learn from the training rows.

        Parameters
        ----------
        X : DataFrame, array or sparse matrix of shape (n_samples, n_columns)
            Counts or proportions, and any covariates.
        y : array of shape (n_samples,) or None
            The outcome, which only `HFE` uses.

        Returns
        -------
        self
            The fitted transformer.
        """
        table = _as_frame(X)
        self.named_ = hasattr(X, "columns")
        self.columns_ = _names(table)
        self.n_features_in_ = len(self.columns_)
        self.is_abundance_ = self._choose_columns(table)
        self._learn(self._abundances(table), y)
        return self

    def transform(self, X: Any) -> Any:
        """Change the abundances, and pass the other columns through.

        Parameters
        ----------
        X : DataFrame, array or sparse matrix of shape (n_samples, n_columns)
            The columns that `fit` saw. A DataFrame's are found by name.

        Returns
        -------
        DataFrame or ndarray
            A DataFrame for a DataFrame, and otherwise an array.
        """
        check_is_fitted(self)
        named = hasattr(X, "columns")
        table = self._in_fitted_order(_as_frame(X), by_name=named and self.named_)
        values = self._apply(self._abundances(table))
        result = pd.DataFrame(values, index=table.index, columns=self._labels(table.columns), copy=False)
        others = np.flatnonzero(~self.is_abundance_)
        if len(others):
            result = pd.concat([result, table.iloc[:, others]], axis=1).iloc[:, self._output_order()]
        return result if named else result.to_numpy(copy=True)

    def get_feature_names_out(self, input_features: Sequence[str] | None = None) -> np.ndarray:
        """Name the columns that `transform` returns.

        Parameters
        ----------
        input_features : list of str or None
            The input's names. None takes those that `fit` saw.

        Returns
        -------
        ndarray of str
            A name for each column.
        """
        check_is_fitted(self)
        names = pd.Index(self.columns_ if input_features is None else input_features, dtype=object)
        if len(names) != self.n_features_in_:
            raise InputError(f"input_features should have length equal to {self.n_features_in_}.")
        if self.named_ and list(names) != list(self.columns_):
            raise InputError("input_features is not equal to feature_names_in_.")
        return np.array([*self._labels(names), *names[~self.is_abundance_]], dtype=object)[
            self._output_order()
        ]

    @property
    def feature_names_in_(self) -> np.ndarray:
        # scikit-learn wants an array of objects, which could not be stored without pickle.
        """The names of the columns that `fit` saw, if they had any."""
        if not self.named_:
            raise AttributeError("feature_names_in_")
        return np.array(self.columns_, dtype=object)

    @property
    def _called(self) -> str:
        return function(type(self).__name__)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only = True
        tags.input_tags.sparse = True
        return tags

    def _learn(self, abundances: np.ndarray, y: Any) -> None:
        """Set the fitted state from the training rows."""

    def _apply(self, abundances: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _sources(self) -> np.ndarray:
        """For each column of `_apply`'s result, the position of the input column whose place it takes."""
        return np.flatnonzero(self.is_abundance_)

    def _labels(self, columns: pd.Index) -> pd.Index:
        return columns[self._sources()]

    def _output_order(self) -> np.ndarray:
        return np.argsort(np.r_[self._sources(), np.flatnonzero(~self.is_abundance_)], kind="stable")

    def _choose_columns(self, table: pd.DataFrame) -> np.ndarray:
        chosen = np.array([dtype.kind in "iuf" for dtype in table.dtypes], dtype=bool)
        for column in [self.exclude] if isinstance(self.exclude, str) else self.exclude:
            if str(column) in self.columns_:
                chosen[self.columns_.index(str(column))] = False
            elif isinstance(column, int | np.integer) and 0 <= column < len(chosen):
                chosen[column] = False
            else:
                raise InputError(
                    f"{argument('exclude')} of {self._called}: there is no column '{column}'. "
                    + suggestion(str(column), self.columns_)
                )
        if not chosen.any():
            raise InputError(
                f"{self._called} found no abundances: every column is excluded or is not numeric."
            )
        return chosen

    def _taxa_in(self, table: pd.DataFrame) -> pd.DataFrame:
        """The columns that `fit` would take for abundances."""
        trial = clone(self)
        trial.columns_ = _names(table)
        return table.loc[:, trial._choose_columns(table)]

    def _in_fitted_order(self, table: pd.DataFrame, by_name: bool) -> pd.DataFrame:
        if by_name and (names := _names(table)) != list(self.columns_):
            position = {name: i for i, name in enumerate(names)}
            if absent := [name for name in self.columns_ if name not in position]:
                raise InputError(
                    f"The data lacks {quoted(absent)}, which {self._called} was fitted on. "
                    "Add a column of zeros for a taxon that was not seen."
                )
            return table.iloc[:, [position[name] for name in self.columns_]]
        if table.shape[1] != self.n_features_in_:
            raise InputError(
                f"X has {table.shape[1]} features, but {type(self).__name__} "
                f"is expecting {self.n_features_in_} features as input."
            )
        return table

    def _abundances(self, table: pd.DataFrame) -> np.ndarray:
        chosen = table if self.is_abundance_.all() else table.iloc[:, np.flatnonzero(self.is_abundance_)]
        try:
            values = chosen.to_numpy(dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(f"{self._called} needs abundances to be numbers: {error}.") from error
        covariates = "exclude" if offers("exclude") else "covariates"
        way_out = f"If they are covariates and not abundances, name them with {setting(covariates)}."
        if not np.isfinite(values).all():
            raise InputError(
                f"{self._called} found missing or infinite values (NaN, inf) in "
                f"{quoted(chosen.columns[~np.isfinite(values).all(axis=0)])}. "
                f"Write 0 where a taxon was not seen. {way_out}"
            )
        if (values < 0).any():
            raise InputError(
                f"Negative values in data passed to {self._called}, in "
                f"{quoted(chosen.columns[(values < 0).any(axis=0)])}. "
                f"It takes counts or proportions, so logs and {function('CLR')} must come last. A table that "
                f"is already transformed needs no such step. {way_out}"
            )
        return values


def given_pseudocount(value: float) -> float:
    check_number("pseudocount", value, 0)
    if value == 0:
        raise InputError(f"pseudocount must be above 0. With {literal(None)}, it is learned from the data.")
    return float(value)


def _names(table: pd.DataFrame) -> list[str]:
    return [str(name) for name in table.columns.tolist()]


def _as_frame(X: Any) -> pd.DataFrame:
    if isinstance(X, pd.DataFrame):
        if not len(X):
            raise InputError("The data has no rows.")
        return X
    if hasattr(X, "columns"):
        return pd.DataFrame({name: np.asarray(X[name]) for name in X.columns})
    if sparse.issparse(X):
        check_cells(X.shape[0], X.shape[-1], "The sparse matrix")
        X = X.toarray()
    values = check_array(X, dtype=float, ensure_all_finite=False)
    return pd.DataFrame(values, columns=[f"x{i}" for i in range(values.shape[1])], copy=False)
