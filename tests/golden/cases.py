"""Runs whose every number is pinned. After a change that is meant to move one, record it again:

python -m tests.golden.cases NAME...
"""

import json
import sys
import warnings
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import xgboost
from sklearn.pipeline import make_pipeline

from dpm_interp import DoublePenaltyClassifier, DoublePenaltyRegressor, Survival, transect
from dpm_interp._assessment import stability
from dpm_interp.features import CLR, PrevalenceFilter, RelativeAbundance
from dpm_interp.learners import Matern, Ridge, XGBoost
from tests.simulated import bent, fixed_trees, model_of, of_family, two_classes, untidy

FOLDER = Path(__file__).parent / "results"


def steps(n=240):
    X = bent(n)[0]
    noise = np.random.default_rng(1).normal(size=n)
    return X, 3.0 * (X.a > 0) + 2 * (X.b > 0.3) + 0.3 * noise


def taxa(n=90):
    random = np.random.default_rng(0)
    counts = random.poisson(np.exp(random.normal(2, 1.5, (n, 12))))
    X = pd.DataFrame(counts, columns=[f"k__B;p__P{j % 3};g__G{j}" for j in range(12)])
    return X, np.log((counts[:, 0] + 1) / (counts[:, 1] + 1)) + random.normal(size=n)


def _cases():
    numbers, classes = bent(150), two_classes(200)
    for name, data, binary in (("numbers", numbers, False), ("classes", classes, True)):
        n = len(data[1])
        yield f"{name}-tuned", data, {}
        yield f"{name}-iterate", data, {"estimator": fixed_trees(binary)}
        yield f"{name}-one-pass", data, {"estimator": fixed_trees(binary, one_pass=True)}
        yield f"{name}-on-outcome", data, {"estimator": fixed_trees(binary, on_residuals=False)}
        yield f"{name}-orthogonal", data, {"estimator": fixed_trees(binary, orthogonal=True)}
        yield f"{name}-stepwise", data, {"estimator": fixed_trees(binary), "protocol": "stepwise"}
        yield f"{name}-promoted", data, {"estimator": fixed_trees(binary, promote=3)}
        rows = {"groups": np.arange(n) // 3, "sample_weight": 1.0 + np.arange(n) % 4}
        yield f"{name}-groups-weights", data, {"estimator": fixed_trees(binary), **rows}
        both = fixed_trees(binary, orthogonal=True, on_residuals=False)
        yield f"{name}-orthogonal-on-outcome", data, {"estimator": both}
    yield "steps-tuned", steps(), {}
    residuals = DoublePenaltyRegressor(flexible=XGBoost(max_depth=2), on_residuals=True)
    yield "steps-on-residuals", steps(), {"estimator": residuals}
    yield "untidy-grid", untidy(), {"estimator": fixed_trees(), "full_grid": True}
    features = make_pipeline(RelativeAbundance(), PrevalenceFilter(0.1), CLR())
    yield "features", taxa(), {"estimator": fixed_trees(features=features)}
    kernel = DoublePenaltyClassifier(interpretable=Ridge(), flexible=Matern(4, 1.0))
    yield "kernel-classes", two_classes(70), {"estimator": kernel}
    yield from _equations_and_families()


def _equations_and_families():
    X, y = bent(150)
    yield "terms-tuned", (X, y), {"terms": 6}
    yield (
        "terms-untidy-kept",
        untidy(),
        {"estimator": fixed_trees(), "terms": 4, "keep": ["site", "crp < $5"]},
    )
    yield "terms-taxa", taxa(), {"estimator": fixed_trees(), "terms": 3}
    rows = {"groups": np.arange(150) // 3, "sample_weight": 1.0 + np.arange(150) % 4}
    yield "terms-groups-weights", (X, y), {"estimator": fixed_trees(), "terms": 4, **rows}
    yield "nested", (X, y), {"estimator": fixed_trees(one_pass=True), "nested": True}
    for family in ("poisson", "cox", "multinomial"):
        outcome, given = of_family(family, y / 3)
        yield (
            f"{family}-kept",
            (X, outcome),
            {"estimator": model_of(family, max_iter=2), "keep": "b", **given},
        )
        yield f"{family}-terms", (X, outcome), {"estimator": model_of(family), "terms": 3, **given}
    times = of_family("cox", y / 3)[0]
    late = Survival(times.time, times.event, start=times.time / 4, strata=X.e > 0)
    yield "cox-late-entry", (X, late), {"estimator": model_of("cox", one_pass=True)}
    sites = {"leave_out": np.arange(200) % 4, "n_repeats": 1}
    yield "classes-sites", two_classes(200), {"estimator": fixed_trees(True, one_pass=True), **sites}


CASES = {name: (data, settings) for name, data, settings in _cases()}


def run(name):
    (X, y), settings = CASES[name]
    with warnings.catch_warnings(), patch.multiple(stability, N_SPLITS=2, N_DEAR_SPLITS=2):
        warnings.simplefilter("ignore")
        brief = {"n_points": 4, "n_folds": 3, "n_repeats": 1 if "terms" in settings else 2, "n_jobs": 1}
        return transect(X, y, progress=False, **brief | settings)


def numbers_of(name, result):
    model, X = result.model, CASES[name][0][0]
    tables = {
        "table": result.table,
        "baselines": result.baselines,
        "grid": result.grid,
        "coefficients": result.coefficients[["coefficient", "standardized", "selected", "stability"]],
        "calibration": result.calibration,
        "effects": result.effect_details,
        "by_fold": result.by_fold,
        "proportional_hazards": result.proportional_hazards,
        "gain": pd.DataFrame([result.settings.get("gain", {})]),
        "nested": pd.DataFrame([result.settings.get("nested", {})]),
        "held_out": result.held_out[:5],
        "parts": model.predict_parts(X[:5]),
    }
    numbers = {
        f"{label}.{column}": values.astype(float).tolist()
        for label, table in tables.items()
        if table is not None
        for column, values in table.select_dtypes(["number", "bool"]).items()
    }
    decided = [model.one_pass, model.on_residuals, repr(model.flexible), *result.coefficients["term"]]
    decided += [result.settings[each] for each in ("one_pass_found", "on_residuals_found", "tuned")]
    return {"decided": decided, "numbers": numbers | {"objective": model.objective_.tolist()}}


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        record = {"xgboost": xgboost.__version__, **numbers_of(name, run(name))}
        (FOLDER / f"{name}.json").write_text(json.dumps(record).replace('], "', '],\n"') + "\n")
