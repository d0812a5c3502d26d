"""scikit-learn transformers for tables of microbial abundances."""

from ._clr import CLR
from ._hfe import HFE
from ._log import LogAbundance
from ._prevalence import PrevalenceFilter
from ._relative import RelativeAbundance

__all__ = ["CLR", "HFE", "LogAbundance", "PrevalenceFilter", "RelativeAbundance"]
