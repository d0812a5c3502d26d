"""What can serve as f or as g, and the protocol for adding your own."""

from ._base import Fit, Fitter, Learner, Part, Rows
from ._basis import Basis
from ._elastic_net import ElasticNet
from ._lasso import Lasso
from ._linear import LinearPart
from ._matern import Matern
from ._ridge import Ridge
from ._sklearn import FromSklearn
from ._xgboost import XGBoost

__all__ = [
    "Basis",
    "ElasticNet",
    "Fit",
    "Fitter",
    "FromSklearn",
    "Lasso",
    "Learner",
    "LinearPart",
    "Matern",
    "Part",
    "Ridge",
    "Rows",
    "XGBoost",
]
