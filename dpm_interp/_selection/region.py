"""The table of the points' scores, with the region from which a rule chooses."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._axes import axis_of
from .._backfit.schemes import Cell
from .scores import Scorer, score_points
from .sweep import Sweep

# In standard errors of a difference between two points.
BEYOND_LUCK = 3


def scores_table(scorer: Scorer, cells: list[Cell], held_out: Sweep) -> pd.DataFrame:
    places, lambda_g = np.transpose(cells)
    points = pd.DataFrame(axis_of(scorer.problem.settings).columns(places) | {"lambda_g": lambda_g})
    return points.join(score_points(scorer, held_out.f, held_out.g, held_out.n_terms))


def with_region(
    scorer: Scorer, scores: pd.DataFrame, held_out: Sweep, is_empty: np.ndarray, tolerance: float, n_kept: int
) -> pd.DataFrame:
    """`is_empty` says at which points f, fitted to all rows, has no term.

    On few rows the error is noisy, and by luck can favour an f that says nothing over one that clearly
    predicts. Then the region is drawn again, among the points whose f does. But where f + g is accurate only
    without f, that is no luck.
    """
    axis = axis_of(scorer.problem.settings)

    def among(rows: np.ndarray) -> pd.DataFrame:
        def is_near(part: str, n_errors: float) -> np.ndarray:
            f = held_out.f[rows]
            return scorer.within_noise(f + held_out.g[rows] if part == "fg" else f, n_errors)

        return axis.with_region(scores[rows], tolerance, is_near, n_kept)

    table, predicts = among(np.ones(len(scores), bool)), scores["r2_f_low"] > 0
    if ranking := scorer.family.ranking:
        predicts |= scores[f"{ranking.name}_f_low"] > ranking.chance
    predicts, chosen = predicts.to_numpy() & ~is_empty, axis.choose(table, "balance", tolerance)
    if predicts[chosen]:
        return table
    if axis.is_traded:
        predicts &= scorer.within_noise(held_out.f + held_out.g, BEYOND_LUCK)
    elif is_empty[chosen] and not predicts.any():
        # An equation's first column has passed the search's own test, so only a clear loss overrules it.
        predicts = ~is_empty & scorer.within_noise(held_out.f, BEYOND_LUCK)
    if predicts.any():
        marks = among(predicts).filter(["in_region", "within_noise"])
        table[marks.columns] = marks.reindex(table.index, fill_value=False)
    return table
