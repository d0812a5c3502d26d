"""What can serve as f or as g, and the protocol for adding your own."""

from ._base import Fit, Fitter, Learner, Part, Rows
from ._elastic_net import ElasticNet
from ._lasso import Lasso
from ._linear import LinearPart
from ._xgboost import XGBoost

__all__ = ["ElasticNet", "Fit", "Fitter", "Lasso", "Learner", "LinearPart", "Part", "Rows", "XGBoost"]
