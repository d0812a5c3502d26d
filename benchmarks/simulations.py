"""One simulated data set for each claim about honesty. Each function gives the measures of one seed."""

from __future__ import annotations

from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from sklearn.metrics import r2_score

from dpm_interp import TransectResult, transect
from dpm_interp._assessment import other_rows
from dpm_interp._columns.frames import as_frame, tidy
from tests.effects_alone import effects_alone
from tests.simulated import model_of, of_family

N_ROWS, N_NEW_ROWS, SIZES = 400, 10_000, (60, 120, 250, 500)
BRIEF = {"n_points": 5, "n_repeats": 1, "n_jobs": 1, "progress": False}
# Each truth's number of columns, and its mean. None of them had a part in setting the intervals' width.
TRUTHS = {
    "faint": (15, lambda X: 0.15 * X[:, :2].sum(axis=1)),
    "many small effects": (40, lambda X: 0.15 * X @ (-1) ** np.arange(40)),
    "product": (5, lambda X: X[:, 0] * X[:, 1] + 0.5 * X[:, 2]),
    "waves and steps": (8, lambda X: np.sin(2 * X[:, 0]) + np.sign(X[:, 1]) + np.abs(X[:, 2])),
    "skewed": (4, lambda X: np.exp(0.6 * X[:, 0]) - X[:, 1]),
}
WEAK_LINEAR = 10, lambda X: 0.3 * X[:, :3].sum(axis=1)
# Most studies do not look at stability, which would be a third of their time, or at the card.
without_halves = mock.patch.multiple(
    "dpm_interp._workflow.analysis", stability=lambda *_: (None, None), card=lambda *_: None
)


