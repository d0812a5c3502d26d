"""Cross-validation along the transect: folds, tuning, range-finding, the sweep, scores and the rules."""
