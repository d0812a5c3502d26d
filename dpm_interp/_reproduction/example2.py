"""Example 2: a linear part plus a plain Matérn kernel, in five dimensions."""

from __future__ import annotations

import itertools
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.spatial.distance import pdist
from scipy.stats import qmc

from .._estimator import DoublePenaltyRegressor
from .._messages import fixed, percent, significant
from .._report.canvas import BLUE, ORANGE, legend_above
from ..learners import Matern, Ridge
from . import published
from .axes import plain_log_ticks
from .run_settings import RunSettings, rms
from .section import Finding, Plot, Section

N_ROWS, N_COLUMNS, N_TEST, N_DESIGNS = 50, 5, 1000, 200
NU, PHI = 3.5, 1.0
NOISES, N_LAMBDAS, ITERATIONS = (0.1, 0.01), (1.0, 0.1, 0.01, 0.001, 1e-9), (1, 2, 3, 4, 5)
SETTINGS = ["noise", "n_lambda", "iterations"]
MEASURES = {
    "training_error": "Training error",
    "prediction_error": "Prediction error",
    "norm_f": "‖f‖",
    "norm_g": "‖g‖",
}
# A change below this share counts as none, in the findings' "rises", "nearly", "steady" and "helps".
SLIGHT = 0.1


def truth(X: np.ndarray) -> np.ndarray:
    return 2 / (np.linalg.norm(X - 0.5, axis=1) + 1) + 0.5 / (np.linalg.norm(X - 0.7, axis=1) + 1)


def maximin_design(random: np.random.Generator) -> np.ndarray:
    """Of many Latin hypercubes, the one whose two closest points are farthest apart."""
    sampler = qmc.LatinHypercube(N_COLUMNS, seed=random)
    return max((sampler.random(N_ROWS) for _ in range(N_DESIGNS)), key=lambda design: pdist(design).min())


def _simulation(random: np.random.Generator, test: np.ndarray) -> list[dict[str, float]]:
    """Every setting on one design and one draw of the noise, so that their differences are not chance."""
    X, errors = maximin_design(random), random.normal(size=N_ROWS)
    both, rows = np.vstack([X, test]), []
    for noise, n_lambda, iterations in itertools.product(NOISES, N_LAMBDAS, ITERATIONS):
        y = truth(X) + noise * errors
        model = DoublePenaltyRegressor(
            0, n_lambda / N_ROWS, interpretable=Ridge(), flexible=Matern(NU, PHI), max_iter=iterations, tol=0
        )
        parts = model.fit(X, y).predict_parts(both).to_numpy()
        fitted, (f, g) = parts[:N_ROWS].sum(axis=1), parts[N_ROWS:].T
        values = (
            noise,
            n_lambda,
            iterations,
            rms(fitted - y) ** 2,
            rms(f + g - truth(test)) ** 2,
            rms(f),
            rms(g),
        )
        rows.append(dict(zip([*SETTINGS, *MEASURES], values, strict=True)))
    return rows


def run(settings: RunSettings) -> Section:
    # The sequence starts at the origin, which is not counted.
    test = qmc.Halton(N_COLUMNS, scramble=False).random(N_TEST + 1)[1:]
    runs = settings.simulate("example2", _simulation, [test])
    table = runs.groupby(SETTINGS, as_index=False, sort=False).mean().merge(published.EXAMPLE2, how="left")
    last = table[table["iterations"] == ITERATIONS[-1]]
    return Section(
        title="Example 2: the plain kernel",
        setup=(
            "The truth is 2/(‖x − 0.5‖ + 1) + 0.5/(‖x − 0.7‖ + 1) on [0, 1]⁵. f is linear, and g the "
            f"Matérn kernel with ν = {NU} and φ = {PHI:g}. Each of {settings.n_simulations} simulations "
            f"trains on a maximin Latin hypercube of {N_ROWS} points (the best of {N_DESIGNS}), and tests "
            f"on {N_TEST:,} Halton points. Errors are mean squares, and norms are root mean squares on the "
            "test points. The paper's values are in brackets. In judging the claims, a change below "
            f"{percent(SLIGHT)} counts as none."
        ),
        table=table,
        shown=_shown(table[(table["iterations"] == ITERATIONS[-1]) | table["paper_norm_f"].notna()]),
        plots=[
            Plot(
                partial(_draw, table=last, measure=name),
                f"{MEASURES[name]} after five iterations, by penalty and noise.",
            )
            for name in ("prediction_error", "norm_g")
        ],
        findings=findings(table),
        differences=_differences(table),
    )


