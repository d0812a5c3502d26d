"""How fast backfitting converges for f = a·x and g = b·sin(θx), both by least squares."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._estimator import DoublePenaltyRegressor
from .._messages import fixed, percent, significant
from .._report.canvas import BLACK, BLUE, ORANGE, legend_above
from ..learners import Basis
from ..theory import psi
from . import published
from .run_settings import RunSettings, rms
from .section import Finding, Plot, Section

TRUTH, NOISE_VARIANCE = (1, 3), 0.1
CLOSE_ENOUGH, MAX_ITER = 1e-6, 20_000
USUAL_ROWS, USUAL_THETA = 50, 3.0
SLOPE_TOLERANCE = 0.15


def errors_by_iteration(x: np.ndarray, y: np.ndarray, theta: float) -> np.ndarray:
    """e_m, measured against the joint least-squares fit, until it is below CLOSE_ENOUGH."""
    basis = np.column_stack([x, np.sin(theta * x)])
    best_f, best_g = (basis * np.linalg.lstsq(basis, y, rcond=None)[0]).T
    errors: list[float] = []

    def record(iteration: int, f: np.ndarray, g: np.ndarray) -> bool:
        errors.append(rms(f - best_f) + rms(g - best_g))
        return errors[-1] < CLOSE_ENOUGH and iteration > 1  # A slope needs two points.

    line, wave = Basis([lambda X: X]), Basis([lambda X: np.sin(theta * X)])
    model = DoublePenaltyRegressor(0, 0, interpretable=line, flexible=wave, max_iter=MAX_ITER, tol=0)
    model.fit(x[:, None], y, monitor=record)
    return np.array(errors)


def _simulation(random: np.random.Generator, case: tuple[float, int]) -> list[dict[str, float]]:
    theta, n = case
    x = random.random(n)
    y = TRUTH[0] * x + TRUTH[1] * np.sin(theta * x) + random.normal(0, np.sqrt(NOISE_VARIANCE), n)
    errors = errors_by_iteration(x, y, theta)
    slope = np.polyfit(np.arange(len(errors)), np.log(errors), 1)[0]
    reached = errors[-1] < CLOSE_ENOUGH
    return [{"theta": theta, "n": n, "slope": slope, "iterations": len(errors), "reached": reached}]


def _table(settings: RunSettings, label: str, cases: list[tuple[float, int]]) -> pd.DataFrame:
    runs = settings.simulate(label, _simulation, cases).groupby(["theta", "n"], as_index=False)
    table = runs.agg(
        slope=("slope", "median"),
        mean_slope=("slope", "mean"),
        sd_slope=("slope", "std"),
        iterations=("iterations", "mean"),
        reached=("reached", "mean"),
    )
    table.insert(2, "psi", psi(table["theta"]))
    table.insert(3, "predicted_slope", 2 * np.log(table["psi"]))
    return table


def by_frequency(settings: RunSettings) -> Section:
    paper = published.BY_FREQUENCY
    table = _table(settings, "convergence", [(theta, USUAL_ROWS) for theta in paper["theta"]]).merge(paper)
    off = (table["psi"] - table["paper_psi"]).abs().max()
    first = {"θ": table["theta"].map(significant), "ψ": table["psi"].map(fixed)}
    return Section(
        title="Convergence and separability",
        setup=(
            "f = a·x and g = b·sin(θx) on [0, 1], both by least squares, with truth (a, b) = (1, 3) and "
            f"noise variance {NOISE_VARIANCE}. Each of {settings.n_simulations} simulations has {USUAL_ROWS} "
            "uniform points, and iterates until the distance from the joint least-squares fit is below "
            "10⁻⁶. In theory its logarithm falls by 2 log ψ per iteration, where ψ is the separability of "
            "the two functions."
        ),
        table=table,
        shown=pd.DataFrame(first | {"ψ, paper": table["paper_psi"].map(fixed)} | _shown(table)),
        plots=[_slope_plot(table, "theta", "Frequency θ")],
        findings=[
            Finding(
                "ψ is as published, to three digits.", off <= 0.0005, f"It differs by at most {off:.4f}."
            ),
            _slopes_follow_theory(table),
        ],
        differences=_differences(table),
    )


def by_sample_size(settings: RunSettings) -> Section:
    paper = published.BY_SAMPLE_SIZE
    table = _table(settings, "sample-size", [(USUAL_THETA, n) for n in paper["n"]]).merge(paper)
    smallest, spreads = table.iloc[0], table["sd_slope"]
    return Section(
        title="Convergence and sample size",
        setup=(
            f"The convergence study at θ = {USUAL_THETA:g}, with {settings.n_simulations} simulations at "
            f"each "
            "sample size n. A sample's own separability sets its rate, and nears ψ as n grows."
        ),
        table=table,
        shown=pd.DataFrame({"n": table["n"].map(str)} | _shown(table)),
        plots=[_slope_plot(table, "n", "Sample size n")],
        findings=[
            _slopes_follow_theory(table),
            Finding(
                "The slopes' spread shrinks as n grows.",
                spreads.is_monotonic_decreasing,
                f"Their standard deviation is {', '.join(spreads.map(fixed))}.",
            ),
        ],
        differences=[
            f"At n = {smallest['n']:.0f} the paper's slope is {fixed(smallest['paper_slope'])}, and ours is "
            f"{fixed(smallest['slope'])} with a standard deviation of {fixed(smallest['sd_slope'])}. We "
            "know of no reason for the paper's slow convergence there.",
            *_differences(table),
        ],
    )


def _slopes_follow_theory(table: pd.DataFrame) -> Finding:
    off = (table["slope"] / table["predicted_slope"] - 1).abs().max()
    claim = f"The median slopes are within {percent(SLOPE_TOLERANCE)} of 2 log ψ."
    return Finding(claim, off <= SLOPE_TOLERANCE, f"They differ by at most {off:.1%}.")


def _differences(table: pd.DataFrame) -> list[str]:
    ratio = table["paper_iterations"] / table["iterations"]
    ours, theirs = (
        np.median(table[f"{whose}slope"] * table[f"{whose}iterations"]) / -np.log(10)
        for whose in ("", "paper_")
    )
    notes = [
        f"The paper takes {ratio.min():.1f} to {ratio.max():.1f} times as many iterations. Slope times "
        f"iterations says that its error falls by about {theirs:.0f} powers of ten before it stops, and "
        f"ours by about {ours:.0f}. A stricter stopping rule than the stated one would explain that."
    ]
    if (short := 1 - table["reached"].mean()) > 0:
        notes.append(f"In {short:.1%} of our simulations, rounding error ended the fit short of 10⁻⁶.")
    return notes


def _shown(table: pd.DataFrame) -> dict[str, pd.Series]:
    return {
        "2 log ψ": table["predicted_slope"].map(fixed),
        "Median slope": table["slope"].map(fixed),
        "Mean slope": table["mean_slope"].map(fixed),
        "SD of slope": table["sd_slope"].map(fixed),
        "Slope, paper": table["paper_slope"].map(fixed),
        "Mean iterations": table["iterations"].map(significant),
        "Iterations, paper": table["paper_iterations"].map(significant),
    }


def _slope_plot(table: pd.DataFrame, column: str, label: str) -> Plot:
    caption = "Our median slopes, with bars of one standard deviation, beside the theory and the paper."
    return Plot(partial(_draw_slopes, table=table, column=column, label=label), caption)


def _draw_slopes(ax: Axes, table: pd.DataFrame, column: str, label: str) -> None:
    x = table[column]
    dense = np.linspace(x.min(), x.max(), 100)
    ax.plot(dense, 2 * np.log(psi(np.interp(dense, x, table["theta"]))), color=BLACK, lw=1, label="2 log ψ")
    ax.errorbar(
        x, table["slope"], table["sd_slope"], fmt="o", color=BLUE, markersize=5, capsize=3, label="ours"
    )
    ax.plot(x, table["paper_slope"], "^", color=ORANGE, markerfacecolor="none", markersize=7, label="paper")
    ax.set(xlabel=label, ylabel="Slope of log error on iteration")
    legend_above(ax, 3)
