"""A fitted model, scored on new rows with outcomes."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._assessment.calibration import calibration, decision_curve
from .._assessment.profile import Profile
from .._columns.frames import as_category
from .._estimator.arguments import fit_settings
from .._estimator.estimators import Fitted, fitted, parts_and_table
from .._estimator.new_rows import in_training_order, new_table
from .._estimator.risks import strata_codes
from .._estimator.sample import Sample, check_sample, per_row
from .._families import Family, Gaussian, HeldOut, family_for
from .._families.baseline_hazard import log_hazard
from .._families.risk_sets import strata_in
from .._messages import DataWarning, InputError, argument, quoted
from .._result.run import Run
from .._saving.atomic import write_atomically
from .._selection.problem import Problem
from .._selection.scores import score_parts
from .._wording.validation import ValidationFacts, of_f_alone, validation_notes, validation_summary

# A few rows in common can be chance.
MANY_SEEN = 0.1


@dataclass(frozen=True, repr=False)
class Validation:
    """How a model does on new rows: what `validate` returns. A readable model's has f's figures alone.

    Attributes
    ----------
    scores : Series
        The score columns of a transect's table, with their 95% intervals.
    calibration, decision_curve : DataFrame
        As for a transect. The second is None unless the model predicts risks.
    shifts : DataFrame or None
        The columns that have moved since training, with the `shift` in standard deviations. None for a
        model from the first file format, which kept nothing to compare with.
    warnings : list of str
    """

    scores: pd.Series
    calibration: pd.DataFrame
    decision_curve: pd.DataFrame | None
    shifts: pd.DataFrame | None
    warnings: list[str]
    _facts: ValidationFacts

    def summary(self) -> str:
        """Give the answer, the scores, calibration and the warnings as text.

        Returns
        -------
        str
        """
        return validation_summary(self._facts, self.warnings)

    def __repr__(self) -> str:
        return str(self.summary())

    def report(self, path: str | os.PathLike[str] = "validation.html") -> Path:
        """Write one HTML file that needs no network.

        Parameters
        ----------
        path : str or path

        Returns
        -------
        Path
        """
        return write_atomically(path, page_of(self).encode(errors="replace"))


@dataclass(frozen=True)
class Trained:
    """A model, with its training outcomes `y` and the scores that cross-validation `expected` of it."""

    model: Any
    run: Run
    y: np.ndarray
    expected: pd.Series
    profile: Profile | None


def page_of(validation: Validation) -> str:
    from .._report.page import render_validation

    return render_validation(validation._facts, validation.warnings)


def validate(
    original: Trained,
    X: Any,
    y: Any,
    sample_weight: Any,
    groups: Any,
    offset: Any,
    horizon: float | None,
) -> Validation:
    model, run, trained = original.model, original.run, original.y
    state = fitted(model)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        f, g, table = parts_and_table(model, X)
    sample = _outcomes(state, len(table), y, sample_weight, groups, offset)
    family, rows, weights = state.family, sample.positions, sample.data.weights / sample.data.weights.mean()
    f, g, table = f[rows], g[rows], table.iloc[rows].reset_index(drop=True)
    data = replace(sample.data, frame=table, weights=weights)
    settings = fit_settings(model, family, run.random_state)
    scores = score_parts(Problem(data, np.zeros((1, len(rows)), int), None, settings), f, g)

    log_hazards, of_f, of_fg = None, state.model.baseline_of_f, state.model.baseline
    horizon = run.measures.get("horizon") if horizon is None else family.horizon(trained, horizon)
    if of_f is not None and of_fg is not None and horizon is not None:
        strata = strata_codes(state.strata, sample.outcome.strata)[strata_in(sample.data.y)]
        log_hazards = {
            part: log_hazard(each, strata, np.array([horizon]))[:, 0]
            for part, each in {"f": of_f, "fg": of_fg}.items()
        }
    about = run.outcome, run.classes, np.nan if horizon is None else horizon, log_hazards, sample.data.groups
    held_out = HeldOut(sample.data.y, weights, {"f": f, "fg": f + g}, scores, *about, is_new=True)
    held_out = replace(held_out, shows_f_alone=state.is_alone)

    shown = family.columns(sample.data.y)["y"]
    shifts, seen = None, float(np.array_equal(np.sort(shown), np.sort(family.columns(trained)["y"])))
    if original.profile is not None and state.is_alone:
        shifts, seen = _on_own_columns(original, X, rows, Profile.of(table, shown), shown, seen)
    elif original.profile is not None:
        profile = Profile.of(table, shown)
        shifts, seen = original.profile.shifts(profile), original.profile.share_seen(profile)
    calibrated = calibration(family, held_out)
    facts = ValidationFacts(
        family,
        held_out,
        original.expected,
        calibrated,
        shifts,
        state.recipe.shown,
        seen if seen > MANY_SEEN else 0,
    )
    notes = [
        *(str(each.message) for each in caught if each.category is DataWarning),
        *validation_notes(facts),
    ]
    notes += sample.left_out
    for note in notes:
        warnings.warn(note, DataWarning, stacklevel=3)
    curve = decision_curve(family, held_out)
    if state.is_alone:
        scores, calibrated = of_f_alone(scores), of_f_alone(calibrated)
        curve = None if curve is None else curve.drop(columns="fg")
    return Validation(scores, calibrated, curve, shifts, notes, facts)


def _on_own_columns(
    original: Trained, X: Any, rows: np.ndarray, new: Profile, y: np.ndarray, is_same: float
) -> tuple[pd.DataFrame, float]:
    """The shifts of f's columns, and the share of training rows. `is_same` is 1 if the outcomes are."""
    assert original.profile is not None
    state = fitted(original.model)
    used = state.recipe.columns_used(state.model.f)
    then, now = (
        replace(
            each,
            numbers=each.numbers[each.numbers.index.isin(used)],
            levels={name: shares for name, shares in each.levels.items() if name in used},
        )
        for each in (original.profile, new)
    )
    shifts = (
        then.shifts(now) if used else pd.DataFrame(columns=["column", "term", "training", "new", "shift"])
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)  # They would be about columns that f does not use.
            whole = new_table(
                in_training_order(original.model, X), state.recipe, state.columns, state.categorical
            )
    except InputError:
        # A row's digest needs all of its columns, so only the training table as a whole can be recognised.
        return shifts, is_same * np.allclose(then.numbers["mean"], now.numbers["mean"], equal_nan=True)
    return shifts, original.profile.share_seen(Profile.of(whole.iloc[rows].reset_index(drop=True), y))