def _drawn(truth: tuple[int, Any], n: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The noise has standard deviation 1."""
    (p, mean), random = truth, np.random.default_rng(seed)
    X = random.normal(size=(n + N_NEW_ROWS, p)) + 0.5 * random.normal(size=(n + N_NEW_ROWS, 1))
    return X, mean(X) + random.normal(size=len(X))


def is_called_a_signal(result: TransectResult) -> bool:
    return not any("Do not interpret the coefficients" in each for each in result.warnings)


def _in_interval(result: TransectResult, X: np.ndarray, y: np.ndarray, offset: Any = None) -> float:
    ends = result.predict_interval(X, offset=offset)
    return float(np.mean((ends.low <= y) & (y <= ends.high)))


@without_halves
def scores(truth: str, seed: int) -> dict[str, float]:
    """With tuning. A single repeat leaves the most luck for the choices to exploit."""
    n = SIZES[seed % len(SIZES)]
    X, y = _drawn(TRUTHS[truth], n, 1000 + seed)
    result = transect(X[:n], y[:n], random_state=seed, **BRIEF)
    best, true = result.best, result.model.score(X[n:], y[n:])
    width = best.r2_fg_high - best.r2_fg_low
    return {
        "covered": best.r2_fg_low <= true <= best.r2_fg_high,
        "reported less true": best.r2_fg - true,
        "width": width,
        "new rows in interval": _in_interval(result, X[n:], y[n:]) if n >= 250 else np.nan,
    }


@without_halves
def noise(family: str, seed: int) -> dict[str, float]:
    X = np.random.default_rng(seed).normal(size=(N_ROWS, 10))
    result = transect(
        X, of_family(family, 0 * X[:, 0], seed)[0], estimator=model_of(family, one_pass=True), **BRIEF
    )
    return {"called a signal": is_called_a_signal(result)}


@without_halves
def families(family: str, seed: int) -> dict[str, float]:
    X = np.random.default_rng(seed).normal(size=(N_ROWS + N_NEW_ROWS, 6))
    y, given = of_family(family, 0.5 * X[:, 0] - 0.3 * X[:, 1] + 0.6 * np.abs(X[:, 2]) - 0.5, seed)
    offsets = np.split(given["offset"], [N_ROWS]) if given else (None, None)
    result = transect(
        X[:N_ROWS], y[:N_ROWS], offset=offsets[0], estimator=model_of(family, one_pass=True), **BRIEF
    )
    name, new = "cindex_fg" if family == "cox" else "r2_fg", (X[N_ROWS:], y[N_ROWS:])
    true = result.validate(*new, offset=offsets[1]).scores[name]
    return {"covered": result.best[f"{name}_low"] <= true <= result.best[f"{name}_high"]}


def stability(_: str, seed: int) -> dict[str, float]:
    random = np.random.default_rng(seed)
    X = random.normal(size=(N_ROWS, 20))
    y = X[:, :3] @ [1, 0.6, -0.4] + random.normal(size=N_ROWS)
    terms = transect(
        X, y, estimator=model_of("gaussian", one_pass=True), **BRIEF | {"n_points": 15}
    ).coefficients.set_index("term")
    false = terms.drop(real := ["x0", "x1", "x2"]).query("coefficient != 0")
    return {
        "false terms": len(false),
        "false, selected": (false.selected >= 0.8).sum(),
        "false, stable": (false.stability >= 0.8).sum(),
        "all real ones stable": (terms.stability[real] >= 0.8).all(),
    }


def kept(case: str, seed: int) -> dict[str, float]:
    """A true coefficient of 0.5. The cases that are named for a family have bent confounding."""
    random, family = (
        np.random.default_rng(seed),
        case if case in ("binomial", "poisson", "cox", "multinomial") else "gaussian",
    )
    X, groups = random.normal(size=(N_ROWS, 500 if case == "wide" else 8)), None
    own, extra = random.normal(size=N_ROWS), 0
    shared = np.sin(2 * X[:, 0]) + 0.5 * X[:, 1] ** 2 + 0.5 * X[:, 2] - 0.5
    if case == "wide":
        shared = X[:, :4] @ [0.8, 0.5, -0.5, 0.3]
    elif case == "groups":
        groups = np.arange(N_ROWS) // 5
        shared, own, extra = (
            0.7 * X[:, 0],
            (own[groups] + 0.5 * own[::-1]),
            random.normal(size=N_ROWS)[groups],
        )
    d = 0.7 * shared + own
    y, given = of_family(family, 0.5 * d + (1 if family == "gaussian" else 0.5) * shared + extra, seed)
    row = effects_alone(family, np.column_stack([d, X]), y, "x0", groups, offset=given.get("offset")).iloc[0]
    return {"covered": row.low <= 0.5 <= row.high, "bias": row.estimate - 0.5, "width": row.high - row.low}


@without_halves
def nested(_: str, seed: int) -> dict[str, float]:
    X, y = _drawn(WEAK_LINEAR, 150, seed)
    run_stages, outer = other_rows.run_stages, []

    def watched(runner: Any, plan: Any) -> Any:
        evaluation = run_stages(runner, plan)
        model = evaluation.models[evaluation.chosen]
        prediction = sum(model.parts(evaluation.recipe.design(tidy(as_frame(X[150:])))))
        outer.append(1 - np.mean((y[150:] - prediction) ** 2) / y[150:].var())
        return evaluation

    with mock.patch.object(other_rows, "run_stages", watched):
        result = transect(
            X[:150], y[:150], estimator=model_of("gaussian", one_pass=True), nested=True, **BRIEF
        )
    # R² on a small sample is low even for the true mean, which nobody fitted or chose.
    mean = WEAK_LINEAR[1](X)
    of_the_sample = r2_score(y[:150], mean[:150]) - r2_score(y[150:], mean[150:])
    return {
        "the sample's own error": of_the_sample,
        "nested less true, net of that": result.nested.r2_fg - np.mean(outer) - of_the_sample,
        "nested less true": result.nested.r2_fg - np.mean(outer),
        "plain less true": result.best.r2_fg - np.mean(outer),
    }


@without_halves
def terms(truth: str, seed: int) -> dict[str, float]:
    random, n = np.random.default_rng(seed), 1000 if truth == "mixed" else N_ROWS
    X = pd.DataFrame(random.normal(size=(n, 22)), columns=["d", "e", *(f"noise{j}" for j in range(20))])
    X = X.assign(a=random.lognormal(size=n), b=random.uniform(20, 80, n), c=random.choice(list("pqrs"), n))
    mean = {
        "mixed": np.log(X.a) + 0.08 * np.maximum(X.b - 55, 0) + (X.c == "q") + 0.7 * X.d * X.e,
        "linear": X.d - 0.6 * X.e + 0.025 * X.b,
        "noise": 0 * X.d,
    }[truth]
    y = mean + random.normal(size=n)
    model = transect(X, y, estimator=model_of("gaussian"), terms=12, **BRIEF | {"n_points": 13}).model
    used = set(model.explain(X[:50])["f"].iloc[:, 1:].loc[:, lambda shares: shares.any()].columns)
    right = {
        "mixed": used == set("abcde"),
        "linear": sorted(model.terms_) == list("bde"),
        "noise": not model.terms_,
    }
    return {"right": right[truth], "terms": len(model.terms_)}
