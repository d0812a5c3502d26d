"""How the chosen model fits: held-out predictions, ROC curves, calibration, promoted terms, convergence."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.special import expit

from .canvas import BLACK, BLUE, legend_above, shortened
from .transect_figures import LINES, draw_line

MAX_DOTS = 1500


def draw_predictions(ax: Axes, held_out: pd.DataFrame, outcome: str) -> None:
    shown = held_out.iloc[np.random.default_rng(0).permutation(len(held_out))[:MAX_DOTS]]
    ax.plot(
        shown["f"] + shown["g"], shown["y"], "o", color=BLUE, markersize=3.5, alpha=0.5, markeredgewidth=0
    )
    middle = shown["y"].mean()
    ax.axline((middle, middle), slope=1, color=BLACK, linewidth=0.9)
    ax.set(xlabel="Held-out prediction, f + g", ylabel=shortened(outcome))


def _log_odds(held_out: pd.DataFrame) -> dict[str, np.ndarray]:
    return {"f": held_out["f"].to_numpy(), "fg": (held_out["f"] + held_out["g"]).to_numpy()}


def draw_roc(ax: Axes, held_out: pd.DataFrame, is_constant: dict[str, bool]) -> None:
    from sklearn.metrics import roc_curve

    for part, log_odds in _log_odds(held_out).items():
        label, colour, _ = LINES[part]
        false, true, _ = roc_curve(
            held_out["y"], log_odds * (not is_constant[part]), sample_weight=held_out["weight"]
        )
        ax.plot(false, true, color=colour, linestyle="--" if part == "f" else "-", linewidth=1.4, label=label)
    ax.plot([0, 1], [0, 1], color="grey", linewidth=0.8)
    ax.set(xlabel="False positive rate", ylabel="True positive rate")
    legend_above(ax, 2)


def draw_calibration(ax: Axes, held_out: pd.DataFrame, case: str) -> None:
    y, weights = held_out["y"].to_numpy(), held_out["weight"].to_numpy()
    for part, log_odds in _log_odds(held_out).items():
        bins = np.array_split(np.argsort(log_odds, kind="stable"), int(np.clip(len(y) // 30, 2, 10)))
        means = [np.average([expit(log_odds[rows]), y[rows]], axis=1, weights=weights[rows]) for rows in bins]
        predicted, observed = np.transpose(means)
        draw_line(ax, predicted, observed, part)
    ax.plot([0, 1], [0, 1], color="grey", linewidth=0.8)
    ax.set(xlabel=f"Predicted probability of {shortened(case, 18)}", ylabel="Observed share")
    legend_above(ax, 2)


def draw_growth(ax: Axes, promoted: pd.DataFrame, r2_fg: float) -> None:
    ax.plot(promoted.index, promoted["r2_f"], color=BLUE, marker="o", markersize=4, label="f fitted alone")
    ax.fill_between(
        promoted.index, promoted["r2_f_low"], promoted["r2_f_high"], color=BLUE, alpha=0.13, linewidth=0
    )
    ax.axhline(r2_fg, color=BLACK, linestyle="--", linewidth=1, label="f + g at the chosen point")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Promoted terms", ylabel="Held-out R², with 95% interval")
    legend_above(ax, 2)


def draw_objective(ax: Axes, objective: np.ndarray) -> None:
    ax.plot(np.arange(1, len(objective) + 1), objective, color=BLACK, marker="o", markersize=4)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set(xlabel="Iteration", ylabel="Objective")
