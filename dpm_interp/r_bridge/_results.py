"""Results, and the workflow itself, for R code."""

from __future__ import annotations

from typing import Any

import pandas as pd
from sklearn.utils.validation import check_is_fitted

from .._estimator.base import DoublePenalty
from .._from_r.description import describe
from .._messages import InputError
from .._workflow import TransectCV, TransectResult
from ._embedded import call, from_python, robjects


def to_r(result: Any) -> Any:
    """Hand a result, a fitted estimator or a table to the embedded R.

    Parameters
    ----------
    result : TransectResult, fitted estimator or DataFrame
        What R should get.

    Returns
    -------
    rpy2 object
        A data frame for a DataFrame, and otherwise the R package's fit, which answers to `print`, `summary`,
        `plot`, `coef`, `predict` and `as.data.frame`.
    """
    if isinstance(result, pd.DataFrame):
        return robjects().DataFrame(from_python(result))
    if isinstance(result, TransectCV | DoublePenalty):
        check_is_fitted(result)
    elif not isinstance(result, TransectResult):
        raise InputError(f"to_r takes a result, an estimator or a DataFrame, not {type(result).__name__}.")
    return robjects().ListVector(call("new_fit", from_python(describe(result))))


def register() -> None:
    """Attach `dpm_transect()` and the R package's other functions in the embedded R."""
    call("attach_functions")
