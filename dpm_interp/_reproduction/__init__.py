"""The paper's studies, each computed through the public estimator."""
