"""All that differs between kinds of outcome. No other layer asks which kind it has."""

from .base import Family, Outcome
from .binomial import Binomial
from .choice import family_for
from .gaussian import Gaussian

__all__ = ["Binomial", "Family", "Gaussian", "Outcome", "family_for"]
