"""The package's messages, which speak to Python and the command line, in R's words."""

from __future__ import annotations

import re

from .spelling import FEATURES, LEARNERS

_FUNCTIONS = LEARNERS | FEATURES | {"explain": "dpm_explain", "save": "dpm_save", "transect": "dpm_transect"}
_CONSTANTS = {"True": "TRUE", "False": "FALSE", "None": "NULL", "nan": "NA", "NaN": "NA", "inf": "Inf"}

_PHRASES = {
    r"--taxonomy \(taxonomy= of read_abundance in Python\)": "the taxonomy argument of dpm_read_abundance()",
    r"give the outcome's file with --metadata \(use read_abundance in Python\)": "use dpm_read_abundance()",
    r"--[\w-]+ (?:'[^']*'|\d+) \((\w+)=(.+?) in Python\)": r"\1 = \2",
    r"--[\w-]+ \((\w+)= in Python\)": r"the argument \1",
    r"(\w+)= in Python": r"the argument \1",
    r'needs the package \S+ In your copy of dpm-interp, run: pip install "\.\[(\w+)\]"': (
        r'needs an optional part. Call dpm_install(extras = "\1"), and restart R.'
    ),
    r" \(--scheduler\)": " (scheduler)",
    r"(?: in the estimator)? \(--[^)]*\)": "",
    r", which the command line always keeps": "",
    r"Use DoublePenaltyClassifier": 'Use family = "binomial"',
    r"Use DoublePenaltyRegressor": 'Use family = "gaussian"',
    r"^Unknown label type: the": "The",
    r"^Input y contains NaN only: no": "No",
    r"X has (\d+) features, but \w+ is expecting (\d+) features as input": (
        r"newdata has \1 columns, and the model has \2"
    ),
    r"\(NaN, inf\) ": "",
    r"Upgrade dpm-interp": "Install a newer dpminterp, and call dpm_install(),",
    r"not \[([^]]*)\]": r"not c(\1)",
}
# What stands in single quotes is the user's own: a column, a category or a path.
_QUOTED = re.compile(r"((?<!\w)'.*?'(?!\w))")
_WORDS = re.compile(
    rf"\b(?:({'|'.join(_FUNCTIONS)})(?=\()|(?:{'|'.join(LEARNERS | FEATURES | _CONSTANTS)})\b)"
)


def in_r_words(message: str) -> str:
    for phrase, wording in _PHRASES.items():
        message = re.sub(phrase, wording, message)
    pieces = _QUOTED.split(message)
    pieces[::2] = map(_in_r_syntax, pieces[::2])
    return "".join(pieces)


def _in_r_syntax(text: str) -> str:
    text = _WORDS.sub(_r_name, text)
    text = re.sub(r"(?<=\w)=(?=[\w\"-]|\.\.\.|$)", " = ", text)
    return re.sub(r"\bX\b", "x", re.sub(r"(?<=\w)=(?=[ .,)])", "", text))


def _r_name(found: re.Match[str]) -> str:
    is_call = found[1] is not None
    return _CONSTANTS.get(found[0]) or _FUNCTIONS[found[0]] + ("" if is_call else "()")


def with_r_logicals(text: str) -> str:
    """The term of a logical column, "smoker = True", as R spells it."""
    return re.sub(r"(?<= = )(True|False)\b(?! \w)", lambda found: found[0].upper(), text)
