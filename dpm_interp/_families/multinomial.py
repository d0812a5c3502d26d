"""Several classes: eta has a score for each, and `y` holds their codes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import entr

from .._messages import InputError, percent, quoted
from .._saving.archive import storable
from .base import Family, Mean, Outcome, Ranking
from .diagnostics import PARTS, Diagnostic, Forecast, HeldOut, Listing
from .reading import classes, rare_class_notes

MOST_CLASSES = 50


@storable("Multinomial")
@dataclass(frozen=True)
class Multinomial(Family):
    n_classes: int

    name, link = "multinomial", "softmax"
    ranking = Ranking("auc", "AUC")
    method = "The loss was the multinomial deviance."

    def read(self, outcome: pd.Series) -> Outcome:
        read = classes(outcome)
        if self.n_classes > MOST_CLASSES or (outcome.dtype.kind == "O" and 2 * self.n_classes > len(outcome)):
            raise InputError(
                f"The outcome has {self.n_classes} different values in {len(outcome)} rows "
                f"({quoted(outcome.unique(), 3)}), too many for classes. Check that it is the right column, "
                "or merge some."
            )
        return read

    def indicators(self, y: np.ndarray) -> np.ndarray:
        return (y == np.arange(self.n_classes)[:, None]).astype(float).T

    def null(self, y: np.ndarray, weights: np.ndarray) -> np.ndarray:
        logs = np.log(np.maximum(np.bincount(y.astype(int), weights, self.n_classes) / weights.sum(), 1e-6))
        return logs - logs.mean()

    def row_deviance(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> np.ndarray:
        by_class = _from_the_top(eta)
        return 2 * (np.log(np.exp(by_class).sum(axis=0)) - by_class[y.astype(int), np.arange(len(y))])

    def slopes(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        p = self.response(eta)
        return self.indicators(y) - p, p * (1 - p)

    def response(self, eta: np.ndarray) -> np.ndarray:
        odds = np.exp(_from_the_top(eta))
        return (odds / odds.sum(axis=0)).T

    def resampled_null_deviance(self, y: np.ndarray, weights: np.ndarray, mean: Mean) -> np.ndarray:
        return 2 * entr(mean(self.indicators(y).T)).sum(axis=1, keepdims=True)

    def fold_strata(self, y: np.ndarray) -> np.ndarray:
        return y.astype(int)

    def events(self, y: np.ndarray) -> np.ndarray:
        return self.indicators(y)

    def for_features(self, y: np.ndarray) -> np.ndarray:
        """As text, so that nothing takes the codes for amounts."""
        return y.astype(int).astype(str)

    def row_scores(self, y: np.ndarray, eta: np.ndarray) -> dict[str, np.ndarray]:
        return {"accuracy": (eta.argmax(axis=1) == y).astype(float)}

    def contrasts(self, y: np.ndarray, etas: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """Each class against the rest."""
        p = np.array([self.response(eta) for eta in etas])
        return [(1.0 * (y == k), p[..., k]) for k in np.unique(y.astype(int))]

    def level_step(
        self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray, mean: Any
    ) -> tuple[np.ndarray, np.ndarray]:
        p, identity = self.response(eta), np.eye(self.n_classes)
        residual = mean @ (self.indicators(y) - p)
        curvature = np.stack([mean @ (p[:, [k]] * (identity[k] - p)) for k in range(self.n_classes)], axis=1)
        step = np.linalg.solve(curvature + 1e-12 * identity, residual[..., None])[..., 0]
        # Shortened as a whole, the step keeps its direction.
        return residual, step / np.maximum(np.ptp(step, axis=1, keepdims=True), 1)

    def separates(self, y: np.ndarray, eta: np.ndarray) -> bool:
        return bool((eta.argmax(axis=1) == y).all())

    def notes(self, outcome: Outcome, separates: bool) -> list[str]:
        perfect = (
            "f puts every training row in its class. Only the penalty keeps its coefficients finite, so "
            "their sizes mean little. Check that no column gives the outcome away."
        )
        return rare_class_notes(outcome) + [perfect] * separates

    def caveats(self, held_out: HeldOut) -> list[str]:
        absent = [label for k, label in enumerate(held_out.classes or ()) if k not in held_out.y]
        return [
            f"No row is of the class {quoted(absent)}, so it gets no calibration slope, and the AUC is the "
            "mean over the other classes."
        ] * bool(absent)

    def measures(self, held_out: HeldOut) -> dict[str, float]:
        return {name: float(held_out.scores[name]) for name in ("accuracy_f", "accuracy_fg")}

    def remarks(self, measures: dict[str, float]) -> list[str]:
        return [
            f"The likeliest class is the right one in {percent(measures['accuracy_f'])} of held-out rows for "
            f"f, and {percent(measures['accuracy_fg'])} for f + g. The AUC is the mean of each class's "
            "against the rest."
        ]

    def predicted(self, outcome: str, classes: list[str] | None) -> str:
        return f"the score of each class of {outcome}"

    def ratio_note(self, classes: list[str] | None) -> str:
        return "The difference between two classes' coefficients is a log odds ratio between those classes."

    def predictions(self, eta: np.ndarray, classes: np.ndarray | None) -> dict[str, np.ndarray]:
        assert classes is not None
        chances = {f"probability: {label}": p for label, p in zip(classes, self.response(eta).T, strict=True)}
        return {"prediction": classes[eta.argmax(axis=1)], **chances}

    def diagnostics(self, held_out: HeldOut) -> list[Diagnostic]:
        return []

    def forecasts(self, held_out: HeldOut) -> list[Forecast]:
        assert held_out.classes is not None
        chances = {part: self.response(eta) for part, eta in held_out.parts.items()}
        return [
            Forecast(
                f"risk of {label}",
                1.0 * (held_out.y == k),
                held_out.weights,
                {part: p[:, k] for part, p in chances.items()},
                True,
            )
            for k, label in enumerate(held_out.classes)
        ]

    def listings(self, held_out: HeldOut) -> list[Listing]:
        likeliest = held_out.parts[held_out.lead].argmax(axis=1)
        counts = self.indicators(held_out.y).T @ self.indicators(likeliest)
        table = pd.DataFrame(counts.astype(int), held_out.classes, held_out.classes).rename_axis("True class")
        return [
            Listing(
                "Confusion",
                f"The rows of each true class, by the likeliest class under held-out {PARTS[held_out.lead]}.",
                table,
            )
        ]


def _from_the_top(eta: np.ndarray) -> np.ndarray:
    """(K, n), less each row's highest score. Sums over a few classes are far quicker this way round."""
    by_class = np.ascontiguousarray(eta.T)
    return by_class - by_class.max(axis=0)