def findings(table: pd.DataFrame) -> list[Finding]:
    # Rows run from the largest nλ to the smallest.
    wide = table.pivot(index="n_lambda", columns=["iterations", "noise"]).sort_index(ascending=False)
    errors, norm_g = wide["prediction_error"][ITERATIONS[-1]], wide["norm_g"][ITERATIONS[-1]]
    change = (wide["prediction_error"][ITERATIONS[0]] / errors - 1).abs().to_numpy().max()
    norm_f = table["norm_f"]
    gain = 1 - errors[min(NOISES)] / errors[max(NOISES)]

    def listed(values: pd.Series) -> str:
        return ", ".join(significant(value) for value in values)

    return [
        *(
            Finding(
                f"With noise {noise}, prediction error falls and then rises as nλ shrinks.",
                (1 + SLIGHT) * errors[noise].min() < min(errors[noise].iloc[0], errors[noise].iloc[-1]),
                f"It is {listed(errors[noise])}: a rise of "
                f"{errors[noise].iloc[-1] / errors[noise].min() - 1:.1%}.",
            )
            for noise in NOISES
        ),
        Finding(
            "One iteration nearly suffices.",
            change < SLIGHT,
            f"The prediction error after one is within {change:.1%} of that after five.",
        ),
        Finding(
            "‖f‖ is steady, and far above ‖g‖.",
            norm_f.max() < (1 + SLIGHT) * norm_f.min() and norm_f.min() > 5 * table["norm_g"].max(),
            f"‖f‖ lies between {fixed(norm_f.min())} and {fixed(norm_f.max())}, and ‖g‖ is at most "
            f"{fixed(table['norm_g'].max())}.",
        ),
        Finding(
            "‖g‖ grows as nλ shrinks.",
            all(norm_g[noise].is_monotonic_increasing for noise in NOISES),
            " ".join(f"With noise {noise} it is {listed(norm_g[noise])}." for noise in NOISES),
        ),
        Finding(
            "Less noise helps only at small nλ.",
            gain.iloc[0] < SLIGHT < gain.iloc[-1],
            f"As nλ shrinks, it lowers prediction error by {', '.join(gain.map(percent))}.",
        ),
    ]


def _differences(table: pd.DataFrame) -> list[str]:
    ratio = (table["prediction_error"] / table["paper_prediction_error"]).dropna()
    stiff = table[(table["n_lambda"] == max(N_LAMBDAS)) & (table["iterations"] == 1)].set_index("noise")
    loose = table.set_index(SETTINGS).loc[(max(NOISES), 0.01, ITERATIONS[-1])]
    noisy, quiet = stiff.loc[max(NOISES)], stiff.loc[min(NOISES)]
    return [
        f"Our prediction errors are {ratio.min():.2f} to {ratio.max():.2f} times the paper's. At nλ = 1, "
        f"one iteration gives ‖g‖ = {significant(noisy['norm_g'], 2)} here and "
        f"{significant(noisy['paper_norm_g'], 2)} there. So the same penalty restrains the paper's g more, "
        "as if its kernel were flatter than the one it states. We use the stated one.",
        "The stated kernel is rough for so few points: by nλ = 0.01 the fit all but interpolates them, "
        f"with training error {significant(loose['training_error'], 2)}. A smaller penalty has little left "
        "to change, so the error levels off where the paper's rises. And as g follows the data even at nλ "
        "= 1, noise matters there too.",
        "The paper calls the noise figure a variance, and we take it as a standard deviation. Between its "
        "two levels, the paper's training error at nλ = 1 changes by "
        f"{noisy['paper_training_error'] - quiet['paper_training_error']:.3f}, which is near 0.1² and far "
        "from 0.1.",
    ]


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    shown = table[SETTINGS].map("{:g}".format).set_axis(["Noise", "nλ", "Iterations"], axis=1)
    for name, heading in MEASURES.items():
        paper = table[f"paper_{name}"].map(
            lambda value: "" if np.isnan(value) else f" ({significant(value)})"
        )
        shown[heading] = table[name].map(significant) + paper
    return shown


def _draw(ax: Axes, table: pd.DataFrame, measure: str) -> None:
    # Even steps, since the last penalty is six powers of ten from its neighbour.
    steps = np.arange(len(N_LAMBDAS))
    for noise, colour, marker in zip(NOISES, (BLUE, ORANGE), "os", strict=True):
        rows = table[table["noise"] == noise]
        style = {"color": colour, "marker": marker, "markersize": 5}
        ax.semilogy(steps, rows[measure], label=f"noise {noise}", **style)
        ax.semilogy(
            steps, rows[f"paper_{measure}"], linestyle="none", markerfacecolor="none", label="paper", **style
        )
    plain_log_ticks(ax, steps)
    ax.set_xticks(steps, [f"{each:g}" for each in N_LAMBDAS])
    ax.set(xlabel="nλ, shrinking", ylabel=MEASURES[measure])
    legend_above(ax, 4)
