"""transect(), its result, and its scikit-learn face."""

from .loading import load
from .result import TransectResult
from .run import transect
from .transect_cv import TransectCV
