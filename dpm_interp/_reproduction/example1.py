"""Example 1: a line plus a projected Matérn kernel, in one dimension."""

from __future__ import annotations

from functools import cache, partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import roots_legendre

from .._backfit.algorithm import Monitor
from .._estimator import DoublePenaltyRegressor
from .._messages import fixed, significant
from .._report.canvas import BLACK, BLUE, GREEN, ORANGE, legend_above
from ..learners import Matern, Ridge
from . import published
from .axes import plain_log_ticks
from .run_settings import RunSettings, rms
from .section import Finding, Plot, Section

DOMAIN, NU, PHI, NOISE_VARIANCE = (0.5, 2.5), 3.5, 1.0, 0.1
SIZES, LARGER_SIZE_DRAWN = (20, 50, 100, 200, 300, 400), 200
TEST_POINTS = np.linspace(*DOMAIN, 201)
# The CSV's late_change is how far the parts move after this many iterations, over their size.
FEW = 3
STATED_RATE = -2 * NU / (2 * NU + 1)


def wave(x: np.ndarray) -> np.ndarray:
    return np.sin(10 * np.pi * x) / (2 * x)


def truth(x: np.ndarray) -> np.ndarray:
    return wave(x) + (x - 1) ** 4


@cache
def _rule() -> tuple[np.ndarray, np.ndarray]:
    """Gauss–Legendre nodes and weights for a mean over the domain. They are not the kernel's own."""
    points, weights = roots_legendre(150)
    return np.interp(points, (-1, 1), DOMAIN), weights / 2


def _linear_projection(values: np.ndarray) -> np.polynomial.Polynomial:
    """The line nearest in L2 to a function, from its values at the nodes."""
    nodes, weights = _rule()
    return np.polynomial.Polynomial.fit(nodes, values, 1, w=np.sqrt(weights))


def _fit(
    random: np.random.Generator, n: int, monitor: Monitor | None = None
) -> tuple[np.ndarray, np.ndarray, DoublePenaltyRegressor]:
    x = random.uniform(*DOMAIN, n)
    y = truth(x) + random.normal(0, np.sqrt(NOISE_VARIANCE), n)
    kernel = Matern(NU, PHI, projected=True, domain=DOMAIN)
    model = DoublePenaltyRegressor(0, "gcv", interpretable=Ridge(), flexible=kernel)
    return x, y, model.fit(x[:, None], y, monitor=monitor)


def _simulation(random: np.random.Generator, n: int) -> list[dict[str, float]]:
    steps: list[np.ndarray] = []
    model, nodes = _fit(random, n, lambda _, f, g: steps.append(np.array([f, g])))[2], _rule()[0]
    early, last = steps[:FEW][-1], steps[-1]
    f, g = model.predict_parts(TEST_POINTS[:, None]).to_numpy().T
    g_at_nodes = model.predict_parts(nodes[:, None])["g"].to_numpy()
    return [
        {
            "n": n,
            "error": rms(f + g - truth(TEST_POINTS)) ** 2,
            "f_error": rms(f - _linear_projection(truth(nodes))(TEST_POINTS)) ** 2,
            "linear_share": rms(_linear_projection(g_at_nodes)(nodes)) / (rms(g_at_nodes) or 1),
            "iterations": model.n_iter_,
            "late_change": rms(last - early) / rms(last),
            "lambda_g": model.lambda_g_,
        }
    ]


def run(settings: RunSettings) -> Section:
    runs = settings.simulate("example1", _simulation, SIZES[:4] if settings.quick else SIZES)
    table = runs.groupby("n", as_index=False).agg(
        prediction_error=("error", "mean"),
        median_prediction_error=("error", "median"),
        f_error=("f_error", "mean"),
        median_f_error=("f_error", "median"),
        iterations=("iterations", "mean"),
        late_change=("late_change", "mean"),
        median_lambda_g=("lambda_g", "median"),
        linear_share_of_g=("linear_share", "max"),
    )
    table["paper_prediction_error"] = np.where(
        table["n"] == published.EXAMPLE1_ROWS, published.EXAMPLE1_ERROR, np.nan
    )
    headings = {
        "prediction_error": "Mean prediction error",
        "median_prediction_error": "Median prediction error",
        "paper_prediction_error": "Error, paper",
        "median_f_error": "Median error of f",
        "iterations": "Mean iterations",
    }
    shown = table[list(headings)].map(significant).rename(columns=headings)
    return Section(
        title="Example 1: the projected kernel",
        setup=(
            "The truth is sin(10πx)/(2x) + (x − 1)⁴ on [0.5, 2.5], with uniform points and noise variance "
            f"{NOISE_VARIANCE}. f is a line, and g the projected Matérn kernel with ν = {NU} and φ = "
            f"{PHI:g}, with λ by generalised cross-validation (GCV). Errors are mean squares at "
            f"{len(TEST_POINTS)} even points, over {settings.n_simulations} simulations. f is compared with "
            "the L2 projection of the truth."
        ),
        table=table,
        shown=pd.concat([table["n"].map(str), shown], axis=1),
        plots=[
            *(_fit_plot(settings.seed, n) for n in (published.EXAMPLE1_ROWS, LARGER_SIZE_DRAWN)),
            Plot(
                partial(_draw_errors, table=table),
                "Median errors by sample size. The dotted line has the stated rate. The paper's is a mean.",
            ),
        ],
        findings=_findings(table),
        differences=_differences(table),
    )