def _outcomes(state: Fitted, n_rows: int, y: Any, weights: Any, groups: Any, offset: Any) -> Sample:
    """Classes take the model's codes, whichever of them the new rows have."""
    if state.has_offset and offset is None:
        raise InputError(f"The model was fitted with {argument('offset')}, so the new rows need one too.")
    if state.classes is not None:
        labels, known = (
            pd.Series(as_category(per_row(y, "y", n_rows))).astype(object),
            list(as_category(pd.Series(state.classes))),
        )
        if unknown := sorted(set(labels.dropna()) - set(known)):
            raise InputError(
                f"The outcome has classes that the model does not know: {quoted(unknown)}. Its own are "
                f"{quoted(known)}. Spell them alike, or leave those rows out."
            )
        y = labels.map({label: k for k, label in enumerate(known)}).astype(float)

    def choose(outcome: pd.Series, is_survival: bool) -> Family:
        name = state.family.name if state.classes is None else Gaussian.name
        return family_for(outcome, name, is_survival=is_survival)

    sample = check_sample(np.zeros((n_rows, 1)), y, weights, groups, offset, choose)
    if not np.ptp(sample.data.y, axis=0).any():
        raise InputError(
            "Every new row has the same outcome, so no score can be given. Add rows that differ."
        )
    return sample
