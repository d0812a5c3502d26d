"""Figures from Wang and Zhou's paper. They are shown beside ours, and no fit reads them."""

from __future__ import annotations

import pandas as pd

BY_FREQUENCY = pd.DataFrame(
    [
        (2.0, 0.978, -0.050, 491.55),
        (3.0, 0.828, -0.419, 59.02),
        (3.5, 0.615, -1.121, 22.34),
        (4.0, 0.304, -2.624, 10.0),
    ],
    columns=["theta", "paper_psi", "paper_slope", "paper_iterations"],
)

BY_SAMPLE_SIZE = pd.DataFrame(
    [
        (20, -0.110, 225.05),
        (50, -0.410, 60.26),
        (100, -0.404, 61.0),
        (150, -0.363, 68.0),
        (200, -0.381, 65.0),
    ],
    columns=["n", "paper_slope", "paper_iterations"],
)

EXAMPLE1_ROWS, EXAMPLE1_ERROR, EXAMPLE1_ITERATIONS = 20, 0.016, 3

EXAMPLE2 = pd.DataFrame(
    [
        (0.1, 1.0, 1, 0.02951, 0.01714, 1.5336, 0.0034),
        (0.1, 1.0, 5, 0.02946, 0.01709, 1.5242, 0.0119),
        (0.1, 0.1, 5, 0.02404, 0.01400, 1.5264, 0.02224),
        (0.1, 0.001, 5, 0.0043, 0.0059, 1.5285, 0.1331),
        (0.1, 1e-9, 5, 3.86e-12, 0.03388, 1.5324, 0.2174),
        (0.01, 1.0, 1, 0.01812, 0.01759, 1.5316, 0.002998),
        (0.01, 1.0, 5, 0.01808, 0.01753, 1.5234, 0.010481),
        (0.01, 0.1, 5, 0.01336, 0.01387, 1.5203, 0.017585),
        (0.01, 0.001, 5, 0.00071, 0.00088, 1.5287, 0.120022),
    ],
    columns=[
        *("noise", "n_lambda", "iterations"),
        *("paper_training_error", "paper_prediction_error", "paper_norm_f", "paper_norm_g"),
    ],
)

LARGEST_GRID_GAP = 0.015
DIABETES_LOG_LAMBDA_F, DIABETES_CORRELATIONS = -2, (0.55, 0.6)
GOODRICH_CORRELATION, GOODRICH_LOG_LAMBDA_F = 0.5, (-2, -1)
