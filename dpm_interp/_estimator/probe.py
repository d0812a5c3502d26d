"""Made-up rows that a saved file holds with their predictions, to show that it still predicts the same."""

from __future__ import annotations

import warnings
import weakref
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._messages import InputError
from .._saving.archive import storable
from .._saving.libraries import library_versions

N_ROWS, N_FAR_ROWS = 8, 3
# As a share of a prediction's size. Trees sum in float32, which rounds at about 1e-7.
TOLERANCE = 1e-5

_PASSED: weakref.WeakSet[Any] = weakref.WeakSet()
_IS_PROBING = ContextVar("is_probing", default=False)


@storable("Probe")
@dataclass(frozen=True)
class Probe:
    """`parts` has shape (models, rows, parts), and `versions` are those of the libraries that gave it."""

    numbers: np.ndarray
    categories: dict[str, list[str | None]]
    parts: np.ndarray
    versions: dict[str, str]

    def is_matched_by(self, estimator: Any) -> bool:
        """An estimator does not know which point of a transect it is, so it may match any."""
        parts = _parts(estimator, self.numbers, self.categories)
        sizes = np.nan_to_num(np.abs(self.parts)).sum(axis=2, keepdims=True)
        # A prediction that happens to be near 0 rounds as coarsely as the others.
        allowed = TOLERANCE * np.maximum(sizes, np.median(sizes, axis=1, keepdims=True))
        agrees = np.isclose(parts, self.parts, rtol=0, atol=allowed, equal_nan=True)
        return bool(agrees.all(axis=(1, 2)).any())


def probe_for(fitted: Any) -> Probe:
    """What was loaded keeps the probe that it came with, so that saving again cannot hide a difference."""
    estimators = _estimators_in(fitted)
    if (inherited := _probe_of(estimators[0])) is not None:
        return inherited
    rows = _made_up_rows(estimators[0])
    return Probe(*rows, np.array([_parts(each, *rows) for each in estimators]), library_versions())


def attach(probe: Probe, fitted: Any) -> None:
    # A transect's points share one recipe, and fitting again replaces it and so drops the probe.
    for estimator in _estimators_in(fitted):
        vars(estimator._recipe)["probe"] = probe


def hand_on_for_f(estimator: Any, alone: Any) -> None:
    """f alone must still match the saved f, whatever has become of the trees' library."""
    if (probe := _probe_of(estimator)) is not None:
        parts = probe.parts.copy()
        parts[..., parts.shape[2] // 2 :] = 0
        vars(alone._recipe)["probe"] = replace(probe, parts=parts)


def check_predicts_as_saved(estimator: Any) -> None:
    """Run before a loaded estimator's first prediction, so that only the points in use cost anything."""
    probe = _probe_of(estimator)
    if probe is None or _IS_PROBING.get() or estimator in _PASSED:
        return
    try:
        is_matched = probe.is_matched_by(estimator)
    except Exception as error:  # Another version of a library can fail in any way.
        raise _refusal(probe) from error
    if not is_matched:
        raise _refusal(probe)
    _PASSED.add(estimator)


def _refusal(probe: Probe) -> InputError:
    def listed(versions: dict[str, str]) -> str:
        return ", ".join(f"{name} {version}" for name, version in versions.items())

    changed = {name: now for name, now in library_versions().items() if probe.versions.get(name) != now}
    return InputError(
        "This model no longer predicts what it did when it was saved, so its predictions would be wrong. "
        f"It was saved with {listed(probe.versions)}. "
        + (
            f"This is {listed(changed)}. Install the versions that saved it, or fit it again."
            if changed
            else "Those are in use here too. Use it on the machine that saved it, or fit it again."
        )
    )


def _probe_of(estimator: Any) -> Probe | None:
    return vars(estimator._recipe).get("probe")


def _estimators_in(fitted: Any) -> list[Any]:
    if hasattr(fitted, "result_"):
        return [*_estimators_in(fitted.result_), fitted.best_estimator_]
    if hasattr(fitted, "model_at"):
        return [fitted.model_at(row) for row in range(len(fitted.table))]
    return [getattr(fitted, "_estimator", fitted)]


def _numeric_columns(estimator: Any) -> list[str]:
    categorical = set(estimator._categorical)
    return [name for name in estimator._columns if name not in categorical]


def _made_up_rows(estimator: Any) -> tuple[np.ndarray, dict[str, list[str | None]]]:
    """Random values around each column's average. The last row has a gap wherever training had one."""
    recipe, names, random = estimator._recipe, _numeric_columns(estimator), np.random.default_rng(0)
    # Few distinct factors compress well. None is 1, since a tree may split exactly at a median.
    numbers = random.choice(np.exp(np.linspace(-1, 1, 16)), (N_ROWS, len(names)))
    if recipe.features is None:
        average = dict(zip(recipe.encoding.names, recipe.fill, strict=True))
        numbers *= [average.get(name, 1.0) for name in names]
        # Multiples of its average would never move a centred column.
        numbers[:N_FAR_ROWS] += random.normal(size=(N_FAR_ROWS, len(names)))
    else:
        # The averages are those of the transformer's output. Its input may be counts: positive and skewed.
        numbers **= 4
    numbers[-1, pd.Index(names).isin(recipe.encoding.with_gaps)] = np.nan
    levels = {name: recipe.encoding.levels.get(name) or [None] for name in estimator._categorical}
    return numbers, {
        name: [known[j] for j in random.integers(len(known), size=N_ROWS)] for name, known in levels.items()
    }


def _parts(estimator: Any, numbers: np.ndarray, categories: dict[str, list[str | None]]) -> np.ndarray:
    rows = pd.DataFrame(numbers, columns=_numeric_columns(estimator))
    if categories:
        rows = pd.concat([rows, pd.DataFrame(categories, dtype=object)], axis=1)
    if not hasattr(estimator, "feature_names_in_"):
        rows = rows.reindex(columns=[f"x{j}" for j in range(estimator.n_features_in_)])
    token = _IS_PROBING.set(True)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They would be about rows that the user never gave.
            return estimator.predict_parts(rows).to_numpy(float)
    finally:
        _IS_PROBING.reset(token)
