"""All that differs between kinds of outcome. No other layer asks which kind it has."""

from .base import Family, Outcome, Ranking
from .binomial import Binomial
from .choice import family_for
from .diagnostics import Curve, Diagnostic, Forecast, HeldOut, Listing, binned
from .gaussian import Gaussian
from .survival import Survival
from .within_sites import within_sites
