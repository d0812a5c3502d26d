"""Two classes: eta is the log-odds of the second."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import entr, expit, logit

from .._messages import InputError, quoted, setting
from .._saving.archive import storable
from .base import Family, Mean, Outcome, Ranking
from .diagnostics import Diagnostic, Forecast, HeldOut
from .reading import classes, rare_class_notes


@storable("Binomial")
@dataclass(frozen=True)
class Binomial(Family):
    name, link = "binomial", "logit"
    tree_objective, most_curvature = "binary:logistic", 0.25
    ranking, ratio = Ranking("auc", "AUC"), "Odds ratio"

    def read(self, outcome: pd.Series) -> Outcome:
        read = classes(outcome)
        if read.classes is not None and len(read.classes) > 2:
            raise InputError(
                f"The outcome has {len(read.classes)} classes ({quoted(read.classes)}), and the binomial "
                f"family takes two. Use {setting('family', 'multinomial')}, or keep the rows of two."
            )
        return read

    def null(self, y: np.ndarray, weights: np.ndarray) -> float:
        return float(logit(np.clip(weights @ y / weights.sum(), 1e-6, 1 - 1e-6)))

    def row_deviance(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return 2 * (np.logaddexp(0, eta) - y * eta)

    def slopes(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        p = expit(eta)
        return y - p, p * (1 - p)

    def response(self, eta: np.ndarray) -> np.ndarray:
        return expit(eta)

    def resampled_null_deviance(self, y: np.ndarray, weights: np.ndarray, mean: Mean) -> np.ndarray:
        share = mean(y)
        return 2 * (entr(share) + entr(1 - share))

    def fold_strata(self, y: np.ndarray) -> np.ndarray:
        return y.astype(int)

    def events(self, y: np.ndarray) -> np.ndarray:
        return np.column_stack([1 - y, y])

    def for_features(self, y: np.ndarray) -> np.ndarray:
        return y.astype(int)

    def separates(self, y: np.ndarray, eta: np.ndarray) -> bool:
        return bool(eta[y == 1].min() > eta[y == 0].max())

    def notes(self, outcome: Outcome, separates: bool) -> list[str]:
        notes = rare_class_notes(outcome)
        if separates:
            notes.append(
                "f separates the two classes perfectly on the training rows. Only the penalty keeps its "
                "coefficients finite, so their sizes mean little. Check that no column gives the outcome "
                "away."
            )
        return notes

    def predicted(self, outcome: str, classes: list[str] | None) -> str:
        assert classes is not None
        return f"the log-odds of {outcome} = {classes[1]}"

    def multiplied(self, outcome: str, classes: list[str] | None) -> str:
        return self.predicted(outcome, classes).replace("log-odds", "odds", 1)

    def ratio_note(self, classes: list[str] | None) -> str:
        assert classes is not None
        return f"Odds ratios are for {classes[1]} against {classes[0]}, with g held fixed."

    def predictions(self, eta: np.ndarray, classes: np.ndarray | None) -> dict[str, np.ndarray]:
        assert classes is not None
        return {"prediction": classes[(eta > 0).astype(int)], "probability": expit(eta)}

    def prediction_note(self, classes: np.ndarray | None) -> str:
        assert classes is not None
        return f"The probability is that of {quoted(classes[1:])}."

    def diagnostics(self, held_out: HeldOut) -> list[Diagnostic]:
        return []

    def forecasts(self, held_out: HeldOut) -> list[Forecast]:
        assert held_out.classes is not None
        risks = {part: expit(eta) for part, eta in held_out.parts.items()}
        return [Forecast(f"risk of {held_out.classes[1]}", held_out.y, held_out.weights, risks, is_risk=True)]

    def row_scores(self, y: np.ndarray, eta: np.ndarray) -> dict[str, np.ndarray]:
        return {"brier": (y - expit(eta)) ** 2}
