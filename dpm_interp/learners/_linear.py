"""What the linear learners share: a part with coefficients."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._saving.archive import storable
from ._base import Part


@storable("LinearPart")
@dataclass(frozen=True)
class LinearPart(Part):
    """A part with coefficients: intercept + columns(X)·coef.

    Parameters
    ----------
    coef : ndarray of shape (n_terms,) or (n_terms, n_classes)
        The coefficients, in the data's units.
    intercept : float or ndarray of shape (n_classes,)
        The constant.
    means, deviations : ndarray of shape (n_terms,)
        Each column's mean and standard deviation on the training rows.
    """

    coef: np.ndarray
    intercept: Any
    means: np.ndarray
    deviations: np.ndarray

    @property
    def active(self) -> np.ndarray:
        """Which terms it uses."""
        return (self.coef != 0).any(axis=tuple(range(1, self.coef.ndim)))

    def columns(self, X: np.ndarray) -> np.ndarray:
        """Make the columns that `coef` multiplies. A subclass that expands X overrides this and `terms`.

        Parameters
        ----------
        X : ndarray of shape (n, p)
            The encoded columns.

        Returns
        -------
        ndarray of shape (n, n_terms)
            By default, X itself.
        """
        return X

    def terms(self, names: list[str]) -> list[str]:
        """Name the coefficients.

        Parameters
        ----------
        names : list of str
            The names of X's columns.

        Returns
        -------
        list of str
            A name for each term.
        """
        return names

    def predict(self, X: np.ndarray) -> np.ndarray:
        return self.columns(X) @ self.coef + self.intercept

    def contributions(self, X: np.ndarray) -> np.ndarray | None:
        return self._shares(X) if self.columns(X) is X else None

    def _shares(self, columns: np.ndarray) -> np.ndarray:
        return np.einsum("ij,j...->ij...", columns - self.means, self.coef)

    def beside(self, others: list[Any]) -> LinearPart:
        coef, intercepts = zip(*((each.coef, each.intercept) for each in (self, *others)), strict=True)
        return replace(self, coef=np.column_stack(coef), intercept=np.array(intercepts))

    def of_class(self, k: int) -> LinearPart:
        """Take one class's part.

        Parameters
        ----------
        k : int
            The class's position.

        Returns
        -------
        LinearPart
            That class's coefficients, or the part itself if it has only one set.
        """
        return (
            self if self.coef.ndim == 1 else replace(self, coef=self.coef[:, k], intercept=self.intercept[k])
        )


def in_data_units(beta: np.ndarray, level: Any, means: np.ndarray, deviations: np.ndarray) -> LinearPart:
    """The part level + Z·beta as a function of X."""
    coef = (beta.T / np.where(deviations > 0, deviations, np.inf)).T
    return LinearPart(
        coef, level - means @ coef if coef.ndim > 1 else float(level - means @ coef), means, deviations
    )
