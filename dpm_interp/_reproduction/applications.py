"""The paper's two data sets, under its own settings: the stepwise protocol and ten rounds of trees."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from .._axes import Penalties
from .._estimator import DoublePenaltyRegressor
from .._messages import fixed, interval
from .._report.transect_figures import draw_correlations, draw_grid
from .._workflow import TransectResult, transect
from ..learners import XGBoost
from . import published
from .run_settings import RunSettings
from .section import Finding, Plot, Section

N_POINTS, N_REPEATS, N_ROUNDS = 8, 10, 10
PARTS = {"corr_f": "f", "corr_g": "g", "corr_fg": "f + g"}
# The paper's correlations are approximate, so one this near counts as the same.
READING_ERROR = 0.05


def diabetes(X: pd.DataFrame, y: pd.Series, run_settings: RunSettings) -> Section:
    result = _transect(X, y, run_settings)
    table, at, (low, high) = result.table, published.DIABETES_LOG_LAMBDA_F, published.DIABETES_CORRELATIONS
    x = np.log10(table["lambda_f"])
    ours = {part: np.interp(at, x, table[name], left=np.nan, right=np.nan) for name, part in PARTS.items()}
    findings = [
        Finding(
            f"At log₁₀ λf = {fixed(at, 0)}, all three correlations are {low} to {high}.",
            all(low - READING_ERROR <= value <= high + READING_ERROR for value in ours.values()),
            "Between our nearest points: "
            + ", ".join(f"{fixed(r, 2)} for {part}" for part, r in ours.items())
            + ".",
        ),
        Finding(
            "f collapses as λf grows.",
            table["corr_f"].iloc[-1] < table["corr_f"].max() / 2,
            f"Its correlation falls from {fixed(table['corr_f'].max(), 2)} to "
            f"{fixed(table['corr_f'].iloc[-1], 2)}.",
        ),
    ]
    difference = (
        f"Our f + g is {fixed(ours['f + g'] - high, 2)} above the top of the paper's range. The lasso alone "
        f"reaches {fixed(result.baselines['corr'].iloc[0], 2)} on the same folds, so our level does not "
        "come from the trees or the protocol. g's correlation depends on λg and the trees' settings, which "
        "we chose by cross-validation. We do not know why the paper's f is lower."
    )
    data = f"{len(X)} patients, {X.shape[1]} measurements, and the log of the disease's progression."
    return _section("Diabetes", data, result, findings, [difference])


def goodrich(X: pd.DataFrame, y: pd.Series, run_settings: RunSettings) -> Section:
    result = _transect(X, y, run_settings)
    table, (low, high) = result.table, published.GOODRICH_LOG_LAMBDA_F
    highest, chosen = table[list(PARTS)].max(), np.log10(result.best["lambda_f"])
    findings = [
        Finding(
            f"f + g correlates with the outcome at about {published.GOODRICH_CORRELATION}.",
            abs(highest["corr_fg"] - published.GOODRICH_CORRELATION) <= READING_ERROR,
            f"Our highest is {fixed(highest['corr_fg'], 2)}.",
        ),
        Finding(
            "The data favours g.",
            highest["corr_g"] > highest["corr_f"],
            f"The highest correlation is {fixed(highest['corr_g'], 2)} for g and "
            f"{fixed(highest['corr_f'], 2)} for f. The 95% interval of g's is "
            f"{interval(table.loc[table['corr_g'].idxmax()].to_dict(), 'corr_g')}.",
        ),
        Finding(
            f"The best balance has log₁₀ λf between {fixed(low, 0)} and {fixed(high, 0)}.",
            low < chosen < high,
            f"Our rule picks {fixed(chosen, 2)}. The paper picks by eye.",
        ),
    ]
    difference = (
        f"Our f + g is {fixed(published.GOODRICH_CORRELATION - highest['corr_fg'], 2)} below the paper's, "
        "on a different table. The paper's has 50 features chosen by hierarchical feature engineering "
        "(HFE), and is not available. The public one has no lineages, so this study goes without HFE. "
        "Choosing features on all rows before cross-validating would raise a score in this way, but that "
        "is a conjecture about the paper."
    )
    data = f"{len(X)} people, the relative abundances of {X.shape[1]} gut genera, and log body mass index."
    return _section("Goodrich", data, result, findings, [difference])


def _transect(X: pd.DataFrame, y: pd.Series, run_settings: RunSettings) -> TransectResult:
    return transect(
        X,
        y,
        estimator=DoublePenaltyRegressor(flexible=XGBoost(n_rounds=N_ROUNDS)),
        n_points=3 if run_settings.quick else N_POINTS,
        n_repeats=1 if run_settings.quick else N_REPEATS,
        protocol="stepwise",
        full_grid=True,
        n_jobs=run_settings.n_jobs,
        random_state=run_settings.seed,
        progress=run_settings.progress,
    )


def _section(
    title: str, data: str, result: TransectResult, findings: list[Finding], differences: list[str]
) -> Section:
    table, grid, gap, settings = result.table, result.grid, result.grid_gap, result.settings
    assert grid is not None and gap is not None
    logs = {
        f"log₁₀ λ{part}": np.log10(table[f"lambda_{part}"]).map(partial(fixed, decimals=2)) for part in "fg"
    }
    scores = {f"Correlation of {part}": table[name].map(fixed) for name, part in PARTS.items()}
    near_the_grid = Finding(
        f"The transect comes within {published.LARGEST_GRID_GAP} of the full grid's best correlation.",
        gap <= published.LARGEST_GRID_GAP,
        f"The gap is {fixed(gap)}.",
    )
    return Section(
        title=title,
        setup=(
            f"{data} f is the lasso, and g is {N_ROUNDS} rounds of xgboost, of depth "
            f"{result.model.flexible.max_depth}. As in the paper, each step's fit is replaced by its "
            f"{settings['n_repeats']} × {settings['n_folds']}-fold cross-validated average. That protocol "
            "leaks a little: a row's outcome shapes other rows' residuals, which then train the model that "
            "predicts it."
        ),
        table=table,
        shown=pd.DataFrame(logs | scores | {"R² of f + g": table["r2_fg"].map(fixed)}),
        plots=[
            Plot(
                partial(draw_correlations, axis=Penalties(), table=table, chosen=result.row_at()),
                f"The transect log₁₀ λf + log₁₀ λg = {fixed(result.c, 2)}, with the region of best balance "
                "in grey.",
            ),
            Plot(
                partial(draw_grid, grid=grid, table=table),
                f"The full grid of {len(table)} × {len(table)} penalties.",
            ),
        ],
        findings=[*findings, near_the_grid],
        differences=differences,
        further={"grid": grid},
    )
