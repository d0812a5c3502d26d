"""R's data as pandas tables."""

from __future__ import annotations

from typing import Any

import pandas as pd

from .._messages import InputError
from ..datasets import _locate, _outcome
from ._embedded import call, robjects, to_python


def load_dataset(name: str, package: str = "datasets") -> Any:
    """Read a data set of an installed R package.

    Factors become categoricals, and integers and logicals with NA become pandas's nullable types.
    A matrix column x becomes the columns x.a, x.b and so on. Row names become the index.

    Parameters
    ----------
    name : str
        The data set, such as "esoph".
    package : str
        The R package that has it.

    Returns
    -------
    DataFrame, dict or tuple
        A table, or for a list a dict of them. For a phyloseq object, what `from_phyloseq` returns.
    """
    found = call("packaged_data", name, package)
    return from_phyloseq(found) if "phyloseq" in found.rclass else to_python(call("as_tables", found, name))


def load_diabetes(log: bool = True, *, x2: bool = False) -> tuple[pd.DataFrame, pd.Series]:
    """Read the lars package's diabetes data.

    Where R lacks lars, its diabetes.RData is taken from $DPM_INTERP_DATA or the cache, or is downloaded.

    Parameters
    ----------
    log : bool
        Whether to take the outcome's natural log, as the paper does.
    x2 : bool
        Give the 64 columns with squares and interactions, in place of the plain 10.

    Returns
    -------
    X : DataFrame
        The measurements of 442 patients.
    y : Series
        The disease's progression in a year.
    """
    has_lars = call("is_installed", "lars")[0]
    table = load_dataset("diabetes", "lars") if has_lars else _from_file("diabetes")
    prefix = "x2." if x2 else "x."
    X = table.loc[:, table.columns.str.startswith(prefix)].reset_index(drop=True)
    X.columns = X.columns.str.removeprefix(prefix)
    return X, _outcome(table["y"].to_numpy(float), "progression", log)


def load_goodrich(log: bool = True) -> tuple[pd.DataFrame, pd.Series]:
    """What `datasets.fetch_goodrich` returns, as R reads it.

    Parameters
    ----------
    log : bool
        Whether to take the outcome's natural log, as the paper does.

    Returns
    -------
    X : DataFrame of shape (414, 99)
        The relative abundances.
    y : Series
        Body mass index.
    """
    table = _from_file("Goodrich").reset_index(drop=True)
    return table.drop(columns="y"), _outcome(table["y"].to_numpy(float), "BMI", log)


def _from_file(name: str) -> pd.DataFrame:
    return to_python(call("as_tables", call("stored_data", name, str(_locate(f"{name}.RData"))), name))


def from_phyloseq(obj: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Take the tables out of a phyloseq object.

    Parameters
    ----------
    obj : rpy2 object
        A phyloseq object, such as `robjects.r("enterotype")`.

    Returns
    -------
    abundance : DataFrame
        A row per sample, with taxa named as `io.read_abundance` names them.
    metadata : DataFrame
        The same samples' other data.
    """
    if not isinstance(obj, robjects().rinterface.Sexp) or "phyloseq" not in obj.rclass:
        raise InputError("from_phyloseq needs a phyloseq object from rpy2, such as robjects.r('enterotype').")
    tables = to_python(call("as_tables", call("as_microbiome", obj), "samples"))
    return tables["abundance"], tables["metadata"]
