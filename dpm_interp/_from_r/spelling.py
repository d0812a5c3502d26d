"""How messages name a setting, a function or a value in R."""

from __future__ import annotations

import json
import math
import re
from typing import Any

from .._messages import Spelling

LEARNERS = {
    "Lasso": "dpm_lasso",
    "ElasticNet": "dpm_elastic_net",
    "Ridge": "dpm_ridge",
    "XGBoost": "dpm_xgboost",
    "Matern": "dpm_matern",
}
FEATURES = {
    "RelativeAbundance": "dpm_relative_abundance",
    "PrevalenceFilter": "dpm_prevalence_filter",
    "LogAbundance": "dpm_log_abundance",
    "CLR": "dpm_clr",
    "HFE": "dpm_hfe",
    "StandardScaler": "dpm_standardize",
}
_FUNCTIONS = LEARNERS | FEATURES | {"join_metadata": "dpm_read_microbiome"}
_ARGUMENTS = {"X": "x", "sample_weight": "weights"}


class InR(Spelling):
    phrases = Spelling.phrases | {
        "survival": "give the outcome as Surv(time, status)",
        "start": "Surv(start, stop, event)",
        "strata": "strata() in the formula",
        "new_strata": "newdata the columns inside strata()",
        "upgrade": "Install a newer dpminterp, and call dpm_install(),",
    }

    def setting(self, name: str, value: Any = ...) -> str:
        return f"{self.argument(name)} =" + ("" if value is ... else f" {self.literal(value)}")

    def argument(self, name: str) -> str:
        return _ARGUMENTS.get(name, name)

    def function(self, name: str) -> str:
        return _FUNCTIONS.get(name, f"dpm_{name}") + "()"

    def literal(self, value: Any) -> str:
        match value:
            case None:
                return "NULL"
            case bool():
                return str(value).upper()
            case str():
                return json.dumps(value, ensure_ascii=False)
            case float() if not math.isfinite(value):
                return "NA" if math.isnan(value) else "Inf" if value > 0 else "-Inf"
            case [only]:
                return self.literal(only)
            case list() | tuple():
                return f"c({', '.join(map(self.literal, value))})"
        return str(value)

    def family(self, name: str) -> str:
        return self.setting("family", name)

    def as_scikit_learn(self, words: str) -> str:
        return ""

    def install(self, extra: str) -> str:
        return f'Call dpm_install(extras = "{extra}"), and restart R.'


def with_r_logicals(text: str) -> str:
    """A logical column's levels as R spells them: in a term, in a list, and in "for True than for False"."""
    in_a_term, compared = (
        r"(?<= = |>– )(True|False)\b(?! \w)",
        r"(True|False)\s+(than\s+for|against)\s+(True|False)\b",
    )
    in_a_pair, in_a_cell = r"(?<=is\s)(True|False)(?=[,.])", r"(?<=>)(vs )?(True|False)(?=<|, or )"
    return re.sub(
        f"{in_a_term}|{compared}|{in_a_pair}|{in_a_cell}",
        lambda found: found[0].replace("True", "TRUE").replace("False", "FALSE"),
        text,
    )


def with_r_levels(text: str) -> str:
    """The same where a level may stand alone, as on an axis or in a line of the card."""
    alone = r"(?:^|(?<=  )|(?<=, ))(True|False)(?=$|,|  | or )"
    return re.sub(alone, lambda found: found[0].upper(), with_r_logicals(text), flags=re.MULTILINE)
