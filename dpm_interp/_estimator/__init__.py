"""The scikit-learn face of the algorithm: names, encoding and validation."""

from .estimators import DoublePenaltyClassifier, DoublePenaltyRegressor, DoublePenaltySurvival
