"""All that differs between kinds of outcome. No other layer asks which kind it has."""

from .base import Family, Outcome
from .binomial import Binomial
from .choice import family_for
from .gaussian import Gaussian
from .survival import Survival

__all__ = ["Binomial", "Family", "Gaussian", "Outcome", "Survival", "family_for"]
