"""Mechanisms that know no family and no learner: Newton's step, folds, samples of rows, and solvers."""
