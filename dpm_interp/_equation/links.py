"""What is done to an equation's sum to give the prediction. Every link rises with the sum."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from .._languages import Language
from .._saving.archive import storable

# A wild prediction must stay finite when it is squared, to be scored as the failure that it is.
HIGHEST_LOG = 300


class Link(ABC):
    is_identity = False
    #: A change in the sum is the log of a ratio.
    multiplies = False

    @abstractmethod
    def apply(self, total: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def slope(self, total: np.ndarray) -> np.ndarray:
        """The derivative of `apply`."""

    @abstractmethod
    def text(self, inner: str) -> str: ...

    @abstractmethod
    def formula(self, inner: str, language: Language) -> str: ...

    def inverse(self, prediction: np.ndarray) -> np.ndarray:
        """A sum that gives about this prediction, from which a fit can start."""
        return prediction


@storable("IdentityLink")
@dataclass(frozen=True)
class Identity(Link):
    is_identity = True

    def apply(self, total: np.ndarray) -> np.ndarray:
        return total

    def slope(self, total: np.ndarray) -> np.ndarray:
        return np.ones_like(total)

    def text(self, inner: str) -> str:
        return inner

    def formula(self, inner: str, language: Language) -> str:
        return inner


@storable("ExpLink")
@dataclass(frozen=True)
class Exp(Link):
    multiplies = True

    def apply(self, total: np.ndarray) -> np.ndarray:
        return np.exp(np.minimum(total, HIGHEST_LOG))

    def slope(self, total: np.ndarray) -> np.ndarray:
        return self.apply(total)

    def text(self, inner: str) -> str:
        return f"exp({inner})"

    def formula(self, inner: str, language: Language) -> str:
        return f"exp({inner})"

    def inverse(self, prediction: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(prediction, np.abs(prediction).mean() / 5))


@storable("FloorLink")
@dataclass(frozen=True)
class Floor(Link):
    lowest: float

    def apply(self, total: np.ndarray) -> np.ndarray:
        return np.maximum(total, self.lowest)

    def slope(self, total: np.ndarray) -> np.ndarray:
        return 1.0 * (total > self.lowest)

    def text(self, inner: str) -> str:
        return f"max({inner}, {f'{self.lowest + 0.0:.12g}'.replace('-', '−')})"

    def formula(self, inner: str, language: Language) -> str:
        return language.at_least(inner, self.lowest)
