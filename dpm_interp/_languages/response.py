"""How f becomes a risk, a rate or a probability."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

from .._messages import quoted
from .base import Language

# Some engines stop where an exponential overflows or underflows.
HIGHEST_LOG = 300.0
MOST_STRATA = 12


def _exp(x: str, language: Language) -> str:
    return language.exp(language.at_most(language.at_least(x, -HIGHEST_LOG), HIGHEST_LOG))


@dataclass(frozen=True)
class Response:
    """f is itself the prediction. `outcome` is the outcome's name."""

    outcome: str

    #: What comes out, in a word. An exported function is named for it.
    noun: ClassVar[str] = "prediction"
    is_share: ClassVar[bool] = False
    #: What a column's part in f is measured in.
    unit: ClassVar[str] = "prediction"

    @property
    def is_f(self) -> bool:
        return type(self) is Response

    @property
    def strata(self) -> list[str]:
        """Those that have a formula of their own."""
        return []

    @property
    def purpose(self) -> str:
        """What the `formulas` give, all together."""
        return self.titles()[0]

    def titles(self) -> list[str]:
        """What each of the `formulas` gives."""
        return [f"Predicted {self.outcome}"]

    def sentences(self) -> list[str]:
        """The formula, for a reader."""
        return []

    def caveats(self) -> list[str]:
        return []

    def formulas(self, f: dict[str, str], language: Language) -> dict[str, str]:
        """From the expression of f, or of each class's f."""
        return f


@dataclass(frozen=True)
class Risk(Response):
    """f is the log-odds of the class `event`."""

    event: str

    noun, is_share, unit = "risk", True, "log-odds"

    def titles(self) -> list[str]:
        return [f"Probability that {self.outcome} is {self.event}"]

    def sentences(self) -> list[str]:
        return [f"The probability that {self.outcome} is {self.event} is 1 / (1 + exp(−f))."]

    def formulas(self, f: dict[str, str], language: Language) -> dict[str, str]:
        minus_f = f"(-{f['']})"
        return {"": f"(1 / (1 + {_exp(minus_f, language)}))"}


@dataclass(frozen=True)
class Rate(Response):
    """f is the log of a rate. `exposure` names what it is a rate in, if the counts had one."""

    exposure: str | None

    noun, unit = "rate", "log of the rate"

    def titles(self) -> list[str]:
        if self.exposure is None:
            return [f"Expected count of {self.outcome}"]
        return [f"Rate of {self.outcome} per unit of {self.exposure}"]

    def sentences(self) -> list[str]:
        if self.exposure is None:
            return [f"The expected count of {self.outcome} is exp(f)."]
        return [f"The rate is exp(f), so the expected count of {self.outcome} is {self.exposure} × exp(f)."]

    def formulas(self, f: dict[str, str], language: Language) -> dict[str, str]:
        return {"": _exp(f[""], language)}


@dataclass(frozen=True)
class Probabilities(Response):
    """f is a score for each class."""

    classes: list[str]

    noun, is_share, unit = "probabilities", True, "score"

    @property
    def purpose(self) -> str:
        return f"Probability of each class of {self.outcome}"

    def titles(self) -> list[str]:
        return [f"Probability that {self.outcome} is {label}" for label in self.classes]

    def sentences(self) -> list[str]:
        return ["A class's probability is its exp(f), divided by the sum of exp(f) over all the classes."]

    def formulas(self, f: dict[str, str], language: Language) -> dict[str, str]:
        scores = [language.named(each, f"score {k}") for k, each in enumerate(f.values(), 1)]
        odds = [
            ["1", *(_exp(f"({other} - {own})", language) for j, other in enumerate(scores) if j != k)]
            for k, own in enumerate(scores)
        ]
        return {label: f"(1 / {language.sum(each)})" for label, each in zip(f, odds, strict=True)}


@dataclass(frozen=True)
class RiskByTime(Response):
    """f is the log of a hazard ratio.

    `hazards` has each stratum's cumulative hazard at the `horizon`, for a row whose f is `centre`. Without
    strata its one key is "". `column` holds a row's stratum. The `short` strata were not followed so long.
    """

    horizon: float
    centre: float
    hazards: dict[str, float]
    column: str
    short: list[str]

    noun, is_share, unit = "risk", True, "log of the hazard ratio"

    @property
    def strata(self) -> list[str]:
        return [label for label in self.hazards if label]

    def titles(self) -> list[str]:
        return [f"Risk of the event by time {self.horizon:g}"]

    def sentences(self) -> list[str]:
        centre = f"{abs(self.centre):.12g}"
        power = f"f {'−' if self.centre > 0 else '+'} {centre}" if self.centre else "f"
        formula = f"The risk by time {self.horizon:g} is 1 − S₀^exp({power})."
        meaning = f"the baseline survival then, for a row with f = {'−' * (self.centre < 0)}{centre}"
        if not self.strata:
            return [formula, f"S₀ = {self.survival('')} is {meaning}."]
        listed = ", ".join(f"{self.survival(label)} for '{label}'" for label in self.strata[:MOST_STRATA])
        sentences = [formula, f"S₀ is {meaning}.", f"By stratum, it is {listed}."]
        if len(self.strata) > MOST_STRATA:
            sentences.append(f"An export has all {len(self.strata)} strata.")
        return sentences

    def caveats(self) -> list[str]:
        too_low = f"Follow-up ended sooner in {quoted(self.short)}, so the risks there are too low."
        return [too_low] * bool(self.short)

    def survival(self, stratum: str) -> str:
        """The baseline survival, with five digits both of it and of the risk."""
        survival, risk = math.exp(-self.hazards[stratum]), -math.expm1(-self.hazards[stratum])
        return f"{survival:.{min(5 - math.ceil(math.log10(risk)), 15) if risk else 1}g}"

    def formulas(self, f: dict[str, str], language: Language) -> dict[str, str]:
        usual = (
            language.lookup(self.column, self.hazards) if self.strata else language.number(self.hazards[""])
        )
        ratio = _exp(f"({f['']} - {language.number(self.centre)})", language)
        return {"": f"(1 - {language.exp('-' + language.at_most(f'{usual} * {ratio}', HIGHEST_LOG))})"}