def _findings(table: pd.DataFrame) -> list[Finding]:
    first, last = table.iloc[0], table.iloc[-1]
    share, late = table["linear_share_of_g"].max(), table["late_change"].max()
    rate_f, rate_sum = (
        np.polyfit(np.log(table["n"]), np.log(table[name]), 1)[0]
        for name in ("median_f_error", "median_prediction_error")
    )
    return [
        Finding(
            f"With {first['n']:.0f} points, the mean prediction error is about {published.EXAMPLE1_ERROR}.",
            first["prediction_error"] <= 1.5 * published.EXAMPLE1_ERROR,
            f"Ours is {significant(first['prediction_error'])}, with median "
            f"{significant(first['median_prediction_error'])}.",
        ),
        Finding(
            f"With {first['n']:.0f} points, the fit stops in under {published.EXAMPLE1_ITERATIONS} "
            "iterations.",
            first["iterations"] < published.EXAMPLE1_ITERATIONS,
            f"Our mean is {first['iterations']:.1f}, and {last['iterations']:.1f} with {last['n']:.0f} "
            "points.",
        ),
        Finding(
            "A few iterations suffice.",
            late < 0.05,
            f"After {FEW}, the parts move by at most {late:.1%} of their size, on average at each n.",
        ),
        Finding(
            "g is orthogonal to every line.",
            share < 1e-4,
            f"In no simulation is its linear part more than {share:.0e} of its size.",
        ),
        Finding(
            "f nears the L2 projection of the truth, and errors fall at about the stated rate or faster.",
            max(rate_f, rate_sum) <= 0.85 * STATED_RATE,
            f"The median squared error falls as n to the power {fixed(rate_f, 2)} for f and "
            f"{fixed(rate_sum, 2)} for f + g. The theory gives {fixed(STATED_RATE)}.",
        ),
    ]


def _differences(table: pd.DataFrame) -> list[str]:
    nodes, weights = _rule()
    enough = table.loc[table["prediction_error"] <= published.EXAMPLE1_ERROR, "n"]
    reached = (
        f"The first size tried at which our mean error reaches {published.EXAMPLE1_ERROR} is n = "
        f"{enough.min()}."
        if len(enough)
        else f"Our mean error does not reach {published.EXAMPLE1_ERROR} by n = {table['n'].max()}."
    )
    return [
        f"{published.EXAMPLE1_ROWS} random points cannot resolve the sine's ten periods, and a fit that "
        f"misses them has an error of {weights @ wave(nodes) ** 2:.3f} from that alone. {reached}",
        "With few points, GCV sometimes picks a λ that all but interpolates. Those fits swing widely between "
        "the points and dominate the mean, so the median is given too.",
        "f and g are orthogonal over the interval, but less so on a few random points, where they go on "
        "trading. The number of iterations then depends on the stopping rule. Ours is a fall in the "
        "objective of under 0.1%.",
    ]


def _fit_plot(seed: int, n: int) -> Plot:
    x, y, model = _fit(np.random.default_rng([seed, n]), n)
    parts = model.predict_parts(TEST_POINTS[:, None])

    def draw(ax: Axes) -> None:
        ax.plot(
            x,
            y,
            "o",
            color="grey",
            zorder=3 if n < 50 else 1,
            markersize=5 if n < 50 else 2.5,
            markeredgewidth=0,
            label="data",
        )
        ax.plot(TEST_POINTS, truth(TEST_POINTS), color=GREEN, linewidth=1, label="truth")
        ax.plot(TEST_POINTS, parts["f"], "--", color=BLUE, linewidth=1.4, label="f")
        ax.plot(TEST_POINTS, parts["g"], ":", color=ORANGE, linewidth=1.4, label="g")
        ax.plot(TEST_POINTS, parts.sum(axis=1), color=BLACK, linewidth=1.4, label="f + g")
        ax.set(xlabel="x", ylabel="y", ylim=(-2.5, 6))
        legend_above(ax, 5)

    return Plot(draw, f"One simulated fit with {n} points.")


def _draw_errors(ax: Axes, table: pd.DataFrame) -> None:
    n, errors = table["n"].to_numpy(), table["median_prediction_error"].to_numpy()
    ax.loglog(n, errors, "s-", color=BLACK, markersize=4, label="f + g")
    ax.loglog(n, table["median_f_error"], "o-", color=BLUE, markersize=4, label="f")
    ax.loglog(n, errors[-1] * (n / n[-1]) ** STATED_RATE, ":", color="grey", label="rate")
    ax.plot(published.EXAMPLE1_ROWS, published.EXAMPLE1_ERROR, "^", color=ORANGE, label="paper")
    plain_log_ticks(ax, n)
    ax.set(xlabel="Sample size n", ylabel="Median squared error")
    legend_above(ax, 4)
